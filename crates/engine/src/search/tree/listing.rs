//! For operating states whose loops together are too many for one tree.
//!
//! The states that share a tree are a relaxation, and the lowest optimum of a relaxation is a
//! bound. If that is near the incumbent, few placements reach the target in those states: a sweep
//! that thins nothing lists them all, and each is tried in every state.

use itertools::Itertools;

use super::inequalities::Inequalities;
use super::pairing::Aim;
use super::pass::{Halt, Pass};
use super::scope::Scope;
use super::thin::Thinning;
use super::{MAX_BYTES, first_round};
use crate::Result;
use crate::clock::Clock;
use crate::model::CandidateId;
use crate::scenario::Criterion;
use crate::search::{Incumbent, Problem, SearchState, descent, heuristics};

/// For a bound, this is close enough.
const LEAST_GAP: f64 = 0.01;
/// With a bound further above the target, there are too many placements to list.
const MAX_LISTED_RATIO: f64 = 1.15;
/// Rounds of sweeps that tighten the outside before the listing.
const ROUNDS: usize = 5;

pub(super) fn search(state: &mut SearchState) -> Result<()> {
    heuristics::warm_start(state);
    let Some(alone) = tightest(state)? else { return Ok(()) };
    if !state.is_over() && state.bound() < MAX_LISTED_RATIO * state.target() {
        let (clock, mut evaluator) = (state.clock.portion(0.8), state.problem.evaluator());
        let listed = list(&alone, state.target(), clock, &mut |placement| {
            evaluator.place(placement);
            if evaluator.shortfall(placement, state.target()).is_none() {
                state.offer(placement);
            }
        });
        if let Ok(()) | Err(Halt::Empty) = listed {
            state.rule_out(state.target());
        }
    }
    Ok(())
}

/// The relaxation with the lowest bound, of those that there is time for.
fn tightest<'a>(state: &mut SearchState<'a>) -> Result<Option<Problem<'a>>> {
    let (problem, clock) = (state.problem, state.clock.portion(0.4));
    let reached =
        |alone: Problem<'a>| (alone.evaluator().assess(state.placement(), 0.0).objective, alone);
    let mut relaxations: Vec<_> = problem.relaxations().into_iter().map(reached).collect();
    relaxations.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut tightest = None;
    for (reached, alone) in relaxations {
        // No optimum lies below what the incumbent reaches there.
        if state.is_over() || clock.is_up() || reached >= state.bound() {
            break;
        }
        if alone.plan().is_none() {
            continue;
        }
        let (gap, mut deaf) = (state.gap().max(LEAST_GAP), |_: &Incumbent| {});
        let mut own = SearchState::new(&alone, state.placement(), gap, clock, &mut deaf);
        own.rule_out(alone.ceiling());
        super::search(&mut own)?;
        let Incumbent { placement, bound, .. } = own.close();
        state.offer(&placement);
        if bound < state.bound() {
            state.rule_out(bound);
            tightest = Some(alone);
        }
    }
    Ok(tightest)
}

/// Shows `visit` every placement that reaches the target, and some that do not. [`Halt::Empty`]
/// says that there is none, and another error that it could not list them all.
pub(super) fn list(
    problem: &Problem,
    target: f64,
    clock: Clock,
    visit: &mut dyn FnMut(&[CandidateId]),
) -> Result<(), Halt> {
    let plan = problem.plan().ok_or(Halt::OutOfMemory)?;
    let mut inequalities = Inequalities::new(problem, plan);
    (0..problem.states.len()).for_each(|state| _ = inequalities.activate_state(state));
    if problem.criterion == Criterion::Worst {
        let mut deaf = |_: &Incumbent| {};
        let mut fresh = SearchState::new(problem, &[], LEAST_GAP, clock, &mut deaf);
        inequalities.activate(descent::descend(&mut fresh));
    }
    let mut aim = Aim { clock, target, budget: problem.budget, thinning: first_round(problem) };
    inequalities.refer_to(target, 1.0);
    let mut outside = inequalities.generous_outside(target).ok_or(Halt::Empty)?;
    for _ in 0..ROUNDS {
        let (inequalities_now, scope) =
            (&inequalities, &Scope::new(problem, plan, &outside, |_| true));
        let pass = Pass {
            problem,
            plan,
            inequalities: inequalities_now,
            aim,
            outside: &outside,
            scope,
            room_bytes: MAX_BYTES,
        };
        let inside = pass.inside()?;
        let placement = pass.placement(&inside);
        outside = pass.next_outside(inside)?;
        inequalities.learn(&placement, target);
        aim.thinning = aim.thinning.finer();
    }

    aim.thinning = Thinning::NONE;
    let (inequalities, scope) = (&inequalities, &Scope::new(problem, plan, &outside, |_| true));
    let pass =
        Pass { problem, plan, inequalities, aim, outside: &outside, scope, room_bytes: MAX_BYTES };
    let inside = pass.entries()?;
    let units = (0..inside[inside.len() - 1][0].len()).map(|entry| pass.units(&inside, entry));
    for placement in units.flat_map(|units| units.into_iter().multi_cartesian_product()) {
        visit(&placement);
        if clock.is_up() {
            return Err(Halt::OutOfTime);
        }
    }
    Ok(())
}
