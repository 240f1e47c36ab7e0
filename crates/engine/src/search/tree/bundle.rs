//! The bundles of forms that stand for placements under several inequalities, and their thinning.

use std::ops::Range;

use super::front::{Case, Entry, ParetoFront};
use super::lift::Lifter;
use super::pairing::Job;
use super::thin::{self, is_definite};
use crate::algebra::form;

/// Forms of one size, one after another.
#[derive(Default)]
pub(super) struct Forms {
    pub stride: usize,
    values: Vec<f64>,
    pub cases: Vec<Case>,
}

impl Forms {
    pub fn reset(&mut self, size: usize) {
        self.stride = form::len(size);
        self.truncate(0);
    }

    pub fn truncate(&mut self, count: usize) {
        self.cases.truncate(count);
        self.values.truncate(count * self.stride);
    }

    pub fn get(&self, index: usize) -> &[f64] {
        &self.values[index * self.stride..][..self.stride]
    }

    pub fn get_mut(&mut self, index: usize) -> &mut [f64] {
        &mut self.values[index * self.stride..][..self.stride]
    }

    pub fn count(&self) -> usize {
        self.cases.len()
    }

    pub fn push(&mut self, case: Case, form: &[f64]) {
        self.values.extend_from_slice(&form[..self.stride]);
        self.cases.push(case);
    }

    pub fn push_zero(&mut self, case: Case) -> &mut [f64] {
        self.cases.push(case);
        self.values.resize(self.count() * self.stride, 0.0);
        self.get_mut(self.count() - 1)
    }
}

/// The forms of an opposite entry that make an inequality with one of this case. The first bound
/// on an outside has only its whole form, which serves for every case.
pub(super) fn counterparts<'a>(
    job: &Job<'a>,
    partner: usize,
    case: Case,
) -> impl Iterator<Item = &'a [f64]> + use<'a> {
    let (opposite, bundle) = (job.opposite(), job.opposite().bundles[partner].clone());
    let is_alone = bundle.len() == 1;
    bundle
        .filter(move |&index| is_alone || case.pairs_with(opposite.cases[index]))
        .map(|index| opposite.form(index))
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
        self.bundles.push(self.forms.count()..self.forms.count() + bundle.len());
        for (case, form) in bundle.map(|index| (from.cases[index], from.get(index))) {
            self.forms.push(case, form);
            self.firsts.push(case, form);
            let whole = job.opposite().form(job.opposite().bundles[witness].start);
            let counterpart = counterparts(job, witness, case).next().unwrap_or(whole);
            thin::metric(&mut self.metrics, form, counterpart, job.view().kept);
        }
    }

    /// An entry stands for a bundle if each of its forms nearly dominates one that the bundle
    /// could show in its place. If it does, and the pass lifts, it is lifted.
    pub fn stands_for(
        &mut self,
        job: &Job,
        entry: usize,
        tolerance: f64,
        from: &Forms,
        bundle: &Range<usize>,
    ) -> bool {
        let (size, own) = (job.view().kept, self.bundles[entry].clone());
        self.matches.clear();
        for form in own.clone() {
            let metric = &self.metrics[form * from.stride..];
            self.reach.clear();
            self.reach.extend(
                self.firsts
                    .get(form)
                    .iter()
                    .zip(metric)
                    .map(|(own, metric)| own + tolerance * metric),
            );
            let dominated = bundle.clone().rev().find(|&other| {
                self.forms.cases[form].is_covered_by(from.cases[other])
                    && is_definite(&self.reach, -1.0, from.get(other), size, &mut self.scratch)
            });
            let Some(other) = dominated else { return false };
            self.matches.push(other);
        }
        for (form, &other) in own.zip(&self.matches).filter(|_| job.aim.thinning.lift) {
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

    pub fn front(&self) -> ParetoFront {
        ParetoFront {
            stride: self.forms.stride,
            entries: self.entries.clone(),
            forms: self.forms.values.clone(),
            bundles: self.bundles.clone(),
            cases: self.forms.cases.clone(),
        }
    }
}
