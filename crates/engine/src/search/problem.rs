//! A planning question in the terms that the searches share: candidates, whole costs and a budget.

use std::sync::{Arc, OnceLock};

use index_vec::{IndexVec, index_vec};
use pmuplan_grid::network::BusId;

use super::junctions::Plan;
use crate::criterion::Evaluator;
use crate::lmi::{Cut, Lmi};
use crate::model::{CandidateId, Candidates, Model, State};
use crate::money::Cost;
use crate::scenario::Criterion;

#[derive(Clone, Debug)]
pub(crate) struct Problem<'a> {
    pub states: Vec<State<'a>>,
    /// Those of the normal state, which comes first.
    pub model: &'a Model,
    pub candidates: &'a Candidates,
    /// In units of their greatest common divisor.
    pub costs: IndexVec<CandidateId, Cost>,
    /// The same, rounded, for bounds that allow for rounding.
    pub weights: IndexVec<CandidateId, f64>,
    pub budget: Cost,
    pub criterion: Criterion,
    pub survive_loss: bool,
    /// What does not depend on the budget, found once for all of them.
    shared: Arc<Shared>,
}

#[derive(Debug, Default)]
struct Shared {
    ceiling: OnceLock<f64>,
    plan: OnceLock<Option<Plan>>,
}

impl<'a> Problem<'a> {
    pub fn new(
        states: Vec<State<'a>>,
        costs: &[Cost],
        budget: Cost,
        criterion: Criterion,
        survive_loss: bool,
    ) -> Self {
        let affordable = || costs.iter().copied().filter(|&cost| cost <= budget);
        let divisor = affordable().fold(0, num_integer::gcd).max(1);
        let whole_budget = budget.min(affordable().sum()) / divisor;
        let whole = |&cost: &Cost| if cost <= budget { cost / divisor } else { whole_budget + 1 };
        let costs: IndexVec<_, _> = costs.iter().map(whole).collect();
        let weights = costs.iter().map(|&cost| cost as f64).collect();
        Self {
            model: states[0].model,
            candidates: states[0].candidates,
            states,
            costs,
            weights,
            budget: whole_budget,
            criterion,
            survive_loss,
            shared: Arc::default(),
        }
    }

    /// The budget must be no higher than the one that it was made with.
    pub fn with_budget(&self, budget: Cost) -> Self {
        Self { budget: budget.min(self.budget), ..self.clone() }
    }

    /// One for each set of operating states that share a tree, which leaves out the other states.
    pub fn relaxations(&self) -> Vec<Self> {
        let mut groups: Vec<Vec<State>> = Vec::new();
        for &state in &self.states {
            match groups.iter_mut().find(|group| group[0].model.is_shaped_like(state.model)) {
                Some(group) => group.push(state),
                None => groups.push(vec![state]),
            }
        }
        let relaxed = |states: Vec<State<'a>>| {
            let State { model, candidates } = states[0];
            Self { states, model, candidates, shared: Arc::default(), ..self.clone() }
        };
        groups.into_iter().map(relaxed).collect()
    }

    pub fn bus(&self, candidate: CandidateId) -> BusId {
        self.candidates.list[candidate].bus
    }

    pub fn cost(&self, placement: &[CandidateId]) -> Cost {
        placement.iter().map(|&candidate| self.costs[candidate]).sum()
    }

    /// For each bus, whether the placement has a unit there.
    pub fn occupied(&self, placement: &[CandidateId]) -> IndexVec<BusId, bool> {
        let mut occupied = index_vec![false; self.model.channels_of.len()];
        placement.iter().for_each(|&candidate| occupied[self.bus(candidate)] = true);
        occupied
    }

    /// Whether it is within the budget, with at most one unit at each bus.
    pub fn allows(&self, placement: &[CandidateId]) -> bool {
        let buses = self.occupied(placement).into_iter().filter(|&is_occupied| is_occupied);
        buses.count() == placement.len() && self.cost(placement) <= self.budget
    }

    /// Whether some bus has more than one candidate.
    pub fn has_rivals(&self) -> bool {
        let sites = self.occupied(&self.candidates.ids()).into_iter().filter(|&is_site| is_site);
        sites.count() < self.costs.len()
    }

    /// The candidates of which any one could be added to a placement.
    pub fn affordable(&self, placement: &[CandidateId]) -> Vec<CandidateId> {
        let (left, occupied) = (self.budget - self.cost(placement), self.occupied(placement));
        let fits = |&id: &CandidateId| !occupied[self.bus(id)] && self.costs[id] <= left;
        self.costs.indices().filter(fits).collect()
    }

    /// Adds each of these candidates that fits, in their order, until only `saved` is left of the
    /// budget. Those that cost nothing are added even then.
    pub fn fill(&self, placement: &mut Vec<CandidateId>, ranking: &[CandidateId], saved: Cost) {
        let (mut left, mut occupied) =
            (self.budget - self.cost(placement), self.occupied(placement));
        for &candidate in ranking {
            let (cost, bus) = (self.costs[candidate], self.bus(candidate));
            if !occupied[bus] && cost <= left && (left > saved || cost == 0) {
                (left, occupied[bus]) = (left - cost, true);
                placement.push(candidate);
            }
        }
    }

    /// Of the normal state.
    pub fn lmi(&self) -> Lmi<'a> {
        Lmi::new(self.model, self.candidates)
    }

    pub fn evaluator(&self) -> Evaluator<'a> {
        Evaluator::new(&self.states, self.criterion, self.survive_loss)
    }

    /// The objective with the readings of every candidate, none lost.
    pub fn ceiling(&self) -> f64 {
        *self.shared.ceiling.get_or_init(|| {
            let mut evaluator = self.evaluator();
            evaluator.place(&self.candidates.ids());
            evaluator.assess_whole(0.0).objective
        })
    }

    /// `None` if the network has too many loops for the tree search.
    pub(super) fn plan(&self) -> Option<&Plan> {
        let plan = || {
            let plan = || Plan::new(&self.states, &self.costs, self.survive_loss);
            // A search needs the ceiling next, which takes as long.
            #[cfg(feature = "parallel")]
            if super::schedule::is_large(self.model) {
                return rayon::join(plan, || self.ceiling()).0;
            }
            plan()
        };
        self.shared.plan.get_or_init(plan).as_ref()
    }

    /// The most that a cut allows any placement within the budget.
    pub fn cut_bound(&self, cut: &Cut) -> f64 {
        let ranked = self.by_value(cut, self.affordable(&[]));
        cut.base + self.knapsack(ranked.into_iter().map(|id| (id, cut.gains[id])), self.budget)
    }

    /// The most that candidates can gain within a budget if the last may be taken in part. They
    /// must come with their gains, the greatest for its cost first.
    pub fn knapsack(&self, gains: impl Iterator<Item = (CandidateId, f64)>, budget: Cost) -> f64 {
        let (mut total, mut left) = (0.0, budget);
        for (candidate, gain) in gains {
            match left.checked_sub(self.costs[candidate]) {
                Some(rest) => (total, left) = (total + gain, rest),
                None if left == 0 => break,
                None => return total + gain * (left as f64 / self.weights[candidate]),
            }
        }
        total
    }

    /// The greatest gain for its cost first.
    pub fn by_value(&self, cut: &Cut, mut candidates: Vec<CandidateId>) -> Vec<CandidateId> {
        let value = |id: CandidateId| match self.costs[id] {
            0 => f64::INFINITY,
            _ => cut.gains[id] / self.weights[id],
        };
        candidates.sort_by(|&a, &b| value(b).total_cmp(&value(a)));
        candidates
    }
}
