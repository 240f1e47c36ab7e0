//! Good placements without a proof: greedy, exchanges, and a quick way to spend a budget.

use super::descent::descend;
use super::{Incumbent, Problem, SearchState};
use crate::clock::Clock;
use crate::criterion::{Assessment, Evaluator};
use crate::lmi::Cut;
use crate::model::CandidateId;
use crate::money::Cost;
use crate::scenario::Criterion;

/// Adds the best single unit, again and again. Against a loss, it mends the worst one each time.
pub(super) fn greedy(state: &mut SearchState) {
    grow_greedily(state, |state, placement| {
        if !state.offer(placement) && state.placement().iter().all(|unit| placement.contains(unit))
        {
            state.adopt(placement);
        }
    });
}

fn grow_greedily(
    state: &mut SearchState,
    mut grown: impl FnMut(&mut SearchState, &[CandidateId]),
) -> Vec<CandidateId> {
    let problem = state.problem;
    let (mut placement, mut evaluator) = (Vec::new(), problem.evaluator().until(state.clock));
    while !state.is_over() {
        let (present, options) =
            (evaluator.assess(&placement, 0.0), problem.affordable(&placement));
        let Some(unit) = best_addition(&mut evaluator, &present, options, state.clock) else {
            break;
        };
        placement.push(unit);
        grown(state, &placement);
    }
    placement
}

/// Something to show at once, then greedy and exchanges, for part of the time only.
pub(super) fn warm_start(state: &mut SearchState) {
    let (clock, is_fresh) = (state.clock, state.placement().is_empty());
    if state.problem.criterion != Criterion::Eigenvalue {
        state.clock = clock.portion(0.3);
        descend(state);
        state.clock = clock;
        if !state.problem.survive_loss {
            return spend(state, 1);
        }
    }
    spend(state, 8);
    if is_fresh {
        state.clock = clock.portion(0.2);
        let placement = grow_greedily(state, |_, _| {});
        state.clock = clock;
        if !state.is_over() {
            state.offer(&padded(state, placement));
        }
    }
    state.clock = clock.portion(0.3);
    exchange(state);
    state.clock = clock;
}

/// The option that most raises the objective of the placement that the evaluator has assessed.
pub(crate) fn best_addition(
    evaluator: &mut Evaluator,
    present: &Assessment,
    options: Vec<CandidateId>,
    clock: Clock,
) -> Option<CandidateId> {
    present.lost.iter().for_each(|&unit| evaluator.set(unit, false));
    let mut options = evaluator.ceilings(present, options);
    let mut best = (options.last()?.0, present.objective);
    while let Some((option, ceiling)) = options.pop() {
        let target = best.1 * (1.0 + 1e-9);
        if ceiling <= target || clock.is_up() {
            break;
        }
        evaluator.toggled(option, |with| {
            if with.exceeds(target) {
                best = (option, with.assess_whole(target).objective);
            }
        });
        evaluator.lower_ceilings(&mut options);
    }
    Some(best.0)
}

/// Moves one unit of the incumbent at a time, for as long as that helps.
pub(super) fn exchange(state: &mut SearchState) {
    let mut evaluator = state.problem.evaluator();
    let (mut slot, mut unimproved) = (0, 0);
    while unimproved < state.placement().len() && !state.is_over() {
        slot = (slot + 1) % state.placement().len();
        unimproved = if move_unit(state, &mut evaluator, slot) { 0 } else { unimproved + 1 };
    }
}

/// The same from another placement, which is offered at the end.
pub(super) fn exchange_from(state: &mut SearchState, start: &[CandidateId]) {
    let mut deaf = |_: &Incumbent| {};
    let mut own = SearchState::new(state.problem, start, state.gap(), state.clock, &mut deaf);
    exchange(&mut own);
    state.offer(own.placement());
}

fn move_unit(state: &mut SearchState, evaluator: &mut Evaluator, slot: usize) -> bool {
    let (mut placement, target) = (state.placement().to_vec(), state.objective() * (1.0 + 1e-5));
    placement.swap_remove(slot);
    evaluator.place(&placement);
    for option in state.problem.affordable(&placement) {
        placement.push(option);
        if evaluator.toggled(option, |with| with.shortfall(&placement, target).is_none()) {
            return state.offer(&placement);
        }
        if state.clock.is_up() {
            break;
        }
        placement.pop();
    }
    false
}

/// Spends what the incumbent leaves of the budget: first all at once, so that a stop finds it
/// spent, then in rounds that each take a new cut. Far quicker than greedy.
pub(super) fn spend(state: &mut SearchState, rounds: Cost) {
    let (problem, mut placement) = (state.problem, state.placement().to_vec());
    if problem.affordable(&placement).is_empty() {
        return;
    }
    let (mut objective, mut cut) = (state.objective(), state.cut().clone());
    state.adopt(&padded(state, placement.clone()));
    let mut evaluator = problem.evaluator().until(state.clock);
    for parts in (2..=rounds).rev() {
        if state.clock.is_up() {
            return;
        }
        pad(problem, &cut, &mut placement, parts);
        Assessment { objective, cut, .. } = evaluator.assess(&placement, objective);
    }
    if rounds > 1 && !state.clock.is_up() {
        pad(problem, &cut, &mut placement, 1);
        state.offer(&placement);
    }
}

/// With the rest of the budget spent on what the incumbent sees least well.
pub(super) fn padded(state: &SearchState, mut placement: Vec<CandidateId>) -> Vec<CandidateId> {
    pad(state.problem, state.cut(), &mut placement, 1);
    placement
}

/// Spends one of `parts` equal parts of what is left, on the candidates that a cut favours.
fn pad(problem: &Problem, cut: &Cut, placement: &mut Vec<CandidateId>, parts: Cost) {
    let left = problem.budget - problem.cost(placement);
    let ranking = problem.by_value(cut, problem.affordable(placement));
    problem.fill(placement, &ranking, left - left.div_ceil(parts));
}

/// Fills a placement with the candidates that a relaxation ranks first, and offers it.
pub(super) fn round(
    state: &mut SearchState,
    mut placement: Vec<CandidateId>,
    ranking: &[CandidateId],
) {
    state.problem.fill(&mut placement, ranking, 0);
    if !state.offer(&placement) && state.placement().is_empty() {
        state.adopt(&placement);
    }
}
