//! The tree search: dynamic programming over the nodes of the model.
//!
//! A part of the network, with its units, shows the rest only a small quadratic form, its Schur complement. So for each
//! part and each cost it is enough to keep the Pareto front of the forms that no other dominates. Exact
//! fronts grow too fast, so they are thinned with a dominance tolerance, in one of two ways (see [`Thinning`]):
//! one finds placements, the other proves that there are none. Each round tries both with less
//! tolerance than the last, and what it rules out stays ruled out.

mod bundle;
mod bundler;
mod certificates;
mod combine;
mod front;
mod inequalities;
mod lift;
mod metric;
mod pairing;
mod pass;
#[cfg(test)]
mod tests;
mod thin;

use front::Fronts;
use inequalities::Inequalities;
use pairing::Aim;
use pass::{Halt, Pass};
use thin::Thinning;

use super::junctions::Plan;
use super::probing::Probing;
use super::{SearchState, benders, descent, heuristics};
use crate::model::CandidateId;
use crate::scenario::Criterion;
use crate::{Error, Result};

/// The figures here were tuned on the feeders of the benchmark; none affects what is proven.
const FIRST_ROUND: Thinning = Thinning { tolerance: 0.3, width: 6, lift: true };
/// Bundles keep to their anchors, so their tolerance does not add up along the tree.
const FIRST_BUNDLED_ROUND: Thinning = Thinning { tolerance: 1.0, width: 2, lift: true };
const TOLERANCE_PER_ROUND: f64 = 0.25;
const WIDTH_PER_ROUND: usize = 2;
/// Less tolerance than this is lost in rounding.
const LEAST_TOLERANCE: f64 = 1e-12;
/// For all the fronts that a search holds at once.
const MAX_BYTES: usize = 500 << 20;

pub(super) fn search(state: &mut SearchState) -> Result<()> {
    let refusal = || {
        Error::setting("method", "this network has too many loops for tree; use auto or benders")
    };
    let plan = state.problem.plan().ok_or_else(refusal)?;
    match Search::new(state, plan, MAX_BYTES).rounds() {
        Err(Halt::Empty) => state.rule_out(state.target()),
        Err(Halt::OutOfMemory) => benders::search(state),
        Err(Halt::OutOfTime) | Ok(()) => {}
    }
    Ok(())
}

struct Search<'l, 'a> {
    state: &'l mut SearchState<'a>,
    plan: &'a Plan,
    inequalities: Inequalities<'a>,
    thinning: Thinning,
    /// Lifted, at a target no higher than the state's.
    outside: Fronts,
    /// How many operating states were active when it was begun.
    states_outside: usize,
    /// A target that this round's tolerance is too coarse to rule out.
    unprovable: f64,
    probing: Probing,
    max_bytes: usize,
}

impl<'l, 'a> Search<'l, 'a> {
    fn new(state: &'l mut SearchState<'a>, plan: &'a Plan, max_bytes: usize) -> Self {
        let is_worst = state.problem.criterion == Criterion::Worst;
        Self {
            inequalities: Inequalities::new(state.problem, plan),
            state,
            plan,
            thinning: if is_worst { FIRST_BUNDLED_ROUND } else { FIRST_ROUND },
            outside: Vec::new(),
            states_outside: 0,
            unprovable: 0.0,
            probing: Probing::default(),
            max_bytes,
        }
    }

    /// [`Halt::Empty`] is the proof that nothing reaches the state's target.
    fn rounds(&mut self) -> Result<(), Halt> {
        let problem = self.state.problem;
        // A descent ends so near the optimum that sweeps need not look for better.
        let descends = problem.criterion == Criterion::Worst && !problem.survive_loss;
        if problem.criterion == Criterion::Worst {
            self.inequalities.activate(descent::descend(self.state));
        } else if self.plan.is_wide() {
            heuristics::warm_start(self.state);
        }
        if !self.state.is_deciding() {
            heuristics::spend(self.state, 1);
        }
        if self.state.is_over() {
            return Ok(());
        }
        self.inequalities.activate_state(self.state.worst_state());
        self.renew_outside()?;
        let mut is_first = true;
        while self.thinning.tolerance > LEAST_TOLERANCE {
            if !descends {
                self.find(!is_first || self.state.is_deciding() || self.plan.is_wide())?;
            }
            if self.state.is_settled() {
                break;
            }
            self.prune(descends && !is_first)?;
            self.probe();
            self.thinning.tolerance *= TOLERANCE_PER_ROUND;
            self.thinning.width *= WIDTH_PER_ROUND;
            (is_first, self.unprovable) = (false, 0.0);
        }
        Ok(())
    }

    /// Begins the outside afresh, if another operating state has become active. True if so.
    fn renew_outside(&mut self) -> Result<bool, Halt> {
        let active = self.inequalities.states.len();
        let is_stale = std::mem::replace(&mut self.states_outside, active) < active;
        if is_stale {
            self.outside = self.proving(self.state.target()).generous_outside()?;
        }
        Ok(is_stale)
    }

    fn proving(&self, target: f64) -> Pass<'_> {
        let (problem, clock) = (self.state.problem, self.state.clock);
        Pass {
            problem,
            plan: self.plan,
            inequalities: &self.inequalities,
            aim: Aim { clock, target, budget: problem.budget, thinning: self.thinning },
            room_bytes: self.max_bytes.saturating_sub(front::bytes(&self.outside)),
        }
    }

    /// A sweep gives the cheapest placement that reaches its target, which may leave some budget.
    fn offer(&mut self, placement: Vec<CandidateId>) -> bool {
        let full = if self.state.is_deciding() {
            placement
        } else {
            heuristics::padded(self.state, placement)
        };
        self.state.offer(&full)
    }

    /// Looks for better placements by bisection on the target. If the best so far `is_near` the
    /// optimum, it starts with small steps from there.
    fn find(&mut self, is_near: bool) -> Result<(), Halt> {
        let width = FIRST_ROUND.width.max(self.thinning.width / WIDTH_PER_ROUND);
        let thinning = Thinning { lift: false, tolerance: 0.3 * self.thinning.tolerance, width };
        // It is no use to know the best more closely than the tolerance can tell.
        let resolution = 1.0 + thinning.tolerance;
        let (mut leap, mut missed) = (if is_near { 1.0 } else { f64::INFINITY }, f64::INFINITY);
        while !self.state.is_settled() && missed > self.state.target() * resolution {
            let least = self.state.target();
            let target =
                (least * leap).min((least * missed.min(self.state.bound())).sqrt()).max(least);
            let mut pass = self.proving(target);
            pass.aim.thinning = thinning;
            let found = pass.cheapest(&self.outside);
            let is_new = found.as_ref().is_ok_and(|found| self.inequalities.learn(found, target));
            match found {
                Ok(placement) if self.offer(placement.clone()) => {
                    // The objective grows roughly as the budget to the power 1.5.
                    let unspent = (self.state.problem.budget + 1) as f64
                        / (self.state.problem.cost(&placement) + 1) as f64;
                    leap = if is_near { leap.powi(3) } else { unspent.powf(1.5).max(1.3) }
                        .max(resolution);
                }
                Ok(_) if is_new => {}
                Ok(_) | Err(Halt::Empty) => missed = target,
                Err(halt) => return Err(halt),
            }
            self.renew_outside()?;
            self.probe();
        }
        Ok(())
    }

    /// Sweeps up and down with lifted fronts, which leaves a tighter outside for the next round.
    /// If there is no room for that, the old outside is still valid, and still serves for a proof.
    ///
    /// With `repeats`, it sweeps up again for as long as that shows a new output or a better placement.
    fn prune(&mut self, repeats: bool) -> Result<(), Halt> {
        loop {
            let pass = self.proving(self.state.target());
            let (placement, inside) = match pass.inside(&self.outside) {
                Ok(inside) => (pass.placement(&inside), Some(inside)),
                Err(Halt::OutOfMemory) => (pass.cheapest(&self.outside)?, None),
                Err(halt) => return Err(halt),
            };
            let is_new = self.inequalities.learn(&placement, self.state.target());
            let is_better = self.offer(placement);
            if is_better && repeats {
                self.inequalities.activate(descent::descend(self.state));
            }
            let is_stale = self.renew_outside()?;
            if (is_stale || repeats && (is_new || is_better)) && !self.state.is_settled() {
                continue;
            }
            let Some(inside) = inside.filter(|_| !self.state.is_settled()) else { return Ok(()) };
            match self.proving(self.state.target()).outside(inside) {
                Err(Halt::OutOfMemory) => {}
                swept => self.outside = swept?,
            }
            return Ok(());
        }
    }

    /// Lowers the bound by bisection, in a long search. It never changes the placement found.
    fn probe(&mut self) {
        while let Some(started_s) = self.probing.start(self.state) {
            let bound = self.state.bound();
            let low = self.unprovable.max(self.state.target());
            let is_worthwhile = (bound / low).ln() > 0.2 * (bound / self.state.objective()).ln();
            if !is_worthwhile {
                return;
            }
            let target = (low * bound).sqrt();
            match self.proving(target).cheapest(&self.outside) {
                Err(Halt::Empty) => self.state.rule_out(target),
                _ => self.unprovable = target,
            }
            self.probing.finish(self.state, started_s);
        }
    }
}
