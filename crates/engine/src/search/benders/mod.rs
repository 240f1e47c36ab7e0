//! The paper's method: one branch-and-bound tree over the master problem (eq. 18), with cuts
//! added lazily at its integer points.
//!
//! The target is fixed just above the best objective so far, which makes the master a covering
//! problem: is there a placement within the budget that meets every cut? A cut stays valid as
//! the target rises, so the tree is never restarted.

mod bounding;
mod master;
mod simplex;
mod subproblem;

pub(super) use bounding::Bounding;
use master::{Master, Solved};
use subproblem::Subproblem;

use super::{HAS_ALL, Round, SearchState, heuristics};

/// The effort, in cuts examined, of a turn of the main tree.
const TURN: u64 = 100_000;
/// Most searches end sooner, and never need a bound on the way. A longer one gives it half the time.
const QUIET_S: f64 = 0.25;

pub(super) fn search(state: &mut SearchState) {
    Benders::new(state).advance(state, f64::INFINITY);
}

pub(super) struct Benders<'a> {
    master: Master<'a>,
    subproblem: Subproblem<'a>,
    bounding: Option<Bounding<'a>>,
}

impl<'a> Benders<'a> {
    pub fn new(state: &mut SearchState<'a>) -> Self {
        heuristics::warm_start(state);
        let subproblem = Subproblem::new(state.problem, state.clock);
        Self { master: Master::new(state.problem), subproblem, bounding: None }
    }

    /// Carries on until the clock shows about `until_s`.
    pub fn advance(&mut self, state: &mut SearchState<'a>, until_s: f64) {
        while !state.is_over() && state.clock.seconds() < until_s {
            let started_s = state.clock.seconds();
            decompose(state, &mut self.master, &mut self.subproblem);
            let now_s = state.clock.seconds();
            if HAS_ALL && now_s > QUIET_S && !state.is_over() {
                let bounding = self.bounding.get_or_insert_with(|| {
                    #[cfg(feature = "cone")]
                    relax_by_cone(state);
                    Bounding::new(state)
                });
                bounding.advance(state, state.clock.seconds() + now_s - started_s);
            }
        }
    }
}

#[cfg(feature = "cone")]
fn relax_by_cone(state: &mut SearchState) {
    if state.problem.criterion != crate::scenario::Criterion::Eigenvalue && !state.is_deciding() {
        let clock = state.clock;
        state.clock = clock.portion(0.5);
        super::cone::relax(state);
        state.clock = clock;
    }
}

/// The paper's steps 1 to 4, for one turn.
fn decompose(state: &mut SearchState, master: &mut Master, subproblem: &mut Subproblem) {
    let until = master.effort + TURN;
    loop {
        // Steps 1 and 4: solve the master (eq. 18) until it has a feasible solution, or none left.
        let placement = match master.solve(until, state) {
            Solved::Feasible(placement) => placement,
            Solved::Infeasible => return state.rule_out(state.target()),
            Solved::Paused => return,
        };
        // Step 2: solve the subproblem (eq. 17) there, for its value and its dual.
        let Some(dual) = subproblem.solve(state, &placement, 0.0) else { return };
        // Step 3: form the cuts, and add them to the master as lazy constraints.
        let cuts = subproblem.cuts(&placement, &dual, |candidate| master.is_open(candidate));
        let (cut, new_cuts) = (&dual.cut, cuts.len());
        state.report(&Round { placement: &placement, cut, target: dual.target, new_cuts });
        master.add_lazy_cuts(cuts, subproblem.take_effort());
    }
}
