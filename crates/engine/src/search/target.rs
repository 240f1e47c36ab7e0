//! The cheapest placement that reaches a target, by asking a search about one budget after another.

use super::{Incumbent, Problem, SearchState, run};
use crate::Result;
use crate::clock::Clock;
use crate::model::CandidateId;
use crate::money::Cost;
use crate::reports::StoppedBy;
use crate::scenario::{Method, SearchSettings};

pub(crate) struct Cheapest {
    /// Reaches the target; if none was found that does, it is the dearest that there is.
    pub placement: Vec<CandidateId>,
    /// Why it is not proven that no cheaper one would do, if it is not.
    pub stopped_by: Option<StoppedBy>,
}

/// `found` hears of each cheaper placement that reaches the objective `goal`.
pub(crate) fn cheapest(
    problem: &Problem,
    goal: f64,
    settings: &SearchSettings,
    clock: Clock,
    found: &mut dyn FnMut(&Incumbent),
) -> Result<Cheapest> {
    let mut best = fullest(problem, goal, settings, clock)?;
    let is_unreachable = best.bound < goal * (1.0 + problem.model.rounding).powi(2);
    best.bound = best.bound.max(problem.ceiling() * (1.0 + problem.model.rounding));
    found(&best);
    if best.objective < goal {
        let cause = clock.stopped_by().unwrap_or(StoppedBy::Time);
        let stopped_by = (!is_unreachable).then_some(cause);
        return Ok(Cheapest { placement: best.placement, stopped_by });
    }
    // Budgets below `least` are ruled out; those below `untried` were ruled out or too hard.
    let (mut least, mut untried, mut is_bracketed) = (0, 0, false);
    let mut costs = problem.costs.raw.clone();
    costs.sort_unstable();
    let median = costs.get(costs.len() / 2).copied().unwrap_or_default();
    let (mut stopped_by, mut failures) = (StoppedBy::Time, 0);
    while least < problem.cost(&best.placement) && !clock.is_up() {
        let cheaper = problem.cost(&best.placement) - 1;
        let is_last = untried >= cheaper;
        let budget = match is_bracketed {
            false => untried.saturating_add(untried / 2).max(median).min(cheaper),
            // Fine prices leave long runs of budgets that buy the same, which halving would
            // walk through one proof at a time.
            true if is_last || failures % 4 == 3 => cheaper,
            true => Cost::midpoint(untried, cheaper),
        };
        let (within, mut deaf) = (problem.with_budget(budget), |_: &Incumbent| {});
        let mut state = SearchState::new(
            &within,
            &[],
            settings.gap,
            clock.portion(if is_last { 0.7 } else { 0.1 }),
            &mut deaf,
        )
        .deciding(goal);
        run(settings.method, &mut state)?;
        let is_settled = state.is_settled();
        if is_last && !is_settled {
            stopped_by = state.stopped_by();
        }
        let incumbent = state.close();
        failures = if incumbent.objective >= goal { 0 } else { failures + 1 };
        if incumbent.objective >= goal {
            (best, is_bracketed) = (Incumbent { bound: best.bound, ..incumbent }, true);
            found(&best);
        } else if is_settled {
            (least, untried) = (budget + 1, untried.max(budget + 1));
        } else if is_last {
            break;
        } else {
            untried = budget + 1;
        }
    }
    let is_proven = least >= problem.cost(&best.placement) && settings.method != Method::Greedy;
    Ok(Cheapest {
        placement: best.placement,
        stopped_by: (!is_proven).then(|| clock.stopped_by().unwrap_or(stopped_by)),
    })
}

/// A placement that reaches the goal, at any cost. Failing that, the dearest one, with a bound.
fn fullest(
    problem: &Problem,
    goal: f64,
    settings: &SearchSettings,
    clock: Clock,
) -> Result<Incumbent> {
    let (mut ranking, mut dearest) = (problem.candidates.ids(), Vec::new());
    ranking.sort_by_key(|&id| std::cmp::Reverse(problem.costs[id]));
    problem.fill(&mut dearest, &ranking, 0);
    let mut deaf = |_: &Incumbent| {};
    let mut state = SearchState::new(problem, &dearest, settings.gap, clock, &mut deaf);
    let (objective, has_rivals) = (state.objective(), problem.has_rivals());
    state.rule_out(if has_rivals { problem.ceiling() } else { objective });
    if objective >= goal || !has_rivals {
        return Ok(state.close());
    }
    // Other devices or circuits at the same buses may do better.
    let mut state = state.deciding(goal);
    state.clock = clock.portion(0.5);
    run(settings.method, &mut state)?;
    let best = state.close();
    Ok(if best.objective >= goal {
        best
    } else {
        Incumbent { placement: dearest, objective, ..best }
    })
}
