//! The bundles of forms that stand for placements which must survive a loss, and their thinning.

use std::ops::Range;

use super::front::{Entry, Front};
use super::lift::Lifter;
use super::pairing::Job;
use super::thin::{self, is_definite};
use crate::algebra::form;

/// Forms of one size, one after another.
#[derive(Default)]
pub(super) struct Forms {
    pub stride: usize,
    values: Vec<f64>,
    pub count: usize,
}

impl Forms {
    pub fn reset(&mut self, size: usize) {
        self.stride = form::len(size);
        self.truncate(0);
    }

    pub fn truncate(&mut self, count: usize) {
        self.count = count;
        self.values.truncate(count * self.stride);
    }

    pub fn get(&self, index: usize) -> &[f64] {
        &self.values[index * self.stride..][..self.stride]
    }

    pub fn get_mut(&mut self, index: usize) -> &mut [f64] {
        &mut self.values[index * self.stride..][..self.stride]
    }

    pub fn push(&mut self, form: &[f64]) {
        self.values.extend_from_slice(&form[..self.stride]);
        self.count += 1;
    }

    pub fn push_zero(&mut self) -> &mut [f64] {
        self.count += 1;
        self.values.resize(self.count * self.stride, 0.0);
        self.get_mut(self.count - 1)
    }
}

/// The whole form, and the losses at the open sites: every bundle of this front starts with them.
pub(super) fn fixed_forms(job: &Job) -> usize {
    1 + job.setting.count_ones() as usize
}

/// The form of an opposite entry that goes with form `index` of a bundle.
pub(super) fn counterpart<'a>(job: &Job<'a>, partner: usize, index: usize) -> &'a [f64] {
    let at_open_site = (1..fixed_forms(job))
        .contains(&index)
        .then(|| job.opposite().losses(partner).nth(index - 1));
    at_open_site.flatten().unwrap_or(job.opposite().form(partner))
}

/// The front being built.
#[derive(Default)]
pub(super) struct Kept {
    pub entries: Vec<Entry>,
    bundles: Vec<Range<usize>>,
    forms: Forms,
    /// Each form as it was before any lifting, and its metric.
    firsts: Forms,
    metrics: Vec<f64>,
    matches: Vec<usize>,
    lifter: Lifter,
    reach: Vec<f64>,
    scratch: Vec<f64>,
}

impl Kept {
    pub fn reset(&mut self, size: usize) {
        self.entries.clear();
        self.bundles.clear();
        self.metrics.clear();
        self.forms.reset(size);
        self.firsts.reset(size);
        self.scratch.resize(form::len(size), 0.0);
    }

    pub fn keep(
        &mut self,
        job: &Job,
        entry: Entry,
        from: &Forms,
        bundle: Range<usize>,
        witness: usize,
    ) {
        self.entries.push(entry);
        self.bundles.push(self.forms.count..self.forms.count + bundle.len());
        for (index, form) in bundle.map(|index| from.get(index)).enumerate() {
            self.forms.push(form);
            self.firsts.push(form);
            thin::metric(
                &mut self.metrics,
                form,
                counterpart(job, witness, index),
                job.view().kept,
            );
        }
    }

    /// An entry stands for a bundle if each of its forms nearly dominates one that the bundle
    /// could show in its place. If it does, and the pass lifts, it is lifted.
    pub fn stands_for(
        &mut self,
        job: &Job,
        entry: usize,
        slack: f64,
        from: &Forms,
        bundle: &Range<usize>,
    ) -> bool {
        let (size, fixed, own) = (job.view().kept, fixed_forms(job), self.bundles[entry].clone());
        self.matches.clear();
        for (index, form) in own.clone().enumerate() {
            let metric = &self.metrics[form * from.stride..];
            self.reach.clear();
            self.reach.extend(
                self.firsts.get(form).iter().zip(metric).map(|(own, metric)| own + slack * metric),
            );
            let (inner, same) = if index < fixed {
                (0..0, bundle.start + index)
            } else {
                (bundle.start + fixed..bundle.end, bundle.start)
            };
            let dominated = inner.chain([same]).find(|&other| {
                is_definite(&self.reach, -1.0, from.get(other), size, &mut self.scratch)
            });
            let Some(other) = dominated else { return false };
            self.matches.push(other);
        }
        for (form, &other) in own.zip(&self.matches).filter(|_| job.pass.thinning.lift) {
            if !is_definite(self.forms.get(form), -1.0, from.get(other), size, &mut self.scratch) {
                self.lifter.lift(
                    self.forms.get_mut(form),
                    from.get(other),
                    &self.metrics[form * from.stride..],
                    size,
                );
            }
        }
        true
    }

    pub fn front(&self) -> Front {
        let mut front =
            Front { stride: self.forms.stride, entries: self.entries.clone(), ..Front::default() };
        let mut losses = 0;
        for bundle in &self.bundles {
            front.forms.extend_from_slice(self.forms.get(bundle.start));
            bundle
                .clone()
                .skip(1)
                .for_each(|loss| front.loss_forms.extend_from_slice(self.forms.get(loss)));
            front.loss_ranges.push(losses..losses + bundle.len() - 1);
            losses += bundle.len() - 1;
        }
        front.forms.shrink_to_fit();
        front.loss_forms.shrink_to_fit();
        front
    }
}
