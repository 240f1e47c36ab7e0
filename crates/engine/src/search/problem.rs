//! A planning question in the terms that the searches share: sites, whole costs and a budget.

use std::sync::{Arc, OnceLock};

use index_vec::{IndexVec, index_vec};
use pmuplan_grid::network::BusId;

use super::tree::Plan;
use crate::accuracy::{Cut, Elimination, Mode};
use crate::clock::Clock;
use crate::model::Model;
use crate::scenario::{Goal, Question};
use crate::{Error, Result, Study};

/// Costs count as whole numbers up to this, so that their sums are exact.
const COST_RESOLUTION: f64 = 1e13;

#[derive(Clone, Debug)]
pub(crate) struct Problem<'a> {
    pub model: &'a Model,
    /// The buses that may take a new unit, in order.
    pub sites: Vec<BusId>,
    /// In units of their greatest common divisor.
    pub costs: IndexVec<BusId, u64>,
    pub budget: u64,
    pub survive_loss: bool,
    /// The costs as the user gave them.
    pub prices: IndexVec<BusId, f64>,
    /// What does not depend on the budget, found once for all of them.
    shared: Arc<Shared>,
}

#[derive(Debug, Default)]
struct Shared {
    ceiling: OnceLock<f64>,
    plan: OnceLock<Option<Plan>>,
}

impl<'a> Problem<'a> {
    /// For a target, the budget covers every site.
    pub fn new(study: &'a Study, question: &Question) -> Result<Self> {
        let solved = &study.solved;
        let forbidden = solved.names.flags("forbidden sites", &question.forbid)?;
        let is_free = |&bus: &BusId| {
            solved.is_candidate(bus) && !forbidden[bus] && !study.meters.installed[bus]
        };
        let sites: Vec<_> = forbidden.indices().filter(is_free).collect();
        let mut prices: IndexVec<BusId, f64> = index_vec![1.0; forbidden.len()];
        for (name, &price) in &question.costs {
            if !(price == 0.0 || (1e-6..=1e12).contains(&price)) {
                return Err(Error::setting(
                    "costs",
                    format!("bus {name} must cost 0, or from 0.000001 to 10¹², not {price}"),
                ));
            }
            prices[solved.names.find("costs", name)?] = price;
        }
        let (costs, budget) = match question.goal {
            Goal::Units(units) => (index_vec![1; prices.len()], units as u64),
            Goal::Budget(budget) if budget >= 0.0 => whole_costs(&prices, &sites, budget),
            Goal::Budget(budget) => {
                return Err(Error::setting(
                    "budget",
                    format!("it must be 0 or more, not {budget}"),
                ));
            }
            Goal::Target(error) if (1e-100..1e100).contains(&error) => {
                whole_costs(&prices, &sites, f64::INFINITY)
            }
            Goal::Target(error) => {
                return Err(Error::setting(
                    "target",
                    format!("it must be an error above 0, not {error}"),
                ));
            }
        };
        let (model, survive_loss) = (&study.model, question.survive_loss);
        Ok(Self { model, sites, costs, budget, survive_loss, prices, shared: Arc::default() }
            .with_budget(budget))
    }

    pub fn with_budget(&self, budget: u64) -> Self {
        Self { budget: budget.min(self.cost(&self.sites)), ..self.clone() }
    }

    pub fn cost(&self, placement: &[BusId]) -> u64 {
        placement.iter().fold(0, |sum, &bus| sum.saturating_add(self.costs[bus]))
    }

    /// The sites that could be added to a placement within the budget.
    pub fn affordable(&self, placement: &[BusId]) -> Vec<BusId> {
        let left = self.budget - self.cost(placement);
        let mut taken: IndexVec<BusId, bool> = index_vec![false; self.costs.len()];
        placement.iter().for_each(|&bus| taken[bus] = true);
        self.sites.iter().copied().filter(|&bus| !taken[bus] && self.costs[bus] <= left).collect()
    }

    pub fn elimination(&self) -> Elimination<'a> {
        Elimination::new(self.model)
    }

    /// One that gives up a slow mode when the clock is up.
    pub fn hurried_elimination(&self, clock: Clock<'a>) -> Elimination<'a> {
        let mut elimination = self.elimination();
        elimination.clock = Some(clock);
        elimination
    }

    /// The objective with a unit at every site, none lost.
    pub fn ceiling(&self) -> f64 {
        *self.shared.ceiling.get_or_init(|| {
            let mut elimination = self.elimination();
            elimination.place(&self.sites);
            elimination.mode().objective
        })
    }

    /// `None` if the network has too many loops for the tree search.
    pub(super) fn plan(&self) -> Option<&Plan> {
        self.shared.plan.get_or_init(|| Plan::new(self)).as_ref()
    }

    /// Why the placement that `elimination` holds misses its target, if it does.
    pub fn shortfall(
        &self,
        elimination: &mut Elimination,
        placement: &[BusId],
    ) -> Option<Shortfall> {
        if !elimination.reaches() {
            return Some(Shortfall { lost: None });
        }
        let losses = if self.survive_loss { placement } else { &[] };
        losses
            .iter()
            .find(|&&bus| !elimination.reaches_without(bus))
            .map(|&bus| Shortfall { lost: Some(bus) })
    }

    /// The worst mode of a placement, and the unit whose loss brings it about.
    /// `floor` is an objective that the placement is thought to reach.
    pub fn judge(
        &self,
        elimination: &mut Elimination,
        placement: &[BusId],
        floor: f64,
    ) -> (Mode, Option<BusId>) {
        let started_s = elimination.seconds();
        elimination.place(placement);
        let mut worst = (elimination.mode_above(floor), None);
        let mut losses = if self.survive_loss { placement.to_vec() } else { Vec::new() };
        // A scrambled order meets few new minima, each of which costs an eigenvalue.
        losses.sort_unstable_by_key(|bus| bus.raw().wrapping_mul(0x9E37_79B9));
        for bus in losses {
            if elimination.is_hurried(started_s) {
                break;
            }
            elimination.aim(worst.0.objective * (1.0 - 1e-9));
            if !elimination.reaches_without(bus) {
                elimination.set(bus, false);
                worst = (elimination.mode_above(floor), Some(bus));
                elimination.set(bus, true);
            }
        }
        worst
    }

    /// The most that a cut allows any placement within the budget.
    pub fn cut_bound(&self, cut: &Cut) -> f64 {
        let ranked = self.by_value(cut, self.affordable(&[]));
        cut.base + self.knapsack(ranked.into_iter().map(|bus| (bus, cut.gains[bus])), self.budget)
    }

    /// The most that sites can gain within a budget if the last may be taken in part. They must come
    /// with their gains, the greatest for its cost first.
    pub fn knapsack(&self, sites: impl Iterator<Item = (BusId, f64)>, budget: u64) -> f64 {
        let (mut total, mut left) = (0.0, budget);
        for (site, gain) in sites {
            match left.checked_sub(self.costs[site]) {
                Some(rest) => (total, left) = (total + gain, rest),
                None => return total + gain * (left as f64 / self.costs[site] as f64),
            }
        }
        total
    }

    /// The greatest gain for its cost first.
    pub fn by_value(&self, cut: &Cut, mut sites: Vec<BusId>) -> Vec<BusId> {
        let value = |bus: BusId| {
            if self.costs[bus] == 0 {
                f64::INFINITY
            } else {
                cut.gains[bus] / self.costs[bus] as f64
            }
        };
        sites.sort_by(|&a, &b| value(b).total_cmp(&value(a)));
        sites
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Shortfall {
    /// The unit without which the placement fails; `None` if it fails whole.
    pub lost: Option<BusId>,
}

fn whole_costs(
    prices: &IndexVec<BusId, f64>,
    sites: &[BusId],
    budget: f64,
) -> (IndexVec<BusId, u64>, u64) {
    let dearest =
        sites.iter().map(|&bus| prices[bus]).filter(|&price| price <= budget).fold(1e-6, f64::max);
    let scale = 10f64.powf((COST_RESOLUTION / dearest).log10().floor());
    // The 0.01 keeps a decimal such as 0.3, stored a little low, from losing a unit.
    let whole = |price: f64| (price * scale + 0.01) as u64;
    let within =
        || sites.iter().map(|&bus| prices[bus]).filter(|&price| price <= budget).map(whole);
    let divisor = within().fold(0, num_integer::gcd).max(1);
    let whole_budget = whole(budget).min(within().sum()) / divisor;
    let cost =
        |&price: &f64| if price <= budget { whole(price) / divisor } else { whole_budget + 1 };
    (prices.iter().map(cost).collect(), whole_budget)
}
