//! Depth-first branch and bound on the covering problem.
//!
//! A node is bounded by a feasible dual solution of its linear relaxation, found by ascent. That
//! is weaker than solving the relaxation and far quicker, and it depends on no solver's tolerance.

use index_vec::{IndexVec, index_vec};

use super::subproblem::Covering;
use crate::model::CandidateId;
use crate::money::Cost;
use crate::search::{Problem, SearchState};

/// Keeps the cuts within some 150 MB; past it, a node branches on its cuts and forgets them.
const MAX_WEIGHTS: usize = 5_000_000;

pub(super) enum Solved {
    /// A placement that meets every cut so far.
    Feasible(Vec<CandidateId>),
    Infeasible,
    /// Its turn or the search is over.
    Paused,
}

#[derive(Clone, Copy, PartialEq)]
enum Choice {
    Free,
    In,
    Out,
}

/// A node of the tree with branches left to try.
struct Node {
    /// The cuts that were unmet here, and how many cuts there were.
    unmet: Vec<usize>,
    known: usize,
    /// Every placement below holds one of these; the next to try is last.
    branches: Vec<CandidateId>,
    /// The branch being tried.
    taken: Option<CandidateId>,
    /// The candidates that this node has ruled out.
    barred: Vec<CandidateId>,
}

/// What a cut still asks for at a node.
struct Demand {
    cut: usize,
    left: f64,
    /// The free sites that could contribute.
    options: usize,
    /// Against a loss, a cut with no site yet needs two.
    wants_spare: bool,
}

pub(super) struct Master<'a> {
    problem: &'a Problem<'a>,
    cuts: Vec<Covering>,
    weights: usize,
    choices: IndexVec<CandidateId, Choice>,
    placement: Vec<CandidateId>,
    /// What it leaves of the budget.
    left: Cost,
    path: Vec<Node>,
    is_started: bool,
    /// In cuts examined.
    pub effort: u64,
    reduced_costs: IndexVec<CandidateId, f64>,
}

impl<'a> Master<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            weights: 0,
            cuts: Vec::new(),
            choices: index_vec![Choice::Free; problem.costs.len()],
            placement: Vec::new(),
            left: problem.budget,
            path: Vec::new(),
            is_started: false,
            effort: 1,
            reduced_costs: index_vec![0.0; problem.costs.len()],
        }
    }

    /// Carries on with the tree, until its effort reaches `until`.
    pub fn solve(&mut self, until: u64, state: &SearchState) -> Solved {
        while self.effort < until && !state.is_over() {
            if std::mem::replace(&mut self.is_started, true) && !self.descend() {
                return Solved::Infeasible;
            }
            let (inherited, known) =
                self.path.last().map_or((&[][..], 0), |parent| (&parent.unmet, parent.known));
            let pending = inherited.iter().copied().chain(known..self.cuts.len());
            self.effort += 10 + pending.clone().count() as u64;
            let demands: Vec<_> = pending.filter_map(|cut| self.demand(cut)).collect();
            if demands.is_empty() {
                return Solved::Feasible(self.placement.clone());
            }
            self.branch(demands, self.cuts.len());
        }
        Solved::Paused
    }

    /// They must cut off the last solution. The tree goes on from there.
    pub fn add_lazy_cuts(&mut self, cuts: Vec<Covering>, effort: u64) {
        let known = self.cuts.len();
        self.effort += effort;
        self.weights += cuts.iter().map(|cut| cut.weights.len()).sum::<usize>();
        self.cuts.extend(cuts);
        let demands = (known..self.cuts.len()).filter_map(|cut| self.demand(cut)).collect();
        self.branch(demands, if self.weights > MAX_WEIGHTS { known } else { self.cuts.len() });
    }

    /// Whether the present node could still take this candidate.
    pub fn is_open(&self, candidate: CandidateId) -> bool {
        self.choices[candidate] == Choice::Free && self.problem.costs[candidate] <= self.left
    }

    /// Takes the next branch; false if there is none.
    fn descend(&mut self) -> bool {
        while let Some(node) = self.path.last_mut() {
            if let Some(tried) = node.taken.take() {
                self.placement.pop();
                self.left += self.problem.costs[tried];
                self.choices[tried] = Choice::Out;
                node.barred.push(tried);
            }
            node.taken = node.branches.pop();
            if let Some(site) = node.taken {
                self.placement.push(site);
                self.left -= self.problem.costs[site];
                self.choices[site] = Choice::In;
                return true;
            }
            node.barred.iter().for_each(|&site| self.choices[site] = Choice::Free);
            self.path.pop();
        }
        false
    }

    /// Makes the present placement a node, and then keeps only the first `kept` cuts.
    fn branch(&mut self, mut demands: Vec<Demand>, kept: usize) {
        let (mut barred, mut branches) = (Vec::new(), Vec::new());
        demands.sort_by_key(|demand| demand.options);
        if self.could_meet(&demands, &mut barred) {
            let options = |demand: &Demand| self.options(demand.cut).map(|site| site.0);
            let scarcest = demands.iter().take(8).min_by_key(|demand| options(demand).count());
            branches = scarcest.into_iter().flat_map(options).rev().collect();
        }
        self.cuts.truncate(kept);
        let unmet = demands.iter().map(|demand| demand.cut).filter(|&cut| cut < kept).collect();
        self.path.push(Node { unmet, known: kept, branches, taken: None, barred });
    }

    fn options(
        &self,
        cut: usize,
    ) -> impl DoubleEndedIterator<Item = (CandidateId, f64)> + use<'_, 'a> {
        self.cuts[cut].weights.iter().copied().filter(|site| self.is_open(site.0))
    }

    /// `None` if the placement meets the cut.
    fn demand(&self, cut: usize) -> Option<Demand> {
        let mut demand = Demand {
            cut,
            left: self.cuts[cut].need,
            options: 0,
            wants_spare: self.problem.survive_loss,
        };
        for &(site, weight) in &self.cuts[cut].weights {
            match self.choices[site] {
                Choice::In if demand.wants_spare => demand.wants_spare = false,
                Choice::In if weight >= demand.left => return None,
                Choice::In => demand.left -= weight,
                Choice::Free if self.problem.costs[site] <= self.left => demand.options += 1,
                _ => {}
            }
        }
        Some(demand)
    }

    /// Dual ascent. If the budget may suffice, bars the sites with which it would not.
    fn could_meet(&mut self, demands: &[Demand], barred: &mut Vec<CandidateId>) -> bool {
        let mut reduced = std::mem::take(&mut self.reduced_costs);
        reduced.clone_from(&self.problem.weights);
        let mut spare = self.left as f64 * (1.0 + 1e-9) + 1e-9;
        for demand in demands {
            let shares = || {
                self.options(demand.cut)
                    .map(|(site, weight)| (site, (weight / demand.left).min(1.0)))
            };
            let mut price = f64::INFINITY;
            for (site, share) in shares() {
                price = price.min(reduced[site] / share);
                if price <= 0.0 {
                    break;
                }
            }
            // The heaviest site chosen is the one lost, and it weighs at least the lightest.
            let lost =
                shares().next_back().filter(|_| demand.wants_spare).map_or(0.0, |site| site.1);
            spare -= price.max(0.0) * (1.0 + lost);
            if spare < 0.0 {
                break;
            }
            if price > 0.0 {
                shares().for_each(|(site, share)| reduced[site] -= price * share);
            }
        }
        if spare >= 0.0 {
            // A bus takes one unit.
            let last_bus = self.placement.last().map(|&last| self.problem.bus(last));
            barred.extend(reduced.indices().filter(|&site| {
                self.choices[site] == Choice::Free
                    && (reduced[site] > spare || Some(self.problem.bus(site)) == last_bus)
            }));
            barred.iter().for_each(|&site| self.choices[site] = Choice::Out);
        }
        self.reduced_costs = reduced;
        spare >= 0.0
    }
}
