//! Outer approximation: solve the master, cut its answer off, and start again.

use super::master::{Master, Solved};
use crate::criterion::{Assessment, Evaluator};
use crate::lmi::Cut;
use crate::model::CandidateId;
use crate::search::{Round, SearchState};

/// More make each master slower, and rarely save one.
const MAX_MODES: usize = 8;

/// The paper's Method 1: one cut a round, from the subproblem's dual.
pub(in crate::search) fn benders_classic(state: &mut SearchState) {
    approximate(state, 1);
}

/// Method 2: a cut for each eigenvector that shows the master's answer not to be semidefinite.
pub(in crate::search) fn cutting_plane(state: &mut SearchState) {
    approximate(state, MAX_MODES);
}

fn approximate(state: &mut SearchState, most_modes: usize) {
    let (mut master, mut evaluator) = (Master::new(state.problem), state.problem.evaluator());
    let mut placement = state.placement().to_vec();
    while !state.is_over() && !master.is_full() {
        let cuts = separate(state, &mut evaluator, &placement, most_modes);
        cuts.iter().for_each(|cut| state.rule_out(state.problem.cut_bound(cut)));
        let (target, new_cuts) = (state.target(), cuts.len());
        state.report(&Round { placement: &placement, cut: &cuts[0], target, new_cuts });
        cuts.into_iter().for_each(|cut| master.add(cut));
        match master.solve(state.target(), state.bound(), state.clock) {
            Solved::Best(best, value) => {
                state.rule_out(value);
                state.offer(&best);
                placement = best;
            }
            Solved::Empty => return state.rule_out(state.target()),
            Solved::OutOfTime => return,
        }
    }
    state.is_out_of_memory = master.is_full();
}

fn separate(
    state: &SearchState,
    evaluator: &mut Evaluator,
    placement: &[CandidateId],
    most_modes: usize,
) -> Vec<Cut> {
    let problem = state.problem;
    let Assessment { objective, cut, lost, state: worst } = evaluator.assess(placement, 0.0);
    lost.iter().for_each(|&unit| evaluator.set(unit, false));
    let (lmi, mut cuts) = (evaluator.lmi(worst), vec![cut]);
    let mut modes = Vec::from_iter((most_modes > 1).then(|| lmi.mode_above(objective)));
    while cuts.len() < most_modes && !state.clock.is_up() {
        let Some(mode) = lmi.next_mode(&modes).filter(|mode| mode.objective < state.bound()) else {
            break;
        };
        cuts.push(lmi.cut(&mode.errors));
        modes.push(mode);
    }
    // Any placement with that unit may lose it.
    lost.iter().for_each(|&site| cuts.iter_mut().for_each(|cut| cut.gains[site] = 0.0));

    // Where rounding blurs the cut, say outright that a better placement needs another site.
    let gained: f64 = placement.iter().map(|&site| cuts[0].gains[site]).sum();
    if cuts[0].base + gained > state.target() * (1.0 - 1e-12) {
        let mut gains = index_vec::index_vec![state.bound(); problem.costs.len()];
        placement.iter().for_each(|&site| gains[site] = 0.0);
        cuts.push(Cut { base: objective * (1.0 + 1e-10), gains });
    }
    cuts
}
