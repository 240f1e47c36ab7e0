//! The paper's method: one branch-and-bound tree over the master problem (eq. 18), with cuts
//! added lazily at its integer points.
//!
//! The target is fixed just above the best objective so far, which makes the master a covering
//! problem: is there a placement within the budget that meets every cut? A cut stays valid as
//! the target rises, so the tree is never restarted.

mod master;
mod subproblem;

use master::{Master, Solved};
use subproblem::Subproblem;

use super::probing::Probing;
use super::{Round, SearchState, heuristics};

/// The effort, in cuts examined, of a turn of the main tree, and of the first turn of the others.
const TURN: u64 = 100_000;

pub(super) fn search(state: &mut SearchState) {
    heuristics::warm_start(state);
    let mut subproblem = Subproblem::new(state.problem, state.clock);
    let mut master = Master::new(state.problem, Vec::new());
    let (mut probing, mut probing_turn) = (Probing::default(), TURN);
    while !state.is_over() {
        decompose(state, &mut master, &mut subproblem, 0.0, TURN);
        if let Some(started_s) = probing.start(state) {
            #[cfg(feature = "cone")]
            if probing_turn == TURN
                && state.problem.criterion != crate::scenario::Criterion::Eigenvalue
            {
                let clock = state.clock;
                state.clock = clock.portion(0.5);
                super::cone::relax(state);
                state.clock = clock;
            }
            lower_bound(state, &mut subproblem, &master, probing_turn);
            probing.finish(state, started_s);
            probing_turn = probing_turn.saturating_add(probing_turn / 2);
        }
    }
}

/// The paper's steps 1 to 4, for about `effort`, against the higher of `target` and the state's.
/// True if they rule that target out.
fn decompose(
    state: &mut SearchState,
    master: &mut Master,
    subproblem: &mut Subproblem,
    target: f64,
    effort: u64,
) -> bool {
    let until = master.effort + effort;
    loop {
        // Steps 1 and 4: solve the master (eq. 18) until it has a feasible solution, or none left.
        let placement = match master.solve(until, state) {
            Solved::Feasible(placement) => placement,
            Solved::Infeasible => break,
            Solved::Paused => return false,
        };
        // Step 2: solve the subproblem (eq. 17) there, for its value and its dual.
        let Some(dual) = subproblem.solve(state, &placement, target) else { return false };
        // Step 3: form the cuts, and add them to the master as lazy constraints.
        let cuts = subproblem.cuts(&placement, &dual, |candidate| master.is_open(candidate));
        let (cut, new_cuts) = (&dual.cut, cuts.len());
        state.report(&Round { placement: &placement, cut, target: dual.target, new_cuts });
        master.add_lazy_cuts(cuts, subproblem.take_effort());
    }
    state.rule_out(target.max(state.target()));
    true
}

/// The main tree says nothing of the bound until it ends, so between its turns small trees rule
/// out higher targets, which is easier.
fn lower_bound(
    state: &mut SearchState,
    subproblem: &mut Subproblem,
    main: &Master,
    mut effort: u64,
) {
    let mut too_hard = state.target();
    while effort > 0 && state.bound() > 1.002 * too_hard && !state.is_over() {
        let target = (too_hard * state.bound()).sqrt();
        let mut probe = Master::new(state.problem, main.cuts().to_vec());
        if !decompose(state, &mut probe, subproblem, target, effort.div_ceil(2)) {
            too_hard = target;
        }
        effort = effort.saturating_sub(probe.effort);
    }
}
