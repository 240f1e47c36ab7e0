//! The methods that rest on the continuous relaxation: rounding it once, and branching on it.

use std::collections::BinaryHeap;

use index_vec::{IndexVec, index_vec};

use super::barrier::Barrier;
use crate::criterion::Evaluator;
use crate::model::CandidateId;
use crate::money::Cost;
use crate::search::{Problem, SearchState, heuristics};

/// Double precision takes an interior-point method no further.
const LEAST_GAP: f64 = 1e-5;
/// A node that is sure to be split needs its bound only to order the queue.
const NODE_GAP: f64 = 0.3;
/// Keeps the tree within some 400 MB.
const MAX_NODES: usize = 8_000_000;

/// Solves the relaxation to the gap, and takes the sites with the largest shares.
pub(in crate::search) fn relaxation(state: &mut SearchState) {
    let problem = state.problem;
    let (mut lmi, root) = (problem.lmi(), Region::new(problem, std::iter::empty()));
    if root.free.is_empty() {
        state.adopt(&root.taken);
        state.rule_out(state.objective());
        return;
    }
    lmi.place(&root.taken);
    let gap = state.gap().max(LEAST_GAP);
    let mut barrier = Barrier::new(problem, &mut lmi, &root.free, root.left, gap);
    while barrier.advance(state.clock) {
        state.rule_out(barrier.bound);
    }
    state.rule_out(barrier.bound);
    heuristics::round(state, root.taken.clone(), &barrier.ranking());
}

/// The paper's Method 3: the node with the highest bound first, split on its largest share.
pub(in crate::search) fn branch_and_bound(state: &mut SearchState) {
    let (problem, mut evaluator) = (state.problem, state.problem.evaluator());
    let mut choices: Vec<Choice> = Vec::new();
    // Positive numbers sort as their bits do.
    let mut queue = BinaryHeap::from([(state.bound().to_bits(), None)]);
    while let Some((inherited, last)) = queue.pop() {
        let inherited = f64::from_bits(inherited);
        state.rule_out(inherited.max(state.target()));
        state.is_out_of_memory = choices.len() > MAX_NODES;
        if state.is_over() || state.is_out_of_memory {
            return;
        }
        let path = std::iter::successors(last, |&at: &usize| choices[at].earlier);
        let region = Region::new(problem, path.map(|at| &choices[at]));
        if let Some((bound, site)) = explore(state, &mut evaluator, &region) {
            for is_taken in [false, true] {
                queue.push((bound.min(inherited).to_bits(), Some(choices.len())));
                choices.push(Choice { site, is_taken, earlier: last });
            }
        }
    }
    state.rule_out(state.target());
}

/// The bound of a region and the site to split it on, unless it holds nothing better.
fn explore<'a>(
    state: &mut SearchState<'a>,
    evaluator: &mut Evaluator<'a>,
    region: &Region,
) -> Option<(f64, CandidateId)> {
    let problem = state.problem;
    if region.free.is_empty() {
        state.offer(&region.taken);
        return None;
    }
    evaluator.place(&region.taken);
    // Every placement here may lose any of the units that are fixed.
    if problem.survive_loss
        && let Some(lost) = evaluator.assess(&region.taken, 0.0).lost
    {
        evaluator.set(lost, false);
    }
    let mut barrier = Barrier::new(problem, evaluator.lmi(0), &region.free, region.left, 1e-3);
    while barrier.advance(state.clock) && barrier.bound > state.target() {
        if barrier.value() > state.target() && barrier.bound < barrier.value() * (1.0 + NODE_GAP) {
            break;
        }
    }
    let ranking = barrier.ranking();
    state.offer(&region.filled(problem, &ranking));
    (barrier.bound > state.target()).then_some((barrier.bound, ranking[0]))
}

struct Choice {
    site: CandidateId,
    is_taken: bool,
    earlier: Option<usize>,
}

/// The placements that hold `taken`, and any of `free` for at most `left`.
struct Region {
    taken: Vec<CandidateId>,
    free: Vec<CandidateId>,
    left: Cost,
}

impl Region {
    /// A unit never hurts, so it takes what costs nothing, and everything if all of it fits.
    fn new<'c>(problem: &Problem, choices: impl Iterator<Item = &'c Choice>) -> Self {
        let mut is_chosen: IndexVec<CandidateId, bool> = index_vec![false; problem.costs.len()];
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
    fn filled(&self, problem: &Problem, ranking: &[CandidateId]) -> Vec<CandidateId> {
        let mut placement = self.taken.clone();
        problem.fill(&mut placement, ranking, 0);
        placement
    }
}
