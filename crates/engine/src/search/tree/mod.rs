//! The tree search: dynamic programming over the steps of the model.
//!
//! A part of the network, with its units, shows the rest only a small quadratic form. So for each
//! part and each cost it is enough to keep a *front* of forms that no other dominates. Exact
//! fronts grow too fast, so they are thinned with a slack, in one of two ways (see [`Thinning`]):
//! one finds placements, the other proves that there are none. Each round tries both with less
//! slack than the last, and what it rules out stays ruled out.

mod bundle;
mod combine;
mod front;
mod lift;
mod pairing;
mod pass;
mod plan;
mod survive;
#[cfg(test)]
mod tests;
mod thin;

use front::Fronts;
use pass::{Halt, Pass};
pub(crate) use plan::Plan;
use pmuplan_grid::network::BusId;
use thin::Thinning;

use super::{Ledger, Probing, benders, heuristics};
use crate::{Error, Result};

/// The figures here were tuned on the feeders of the benchmark; none affects what is proven.
const FIRST_ROUND: Thinning = Thinning { slack: 0.3, width: 6, lift: true };
const SLACK_PER_ROUND: f64 = 0.25;
const WIDTH_PER_ROUND: usize = 2;
/// Less slack than this is lost in rounding.
const LEAST_SLACK: f64 = 1e-12;
/// For all the fronts that a search holds at once.
const MAX_BYTES: usize = 500 << 20;

pub(super) fn search(ledger: &mut Ledger) -> Result<()> {
    let refusal = || {
        Error::setting("method", "this network has too many loops for tree; use auto or benders")
    };
    let plan = ledger.problem.plan().ok_or_else(refusal)?;
    if plan.is_wide() {
        heuristics::warm_start(ledger);
    } else if !ledger.is_deciding() {
        heuristics::spend(ledger, 1);
    }
    match Search::new(ledger, plan, MAX_BYTES).rounds() {
        Err(Halt::Empty) => ledger.rule_out(ledger.target()),
        Err(Halt::OutOfMemory) => benders::search(ledger),
        Err(Halt::OutOfTime) | Ok(()) => {}
    }
    Ok(())
}

struct Search<'l, 'a> {
    ledger: &'l mut Ledger<'a>,
    plan: &'a Plan,
    thinning: Thinning,
    /// Lifted, at a target no higher than the ledger's.
    outside: Fronts,
    /// A target that this round's slack is too coarse to rule out.
    unprovable: f64,
    probing: Probing,
    max_bytes: usize,
}

impl<'l, 'a> Search<'l, 'a> {
    fn new(ledger: &'l mut Ledger<'a>, plan: &'a Plan, max_bytes: usize) -> Self {
        let (thinning, outside) = (FIRST_ROUND, Vec::new());
        Self {
            ledger,
            plan,
            thinning,
            outside,
            unprovable: 0.0,
            probing: Probing::default(),
            max_bytes,
        }
    }

    /// [`Halt::Empty`] is the proof that nothing reaches the ledger's target.
    fn rounds(&mut self) -> Result<(), Halt> {
        if self.ledger.is_over() {
            return Ok(());
        }
        self.outside = self.proving(self.ledger.target()).generous_outside()?;
        let mut is_near = self.ledger.is_deciding() || self.plan.is_wide();
        while self.thinning.slack > LEAST_SLACK {
            self.find(is_near)?;
            if self.ledger.is_settled() {
                break;
            }
            self.prune()?;
            self.probe();
            self.thinning.slack *= SLACK_PER_ROUND;
            self.thinning.width *= WIDTH_PER_ROUND;
            (is_near, self.unprovable) = (true, 0.0);
        }
        Ok(())
    }

    fn proving(&self, target: f64) -> Pass<'a> {
        let (problem, clock) = (self.ledger.problem, self.ledger.clock);
        Pass {
            model: problem.model,
            plan: self.plan,
            clock,
            target,
            budget: problem.budget,
            thinning: self.thinning,
            room_bytes: self.max_bytes.saturating_sub(front::bytes(&self.outside)),
        }
    }

    /// A sweep gives the cheapest placement that reaches its target, which may leave some budget.
    fn offer(&mut self, placement: Vec<BusId>) -> bool {
        let full = if self.ledger.is_deciding() {
            placement
        } else {
            heuristics::padded(self.ledger, placement)
        };
        self.ledger.offer(&full)
    }

    /// Looks for better placements by bisection on the target. If the best so far `is_near` the
    /// optimum, it starts with small steps from there.
    fn find(&mut self, is_near: bool) -> Result<(), Halt> {
        let width = FIRST_ROUND.width.max(self.thinning.width / WIDTH_PER_ROUND);
        let thinning = Thinning { lift: false, slack: 0.3 * self.thinning.slack, width };
        // It is no use to know the best more closely than the slack can tell.
        let resolution = 1.0 + thinning.slack;
        let (mut leap, mut missed) = (if is_near { 1.0 } else { f64::INFINITY }, f64::INFINITY);
        while !self.ledger.is_settled() && missed > self.ledger.target() * resolution {
            let least = self.ledger.target();
            let target =
                (least * leap).min((least * missed.min(self.ledger.bound())).sqrt()).max(least);
            let pass = Pass { thinning, ..self.proving(target) };
            match pass.cheapest(&self.outside) {
                Ok(placement) if self.offer(placement.clone()) => {
                    // The objective grows roughly as the budget to the power 1.5.
                    let unspent = (pass.budget + 1) as f64
                        / (self.ledger.problem.cost(&placement) + 1) as f64;
                    leap = if is_near { leap.powi(3) } else { unspent.powf(1.5).max(1.3) }
                        .max(resolution);
                }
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
        let pass = self.proving(self.ledger.target());
        let inside = match pass.inside(&self.outside) {
            Err(Halt::OutOfMemory) => {
                self.offer(pass.cheapest(&self.outside)?);
                return Ok(());
            }
            swept => swept?,
        };
        self.offer(pass.placement(&inside));
        if !self.ledger.is_settled() {
            match self.proving(self.ledger.target()).outside(inside) {
                Err(Halt::OutOfMemory) => {}
                swept => self.outside = swept?,
            }
        }
        Ok(())
    }

    /// Lowers the bound by bisection, in a long search. It never changes the placement found.
    fn probe(&mut self) {
        while let Some(started_s) = self.probing.start(self.ledger) {
            let bound = self.ledger.bound();
            let low = self.unprovable.max(self.ledger.target());
            let is_worthwhile = (bound / low).ln() > 0.2 * (bound / self.ledger.objective()).ln();
            if !is_worthwhile {
                return;
            }
            let pass = self.proving((low * bound).sqrt());
            match pass.cheapest(&self.outside) {
                Err(Halt::Empty) => self.ledger.rule_out(pass.target),
                _ => self.unprovable = pass.target,
            }
            self.probing.finish(self.ledger, started_s);
        }
    }
}
