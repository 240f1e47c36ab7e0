//! The bundles of forms that stand for placements under several inequalities, and their thinning.

use std::ops::Range;

use super::front::{Case, Entry, Lost, ParetoFront};
use super::lift::Lifter;
use super::metric::Metric;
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
    anchors: Forms,
    metrics: Forms,
    /// Each anchor plus the tolerance: for its own cost, and for dearer ones.
    reaches: [Forms; 2],
    matches: Vec<usize>,
    lifter: Lifter,
    narrower: Metric,
    metric: Vec<f64>,
    ranked: Vec<(f32, usize)>,
    reach: Vec<f64>,
    scratch: Vec<f64>,
}

impl Kept {
    pub fn reset(&mut self, size: usize) {
        self.entries.clear();
        self.bundles.clear();
        let [own, dearer] = &mut self.reaches;
        for forms in [&mut self.forms, &mut self.anchors, &mut self.metrics, own, dearer] {
            forms.reset(size);
        }
        self.scratch.resize(form::len(size), 0.0);
    }

    /// Leaves out the forms that a worse one nearly covers.
    pub fn keep(
        &mut self,
        job: &Job,
        entry: Entry,
        [forms, anchors]: [&Forms; 2],
        witness: usize,
        tolerance: f64,
    ) {
        let (size, start, opposite) = (job.view().kept, self.forms.count(), job.opposite());
        let theirs = opposite.bundles[witness].clone();
        let is_optional = |case: Case| case.has_output || case.lost == Lost::Within;
        let rank = |index: usize| match is_optional(forms.cases[index]) {
            true => thin::score(forms.get(index), size),
            false => f32::NEG_INFINITY,
        };
        self.ranked.clear();
        self.ranked.extend((0..forms.count()).map(|index| (rank(index), index)));
        self.ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        if job.gramian_weight == 0.0 {
            self.narrower.start(anchors.get(0), opposite.anchor(theirs.start), size);
        }
        let (cover, cheap) = (crate::knob("COVER", 0.1), crate::knob("CHEAP", 0.03));
        for &(_, index) in &self.ranked {
            let (case, form, anchor) = (forms.cases[index], forms.get(index), anchors.get(index));
            let metric = &mut self.metric;
            if job.gramian_weight > 0.0 {
                metric.clear();
                let counterpart = counterparts(job, witness, case).next();
                thin::metric(
                    metric,
                    form,
                    counterpart.unwrap_or(opposite.form(theirs.start)),
                    size,
                );
            } else if case.has_output {
                self.narrower.narrowed(std::iter::once([anchors.get(0), anchor]), metric);
            } else {
                let is_first = opposite.anchors.len() > opposite.forms.len();
                let all = if is_first {
                    0..opposite.anchors.len() / opposite.stride
                } else {
                    theirs.clone()
                };
                let rows =
                    all.filter(
                        |&other| {
                            if is_first { other > 0 } else { opposite.cases[other].has_output }
                        },
                    );
                self.narrower.narrowed(
                    rows.map(|other| [opposite.anchor(theirs.start), opposite.anchor(other)]),
                    metric,
                );
            }
            if is_optional(case) {
                let share = cover * job.aim.thinning.tolerance;
                self.reach.clear();
                self.reach
                    .extend(form.iter().zip(&*metric).map(|(own, metric)| own + share * metric));
                let mut worse = (start..self.forms.count())
                    .rev()
                    .filter(|&other| case.is_covered_by(self.forms.cases[other]));
                if worse.any(|other| {
                    is_definite(&self.reach, -1.0, self.forms.get(other), size, &mut self.scratch)
                }) {
                    continue;
                }
            }
            for (reaches, share) in
                self.reaches.iter_mut().zip([tolerance, job.aim.thinning.tolerance * cheap])
            {
                reaches.cases.push(case);
                reaches
                    .values
                    .extend(anchor.iter().zip(&*metric).map(|(own, metric)| own + share * metric));
            }
            self.forms.push(case, form);
            self.anchors.push(case, anchor);
            self.metrics.push(case, metric);
        }
        self.entries.push(entry);
        self.bundles.push(start..self.forms.count());
    }

    /// An entry stands for a bundle if each of its forms nearly dominates one that the bundle
    /// could show in its place. If it does, and the pass lifts, it is lifted.
    pub fn stands_for(
        &mut self,
        job: &Job,
        entry: usize,
        is_cheaper: bool,
        from: &Forms,
        bundle: &Range<usize>,
    ) -> bool {
        let (size, own) = (job.view().kept, self.bundles[entry].clone());
        self.matches.clear();
        for form in own.clone() {
            let reach = self.reaches[usize::from(is_cheaper)].get(form);
            let dominated = bundle.clone().rev().find(|&other| {
                self.forms.cases[form].is_covered_by(from.cases[other])
                    && is_definite(reach, -1.0, from.get(other), size, &mut self.scratch)
            });
            let Some(other) = dominated else { return false };
            self.matches.push(other);
        }
        for (form, &other) in own.zip(&self.matches).filter(|_| job.aim.thinning.lift) {
            if !is_definite(self.forms.get(form), -1.0, from.get(other), size, &mut self.scratch) {
                self.lifter.lift(
                    self.forms.get_mut(form),
                    from.get(other),
                    self.metrics.get(form),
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
            anchors: self.anchors.values.clone(),
        }
    }
}
