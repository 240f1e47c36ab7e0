//! Tries every placement that leaves no room for another unit.

use super::{Problem, SearchState};
use crate::criterion::Evaluator;
use crate::model::CandidateId;
use crate::money::Cost;
use crate::{Error, Result};

const MAX_PLACEMENTS: f64 = 1e8;

/// The candidates at one bus, and the least and the most that they cost.
struct Site<'a> {
    options: &'a [CandidateId],
    least: Cost,
    most: Cost,
}

pub(super) fn search(state: &mut SearchState) -> Result<()> {
    let (problem, mut affordable) = (state.problem, state.problem.affordable(&[]));
    affordable.sort_by_key(|&id| (problem.bus(id), problem.costs[id]));
    let sites =
        affordable.chunk_by(|&a, &b| problem.bus(a) == problem.bus(b)).map(|options| Site {
            options,
            least: problem.costs[options[0]],
            most: problem.costs[options[options.len() - 1]],
        });
    let mut sites: Vec<_> = sites.collect();
    sites.sort_by_key(|site| std::cmp::Reverse(site.least));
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
    let mut walk = Walk { evaluator: problem.evaluator(), placement: Vec::new(), tried: 0, state };
    if walk.extend(&sites, problem.budget, sites.iter().map(|site| site.most).sum(), Cost::MAX) {
        let best = state.objective() * (1.0 + 2e-9);
        state.rule_out(if state.is_deciding() { state.target() } else { best });
    }
    Ok(())
}

/// Exact for one candidate at each bus and equal costs; otherwise an estimate, from the sets of
/// the commonest size that the budget allows.
fn count(problem: &Problem, dearest_first: &[Site]) -> f64 {
    let fitting = |sites: &mut dyn Iterator<Item = &Site>| {
        sites
            .scan(problem.budget, |left, site| {
                left.checked_sub(site.least).map(|rest| *left = rest)
            })
            .count()
    };
    let (fewest, most) =
        (fitting(&mut dearest_first.iter()), fitting(&mut dearest_first.iter().rev()));
    let (total, size) = (dearest_first.len(), (dearest_first.len() / 2).clamp(fewest, most));
    let options =
        dearest_first.iter().map(|site| site.options.len()).sum::<usize>() as f64 / total as f64;
    (0..size.min(total - size)).fold(options.powi(size as i32), |count, taken| {
        count * (total - taken) as f64 / (taken + 1) as f64
    })
}

struct Walk<'s, 'a> {
    state: &'s mut SearchState<'a>,
    evaluator: Evaluator<'a>,
    placement: Vec<CandidateId>,
    tried: u64,
}

impl Walk<'_, '_> {
    /// `sites`, dearest first, cost at most `rest` together; `passed` is the cheapest site left
    /// empty so far. False if the search was cut short.
    fn extend(&mut self, sites: &[Site], left: Cost, mut rest: Cost, mut passed: Cost) -> bool {
        let costs = &self.state.problem.costs;
        for (index, site) in sites.iter().enumerate() {
            if left.saturating_sub(rest) >= passed {
                return true;
            }
            rest -= site.most;
            for &option in site.options.iter().filter(|&&option| costs[option] <= left) {
                self.placement.push(option);
                self.evaluator.set(option, true);
                let complete = self.extend(&sites[index + 1..], left - costs[option], rest, passed);
                self.evaluator.set(option, false);
                self.placement.pop();
                if !complete {
                    return false;
                }
            }
            passed = site.least;
        }
        left >= passed || self.try_placement()
    }

    fn try_placement(&mut self) -> bool {
        let target = self.state.objective() * (1.0 + 1e-9);
        if self.evaluator.shortfall(&self.placement, target).is_none() {
            self.state.offer(&self.placement);
        }
        self.tried += 1;
        !(self.tried.is_multiple_of(16) && self.state.clock.is_up())
    }
}
