//! The linear relaxation of the covering problem, by the dual simplex method.
//!
//! A new cut or a changed bound leaves the dual feasible, so each solve starts from the last. The
//! bound is worked out afresh from the duals, and so holds whatever the rounding in the tableau.

use index_vec::{IndexVec, index_vec};

use super::subproblem::Covering;
use crate::algebra::dot;
use crate::model::CandidateId;

const TOLERANCE: f64 = 1e-6;
/// Rounding gathers in the tableau, which is begun afresh after this many pivots.
const MAX_PIVOTS: usize = 5000;
/// Of the cuts that are slack then, only so many are kept.
const RECENT_CUTS: usize = 2000;

#[derive(Clone, Copy, PartialEq)]
enum Constraint {
    Lower(CandidateId),
    Upper(CandidateId),
    Cut(usize),
}

/// How a candidate's share depends on the slacks of the tight constraints.
#[derive(Clone)]
enum Share {
    /// It is at a bound, which is the tight constraint in this place.
    Bounded(usize),
    Basic(Vec<f64>),
}

pub(super) struct Simplex<'a> {
    costs: &'a IndexVec<CandidateId, f64>,
    pub cuts: Vec<Covering>,
    /// The least and the most of each share.
    pub ranges: IndexVec<CandidateId, [f64; 2]>,
    pub shares: IndexVec<CandidateId, f64>,
    /// As many as there are candidates, each with its dual.
    tight: Vec<Constraint>,
    duals: Vec<f64>,
    tableau: IndexVec<CandidateId, Share>,
    pivots: usize,
}

impl<'a> Simplex<'a> {
    pub fn new(costs: &'a IndexVec<CandidateId, f64>, cuts: Vec<Covering>) -> Self {
        // Equal costs would let the method go round in circles.
        let nudged = |(id, cost): (CandidateId, &f64)| {
            cost * (1.0 + 1e-5 * (id.index() as f64 * 0.618_033_988_75).fract())
        };
        Self {
            costs,
            cuts,
            ranges: index_vec![[0.0, 1.0]; costs.len()],
            shares: index_vec![0.0; costs.len()],
            tight: costs.indices().map(Constraint::Lower).collect(),
            duals: costs.iter_enumerated().map(nudged).collect(),
            tableau: (0..costs.len()).map(Share::Bounded).collect(),
            pivots: 0,
        }
    }

    /// Stops early once the shares cost more than `enough`, or if `is_late` says so.
    pub fn solve(&mut self, enough: f64, is_late: impl Fn() -> bool) {
        if self.pivots >= MAX_PIVOTS {
            let is_kept = |&cut: &usize| {
                cut + RECENT_CUTS >= self.cuts.len() || self.tight.contains(&Constraint::Cut(cut))
            };
            let cuts = (0..self.cuts.len()).filter(is_kept).map(|cut| self.cuts[cut].clone());
            let (cuts, ranges) = (cuts.collect(), std::mem::take(&mut self.ranges));
            *self = Self { ranges, ..Self::new(self.costs, cuts) };
        }
        self.update_shares();
        let mut suspects = Vec::new();
        while self.pivots < 2 * MAX_PIVOTS
            && dot(&self.costs.raw, &self.shares.raw) <= enough
            && !is_late()
        {
            // Looking at every cut takes many times as long as a pivot.
            suspects.retain(|&cut| self.violation(cut) > TOLERANCE);
            if suspects.is_empty() {
                suspects.extend((0..self.cuts.len()).map(Constraint::Cut));
                suspects.retain(|&cut| self.violation(cut) > TOLERANCE);
            }
            let bounds =
                self.costs.indices().flat_map(|id| [Constraint::Lower(id), Constraint::Upper(id)]);
            let each = bounds.chain(suspects.iter().copied()).map(|own| (own, self.violation(own)));
            let worst = each.filter(|own| own.1 > TOLERANCE).max_by(|a, b| a.1.total_cmp(&b.1));
            if !worst.is_some_and(|worst| self.pivot(worst.0)) {
                return;
            }
            self.update_shares();
        }
    }

    /// No shares within the ranges meet the cuts for less. With it, each candidate's reduced cost.
    pub fn bound(&self) -> (f64, IndexVec<CandidateId, f64>) {
        let (mut reduced, mut total) = (self.costs.clone(), 0.0);
        for (constraint, &dual) in self.tight.iter().zip(&self.duals).filter(|own| *own.1 > 0.0) {
            if let Constraint::Cut(cut) = *constraint {
                total += dual * self.cuts[cut].need * (1.0 - 1e-9);
                self.cuts[cut]
                    .weights
                    .iter()
                    .for_each(|&(id, weight)| reduced[id] -= dual * weight);
            }
        }
        let least =
            |(reduced, range): (&f64, &[f64; 2])| (reduced * range[0]).min(reduced * range[1]);
        (total + reduced.iter().zip(&self.ranges).map(least).sum::<f64>(), reduced)
    }

    /// Whether the largest shares within the ranges meet every cut.
    pub fn is_feasible(&self) -> bool {
        let most = self.ranges.iter().map(|range| range[1]).collect();
        self.cuts.iter().all(|cut| cut.value(&most) >= cut.need * (1.0 - 1e-9))
    }

    fn need(&self, constraint: Constraint) -> f64 {
        match constraint {
            Constraint::Lower(id) => self.ranges[id][0],
            Constraint::Upper(id) => -self.ranges[id][1],
            Constraint::Cut(cut) => self.cuts[cut].need,
        }
    }

    fn violation(&self, constraint: Constraint) -> f64 {
        self.need(constraint)
            - match constraint {
                Constraint::Lower(id) => self.shares[id],
                Constraint::Upper(id) => -self.shares[id],
                Constraint::Cut(cut) => self.cuts[cut].value(&self.shares),
            }
    }

    fn sign(&self, place: usize) -> f64 {
        if matches!(self.tight[place], Constraint::Upper(_)) { -1.0 } else { 1.0 }
    }

    fn update_shares(&mut self) {
        let needs: Vec<_> = self.tight.iter().map(|&constraint| self.need(constraint)).collect();
        for id in self.costs.indices() {
            self.shares[id] = match &self.tableau[id] {
                Share::Bounded(place) => self.sign(*place) * needs[*place],
                Share::Basic(row) => dot(row, &needs),
            };
        }
    }

    /// Makes a violated constraint tight, in place of another. False if no other can give way.
    fn pivot(&mut self, entering: Constraint) -> bool {
        let weights = match entering {
            Constraint::Lower(id) => &[(id, 1.0)][..],
            Constraint::Upper(id) => &[(id, -1.0)],
            Constraint::Cut(cut) => &self.cuts[cut].weights,
        };
        let mut rates = vec![0.0; self.tight.len()];
        for &(id, weight) in weights {
            match &self.tableau[id] {
                Share::Bounded(place) => rates[*place] += weight * self.sign(*place),
                Share::Basic(row) => {
                    rates.iter_mut().zip(row).for_each(|(sum, x)| *sum += weight * x)
                }
            }
        }
        // Among nearly equal ratios, the largest rate is the steadiest.
        let ratio = |place: usize| (self.duals[place].max(0.0) + 1e-9) / rates[place];
        let yielding = (0..rates.len()).filter(|&place| rates[place] > TOLERANCE);
        let Some(place) = yielding.min_by(|&a, &b| ratio(a).total_cmp(&ratio(b))) else {
            return false;
        };
        if let Constraint::Lower(id) | Constraint::Upper(id) = self.tight[place] {
            let mut row = vec![0.0; rates.len()];
            row[place] = self.sign(place);
            self.tableau[id] = Share::Basic(row);
        }
        if let Constraint::Lower(id) | Constraint::Upper(id) = entering {
            self.tableau[id] = Share::Bounded(place);
        }
        let basic = self.tableau.iter_mut().filter_map(|share| match share {
            Share::Basic(row) => Some(row),
            Share::Bounded(_) => None,
        });
        for row in basic.chain([&mut self.duals]) {
            let factor = row[place] / rates[place];
            row.iter_mut().zip(&rates).for_each(|(x, rate)| *x -= factor * rate);
            row[place] = factor;
        }
        (self.tight[place], self.pivots) = (entering, self.pivots + 1);
        true
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    /// Shares that meet every constraint and cost what the bound says prove each other optimal.
    #[test]
    fn after_each_new_cut_or_range_the_shares_are_feasible_and_cost_the_bound() {
        let (mut random, mut solved) = (rand_pcg::Pcg64::seed_from_u64(1), 0);
        for _ in 0..40 {
            let count = random.random_range(2..30);
            let costs = (0..count).map(|_| f64::from(random.random_range(0..4))).collect();
            let mut simplex = Simplex::new(&costs, Vec::new());
            for _ in 0..40 {
                let weight = |id| (id, random.random_range(-2.0..2.0f64).min(1.0));
                let weights = costs.indices().map(weight).filter(|site| site.1 > 0.0);
                let weights: Vec<_> = weights.collect();
                let need = 0.9 * weights.iter().map(|site| site.1).sum::<f64>().min(1.0);
                simplex.cuts.push(Covering { weights, need });
                let ranges = [[0.0, 1.0], [0.0, 1.0], [0.0, 1.0], [0.0, 0.0], [1.0, 1.0]];
                simplex.ranges[random.random_range(0..count)] = ranges[random.random_range(0..5)];
                if !simplex.is_feasible() {
                    continue;
                }
                simplex.solve(f64::INFINITY, || false);

                let Simplex { shares, ranges, cuts, .. } = &simplex;
                let fits = |id: CandidateId| {
                    (ranges[id][0] - 1e-5..ranges[id][1] + 1e-5).contains(&shares[id])
                };
                assert!(costs.indices().all(fits));
                assert!(cuts.iter().all(|cut| cut.value(shares) > cut.need - 1e-5));
                assert!((dot(&costs.raw, &shares.raw) - simplex.bound().0).abs() < 2e-3);
                solved += 1;
            }
        }
        assert!(solved > 800, "{solved}");
    }
}
