//! Tries every placement that leaves no room for another unit.

use pmuplan_grid::network::BusId;

use super::{Ledger, Problem};
use crate::accuracy::Elimination;
use crate::{Error, Result};

const MAX_PLACEMENTS: f64 = 1e8;

pub(super) fn search(ledger: &mut Ledger) -> Result<()> {
    let problem = ledger.problem;
    let mut sites = problem.affordable(&[]);
    sites.sort_by_key(|&bus| std::cmp::Reverse(problem.costs[bus]));
    let count = count(problem, &sites);
    if count > MAX_PLACEMENTS {
        let count = if count < 1e15 {
            format!("{count:.0}")
        } else {
            format!("{:.2e}", count.min(f64::MAX))
        };
        let cause = format!(
            "there are {count} placements to enumerate, and the limit is {MAX_PLACEMENTS:.0}; use auto"
        );
        return Err(Error::setting("method", cause));
    }
    let mut walk =
        Walk { elimination: problem.elimination(), placement: Vec::new(), tried: 0, ledger };
    if walk.extend(&sites, problem.budget, problem.cost(&sites), u64::MAX) {
        let best = ledger.objective() * (1.0 + 2e-9);
        ledger.rule_out(if ledger.is_deciding() { ledger.target() } else { best });
    }
    Ok(())
}

/// Exact for equal costs; otherwise the sets of the commonest size that the budget allows.
fn count(problem: &Problem, dearest_first: &[BusId]) -> f64 {
    let fitting = |sites: &mut dyn Iterator<Item = &BusId>| {
        sites
            .scan(problem.budget, |left, &bus| {
                left.checked_sub(problem.costs[bus]).map(|rest| *left = rest)
            })
            .count()
    };
    let (fewest, most) =
        (fitting(&mut dearest_first.iter()), fitting(&mut dearest_first.iter().rev()));
    let (total, size) = (dearest_first.len(), (dearest_first.len() / 2).clamp(fewest, most));
    (0..size.min(total - size))
        .fold(1.0, |count, taken| count * (total - taken) as f64 / (taken + 1) as f64)
}

struct Walk<'l, 'a> {
    ledger: &'l mut Ledger<'a>,
    elimination: Elimination<'a>,
    placement: Vec<BusId>,
    tried: u64,
}

impl Walk<'_, '_> {
    /// `sites`, dearest first, cost `rest` together; `passed` is the cheapest site left out so
    /// far. False if the search was cut short.
    fn extend(&mut self, sites: &[BusId], left: u64, mut rest: u64, mut passed: u64) -> bool {
        let problem = self.ledger.problem;
        for (index, &site) in sites.iter().enumerate() {
            if left.saturating_sub(rest) >= passed {
                return true;
            }
            let cost = problem.costs[site];
            rest -= cost;
            if cost <= left {
                self.placement.push(site);
                self.elimination.set(site, true);
                let complete = self.extend(&sites[index + 1..], left - cost, rest, passed);
                self.elimination.set(site, false);
                self.placement.pop();
                if !complete {
                    return false;
                }
            }
            passed = cost;
        }
        left >= passed || self.try_placement()
    }

    fn try_placement(&mut self) -> bool {
        self.elimination.aim(self.ledger.objective() * (1.0 + 1e-9));
        if self.ledger.problem.shortfall(&mut self.elimination, &self.placement).is_none() {
            self.ledger.offer(&self.placement);
        }
        self.tried += 1;
        !(self.tried.is_multiple_of(16) && self.ledger.clock.is_up())
    }
}
