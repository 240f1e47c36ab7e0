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
mod extremes;
mod find;
mod front;
mod inequalities;
mod lift;
mod listing;
mod metric;
mod origins;
mod pairing;
mod partners;
mod pass;
mod probing;
mod scope;
#[cfg(test)]
mod tests;
mod thin;

use front::Fronts;
use inequalities::Inequalities;
use pairing::Aim;
use pass::{Halt, Pass};
use probing::Probing;
use scope::Scope;
use thin::Thinning;

use super::benders::Benders;
use super::junctions::Plan;
use super::{HAS_ALL, Problem, SearchState, benders, descent, heuristics};
use crate::model::CandidateId;
use crate::scenario::Criterion;
use crate::{Error, Result};

/// The figures here were tuned on the feeders of the benchmark; none affects what is proven.
const FIRST_ROUND: Thinning = Thinning { tolerance: 0.5, width: 2, lift: true };
/// Bundles keep to their anchors, so their tolerance does not add up along the tree.
const FIRST_BUNDLED_ROUND: Thinning = Thinning { tolerance: 4.0, width: 1, lift: true };
/// Less tolerance than this is lost in rounding.
const LEAST_TOLERANCE: f64 = 1e-12;
/// For all the fronts that a search holds at once.
const MAX_BYTES: usize = 500 << 20;
/// On a mesh either search may be far the quicker, so it takes ever longer turns with `benders`.
const FIRST_TURN_S: f64 = 1.5;

pub(super) fn takes(problem: &Problem) -> bool {
    problem.plan().is_some()
        || problem.states.len() > 1 && problem.relaxations()[0].plan().is_some()
}

pub(super) fn search(state: &mut SearchState) -> Result<()> {
    let Some(plan) = state.problem.plan() else {
        if !(HAS_ALL && takes(state.problem)) {
            let cause = "this network has too many loops for tree; use auto or benders";
            return Err(Error::setting("method", cause));
        }
        listing::search(state)?;
        if !state.is_over() {
            benders::search(state);
        }
        return Ok(());
    };
    let (clock, is_mesh) = (state.clock, state.problem.model.nodes_wider_than(3) > 0);
    let (mut search, mut benders) = (Search::new(state, plan, MAX_BYTES), None);
    let mut turn_s = if is_mesh && HAS_ALL { FIRST_TURN_S } else { f64::INFINITY };
    let mut ended = search.begin();
    while ended.is_ok() {
        search.state.clock = clock.within(turn_s);
        ended = search.rounds();
        search.state.clock = clock;
        if ended != Err(Halt::OutOfTime) || clock.is_up() {
            break;
        }
        let benders = benders.get_or_insert_with(|| Benders::new(search.state));
        benders.advance(search.state, clock.seconds() + turn_s);
        (ended, turn_s) = (Ok(()), 2.0 * turn_s);
    }
    drop(search);
    match ended {
        Err(Halt::Empty) => state.rule_out(state.target()),
        Err(Halt::OutOfMemory) => benders::search(state),
        Err(Halt::OutOfTime) | Ok(()) => {}
    }
    Ok(())
}

fn first_round(problem: &Problem) -> Thinning {
    if problem.criterion == Criterion::Worst { FIRST_BUNDLED_ROUND } else { FIRST_ROUND }
}

struct Search<'l, 'a> {
    state: &'l mut SearchState<'a>,
    plan: &'a Plan,
    inequalities: Inequalities<'a>,
    thinning: Thinning,
    /// Lifted, at a target no higher than the state's.
    outside: Fronts,
    /// What that leaves open.
    scope: Scope,
    /// How many operating states were active when it was begun.
    states_outside: usize,
    /// A target that this round's tolerance is too coarse to rule out.
    unprovable: f64,
    probing: Probing,
    max_bytes: usize,
    /// Whether the likely sites have served so far.
    has_likely_sites: bool,
}

impl<'l, 'a> Search<'l, 'a> {
    fn new(state: &'l mut SearchState<'a>, plan: &'a Plan, max_bytes: usize) -> Self {
        Self {
            inequalities: Inequalities::new(state.problem, plan),
            thinning: first_round(state.problem),
            plan,
            outside: Vec::new(),
            scope: Scope::default(),
            states_outside: 0,
            unprovable: 0.0,
            probing: Probing::default(),
            max_bytes,
            has_likely_sites: find::may_narrow(state.problem),
            state,
        }
    }

    /// Whether loops interlock so much that even a coarse pass is slower than the heuristics.
    fn is_wide(&self) -> bool {
        self.state.problem.model.nodes_wider_than(2) > 8
    }

    /// Finds a first placement, and the first bound on the outside.
    fn begin(&mut self) -> Result<(), Halt> {
        if self.state.problem.criterion == Criterion::Worst {
            self.inequalities.activate(descent::descend(self.state));
        } else if self.is_wide() {
            heuristics::warm_start(self.state);
        }
        if !self.state.is_deciding() {
            heuristics::spend(self.state, 1);
        }
        if !self.state.is_over() {
            self.inequalities.activate_state(self.state.worst_state());
            self.renew_outside()?;
        }
        Ok(())
    }

    /// [`Halt::Empty`] is the proof that nothing reaches the state's target.
    fn rounds(&mut self) -> Result<(), Halt> {
        let problem = self.state.problem;
        // A descent ends so near the optimum that sweeps need not look for better.
        let descends = problem.criterion == Criterion::Worst && !problem.survive_loss;
        while self.thinning.tolerance > LEAST_TOLERANCE && !self.state.is_settled() {
            if self.state.clock.is_up() {
                return Err(Halt::OutOfTime);
            }
            let is_first = self.thinning.tolerance == first_round(problem).tolerance;
            if !descends {
                self.find(!is_first || self.state.is_deciding() || self.is_wide())?;
            }
            if self.state.is_settled() {
                break;
            }
            self.prune(descends && !is_first)?;
            self.probe();
            (self.thinning, self.unprovable) = (self.thinning.finer(), 0.0);
        }
        Ok(())
    }

    /// Begins the outside afresh, if another operating state has become active. True if so.
    fn renew_outside(&mut self) -> Result<bool, Halt> {
        let active = self.inequalities.states.len();
        let is_stale = std::mem::replace(&mut self.states_outside, active) < active;
        if is_stale {
            let outside = self.inequalities.generous_outside(self.state.target());
            self.set_outside(outside.ok_or(Halt::Empty)?);
        }
        Ok(is_stale)
    }

    fn set_outside(&mut self, outside: Fronts) {
        self.scope = Scope::new(self.state.problem, self.plan, &outside, |_| true);
        self.outside = outside;
    }

    fn proving(&self, target: f64) -> Pass<'_> {
        let (problem, clock) = (self.state.problem, self.state.clock);
        Pass {
            problem,
            plan: self.plan,
            inequalities: &self.inequalities,
            outside: &self.outside,
            scope: &self.scope,
            aim: Aim { clock, target, budget: problem.budget, thinning: self.thinning },
            room_bytes: self.max_bytes.saturating_sub(front::bytes(&self.outside)),
        }
    }

    /// A sweep gives the cheapest placement that reaches its target, which may leave some budget.
    fn offer(&mut self, placement: Vec<CandidateId>, likely: f64) -> bool {
        let full = if self.state.is_deciding() {
            placement
        } else {
            heuristics::padded(self.state, placement)
        };
        self.state.offer_reaching(&full, likely)
    }

    /// Sweeps up and down with lifted fronts, which leaves a tighter outside for the next round.
    /// If there is no room for that, the old outside is still valid, and still serves for a proof.
    ///
    /// With `repeats`, it sweeps up again for as long as that shows a new output or a better placement.
    fn prune(&mut self, repeats: bool) -> Result<(), Halt> {
        loop {
            self.inequalities.refer_to(self.state.target(), 2.0);
            let pass = self.proving(self.state.target());
            let (placement, inside) = match pass.inside() {
                Ok(inside) => (pass.placement(&inside), Some(inside)),
                Err(Halt::OutOfMemory) => (pass.cheapest()?, None),
                Err(halt) => return Err(halt),
            };
            let is_new = self.inequalities.learn(&placement, self.state.target());
            let is_better = self.offer(placement, 0.0);
            if is_better && repeats {
                self.inequalities.activate(descent::descend(self.state));
            }
            let is_stale = self.renew_outside()?;
            if (is_stale || repeats && (is_new || is_better)) && !self.state.is_settled() {
                continue;
            }
            let Some(inside) = inside.filter(|_| !self.state.is_settled()) else { return Ok(()) };
            match self.proving(self.state.target()).next_outside(inside) {
                Err(Halt::OutOfMemory) => {}
                swept => self.set_outside(swept?),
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
            match self.proving(target).cheapest() {
                Err(Halt::Empty) => self.state.rule_out(target),
                _ => self.unprovable = target,
            }
            self.probing.finish(self.state, started_s);
        }
    }
}
