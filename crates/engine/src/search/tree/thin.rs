//! Thins the candidates of one cost to a few forms that stand for them all.

use super::front::{Front, Origin};
use super::knob;
use super::lift::Lifter;
use crate::algebra::form::{self, at, unrolled};

/// How coarsely a pass treats its fronts.
#[derive(Clone, Copy, Debug)]
pub(super) struct Thinning {
    /// A form stands for another if adding this share of its metric makes it dominate.
    pub slack: f64,
    /// The slack doubles each time that this many more forms are kept at one cost.
    pub width: usize,
    /// A kept form is raised until it does dominate. Then the front is optimistic, and an empty
    /// one is a proof. Otherwise every form belongs to a real placement.
    pub lift: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub score: f32,
    /// Its place among the candidates' forms.
    pub slot: u32,
    pub origin: Origin,
    /// An entry of the opposite front with which it reaches the target.
    pub witness: u32,
}

/// Whether `a + sign·b` is positive definite.
#[inline]
pub(super) fn is_definite(
    a: &[f64],
    sign: f64,
    b: &[f64],
    size: usize,
    scratch: &mut [f64],
) -> bool {
    unrolled!(size in [2, 4, 12] => {
        let (a, b) = (&a[..form::len(size)], &b[..form::len(size)]);
        let mut is_positive = true;
        (0..size).for_each(|i| is_positive &= a[at(i, i)] + sign * b[at(i, i)] > 0.0);
        let mut small = [0.0; form::len(4)];
        let sum = if size <= 4 { &mut small[..a.len()] } else { &mut scratch[..a.len()] };
        is_positive && {
            sum.iter_mut().zip(a.iter().zip(b)).for_each(|(sum, (a, b))| *sum = a + sign * b);
            form::eliminate_inline(sum, size, 0)
        }
    })
}

/// Higher for a form that dominates: about the sum of the signed logarithms of its diagonal.
#[inline]
pub(super) fn score(form: &[f64], size: usize) -> f32 {
    let logarithm = |x: f32| ((x.abs() + 1.0).to_bits() - 1f32.to_bits()) as f32 * x.signum();
    (0..size).map(|i| logarithm(form[at(i, i)] as f32)).sum()
}

/// The forms kept at the present cost. They are the last entries of the front being built.
#[derive(Default)]
pub(super) struct Thinner {
    first: usize,
    slack: f64,
    /// For each: the form as it was when kept, plus the slack times its metric.
    reaches: Vec<f64>,
    /// For each: its metric, eliminated.
    metrics: Vec<f64>,
    /// The last to have stood for a candidate first.
    order: Vec<usize>,
    lifter: Lifter,
    scratch: Vec<f64>,
}

impl Thinner {
    pub fn begin(&mut self, front: &Front, thinning: &Thinning) {
        (self.first, self.slack) = (front.len(), thinning.slack);
        self.reaches.clear();
        self.metrics.clear();
        self.order.clear();
        self.scratch.resize(front.stride, 0.0);
    }

    /// False if nothing in the front can stand for the form.
    pub fn absorbs(
        &mut self,
        front: &mut Front,
        form: &[f64],
        size: usize,
        thinning: &Thinning,
    ) -> bool {
        let stride = front.stride;
        let mut near = None;
        let mut looks = 0;
        for rank in 0..self.order.len() {
            let kept = self.order[rank];
            if is_definite(&self.reaches[kept * stride..], -1.0, form, size, &mut self.scratch) {
                if !thinning.lift
                    || is_definite(
                        front.form(self.first + kept),
                        -1.0,
                        form,
                        size,
                        &mut self.scratch,
                    )
                {
                    self.order[..=rank].rotate_right(1);
                    return true;
                }
                near.get_or_insert(kept);
                looks += 1;
                if looks >= knob(0) as usize {
                    break;
                }
            }
        }
        let Some(kept) = near else { return false };
        let raised = &mut front.forms[(self.first + kept) * stride..][..stride];
        self.lifter.lift(raised, form, &self.metrics[kept * stride..], size);
        true
    }

    /// Whether a cheaper entry dominates the form.
    pub fn is_outdone(&mut self, front: &Front, form: &[f64], size: usize) -> bool {
        (0..self.first)
            .rev()
            .take(knob(1) as usize)
            .any(|entry| is_definite(front.form(entry), -1.0, form, size, &mut self.scratch))
    }

    /// The metric is what the whole network shows at this boundary, with the prior once more.
    /// It is small along the errors that decide the target, so the slack is spent elsewhere.
    pub fn keep(&mut self, form: &[f64], witness: &[f64], size: usize, thinning: &Thinning) {
        let start = self.metrics.len();
        self.metrics.extend(form.iter().zip(witness).map(|(own, other)| own + other));
        let metric = &mut self.metrics[start..];
        (0..size).for_each(|i| metric[at(i, i)] += knob(2) + knob(3) * metric[at(i, i)].abs());
        self.reaches
            .extend(form.iter().zip(&*metric).map(|(own, metric)| own + self.slack * metric));
        let is_definite = form::eliminate(metric, size, 0);
        debug_assert!(is_definite);
        self.order.insert(0, self.order.len());
        if self.order.len().is_multiple_of(thinning.width) {
            self.slack *= 2.0;
        }
    }
}
