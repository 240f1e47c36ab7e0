//! The continuous relaxation (eq. 19), by an interior-point method.
//!
//! It maximises `weight·t + log det M(s, t) + Σ log s + Σ log(1 − s)` for a rising weight. `M⁻¹`
//! at any point gives a cut, so the bound is valid however far the method gets.

use super::newton::{Hessian, Point};
use crate::algebra::dot;
use crate::clock::Clock;
use crate::lmi::{Cut, Inverse, Lmi};
use crate::model::CandidateId;
use crate::money::Cost;
use crate::search::Problem;

const MAX_STEPS: usize = 200;
const FASTEST_GROWTH: f64 = 10.0;

pub(super) struct Barrier<'b, 'a> {
    problem: &'a Problem<'a>,
    /// Holds the units that are fixed.
    lmi: &'b mut Lmi<'a>,
    sites: &'b [CandidateId],
    costs: Vec<f64>,
    budget: Cost,
    /// The relative gap to aim for.
    gap: f64,
    point: Point,
    weight: Option<f64>,
    steps: usize,
    /// The relaxation's optimum is at most this.
    pub bound: f64,
}

impl<'b, 'a> Barrier<'b, 'a> {
    /// Each of `sites` must cost something, and all of them more than the budget.
    pub fn new(
        problem: &'a Problem,
        lmi: &'b mut Lmi<'a>,
        sites: &'b [CandidateId],
        budget: Cost,
        gap: f64,
    ) -> Self {
        let costs: Vec<_> = sites.iter().map(|&site| problem.weights[site]).collect();
        let share = budget as f64 / costs.iter().sum::<f64>();
        sites.iter().for_each(|&site| lmi.weigh(site, share));
        let point = Point { shares: vec![share; sites.len()], target: 0.8 * lmi.mode().objective };
        let (weight, steps, bound) = (None, 0, f64::INFINITY);
        Self { problem, lmi, sites, costs, budget, gap, point, weight, steps, bound }
    }

    /// The relaxation's optimum is at least this.
    pub fn value(&self) -> f64 {
        self.point.target
    }

    /// The sites, the largest share first.
    pub fn ranking(&self) -> Vec<CandidateId> {
        let mut ranked: Vec<_> = self.sites.iter().zip(&self.point.shares).collect();
        ranked.sort_by(|a, b| b.1.total_cmp(a.1));
        ranked.into_iter().map(|(&site, _)| site).collect()
    }

    /// Lowers the bound and takes a step. False once the gap is closed, or no step is to be had.
    pub fn advance(&mut self, clock: Clock) -> bool {
        self.try_advance(clock).is_some()
    }

    fn try_advance(&mut self, clock: Clock) -> Option<()> {
        self.steps += 1;
        self.sites.iter().zip(&self.point.shares).for_each(|(&site, &share)| {
            self.lmi.weigh(site, share);
        });
        let (mut inverse, cut, gramian) = self.retreat(clock)?;
        let bound = self.bound_from(&cut);
        self.bound = self.bound.min(bound);
        if self.bound <= self.value() * (1.0 + self.gap) || self.steps >= MAX_STEPS {
            return None;
        }

        let gains: Vec<_> = self.sites.iter().map(|&site| cut.gains[site] * gramian).collect();
        let hessian = Hessian::new(&mut inverse, self.sites, &self.point.shares, &gains, clock)?;
        let pulls = gains.iter().zip(&self.point.shares);
        let shares = pulls.map(|(gain, s)| gain + s.recip() - (1.0 - s).recip()).collect();
        let weight = *self.weight.get_or_insert(gramian);
        let mut descent = Point { shares, target: weight - gramian };
        let mut step = hessian.step(&descent, &self.costs);
        let decrement = dot(&descent.shares, &step.shares) + descent.target * step.target;

        // On the central path the gap is below `degree / weight`. Only there is the cut sharp.
        let degree = self.problem.model.nodes.iter().map(|node| node.size - node.shared);
        let degree = (degree.sum::<usize>() + self.sites.len()) as f64;
        let excess = degree / (weight * self.value() * self.gap);
        let length = if decrement < if excess > 1.0 { 0.3 } else { 1e-6 } {
            let growth = (1.2 * excess).clamp(2.0, FASTEST_GROWTH);
            (self.weight, descent.target) = (Some(growth * weight), growth * weight - gramian);
            step = hessian.step(&descent, &self.costs);
            self.best_length(&step, 2.0 / growth, clock)?
        } else if decrement < 0.05 && self.merit(&step, 1.0).is_finite() {
            1.0
        } else {
            self.best_length(&step, 2.0, clock)?
        };
        self.point.target += length * step.target;
        self.point.shares.iter_mut().zip(&step.shares).for_each(|(s, ds)| *s += length * ds);
        Some(())
    }

    /// Lowers the target to where the barrier wants it. From too near the boundary of the cone,
    /// Newton's steps would only creep along it.
    fn retreat(&mut self, clock: Clock) -> Option<(Inverse<'a>, Cut, f64)> {
        loop {
            if !self.lmi.is_feasible_at(self.point.target) {
                return None;
            }
            let mut inverse = Inverse::new(self.lmi);
            let (cut, gramian) = inverse.cut();
            let excess = self.weight.map_or(1.0, |weight| gramian / weight);
            let is_near = excess > 1.1 && !clock.is_up();
            // Newton's method on 1/gramian, which is nearly linear in the target.
            let lower = is_near.then(|| {
                self.point.target - (excess - 1.0) * gramian / inverse.curvature(None).gramian
            });
            match lower.filter(|&lower| lower < self.point.target && lower.is_finite()) {
                Some(lower) => self.point.target = lower,
                None => return Some((inverse, cut, gramian)),
            }
        }
    }

    fn bound_from(&self, cut: &Cut) -> f64 {
        let mut is_free = index_vec::index_vec![false; cut.gains.len()];
        self.sites.iter().for_each(|&site| is_free[site] = true);
        let fixed = cut.gains.iter_enumerated().filter(|&(site, _)| !is_free[site]);
        let fixed: f64 = fixed.map(|(site, gain)| gain * self.lmi.weight(site)).sum();
        let ranked = self.problem.by_value(cut, self.sites.to_vec());
        let gains = ranked.into_iter().map(|site| (site, cut.gains[site]));
        cut.base + fixed + self.problem.knapsack(gains, self.budget)
    }

    /// The function to maximise, up to a constant, after this much of a step.
    fn merit(&mut self, step: &Point, length: f64) -> f64 {
        let mut merit = self.weight.unwrap_or_default() * length * step.target;
        for ((&site, share), change) in self.sites.iter().zip(&self.point.shares).zip(&step.shares)
        {
            let share = share + length * change;
            if !(share > 0.0 && share < 1.0) {
                return f64::NEG_INFINITY;
            }
            merit += (share * (1.0 - share)).ln();
            self.lmi.weigh(site, share);
        }
        match self.lmi.is_feasible_at(self.point.target + length * step.target) {
            true => merit + self.lmi.log_determinant(),
            false => f64::NEG_INFINITY,
        }
    }

    /// A golden-section search; `None` if no length gains anything.
    fn best_length(&mut self, step: &Point, mut high: f64, clock: Clock) -> Option<f64> {
        const GOLDEN: f64 = 0.381_966;
        let (mut low, present) = (0.0, self.merit(step, 0.0));
        let mut best = loop {
            if high <= 1e-9 || clock.is_up() {
                return None;
            }
            match self.merit(step, GOLDEN * high) {
                merit if merit > present => break (GOLDEN * high, merit),
                _ => high *= GOLDEN,
            }
        };
        for _ in (0..9).take_while(|_| !clock.is_up()) {
            let far = if high - best.0 > best.0 - low { high } else { low };
            let length = best.0 + GOLDEN * (far - best.0);
            let mut other = (length, self.merit(step, length));
            if other.1 > best.1 {
                std::mem::swap(&mut other, &mut best);
            }
            if other.0 < best.0 { low = other.0 } else { high = other.0 }
        }
        Some(best.0)
    }
}
