//! The search for better placements, by bisection on the target with sweeps that lift nothing.

use super::pass::Halt;
use super::scope::Scope;
use super::{Search, extremes};
use crate::model::CandidateId;
use crate::scenario::Criterion;
use crate::search::Problem;

/// It is no use to know the best more closely than this share of the tolerance.
const RESOLUTION: f64 = 0.25;
/// Sweeps over the likely sites alone are quick, so more of them repay.
const NARROW_RESOLUTION: f64 = 0.08;
/// A site is likely if the part below it would need a unit for this many times the target.
const LIKELY_TARGET_RATIO: f64 = 20.0;
/// The likely sites and the metric are found anew once the target has moved by this ratio.
const MAX_DRIFT: f64 = 4.0;
/// On a smaller tree, or with a finer tolerance, a sweep takes in every site.
const LEAST_NARROWED_NODES: usize = 600;
const LEAST_NARROWED_TOLERANCE: f64 = 0.01;

pub(super) fn may_narrow(problem: &Problem) -> bool {
    problem.criterion == Criterion::Eigenvalue && problem.model.nodes.len() > LEAST_NARROWED_NODES
}

impl Search<'_, '_> {
    /// If the best so far `is_near` the optimum, it starts with small steps from there.
    pub(super) fn find(&mut self, is_near: bool) -> Result<(), Halt> {
        let resolution = 1.0 + RESOLUTION * self.thinning.tolerance;
        let leap = if is_near { 1.0 } else { f64::INFINITY };
        if !self.has_likely_sites || self.thinning.tolerance < LEAST_NARROWED_TOLERANCE {
            return self.bisect(leap, resolution, false);
        }
        self.bisect(leap, 1.0 + NARROW_RESOLUTION * self.thinning.tolerance, true)?;
        // One sweep with every site shows whether the likely ones were enough. Before the first
        // pruning it would take as long as all of those.
        let target = self.state.target() * resolution.powi(2);
        if is_near
            && target < self.state.bound()
            && !self.state.is_settled()
            && let Some(placement) = self.sweep(target, None)?
        {
            self.has_likely_sites = false;
            self.offer(placement, target);
            return self.bisect(f64::INFINITY, resolution, false);
        }
        Ok(())
    }

    /// To evaluate a placement can take longer than a sweep, so only the last that it finds is
    /// offered, and the first unless the sweeps are narrow.
    fn bisect(&mut self, mut leap: f64, resolution: f64, is_narrow: bool) -> Result<(), Halt> {
        let (is_near, mut missed, mut finds) = (leap.is_finite(), f64::INFINITY, 0);
        let mut unoffered = None::<(Vec<CandidateId>, f64)>;
        let mut likely = None::<(Scope, f64)>;
        let swept = loop {
            let least = unoffered.as_ref().map_or(0.0, |found| found.1).max(self.state.target());
            let most = if finds > 0 { missed.min(self.state.bound()) } else { missed };
            if self.state.is_settled() || most <= least * resolution {
                break Ok(());
            }
            let middle = (least * missed.min(self.state.bound())).sqrt();
            let target = (least * leap).min(middle).max(least);
            likely =
                likely.filter(|known| (target / MAX_DRIFT..target * MAX_DRIFT).contains(&known.1));
            if is_narrow && likely.is_none() {
                likely = Some((self.likely_scope(target), target));
            }
            match self.sweep(target, likely.as_ref().map(|known| &known.0)) {
                Ok(Some(placement)) => {
                    // The objective grows roughly as the budget to the power 1.5.
                    let unspent = (self.state.problem.budget + 1) as f64
                        / (self.state.problem.cost(&placement) + 1) as f64;
                    leap = if is_near { leap.powi(3) } else { unspent.powf(1.5).max(1.3) };
                    (leap, finds) = (leap.max(resolution), finds + 1);
                    if (finds > 1 || is_narrow) && !self.state.is_deciding() {
                        unoffered = Some((placement, target));
                    } else if !self.offer(placement, target) {
                        missed = target;
                    }
                }
                Ok(None) => missed = target,
                Err(halt) => break Err(halt),
            }
            self.probe();
        };
        if let Some((placement, reached)) = unoffered {
            self.offer(placement, reached);
        }
        swept
    }

    /// A placement that reaches the target, if a sweep finds one. It sweeps again whenever one fails
    /// on an inequality that was not active.
    fn sweep(
        &mut self,
        target: f64,
        scope: Option<&Scope>,
    ) -> Result<Option<Vec<CandidateId>>, Halt> {
        loop {
            self.inequalities.refer_to(target, MAX_DRIFT);
            let mut pass = self.proving(target);
            (pass.aim.thinning, pass.scope) =
                (self.thinning.unlifted(), scope.unwrap_or(&self.scope));
            match pass.cheapest() {
                Ok(placement) if self.inequalities.learn(&placement, target) => {
                    self.offer(placement, 0.0);
                    self.renew_outside()?;
                }
                Err(Halt::Empty) => return Ok(None),
                found => return found.map(Some),
            }
        }
    }

    /// Without the sites in small laterals and secondaries, which are most of a large feeder's.
    fn likely_scope(&self, target: f64) -> Scope {
        let problem = self.state.problem;
        let model = problem.states[self.inequalities.states[0]].model;
        let unmetered = extremes::unmetered(model, |_| true, LIKELY_TARGET_RATIO * target);
        Scope::new(problem, self.plan, &self.outside, |node| unmetered[node].is_none())
    }
}
