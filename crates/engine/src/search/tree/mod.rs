//! The tree search: dynamic programming over the nodes of the model.
//!
//! A part of the network, with its units, shows the rest only a small quadratic form, its Schur complement. So for each
//! part and each cost it is enough to keep the Pareto front of the forms that no other dominates. Exact
//! fronts grow too fast, so they are thinned with a dominance tolerance, in one of two ways (see [`Thinning`]):
//! one finds placements, the other proves that there are none. Each round tries both with less
//! tolerance than the last, and what it rules out stays ruled out.

mod bundle;
mod bundler;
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
use crate::model::{CandidateId, OutputId};
use crate::scenario::Criterion;
use crate::{Error, Result};

/// The figures here were tuned on the feeders of the benchmark; none affects what is proven.
const FIRST_ROUND: Thinning = Thinning { tolerance: 0.3, width: 6, lift: true };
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
    let mut outputs = Vec::new();
    if state.problem.criterion == Criterion::Worst {
        outputs = descent::descend(state);
    } else if plan.is_wide() {
        heuristics::warm_start(state);
    } else if !state.is_deciding() {
        heuristics::spend(state, 1);
    }
    match Search::new(state, plan, outputs, MAX_BYTES * 8).rounds() {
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
    /// A target that this round's tolerance is too coarse to rule out.
    unprovable: f64,
    has_pruned: bool,
    probing: Probing,
    max_bytes: usize,
}

impl<'l, 'a> Search<'l, 'a> {
    fn new(
        state: &'l mut SearchState<'a>,
        plan: &'a Plan,
        outputs: Vec<OutputId>,
        max_bytes: usize,
    ) -> Self {
        let (thinning, outside) = (
            Thinning {
                tolerance: crate::knob("TOL", 0.3),
                width: crate::knob("WIDTH", 6.0) as usize,
                ..FIRST_ROUND
            },
            Vec::new(),
        );
        let mut inequalities = Inequalities::new(state.problem, plan, outputs);
        inequalities.learn(state.placement(), state.target());
        Self {
            state,
            plan,
            inequalities,
            thinning,
            outside,
            unprovable: 0.0,
            has_pruned: false,
            probing: Probing::default(),
            max_bytes,
        }
    }

    /// [`Halt::Empty`] is the proof that nothing reaches the state's target.
    fn rounds(&mut self) -> Result<(), Halt> {
        if self.state.is_over() {
            return Ok(());
        }
        self.log("start", 0.0, true);
        self.outside = self.proving(self.state.target()).generous_outside()?;
        if crate::knob("INC", 1.0) > 0.0 {
            self.inequalities.anchor(
                &mut self.outside,
                self.state.placement(),
                self.state.target(),
            );
        }
        let mut is_near = self.state.is_deciding()
            || self.plan.is_wide()
            || self.state.problem.criterion == Criterion::Worst;
        while self.thinning.tolerance > LEAST_TOLERANCE {
            if crate::knob("FIND", 0.0) > 0.0 {
                self.find(is_near)?;
            }
            if self.state.is_settled() {
                break;
            }
            self.prune()?;
            self.thinning.tolerance *= crate::knob("STEP", TOLERANCE_PER_ROUND);
            self.thinning.width *= crate::knob("WSTEP", 2.0) as usize;
            (is_near, self.unprovable) = (true, 0.0);
        }
        Ok(())
    }

    fn log(&self, what: &str, target: f64, ok: bool) {
        if crate::knob("LOG", 0.0) > 0.0 {
            eprintln!(
                "{:7.2}s tol {:.4} rows {} t {target:.0} best {:.0} bound {:.0} {what} {ok}",
                self.state.clock.seconds(),
                self.thinning.tolerance,
                self.inequalities.count(),
                self.state.objective(),
                self.state.bound()
            );
        }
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
            self.log("find", target, found.is_ok());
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
            self.probe();
        }
        Ok(())
    }

    /// Sweeps up and down with lifted fronts, which leaves a tighter outside for the next round.
    /// If there is no room for that, the old outside is still valid, and still serves for a proof.
    fn prune(&mut self) -> Result<(), Halt> {
        let pass = self.proving(self.state.target());
        let inside = match pass.inside(&self.outside) {
            Err(Halt::OutOfMemory) => {
                self.offer(pass.cheapest(&self.outside)?);
                return Ok(());
            }
            swept => swept?,
        };
        let placement = pass.placement(&inside);
        self.log(
            &format!(
                "up {} cost {} real {:.3}",
                front::stats(&inside),
                placement.len(),
                self.state.problem.evaluator().assess(&placement, 0.0).objective
                    / self.state.target()
            ),
            self.state.target(),
            true,
        );
        let is_new = self.inequalities.learn(&placement, self.state.target());
        if (self.offer(placement) || is_new) && self.has_pruned && !self.state.is_settled() {
            drop(inside);
            return self.prune();
        }
        self.has_pruned = true;
        if !self.state.is_settled() && crate::knob("DOWN", 1.0) > 0.0 {
            match self.proving(self.state.target()).outside(inside) {
                Err(Halt::OutOfMemory) => {}
                swept => self.outside = swept?,
            }
            self.log(&format!("down {}", front::stats(&self.outside)), self.state.target(), true);
        }
        Ok(())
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
            self.log("probe", target, true);
            self.probing.finish(self.state, started_s);
        }
    }
}
