//! The methods that rest on the continuous relaxation: rounding it once, and branching on it.

use std::collections::BinaryHeap;

use index_vec::{IndexVec, index_vec};
use pmuplan_grid::network::BusId;

use super::barrier::Barrier;
use crate::accuracy::Elimination;
use crate::search::{Ledger, Problem};
use crate::{Error, Result};

/// Double precision takes an interior-point method no further.
const LEAST_GAP: f64 = 1e-5;
/// A node that is sure to be split needs its bound only to order the queue.
const NODE_GAP: f64 = 0.3;
/// Keeps the tree within some 400 MB.
const MAX_NODES: usize = 8_000_000;

/// Solves the relaxation to the gap, and takes the sites with the largest shares.
pub(in crate::search) fn relaxation(ledger: &mut Ledger) -> Result<()> {
    let problem = ledger.problem;
    if problem.survive_loss {
        let cause = "the relaxation has no whole units to lose, so it cannot plan for a loss; \
                     use auto or greedy";
        return Err(Error::setting("method", cause));
    }
    let (mut elimination, root) = (problem.elimination(), Region::new(problem, std::iter::empty()));
    if root.free.is_empty() {
        ledger.adopt(&root.taken);
        ledger.rule_out(ledger.objective());
        return Ok(());
    }
    elimination.place(&root.taken);
    let gap = ledger.gap().max(LEAST_GAP);
    let mut barrier = Barrier::new(problem, &mut elimination, &root.free, root.left, gap);
    while barrier.advance(ledger.clock) {
        ledger.rule_out(barrier.bound);
    }
    ledger.rule_out(barrier.bound);
    let rounded = root.filled(problem, &barrier.ranking());
    if !ledger.offer(&rounded) && ledger.placement().is_empty() {
        ledger.adopt(&rounded);
    }
    Ok(())
}

/// The paper's Method 3: the node with the highest bound first, split on its largest share.
pub(in crate::search) fn branch_and_bound(ledger: &mut Ledger) {
    let (problem, mut elimination) = (ledger.problem, ledger.problem.elimination());
    let mut choices: Vec<Choice> = Vec::new();
    // Positive numbers sort as their bits do.
    let mut queue = BinaryHeap::from([(ledger.bound().to_bits(), None)]);
    while let Some((inherited, last)) = queue.pop() {
        let inherited = f64::from_bits(inherited);
        ledger.rule_out(inherited.max(ledger.target()));
        if ledger.is_over() || choices.len() > MAX_NODES {
            return;
        }
        let path = std::iter::successors(last, |&at: &usize| choices[at].earlier);
        let region = Region::new(problem, path.map(|at| &choices[at]));
        if let Some((bound, site)) = explore(ledger, &mut elimination, &region) {
            for is_taken in [false, true] {
                queue.push((bound.min(inherited).to_bits(), Some(choices.len())));
                choices.push(Choice { site, is_taken, earlier: last });
            }
        }
    }
    ledger.rule_out(ledger.target());
}

/// The bound of a region and the site to split it on, unless it holds nothing better.
fn explore<'a>(
    ledger: &mut Ledger<'a>,
    elimination: &mut Elimination<'a>,
    region: &Region,
) -> Option<(f64, BusId)> {
    let problem = ledger.problem;
    if region.free.is_empty() {
        ledger.offer(&region.taken);
        return None;
    }
    elimination.place(&region.taken);
    // Every placement here may lose any of the units that are fixed.
    if problem.survive_loss
        && let (_, Some(lost)) = problem.judge(elimination, &region.taken, 0.0)
    {
        elimination.set(lost, false);
    }
    let mut barrier = Barrier::new(problem, elimination, &region.free, region.left, 1e-3);
    while barrier.advance(ledger.clock) && barrier.bound > ledger.target() {
        if barrier.value() > ledger.target() && barrier.bound < barrier.value() * (1.0 + NODE_GAP) {
            break;
        }
    }
    let ranking = barrier.ranking();
    ledger.offer(&region.filled(problem, &ranking));
    (barrier.bound > ledger.target()).then_some((barrier.bound, ranking[0]))
}

struct Choice {
    site: BusId,
    is_taken: bool,
    earlier: Option<usize>,
}

/// The placements that hold `taken`, and any of `free` for at most `left`.
struct Region {
    taken: Vec<BusId>,
    free: Vec<BusId>,
    left: u64,
}

impl Region {
    /// A unit never hurts, so it takes what costs nothing, and everything if all of it fits.
    fn new<'c>(problem: &Problem, choices: impl Iterator<Item = &'c Choice>) -> Self {
        let mut is_chosen: IndexVec<BusId, bool> = index_vec![false; problem.costs.len()];
        let mut taken = Vec::new();
        for choice in choices {
            is_chosen[choice.site] = true;
            taken.extend(choice.is_taken.then_some(choice.site));
        }
        let (left, mut free) = (problem.budget - problem.cost(&taken), problem.affordable(&taken));
        free.retain(|&site| !is_chosen[site]);
        let all_fit = problem.cost(&free) <= left;
        taken.extend(free.extract_if(.., |site| all_fit || problem.costs[*site] == 0));
        Self { taken, free, left }
    }

    /// With as many of these sites as fit, in their order.
    fn filled(&self, problem: &Problem, ranking: &[BusId]) -> Vec<BusId> {
        let mut left = self.left;
        let mut fits =
            |site| left.checked_sub(problem.costs[site]).map(|rest| left = rest).is_some();
        self.taken
            .iter()
            .copied()
            .chain(ranking.iter().copied().filter(|&site| fits(site)))
            .collect()
    }
}
