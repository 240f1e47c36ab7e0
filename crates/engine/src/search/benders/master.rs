//! Depth-first branch and bound on the covering problem.
//!
//! A node is bounded by a feasible dual solution of its linear relaxation, found by ascent. That
//! is weaker than solving the relaxation and far quicker, and it depends on no solver's tolerance.

use index_vec::{IndexVec, index_vec};
use pmuplan_grid::network::BusId;

use super::cuts::{Covering, Separator};
use crate::search::{Ledger, Problem, heuristics};

/// Keeps the cuts within some 150 MB; past it, a node branches on its cuts and forgets them.
const MAX_WEIGHTS: usize = 5_000_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Verdict {
    /// No placement reaches the target.
    Empty,
    Open,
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
    branches: Vec<BusId>,
    /// The branch being tried.
    taken: Option<BusId>,
    /// The sites that this node has ruled out.
    barred: Vec<BusId>,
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
    choices: IndexVec<BusId, Choice>,
    placement: Vec<BusId>,
    path: Vec<Node>,
    is_started: bool,
    effort: u64,
    reduced_costs: IndexVec<BusId, f64>,
}

impl<'a> Master<'a> {
    pub fn new(problem: &'a Problem, cuts: Vec<Covering>) -> Self {
        Self {
            problem,
            weights: cuts.iter().map(|cut| cut.weights.len()).sum(),
            cuts,
            choices: index_vec![Choice::Free; problem.costs.len()],
            placement: Vec::new(),
            path: Vec::new(),
            is_started: false,
            effort: 1,
            reduced_costs: index_vec![0.0; problem.costs.len()],
        }
    }

    pub fn cuts(&self) -> &[Covering] {
        &self.cuts
    }

    pub fn effort(&self) -> u64 {
        self.effort
    }

    /// Carries on for about `effort`, at the higher of `target` and the ledger's.
    pub fn explore(
        &mut self,
        ledger: &mut Ledger,
        separator: &mut Separator,
        target: f64,
        effort: u64,
    ) -> Verdict {
        let until = self.effort + effort;
        while self.effort < until && !ledger.is_over() {
            if std::mem::replace(&mut self.is_started, true) && !self.descend() {
                return Verdict::Empty;
            }
            let node = self.visit(ledger, separator, target);
            self.path.push(node);
        }
        Verdict::Open
    }

    /// Takes the next branch; false if there is none.
    fn descend(&mut self) -> bool {
        while let Some(node) = self.path.last_mut() {
            if let Some(tried) = node.taken.take() {
                self.placement.pop();
                self.choices[tried] = Choice::Out;
                node.barred.push(tried);
            }
            node.taken = node.branches.pop();
            if let Some(site) = node.taken {
                self.placement.push(site);
                self.choices[site] = Choice::In;
                return true;
            }
            node.barred.iter().for_each(|&site| self.choices[site] = Choice::Free);
            self.path.pop();
        }
        false
    }

    fn visit(&mut self, ledger: &mut Ledger, separator: &mut Separator, target: f64) -> Node {
        let budget = self.problem.budget - self.problem.cost(&self.placement);
        let (inherited, known) =
            self.path.last().map_or((&[][..], 0), |parent| (&parent.unmet, parent.known));
        let pending = inherited.iter().copied().chain(known..self.cuts.len());
        self.effort += 10 + pending.clone().count() as u64;
        let mut demands: Vec<_> = pending.filter_map(|cut| self.demand(cut, budget)).collect();
        let mut node = Node {
            unmet: Vec::new(),
            known: self.cuts.len(),
            branches: Vec::new(),
            taken: None,
            barred: Vec::new(),
        };
        let is_full = self.weights > MAX_WEIGHTS;
        if demands.is_empty() {
            self.separate(ledger, separator, target, budget);
            demands
                .extend((node.known..self.cuts.len()).filter_map(|cut| self.demand(cut, budget)));
        }
        demands.sort_by_key(|demand| demand.options);
        if self.could_meet(&demands, budget, &mut node.barred) {
            let options = |demand: &Demand| self.options(demand.cut, budget).map(|site| site.0);
            let scarcest = demands.iter().take(8).min_by_key(|demand| options(demand).count());
            node.branches = scarcest.into_iter().flat_map(options).rev().collect();
        }
        if is_full {
            self.cuts.truncate(node.known);
        }
        node.known = self.cuts.len();
        node.unmet =
            demands.iter().map(|demand| demand.cut).filter(|&cut| cut < node.known).collect();
        node
    }

    /// At an integer point: raises the best objective until the point fails, then cuts it off.
    fn separate(
        &mut self,
        ledger: &mut Ledger,
        separator: &mut Separator,
        least: f64,
        budget: u64,
    ) {
        let tests = separator.tests;
        let is_open =
            |bus: BusId| self.choices[bus] == Choice::Free && self.problem.costs[bus] <= budget;
        let mut target = least.max(ledger.target());
        let cuts = loop {
            if let Some(cuts) = separator.separate(ledger, &self.placement, target, is_open) {
                break cuts;
            }
            if ledger.offer(&heuristics::padded(ledger, self.placement.clone())) {
                heuristics::exchange(ledger);
            }
            if ledger.is_over() {
                return;
            }
            // The second term only ends the loop if rounding blurs the test.
            target = ledger.target().max(target * (1.0 + self.problem.model.rounding));
        };
        self.effort +=
            (100 + separator.tests - tests) * self.problem.model.steps.len().isqrt() as u64;
        self.weights += cuts.iter().map(|cut| cut.weights.len()).sum::<usize>();
        self.cuts.extend(cuts);
    }

    fn options(
        &self,
        cut: usize,
        budget: u64,
    ) -> impl DoubleEndedIterator<Item = (BusId, f64)> + use<'_, 'a> {
        let is_open = move |site: &(BusId, f64)| {
            self.choices[site.0] == Choice::Free && self.problem.costs[site.0] <= budget
        };
        self.cuts[cut].weights.iter().copied().filter(is_open)
    }

    /// `None` if the placement meets the cut.
    fn demand(&self, cut: usize, budget: u64) -> Option<Demand> {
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
                Choice::Free if self.problem.costs[site] <= budget => demand.options += 1,
                _ => {}
            }
        }
        Some(demand)
    }

    /// Dual ascent. If the budget may suffice, bars the sites with which it would not.
    fn could_meet(&mut self, demands: &[Demand], budget: u64, barred: &mut Vec<BusId>) -> bool {
        let mut reduced = std::mem::take(&mut self.reduced_costs);
        self.problem.sites.iter().for_each(|&site| reduced[site] = self.problem.costs[site] as f64);
        let mut spare = budget as f64 * (1.0 + 1e-9) + 1e-9;
        for demand in demands {
            let shares = || {
                self.options(demand.cut, budget)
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
            barred.extend(
                self.problem
                    .sites
                    .iter()
                    .filter(|&&site| self.choices[site] == Choice::Free && reduced[site] > spare),
            );
            barred.iter().for_each(|&site| self.choices[site] = Choice::Out);
        }
        self.reduced_costs = reduced;
        spare >= 0.0
    }
}
