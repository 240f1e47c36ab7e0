//! The cheapest placement that reaches a target, by asking a search about one budget after another.

use pmuplan_grid::network::BusId;

use super::{Clock, Ledger, Problem, Standing, run};
use crate::Result;
use crate::scenario::{Method, SearchSettings};

pub(super) struct Cheapest {
    /// Reaches the target; if nothing does, it is the best that there is.
    pub placement: Vec<BusId>,
    /// No cheaper placement would do.
    pub is_proven: bool,
}

/// `found` hears of each cheaper placement that reaches the objective `goal`.
pub(super) fn cheapest(
    problem: &Problem,
    goal: f64,
    settings: &SearchSettings,
    clock: Clock,
    found: &mut dyn FnMut(&Standing),
) -> Result<Cheapest> {
    let mut best = Ledger::new(problem, &problem.sites, settings.gap, clock, &mut |_| {}).close();
    best.bound = best.objective * (1.0 + problem.model.rounding);
    found(&best);
    if best.objective < goal {
        return Ok(Cheapest { placement: best.placement, is_proven: true });
    }
    // Budgets below `least` are ruled out; those below `untried` were ruled out or too hard.
    let (mut least, mut untried, mut is_bracketed) = (0, 0, false);
    let typical = problem.cost(&problem.sites) / problem.sites.len().max(1) as u64;
    while least < problem.cost(&best.placement) && !clock.is_up() {
        let cheaper = problem.cost(&best.placement) - 1;
        let is_last = untried >= cheaper;
        let budget = if is_bracketed {
            untried.midpoint(cheaper)
        } else {
            (untried + untried / 2).max(typical)
        }
        .min(cheaper);
        let budget = if is_last { cheaper } else { budget };
        let (within, mut deaf) = (problem.with_budget(budget), |_: &Standing| {});
        let mut ledger = Ledger::new(
            &within,
            &[],
            settings.gap,
            clock.portion(if is_last { 0.7 } else { 0.1 }),
            &mut deaf,
        )
        .deciding(goal);
        run(settings.method, &mut ledger)?;
        let (is_settled, standing) = (ledger.is_settled(), ledger.close());
        if standing.objective >= goal {
            (best, is_bracketed) = (Standing { bound: best.bound, ..standing }, true);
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
    Ok(Cheapest { placement: best.placement, is_proven })
}
