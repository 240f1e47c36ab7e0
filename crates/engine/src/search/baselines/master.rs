//! The master problem (eq. 18) with plain cuts, solved from scratch by branch and bound.
//!
//! A placement that beats the best so far must lift every cut above it. So a node takes the cut
//! that the fewest sites could lift far enough, and branches on those.

use index_vec::{IndexVec, index_vec};

use crate::clock::Clock;
use crate::lmi::Cut;
use crate::model::CandidateId;
use crate::money::Cost;
use crate::search::Problem;

/// Keeps the cuts, and their values down one branch, within some 400 MB.
const MAX_ENTRIES: usize = 20_000_000;

pub(super) struct Master<'a> {
    problem: &'a Problem<'a>,
    sites: Vec<CandidateId>,
    has_rivals: bool,
    cuts: Vec<Cut>,
    /// For each cut the sites, the greatest gain for its cost first.
    orders: Vec<Vec<CandidateId>>,
}

pub(super) enum Solved {
    /// The placement whose least cut is highest, and that value.
    Best(Vec<CandidateId>, f64),
    /// No placement has every cut above the floor.
    Empty,
    OutOfTime,
}

impl<'a> Master<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let (sites, has_rivals) = (problem.affordable(&[]), problem.has_rivals());
        Self { problem, sites, has_rivals, cuts: Vec::new(), orders: Vec::new() }
    }

    pub fn add(&mut self, cut: Cut) {
        self.orders.push(self.problem.by_value(&cut, self.sites.clone()));
        self.cuts.push(cut);
    }

    pub fn is_full(&self) -> bool {
        self.cuts.len() * self.problem.costs.len() > MAX_ENTRIES
    }

    /// `ceiling` is a bound that is known already: whatever reaches it is as good as any.
    pub fn solve(&self, floor: f64, ceiling: f64, clock: Clock) -> Solved {
        let mut tree = Tree {
            master: self,
            is_free: index_vec![true; self.problem.costs.len()],
            placement: Vec::new(),
            best: None,
            floor,
        };
        let values = self.cuts.iter().map(|cut| cut.base).collect();
        let mut path = vec![tree.visit(values, self.problem.budget)];
        while let Some(node) = path.last_mut().filter(|_| tree.floor < ceiling) {
            if clock.is_up() {
                return Solved::OutOfTime;
            }
            // The sites tried stay out of the later branches.
            let Some(&site) = node.branches.get(node.tried) else {
                node.branches.iter().for_each(|&site| tree.is_free[site] = true);
                path.pop();
                tree.placement.pop();
                continue;
            };
            (node.tried, tree.is_free[site]) = (node.tried + 1, false);
            tree.placement.push(site);
            let values = node.values.iter().zip(&self.cuts).map(|(x, cut)| x + cut.gains[site]);
            let child = tree.visit(values.collect(), node.left - self.problem.costs[site]);
            path.push(child);
        }
        tree.best.map_or(Solved::Empty, |best| Solved::Best(best, tree.floor.min(ceiling)))
    }
}

struct Node {
    /// Of each cut, at the node's placement.
    values: Vec<f64>,
    left: Cost,
    branches: Vec<CandidateId>,
    tried: usize,
}

struct Tree<'m, 'a> {
    master: &'m Master<'a>,
    is_free: IndexVec<CandidateId, bool>,
    placement: Vec<CandidateId>,
    best: Option<Vec<CandidateId>>,
    floor: f64,
}

impl Tree<'_, '_> {
    fn visit(&mut self, values: Vec<f64>, left: Cost) -> Node {
        let least = values.iter().copied().fold(f64::INFINITY, f64::min);
        if least > self.floor {
            (self.best, self.floor) = (Some(self.placement.clone()), least);
        }
        let mut scarcest: Option<(usize, usize)> = None;
        for (cut, value) in values.iter().enumerate().rev().filter(|cut| *cut.1 <= self.floor) {
            let most = scarcest.map_or(usize::MAX, |scarcest| scarcest.1);
            let count = self.openers(cut, self.floor - value, left).take(most).count();
            if count < most {
                scarcest = Some((cut, count));
            }
            if count == 0 {
                break;
            }
        }
        let openers = |(cut, count)| self.openers(cut, self.floor - values[cut], left).take(count);
        let branches = scarcest.into_iter().flat_map(openers).collect();
        Node { values, left, branches, tried: 0 }
    }

    /// The sites that could be the first, in a cut's order, of a set that gains more than `need`.
    fn openers(&self, cut: usize, need: f64, left: Cost) -> impl Iterator<Item = CandidateId> {
        let (problem, gains) = (self.master.problem, &self.master.cuts[cut].gains);
        let is_open = move |&site: &CandidateId| {
            let is_vacant =
                || self.placement.iter().all(|&unit| problem.bus(unit) != problem.bus(site));
            self.is_free[site]
                && problem.costs[site] <= left
                && (!self.master.has_rivals || is_vacant())
        };
        let mut rest = self.master.orders[cut].iter().copied().filter(is_open);
        std::iter::from_fn(move || {
            let most = problem.knapsack(rest.clone().map(|site| (site, gains[site])), left);
            rest.next().filter(|_| most > need)
        })
    }
}
