//! The Newton system of the barrier, with the target eliminated and the budget kept spent.

use crate::algebra::{dot, form};
use crate::clock::Clock;
use crate::lmi::Inverse;
use crate::model::CandidateId;

/// The sites with the largest shares have their exact Hessian; any others only its diagonal.
const MAX_EXACT: usize = 2000;
/// Between two looks at the clock.
const PIVOTS_PER_LOOK: usize = 12;

/// A value for each free site's share, and one for the target.
pub(super) struct Point {
    pub shares: Vec<f64>,
    pub target: f64,
}

pub(super) struct Hessian {
    /// The second derivative in the target, and how that moves with each share.
    of_target: f64,
    target_slopes: Vec<f64>,
    diagonal: Vec<f64>,
    exact: Vec<usize>,
    eliminated: Vec<f64>,
}

impl Hessian {
    /// `gains` are the first derivatives of `log det M`. `None` when time or precision runs out.
    pub fn new(
        inverse: &mut Inverse,
        sites: &[CandidateId],
        shares: &[f64],
        gains: &[f64],
        clock: Clock,
    ) -> Option<Self> {
        let of_gramian = inverse.curvature(None);
        let target_slopes: Vec<_> =
            sites.iter().map(|&site| of_gramian.candidates[site] / of_gramian.gramian).collect();
        let of_box = |at: usize| shares[at].powi(-2) + (1.0 - shares[at]).powi(-2);
        let mut exact: Vec<_> = (0..sites.len()).collect();
        if exact.len() > MAX_EXACT {
            exact.sort_by(|&a, &b| shares[b].total_cmp(&shares[a]));
            exact.truncate(MAX_EXACT);
        }
        let mut eliminated = Vec::with_capacity(form::len(exact.len()));
        for (row, &at) in exact.iter().enumerate() {
            if clock.is_up() {
                return None;
            }
            let traces = inverse.curvature(Some(sites[at]));
            eliminated.extend(exact[..=row].iter().map(|&other| {
                traces.candidates[sites[other]]
                    - target_slopes[at] * of_gramian.candidates[sites[other]]
            }));
            // The second term outweighs the rounding in the subtraction above.
            eliminated[form::at(row, row)] += of_box(at) + 1e-13 * traces.candidates[sites[at]];
        }
        for size in (1..=exact.len()).rev().step_by(PIVOTS_PER_LOOK) {
            let (is_up, kept) = (size > 64 && clock.is_up(), size.saturating_sub(PIVOTS_PER_LOOK));
            if is_up || !form::eliminate(&mut eliminated, size, kept) {
                return None;
            }
        }
        let diagonal = (0..sites.len()).map(|at| of_box(at) + gains[at].powi(2)).collect();
        Some(Self { of_target: of_gramian.gramian, target_slopes, diagonal, exact, eliminated })
    }

    /// The Newton step that costs nothing, where `descent` is minus the gradient.
    pub fn step(&self, descent: &Point, costs: &[f64]) -> Point {
        let pulls = descent.shares.iter().zip(&self.target_slopes);
        let pulls: Vec<_> = pulls.map(|(own, slope)| own + slope * descent.target).collect();
        let (mut shares, spending) = (self.solve(&pulls), self.solve(costs));
        let price = dot(costs, &shares) / dot(costs, &spending);
        shares.iter_mut().zip(&spending).for_each(|(share, spent)| *share -= price * spent);
        Point {
            target: descent.target / self.of_target + dot(&self.target_slopes, &shares),
            shares,
        }
    }

    fn solve(&self, values: &[f64]) -> Vec<f64> {
        let mut solved: Vec<_> = values.iter().zip(&self.diagonal).map(|(x, d)| x / d).collect();
        let mut exact: Vec<_> = self.exact.iter().map(|&at| values[at]).collect();
        form::reduce(&self.eliminated, 0, &mut exact);
        form::recover(&self.eliminated, 0, &mut exact);
        self.exact.iter().zip(exact).for_each(|(&at, value)| solved[at] = value);
        solved
    }
}
