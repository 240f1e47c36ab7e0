//! Good placements without a proof: greedy, exchanges, and a quick way to spend a budget.

use pmuplan_grid::network::BusId;

use super::{Clock, Ledger, Problem};
use crate::accuracy::{Elimination, Mode};

/// Adds the best single site, again and again. Against a loss, it mends the worst one each time.
pub(super) fn greedy(ledger: &mut Ledger) {
    grow_greedily(ledger, |ledger, placement| {
        if !ledger.offer(placement) && ledger.placement().iter().all(|bus| placement.contains(bus))
        {
            ledger.adopt(placement);
        }
    });
}

fn grow_greedily(ledger: &mut Ledger, mut grown: impl FnMut(&mut Ledger, &[BusId])) -> Vec<BusId> {
    let problem = ledger.problem;
    let (mut placement, mut elimination) = (Vec::new(), problem.hurried_elimination(ledger.clock));
    while !ledger.is_over() {
        let worst = problem.judge(&mut elimination, &placement, 0.0);
        let Some(site) = best_addition(
            problem,
            &mut elimination,
            &worst,
            problem.affordable(&placement),
            ledger.clock,
        ) else {
            break;
        };
        placement.push(site);
        grown(ledger, &placement);
    }
    placement
}

/// Something to show at once, then greedy and exchanges, for part of the time only.
pub(super) fn warm_start(ledger: &mut Ledger) {
    let (clock, is_fresh) = (ledger.clock, ledger.placement().is_empty());
    spend(ledger, 8);
    if is_fresh {
        ledger.clock = clock.portion(0.2);
        let placement = grow_greedily(ledger, |_, _| {});
        ledger.clock = clock;
        if !ledger.is_over() {
            ledger.offer(&padded(ledger, placement));
        }
    }
    ledger.clock = clock.portion(0.3);
    exchange(ledger);
    ledger.clock = clock;
}

/// The site that most raises the objective of the placement in `elimination`, as it was
/// [judged](Problem::judge).
pub(super) fn best_addition(
    problem: &Problem,
    elimination: &mut Elimination,
    (mode, lost): &(Mode, Option<BusId>),
    mut sites: Vec<BusId>,
    clock: Clock,
) -> Option<BusId> {
    lost.iter().for_each(|&bus| elimination.set(bus, false));
    let cut = mode.cut(problem.model);
    sites.sort_by(|&a, &b| cut.gains[b].total_cmp(&cut.gains[a]));
    let mut best = (*sites.first()?, mode.objective);
    for site in sites {
        let target = best.1 * (1.0 + 1e-9);
        if cut.base + cut.gains[site] <= target || clock.is_up() {
            break;
        }
        elimination.aim(target);
        if elimination.reaches_with(site) {
            elimination.set(site, true);
            best = (site, elimination.mode_above(target).objective);
            elimination.set(site, false);
        }
    }
    Some(best.0)
}

/// Moves one unit of the best placement at a time, for as long as that helps.
pub(super) fn exchange(ledger: &mut Ledger) {
    let mut elimination = ledger.problem.elimination();
    let (mut slot, mut unimproved) = (0, 0);
    while unimproved < ledger.placement().len() && !ledger.is_over() {
        slot = (slot + 1) % ledger.placement().len();
        unimproved = if move_unit(ledger, &mut elimination, slot) { 0 } else { unimproved + 1 };
    }
}

fn move_unit(ledger: &mut Ledger, elimination: &mut Elimination, slot: usize) -> bool {
    let (problem, mut placement) = (ledger.problem, ledger.placement().to_vec());
    placement.swap_remove(slot);
    elimination.place(&placement);
    elimination.aim(ledger.objective() * (1.0 + 1e-5));
    for site in problem.affordable(&placement) {
        placement.push(site);
        elimination.set(site, true);
        if problem.shortfall(elimination, &placement).is_none() {
            return ledger.offer(&placement);
        }
        if ledger.clock.is_up() {
            break;
        }
        elimination.set(site, false);
        placement.pop();
    }
    false
}

/// Spends what the best placement leaves of the budget: first all at once, so that a stop finds
/// it spent, then in rounds that each look at the worst mode anew. Far quicker than greedy.
pub(super) fn spend(ledger: &mut Ledger, rounds: u64) {
    let (problem, mut placement) = (ledger.problem, ledger.placement().to_vec());
    if problem.affordable(&placement).is_empty() {
        return;
    }
    let mut mode = ledger.mode().clone();
    ledger.adopt(&padded(ledger, placement.clone()));
    let mut elimination = problem.hurried_elimination(ledger.clock);
    for parts in (2..=rounds).rev() {
        if ledger.clock.is_up() {
            return;
        }
        pad(problem, &mode, &mut placement, parts);
        mode = problem.judge(&mut elimination, &placement, mode.objective).0;
    }
    if rounds > 1 && !ledger.clock.is_up() {
        pad(problem, &mode, &mut placement, 1);
        ledger.offer(&placement);
    }
}

/// With the rest of the budget spent on what the best placement sees least well.
pub(super) fn padded(ledger: &Ledger, mut placement: Vec<BusId>) -> Vec<BusId> {
    pad(ledger.problem, ledger.mode(), &mut placement, 1);
    placement
}

/// Spends one of `parts` equal parts of what is left, on the sites that see most of a mode.
fn pad(problem: &Problem, mode: &Mode, placement: &mut Vec<BusId>, parts: u64) {
    let sites = problem.affordable(placement);
    if sites.is_empty() {
        return;
    }
    let mut left = problem.budget - problem.cost(placement);
    let saved = left - left.div_ceil(parts);
    for site in problem.by_value(&mode.cut(problem.model), sites) {
        if problem.costs[site] <= left && (left > saved || problem.costs[site] == 0) {
            left -= problem.costs[site];
            placement.push(site);
        }
    }
}
