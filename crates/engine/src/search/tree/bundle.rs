//! The bundles of forms that stand for placements under several inequalities, and their thinning.

use std::ops::Range;

use super::certificates::Certificates;
use super::front::{Case, Entry, ParetoFront};
use super::lift::Lifter;
use super::metric::{self, Metric};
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

    pub fn all(&self) -> (&[Case], &[f64]) {
        (&self.cases, &self.values)
    }

    pub fn count(&self) -> usize {
        self.cases.len()
    }

    pub fn push(&mut self, case: Case, form: &[f64]) {
        self.values.extend_from_slice(&form[..self.stride]);
        self.cases.push(case);
    }

    pub fn extend(&mut self, from: &Forms, range: Range<usize>) {
        self.values
            .extend_from_slice(&from.values[range.start * self.stride..range.end * self.stride]);
        self.cases.extend_from_slice(&from.cases[range]);
    }

    /// Adds a form plus a share of a metric.
    fn push_raised(&mut self, case: Case, form: &[f64], share: f64, metric: &[f64]) {
        self.values.extend(form.iter().zip(metric).map(|(own, metric)| own + share * metric));
        self.cases.push(case);
    }

    pub fn push_zero(&mut self, case: Case) -> &mut [f64] {
        self.cases.push(case);
        self.values.resize(self.count() * self.stride, 0.0);
        self.get_mut(self.count() - 1)
    }
}

/// The forms of an opposite entry that make an inequality with one of this case. The first bound
/// on an outside has only the whole form of each state, which serves for every case there.
pub(super) fn counterparts<'a>(
    job: &Job<'a>,
    partner: usize,
    case: Case,
) -> impl Iterator<Item = usize> + use<'a> {
    let (opposite, bundle) = (job.opposite(), job.opposite().bundles[partner].clone());
    let is_alone = bundle.len() == job.states.len();
    // For `worst`, the information alone is always definite.
    let is_trivial = job.is_by_output() && !case.has_output;
    bundle.filter(move |&index| !is_trivial || opposite.cases[index].has_output).filter(
        move |&index| {
            let theirs = opposite.cases[index];
            is_alone && theirs.state == case.state || case.pairs_with(theirs)
        },
    )
}

/// The front being built.
///
/// For `worst`, a tolerance counts from an entry's anchors, not from its lifted forms. Otherwise an entry
/// would swallow a whole chain of sites, each near enough to the last.
#[derive(Default)]
pub(super) struct Kept {
    pub entries: Vec<Entry>,
    bundles: Vec<Range<usize>>,
    forms: Forms,
    anchors: Forms,
    metrics: Forms,
    /// Each anchor plus the tolerance: for its own cost, and for dearer ones.
    reaches: [Forms; 2],
    certificates: [Certificates; 2],
    matches: Vec<usize>,
    lifter: Lifter,
    narrower: Metric,
    /// The form of the present bundle that `narrower` started from.
    base: usize,
    metric: Vec<f64>,
    ranked: Vec<(f32, usize)>,
    inner_reach: Forms,
    scratch: Vec<f64>,
}

impl Kept {
    pub fn reset(&mut self, size: usize) {
        self.entries.clear();
        self.bundles.clear();
        self.certificates.iter_mut().for_each(|certificates| certificates.reset(size));
        let [own, dearer] = &mut self.reaches;
        for forms in [
            &mut self.forms,
            &mut self.anchors,
            &mut self.metrics,
            own,
            dearer,
            &mut self.inner_reach,
        ] {
            forms.reset(size);
        }
        self.scratch.resize(form::len(size), 0.0);
    }

    /// Takes a bundle and its anchors, but for the optional forms that a worse one nearly covers.
    pub fn keep(
        &mut self,
        job: &Job,
        entry: Entry,
        [forms, anchors]: [&Forms; 2],
        witness: usize,
        tolerance: f64,
    ) {
        let (size, start, thinning) = (job.view.kept, self.forms.count(), &job.aim.thinning);
        let mut ranked = std::mem::take(&mut self.ranked);
        ranked.extend(forms.cases.iter().enumerate().map(
            |(index, case)| match case.is_optional() {
                true => (thin::score(forms.get(index), size), index),
                false => (f32::NEG_INFINITY, index),
            },
        ));
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, index) in ranked.drain(..) {
            let (case, form, anchor) = (forms.cases[index], forms.get(index), anchors.get(index));
            self.measure(job, [forms, anchors], index, witness);
            if case.is_optional() && self.is_covered(job, case, form, start) {
                continue;
            }
            for (reaches, share) in
                self.reaches.iter_mut().zip([tolerance, thinning.cheaper_tolerance()])
            {
                reaches.push_raised(case, anchor, share, &self.metric);
            }
            self.forms.push(case, form);
            if job.is_by_output() {
                self.anchors.push(case, anchor);
            }
            self.metrics.push(case, &self.metric);
        }
        self.ranked = ranked;
        self.entries.push(entry);
        self.bundles.push(start..self.forms.count());
    }

    /// Sets `metric` to that of one form of a bundle. The whole form must come first.
    fn measure(&mut self, job: &Job, [forms, anchors]: [&Forms; 2], index: usize, witness: usize) {
        let (size, case, opposite) = (job.view.kept, forms.cases[index], job.opposite());
        let (theirs, whole) =
            (opposite.bundles[witness].clone(), opposite.whole(witness, case.state.into()));
        if !job.is_by_output() {
            let counterpart = counterparts(job, witness, case).next();
            let other = opposite.form(counterpart.unwrap_or(whole));
            let (form, reference) = (forms.get(index), job.reference(case.state.into()));
            metric::for_eigenvalue([form, other, reference], size, &mut self.metric);
            return;
        }
        let their_whole = opposite.anchor(whole);
        // The forms of each loss start with one that has no output.
        let base = (0..=index).rfind(|&other| !forms.cases[other].has_output).unwrap_or(0);
        if index == 0 || base != self.base {
            self.base = base;
            self.narrower.start(anchors.get(base), their_whole, size);
        }
        if case.has_output {
            let own = [anchors.get(self.base), anchors.get(index)];
            self.narrower.narrowed(std::iter::once(own), &mut self.metric);
        } else {
            let output = Case::whole(case.state.into()).with_output();
            let outputs = theirs.filter(|&other| opposite.cases[other] == output);
            let pairs = outputs.map(|other| [their_whole, opposite.anchor(other)]);
            self.narrower.narrowed(pairs, &mut self.metric);
        }
    }

    /// Whether the form nearly dominates one of those kept from `start` on.
    fn is_covered(&mut self, job: &Job, case: Case, form: &[f64], start: usize) -> bool {
        self.inner_reach.truncate(0);
        self.inner_reach.push_raised(case, form, job.aim.thinning.inner_tolerance(), &self.metric);
        let (reach, size) = (self.inner_reach.get(0), job.view.kept);
        (start..self.forms.count()).rev().any(|other| {
            case.is_covered_by(self.forms.cases[other])
                && is_definite(reach, -1.0, self.forms.get(other), size, &mut self.scratch)
        })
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
        let (size, own) = (job.view.kept, self.bundles[entry].clone());
        let (reaches, certificates) = (
            &self.reaches[usize::from(is_cheaper)],
            &mut self.certificates[usize::from(is_cheaper)],
        );
        let covers = |form: usize| {
            let case = self.forms.cases[form];
            bundle.clone().rev().filter(move |&other| case.is_covered_by(from.cases[other]))
        };
        if own
            .clone()
            .any(|form| covers(form).all(|other| certificates.refutes(form, -1.0, from.get(other))))
        {
            return false;
        }
        self.matches.clear();
        for form in own.clone() {
            let dominated = covers(form).find(|&other| {
                certificates.is_definite(form, reaches.get(form), -1.0, from.get(other))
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
