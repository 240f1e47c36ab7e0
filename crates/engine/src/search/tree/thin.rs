//! Thins the proposals of one cost to a few forms that stand for them all.

use super::front::{Origin, ParetoFront};
use super::lift::Lifter;
use super::metric;
use crate::algebra::form::{self, at, unrolled};

/// Candidates are thinned this many at a time, to bound the memory.
pub(super) const BATCH: usize = 8192;
/// A front that keeps all is given up at this many entries.
pub(super) const MAX_UNTHINNED: usize = 200_000;
/// How many of the cheaper entries are tried as a stand-in for a proposal.
pub(super) const CHEAPER_TRIED: usize = 30;
/// How many near stand-ins are tried for one that needs no lifting.
const NEAR_TRIED: usize = 3;

const TOLERANCE_PER_ROUND: f64 = 0.25;
const WIDTH_PER_ROUND: usize = 2;

/// How coarsely a pass treats its fronts.
#[derive(Clone, Copy, Debug)]
pub(super) struct Thinning {
    /// A form stands for another if adding this share of its metric makes it dominate.
    pub tolerance: f64,
    /// The tolerance doubles each time that this many more forms are kept at one cost.
    pub width: usize,
    /// A kept form is raised until it does dominate. Then the front is optimistic, and an empty
    /// one is a proof. Otherwise every form belongs to a real placement.
    pub lift: bool,
}

impl Thinning {
    /// Keeps every entry that could reach the target, even one that another dominates.
    pub const NONE: Self = Self { tolerance: 0.0, width: usize::MAX, lift: false };

    pub fn keeps_all(&self) -> bool {
        self.width == usize::MAX
    }

    /// That of the next round.
    pub fn finer(self) -> Self {
        Self {
            tolerance: self.tolerance * TOLERANCE_PER_ROUND,
            width: self.width * WIDTH_PER_ROUND,
            ..self
        }
    }

    /// That of a pass that looks for real placements in the same round.
    pub fn unlifted(self) -> Self {
        Self { width: (self.width / WIDTH_PER_ROUND).max(2), lift: false, ..self }
    }

    /// The tolerance between costs. Lifting a cheaper form gives a unit away, so it gets little.
    pub fn cheaper_tolerance(&self) -> f64 {
        self.tolerance * if self.lift { 0.03 } else { 0.3 }
    }

    /// The tolerance within a bundle, where one form may stand for another. A pass that looks
    /// for a real placement overlooks no inequality.
    pub fn inner_tolerance(&self) -> f64 {
        if self.lift { 0.1 * self.tolerance } else { 0.0 }
    }

    /// The tolerance for the next form to be kept at a cost that has `kept` already.
    pub fn tolerance_after(&self, kept: usize) -> f64 {
        self.tolerance * f64::from(1u32 << (kept / self.width).min(30))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Proposal {
    pub score: f32,
    /// Where its form is.
    pub start: u32,
    pub origin: Origin,
    /// An entry of the opposite front with which it reaches the target.
    pub witness: u32,
}

/// Whether `a + sign·b` is positive definite.
#[inline(always)]
pub(super) fn is_definite(
    a: &[f64],
    sign: f64,
    b: &[f64],
    size: usize,
    scratch: &mut [f64],
) -> bool {
    unrolled!(size in [2, 4] => {
        let (a, b) = (&a[..form::len(size)], &b[..form::len(size)]);
        let holds = |i| a[at(i, i)] + sign * b[at(i, i)] > 0.0;
        // A branch costs more than the whole diagonal of a small form.
        let is_positive = match size {
            ..=4 => (0..size).fold(true, |all, i| all & holds(i)),
            _ => (0..size).rev().all(holds),
        };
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

/// What is known of the entries of the front being built.
#[derive(Default)]
pub(super) struct Thinner {
    /// The first entry of the present cost.
    first: usize,
    /// For each entry, the form as it was when kept plus its tolerance: for its own cost, and for
    /// dearer ones.
    reaches: [Vec<f64>; 2],
    metrics: Vec<f64>,
    /// The entries of the present cost, the last to have stood for a proposal first.
    order: Vec<usize>,
    lifter: Lifter,
    scratch: Vec<f64>,
    wide: Vec<f64>,
}

impl Thinner {
    pub fn begin(&mut self, front: &ParetoFront) {
        self.first = front.len();
        self.reaches
            .iter_mut()
            .chain([&mut self.metrics])
            .for_each(|forms| forms.truncate(front.forms.len()));
        self.order.clear();
        self.scratch.resize(front.stride, 0.0);
    }

    /// False if nothing in the front can stand for the form.
    pub fn absorbs(
        &mut self,
        front: &mut ParetoFront,
        form: &[f64],
        size: usize,
        thinning: &Thinning,
    ) -> bool {
        unrolled!(size in [2, 4] => self.absorbs_sized(front, form, size, thinning))
    }

    #[inline(always)]
    fn absorbs_sized(
        &mut self,
        front: &mut ParetoFront,
        form: &[f64],
        size: usize,
        thinning: &Thinning,
    ) -> bool {
        let (stride, form) = (form::len(size), &form[..form::len(size)]);
        // A closure would be compiled once for all sizes.
        macro_rules! dominates {
            ($forms:expr, $entry:expr) => {
                is_definite(&$forms[$entry * stride..], -1.0, form, size, &mut self.scratch)
            };
        }
        let (mut near, mut tried) = (None, 0);
        for rank in 0..self.order.len() {
            let entry = self.order[rank];
            if dominates!(self.reaches[0], entry) {
                if !thinning.lift || dominates!(front.forms, entry) {
                    self.order[..=rank].rotate_right(1);
                    return true;
                }
                (near, tried) = (near.or(Some(entry)), tried + 1);
                if tried == NEAR_TRIED {
                    break;
                }
            }
        }
        let mut found = near;
        for entry in (self.first.saturating_sub(CHEAPER_TRIED)..self.first).rev() {
            if found.is_some() {
                break;
            }
            found = dominates!(self.reaches[1], entry).then_some(entry);
        }
        let Some(entry) = found else { return false };
        if thinning.lift && (near.is_some() || !dominates!(front.forms, entry)) {
            self.lifter.lift(
                &mut front.forms[entry * stride..],
                form,
                &self.metrics[entry * stride..],
                size,
            );
        }
        true
    }

    /// Notes the form that is about to become the front's next entry.
    pub fn keep(
        &mut self,
        form: &[f64],
        witness: &[f64],
        reference: &[f64],
        size: usize,
        thinning: &Thinning,
    ) {
        let metric = metric::for_eigenvalue([form, witness, reference], size, &mut self.wide);
        self.metrics.extend_from_slice(metric);
        for (reaches, tolerance) in self
            .reaches
            .iter_mut()
            .zip([thinning.tolerance_after(self.order.len()), thinning.cheaper_tolerance()])
        {
            reaches.extend(form.iter().zip(metric).map(|(own, metric)| own + tolerance * metric));
        }
        self.order.insert(0, self.first + self.order.len());
    }
}
