//! Branch and cut on the linear relaxation, to rule out one target after another.
//!
//! The main tree says nothing of the bound until it ends. This one starts from high targets, which
//! are easy, and finds its cuts at fractional points, where they are far stronger on a mesh.

use index_vec::{IndexVec, index_vec};
use rand::{Rng, SeedableRng};

use super::simplex::Simplex;
use super::subproblem::{Covering, Subproblem};
use crate::model::CandidateId;
use crate::search::{Problem, SearchState, heuristics};

/// Each target leaves this share of the gap, until that is small enough to close at once.
const GAP_LEFT: f64 = 0.75;
const LAST_GAP: f64 = 0.03;
/// The root looks for cuts until so many tries in a row have not raised its bound by this share of
/// the budget.
const ROOT_PATIENCE: usize = 40;
const LEAST_RISE: f64 = 3e-4;
/// For a cut at any other node.
const TRIES: usize = 2;
/// It branches on the share nearest to this.
const BRANCHING_SHARE: f64 = 0.65;
/// Once in so many nodes, exchanges start from the rounded shares even if those are not the best.
const NODES_PER_EXCHANGE: usize = 50;

pub(in crate::search) struct Bounding<'a> {
    problem: &'a Problem<'a>,
    subproblem: Subproblem<'a>,
    simplex: Simplex<'a>,
    /// Infinite between two trees.
    target: f64,
    /// The candidates that are fixed, in order, each with whether its other branch is still to try.
    path: Vec<(CandidateId, bool)>,
    /// How often the present node may still look for a cut.
    tries: usize,
    /// Its bound when that last rose, if it is the root.
    root_bound: Option<f64>,
    nodes: usize,
    random: rand_pcg::Pcg32,
}

impl<'a> Bounding<'a> {
    pub fn new(state: &SearchState<'a>) -> Self {
        Self {
            problem: state.problem,
            subproblem: Subproblem::new(state.problem, state.clock),
            simplex: Simplex::new(&state.problem.weights, Vec::new()),
            target: f64::INFINITY,
            path: Vec::new(),
            tries: 0,
            root_bound: None,
            nodes: 0,
            random: rand_pcg::Pcg32::seed_from_u64(0),
        }
    }

    /// Carries on until the clock shows `until_s`.
    pub fn advance(&mut self, state: &mut SearchState, until_s: f64) {
        while !state.is_over() && state.clock.seconds() < until_s {
            if self.target >= state.bound() {
                self.begin_tree(state);
            }
            // A cut stays valid as the target rises.
            self.target = self.target.max(state.target());
            if !self.step(state) && !self.backtrack() {
                state.rule_out(std::mem::replace(&mut self.target, f64::INFINITY));
            }
        }
    }

    fn begin_tree(&mut self, state: &SearchState) {
        let gap = (state.bound() / state.target()).ln();
        let left = if gap > LAST_GAP && !state.is_deciding() { GAP_LEFT * gap } else { 0.0 };
        self.target = state.target() * left.exp();
        let mut cuts = std::mem::take(&mut self.simplex.cuts);
        cuts.retain(|cut| !state.is_over() && self.subproblem.is_cover(cut, self.target));
        self.simplex = Simplex::new(&self.problem.weights, cuts);
        (self.path, self.tries, self.root_bound) = (Vec::new(), ROOT_PATIENCE, Some(0.0));
    }

    /// Looks for a cut at the present node, or branches. False if the node holds no placement that
    /// reaches the target.
    fn step(&mut self, state: &mut SearchState) -> bool {
        let fixed = self.path.iter().map(|fixed| fixed.0);
        let taken: Vec<_> = fixed.filter(|&id| self.simplex.ranges[id][0] == 1.0).collect();
        let mut is_affordable = index_vec![false; self.problem.costs.len()];
        self.problem.affordable(&taken).into_iter().for_each(|id| is_affordable[id] = true);
        self.bar(|id| !is_affordable[id]);
        if !self.simplex.is_feasible() {
            return false;
        }
        let budget = self.problem.budget as f64 * (1.0 + 1e-9) + 1e-9;
        self.simplex.solve(1.001 * budget, || state.clock.is_up());
        let (bound, reduced) = self.simplex.bound();
        if bound > budget {
            return false;
        }
        self.bar(|id| bound + reduced[id] > budget);

        if self.root_bound.is_some_and(|last| bound > last + LEAST_RISE * budget) {
            (self.root_bound, self.tries) = (Some(bound), ROOT_PATIENCE);
        }
        if self.tries > 0 {
            self.tries -= 1;
            let order = self.growing_order(&reduced);
            let cut = self.subproblem.separate(&self.simplex.shares, &order, self.target);
            self.simplex.cuts.extend(cut);
            return true;
        }
        (self.root_bound, self.tries) = (None, TRIES);
        self.branch(state, &taken)
    }

    /// The earlier a candidate comes, the likelier it stays out of the cover. So the large shares
    /// lead, shuffled so that another try finds another cover, and then those that could enter.
    fn growing_order(&mut self, reduced: &IndexVec<CandidateId, f64>) -> Vec<CandidateId> {
        let Simplex { shares, ranges, .. } = &self.simplex;
        let mut rank = |id: CandidateId| {
            let dearness = (reduced[id] / self.problem.weights[id].max(1.0)).clamp(0.0, 1.0);
            let prospect = ranges[id][1] - 0.5 * dearness + 0.1 * self.random.random::<f64>();
            shares[id].max(0.0) * self.random.random_range(0.15..1.0) + 1e-6 * prospect
        };
        let mut ranked: Vec<_> = shares.indices().map(|id| (rank(id), id)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked.into_iter().map(|own| own.1).collect()
    }

    /// Offers the rounded shares, and takes one more candidate. False if none could help.
    fn branch(&mut self, state: &mut SearchState, taken: &[CandidateId]) -> bool {
        let shares = &self.simplex.shares;
        let mut open: Vec<_> = shares.indices().filter(|&id| self.is_free(id)).collect();
        open.sort_by(|&a, &b| shares[b].total_cmp(&shares[a]));
        let mut rounded = taken.to_vec();
        self.problem.fill(&mut rounded, &open, 0);
        if self.nodes.is_multiple_of(NODES_PER_EXCHANGE) {
            heuristics::exchange_from(state, &rounded);
        } else if state.offer(&rounded) {
            heuristics::exchange(state);
        }
        self.nodes += 1;
        let merit = |id: CandidateId| {
            (shares[id] / BRANCHING_SHARE).min((1.0 - shares[id]) / (1.0 - BRANCHING_SHARE))
        };
        let used = open.into_iter().filter(|&id| shares[id] > 1e-6);
        let mut next = used.max_by(|&a, &b| merit(a).total_cmp(&merit(b)));
        if next.is_none() {
            // The shares are a placement, and whatever does better holds a site of its cover.
            let Some(dual) = self.subproblem.solve(state, taken, self.target) else { return true };
            let is_free = |id: CandidateId| self.simplex.ranges[id] == [0.0, 1.0];
            let cover = self.subproblem.cuts(taken, &dual, is_free).swap_remove(0);
            (self.target, next) =
                (dual.target, cover.weights.iter().map(|site| site.0).find(|&id| is_free(id)));
            self.simplex.cuts.push(Covering { need: self.subproblem.units_per_cover(), ..cover });
        }
        next.inspect(|&id| self.fix(id, 1.0, true)).is_some()
    }

    fn is_free(&self, id: CandidateId) -> bool {
        self.simplex.ranges[id] == [0.0, 1.0]
    }

    fn fix(&mut self, id: CandidateId, share: f64, has_other_branch: bool) {
        self.simplex.ranges[id] = [share; 2];
        self.path.push((id, has_other_branch));
    }

    fn bar(&mut self, is_barred: impl Fn(CandidateId) -> bool) {
        for id in self.problem.costs.indices() {
            if self.is_free(id) && is_barred(id) {
                self.fix(id, 0.0, false);
            }
        }
    }

    /// False if every branch has been tried.
    fn backtrack(&mut self) -> bool {
        while let Some((id, has_other_branch)) = self.path.pop() {
            if has_other_branch {
                self.tries = TRIES;
                self.fix(id, 0.0, false);
                return true;
            }
            self.simplex.ranges[id] = [0.0, 1.0];
        }
        false
    }
}
