//! The continuous relaxation (eq. 19), by an interior-point method.
//!
//! It maximises `weight·t + log det M(s, t) + Σ log s + Σ log(1 − s)` for a rising weight. `M⁻¹`
//! at any point gives a cut, so the bound is valid however far the method gets.

use pmuplan_grid::network::BusId;

use super::newton::{Hessian, Point};
use crate::accuracy::{Cut, Elimination, Inverse};
use crate::algebra::dot;
use crate::search::{Clock, Problem};

const MAX_STEPS: usize = 200;
const FASTEST_GROWTH: f64 = 10.0;

pub(super) struct Barrier<'b, 'a> {
    problem: &'a Problem<'a>,
    /// Holds the units that are fixed.
    elimination: &'b mut Elimination<'a>,
    sites: &'b [BusId],
    costs: Vec<f64>,
    budget: u64,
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
        elimination: &'b mut Elimination<'a>,
        sites: &'b [BusId],
        budget: u64,
        gap: f64,
    ) -> Self {
        let costs: Vec<_> = sites.iter().map(|&site| problem.costs[site] as f64).collect();
        let share = budget as f64 / costs.iter().sum::<f64>();
        sites.iter().for_each(|&site| elimination.weigh(site, share));
        let point =
            Point { shares: vec![share; sites.len()], target: 0.8 * elimination.mode().objective };
        let (weight, steps, bound) = (None, 0, f64::INFINITY);
        Self { problem, elimination, sites, costs, budget, gap, point, weight, steps, bound }
    }

    /// The relaxation's optimum is at least this.
    pub fn value(&self) -> f64 {
        self.point.target
    }

    /// The sites, the largest share first.
    pub fn ranking(&self) -> Vec<BusId> {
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
            self.elimination.weigh(site, share);
        });
        let (mut inverse, cut, mass) = self.retreat(clock)?;
        let bound = self.bound_from(&cut);
        self.bound = self.bound.min(bound);
        (self.bound > self.value() * (1.0 + self.gap) && self.steps < MAX_STEPS).then_some(())?;

        let gains: Vec<_> = self.sites.iter().map(|&site| cut.gains[site] * mass).collect();
        let hessian = Hessian::new(&mut inverse, self.sites, &self.point.shares, &gains, clock)?;
        let pulls = gains.iter().zip(&self.point.shares);
        let shares = pulls.map(|(gain, s)| gain + s.recip() - (1.0 - s).recip()).collect();
        let weight = *self.weight.get_or_insert(mass);
        let mut descent = Point { shares, target: weight - mass };
        let mut step = hessian.step(&descent, &self.costs);
        let decrement = dot(&descent.shares, &step.shares) + descent.target * step.target;

        // On the central path the gap is below `degree / weight`. Only there is the cut sharp.
        let degree = self.problem.model.steps.iter().map(|step| step.size - step.shared);
        let degree = (degree.sum::<usize>() + self.sites.len()) as f64;
        let excess = degree / (weight * self.value() * self.gap);
        let length = if decrement < if excess > 1.0 { 0.3 } else { 1e-6 } {
            let growth = (1.2 * excess).clamp(2.0, FASTEST_GROWTH);
            (self.weight, descent.target) = (Some(growth * weight), growth * weight - mass);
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
            self.elimination.reaches_at(self.point.target).then_some(())?;
            let mut inverse = Inverse::new(self.elimination);
            let (cut, mass) = inverse.cut();
            let excess = self.weight.map_or(1.0, |weight| mass / weight);
            let is_near = excess > 1.1 && !clock.is_up();
            // Newton's method on 1/mass, which is nearly linear in the target.
            let lower = is_near
                .then(|| self.point.target - (excess - 1.0) * mass / inverse.curvature(None).mass);
            match lower.filter(|&lower| lower < self.point.target && lower.is_finite()) {
                Some(lower) => self.point.target = lower,
                None => return Some((inverse, cut, mass)),
            }
        }
    }

    fn bound_from(&self, cut: &Cut) -> f64 {
        let mut is_free = index_vec::index_vec![false; cut.gains.len()];
        self.sites.iter().for_each(|&site| is_free[site] = true);
        let fixed = cut.gains.iter_enumerated().filter(|&(bus, _)| !is_free[bus]);
        let fixed: f64 = fixed.map(|(bus, gain)| gain * self.elimination.weight(bus)).sum();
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
            self.elimination.weigh(site, share);
        }
        match self.elimination.reaches_at(self.point.target + length * step.target) {
            true => merit + self.elimination.log_determinant(),
            false => f64::NEG_INFINITY,
        }
    }

    /// A golden-section search; `None` if no length gains anything.
    fn best_length(&mut self, step: &Point, mut high: f64, clock: Clock) -> Option<f64> {
        const GOLDEN: f64 = 0.381_966;
        let (mut low, present) = (0.0, self.merit(step, 0.0));
        let mut best = loop {
            (high > 1e-9 && !clock.is_up()).then_some(())?;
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
            *(if other.0 < best.0 { &mut low } else { &mut high }) = other.0;
        }
        Some(best.0)
    }
}
