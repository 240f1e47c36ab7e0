//! What a placement leaves undetermined, whole or without one unit: by counting equations, and by
//! their numerical rank.

use super::equations::{Equations, Unknown};
use super::rank::null_supports;

/// Unknowns that the equations cannot determine unless a unit sees one of them.
pub type Fort = Vec<Unknown>;

pub struct Judge<'a> {
    equations: &'a Equations<'a>,
    /// What each unit sees.
    units: Vec<&'a [Unknown]>,
    /// By how many units each unknown is seen.
    pub times_seen: Vec<u32>,
    /// The whole placement's, by counting.
    pub forts: Vec<Fort>,
    /// A maximum matching of the unseen unknowns: the one that each equation is solved for.
    solves: Vec<Option<Unknown>>,
    /// The last search that reached each equation.
    visits: Vec<usize>,
    searches: usize,
    /// The column of each unknown while a rank is taken.
    columns: Vec<Option<usize>>,
}

impl<'a> Judge<'a> {
    pub fn new(equations: &'a Equations<'a>, units: Vec<&'a [Unknown]>) -> Self {
        let mut times_seen = vec![0; equations.counting.len()];
        units.iter().copied().flatten().for_each(|&unknown| times_seen[unknown] += 1);
        let mut judge = Self {
            forts: Vec::new(),
            solves: vec![None; equations.list.len()],
            visits: vec![0; equations.list.len()],
            searches: 0,
            columns: vec![None; times_seen.len()],
            equations,
            units,
            times_seen,
        };
        judge.forts = judge.counted(&judge.unseen());
        judge
    }

    pub fn units(&self) -> std::ops::Range<usize> {
        0..self.units.len()
    }

    /// The further forts that counting finds without this unit.
    pub fn forts_without(&mut self, unit: usize) -> Vec<Fort> {
        let lost = self.seen_only_by(unit);
        let forts = self.counted(&lost);
        for &unknown in &lost {
            for &equation in &self.equations.counting[unknown] {
                self.solves[equation].take_if(|solved| *solved == unknown);
            }
        }
        forts
    }

    /// The whole placement's forts, by the numerical rank.
    pub fn null_forts(&mut self) -> Vec<Fort> {
        self.ranked(self.unseen())
    }

    /// Without this unit, those around what it saw.
    pub fn null_forts_without(&mut self, unit: usize) -> Vec<Fort> {
        self.ranked(self.seen_only_by(unit))
    }

    /// Whether some unit reads a current of a winding that leaves this node undetermined.
    pub fn is_behind_winding(&self, node: Unknown) -> bool {
        self.equations.windings_at(node).any(|current| self.times_seen[current] > 0)
    }

    fn unseen(&self) -> Vec<Unknown> {
        let unknowns = self.equations.unknowns.iter().copied();
        unknowns.filter(|&unknown| self.times_seen[unknown] == 0).collect()
    }

    fn seen_only_by(&self, unit: usize) -> Vec<Unknown> {
        self.units[unit].iter().copied().filter(|&unknown| self.times_seen[unknown] == 1).collect()
    }

    fn counted(&mut self, unknowns: &[Unknown]) -> Vec<Fort> {
        unknowns.iter().filter_map(|&unknown| self.augment(unknown).err()).collect()
    }

    /// Finds an equation for one more unknown, along an alternating path. If there is none, the
    /// unknowns that it reached have one equation too few among them, and are a minimal fort.
    fn augment(&mut self, start: Unknown) -> Result<(), Fort> {
        self.searches += 1;
        // Each with the equation that it is solved by, and the place of the unknown that wants that.
        let mut reached = vec![(start, None)];
        let mut next = 0;
        while let Some(&(unknown, _)) = reached.get(next) {
            for &equation in &self.equations.counting[unknown] {
                if std::mem::replace(&mut self.visits[equation], self.searches) == self.searches {
                    continue;
                }
                let mut step = Some((equation, next));
                if let Some(holder) = self.solves[equation] {
                    reached.push((holder, step));
                    continue;
                }
                while let Some((equation, place)) = step {
                    (self.solves[equation], step) = (Some(reached[place].0), reached[place].1);
                }
                return Ok(());
            }
            next += 1;
        }
        Err(reached.into_iter().map(|step| step.0).collect())
    }

    /// Takes the rank of the equations in these unknowns and in the unseen ones linked to them.
    fn ranked(&mut self, mut region: Vec<Unknown>) -> Vec<Fort> {
        self.searches += 1;
        region.iter().enumerate().for_each(|(column, &it)| self.columns[it] = Some(column));
        let (mut rows, mut next) = (Vec::new(), 0);
        while let Some(&unknown) = region.get(next) {
            for &equation in &self.equations.holding[unknown] {
                if std::mem::replace(&mut self.visits[equation], self.searches) == self.searches {
                    continue;
                }
                let terms = &self.equations.list[equation].terms;
                for &(other, _) in terms {
                    if self.times_seen[other] == 0 && self.columns[other].is_none() {
                        self.columns[other] = Some(region.len());
                        region.push(other);
                    }
                }
                rows.push(terms);
            }
            next += 1;
        }
        let in_region = |&(unknown, value): &(Unknown, _)| Some((self.columns[unknown]?, value));
        let rows = rows.into_iter().map(|terms| terms.iter().filter_map(in_region));
        let mut forts = null_supports(rows, region.len());
        forts.iter_mut().flatten().for_each(|column| *column = region[*column]);
        region.iter().for_each(|&unknown| self.columns[unknown] = None);
        forts
    }
}
