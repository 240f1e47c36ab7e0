//! The cheapest placement that reaches a target, by asking a search about one budget after another.

use super::{Incumbent, Problem, SearchState, run};
use crate::Result;
use crate::clock::Clock;
use crate::model::CandidateId;
use crate::money::Cost;
use crate::reports::StoppedBy;
use crate::scenario::{Method, SearchSettings};

pub(crate) struct Cheapest {
    /// Reaches the target; if nothing does, it is the best that there is.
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
    let mut best =
        SearchState::new(problem, &problem.candidates.ids(), settings.gap, clock, &mut |_| {})
            .close();
    best.bound = best.objective * (1.0 + problem.model.rounding);
    found(&best);
    if best.objective < goal {
        return Ok(Cheapest { placement: best.placement, stopped_by: None });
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
