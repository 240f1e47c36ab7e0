//! What a placement leaves undetermined, whole or without one unit: by counting equations, and by
//! their numerical rank.

use super::equations::{Equations, Unknown};
use super::rank::NullSpace;

/// Unknowns that the equations cannot determine unless a unit sees one of them.
pub type Fort = Vec<Unknown>;

pub struct Judge<'a> {
    equations: &'a Equations<'a>,
    /// What each unit sees.
    units: Vec<&'a [Unknown]>,
    /// By how many units each unknown is seen.
    pub times_seen: Vec<u32>,
    /// What the whole placement leaves undetermined, by counting.
    pub undetermined: Vec<Unknown>,
    /// Those of them that the matching leaves without an equation.
    unmatched: Vec<Unknown>,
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
            undetermined: Vec::new(),
            unmatched: Vec::new(),
            solves: vec![None; equations.list.len()],
            visits: vec![0; equations.list.len()],
            searches: 0,
            columns: vec![None; times_seen.len()],
            equations,
            units,
            times_seen,
        };
        for unknown in judge.unseen() {
            if let Err(reached) = judge.augment(unknown) {
                // No later path can get through these equations, so none need try.
                let equations = reached.iter().flat_map(|&it| &equations.counting[it]);
                equations.for_each(|&equation| judge.visits[equation] = usize::MAX);
                judge.undetermined.extend(reached);
                judge.unmatched.push(unknown);
            }
        }
        judge.visits.fill(0);
        judge
    }

    /// The whole placement's, by counting.
    #[cfg(feature = "observability")]
    pub fn forts(&mut self) -> impl Iterator<Item = Fort> {
        self.unmatched.clone().into_iter().filter_map(|unknown| self.augment(unknown).err())
    }

    pub fn units(&self) -> std::ops::Range<usize> {
        0..self.units.len()
    }

    /// The further forts that counting finds without this unit.
    pub fn forts_without(&mut self, unit: usize) -> Vec<Fort> {
        let lost = self.seen_only_by(unit);
        let forts = lost.iter().filter_map(|&unknown| self.augment(unknown).err()).collect();
        self.release(&lost);
        forts
    }

    /// For each unknown that has no equation of its own, the first fort among the `most` unknowns
    /// nearest to it, if there is one. Those of a whole matching can reach across the network.
    #[cfg(feature = "observability")]
    pub fn small_forts(equations: &'a Equations<'a>, most: usize) -> Vec<Fort> {
        let mut judge = Self::new(equations, vec![&equations.unknowns]);
        let around = |&start: &Unknown| {
            let (mut near, mut next, mut fort) = (vec![start], 0, None);
            while next < near.len() && fort.is_none() {
                fort = judge.augment(near[next]).err();
                for &equation in &equations.counting[near[next]] {
                    for unknown in equations.list[equation].counted.iter().take(most) {
                        near.extend(
                            (near.len() < most && !near.contains(unknown)).then_some(unknown),
                        );
                    }
                }
                next += 1;
            }
            judge.release(&near);
            fort
        };
        equations.unknowns[equations.list.len()..].iter().filter_map(around).collect()
    }

    /// Takes these unknowns out of the matching.
    fn release(&mut self, unknowns: &[Unknown]) {
        for &unknown in unknowns {
            for &equation in &self.equations.counting[unknown] {
                self.solves[equation].take_if(|solved| *solved == unknown);
            }
        }
    }

    /// That of the equations in the unseen unknowns.
    pub fn null_space(&mut self) -> NullSpace {
        self.ranked(self.unseen(), true)
    }

    /// The same without this unit, in the part of the network where its loss matters.
    pub fn null_space_without(&mut self, unit: usize) -> NullSpace {
        let lost = self.seen_only_by(unit);
        // The equations next to it are mostly enough, and are far fewer.
        let near = self.ranked(lost.clone(), false);
        if near.is_trivial() { near } else { self.ranked(lost, true) }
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

    /// Finds an equation for one more unknown, along an alternating path. If there is none, the
    /// unknowns that it reached have one equation too few among them, and are a minimal fort.
    fn augment(&mut self, start: Unknown) -> Result<(), Fort> {
        self.searches += 1;
        // Each with the equation that it is solved by, and the place of the unknown that wants that.
        let mut reached = vec![(start, None)];
        let mut next = 0;
        while let Some(&(unknown, _)) = reached.get(next) {
            for &equation in &self.equations.counting[unknown] {
                if self.visits[equation] >= self.searches {
                    continue;
                }
                self.visits[equation] = self.searches;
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

    /// Takes the rank of the equations in these unknowns. If the region `grows`, it takes in the
    /// unseen ones that are linked to it; if not, it does without the equations that hold those.
    fn ranked(&mut self, mut region: Vec<Unknown>, grows: bool) -> NullSpace {
        self.searches += 1;
        region.iter().enumerate().for_each(|(column, &it)| self.columns[it] = Some(column));
        let (mut rows, mut next) = (Vec::new(), 0);
        while let Some(&unknown) = region.get(next) {
            for &equation in &self.equations.holding[unknown] {
                if std::mem::replace(&mut self.visits[equation], self.searches) == self.searches {
                    continue;
                }
                let terms = &self.equations.list[equation].terms;
                let is_outside = |columns: &[Option<_>], it: Unknown| {
                    self.times_seen[it] == 0 && columns[it].is_none()
                };
                if !grows && terms.iter().any(|term| is_outside(&self.columns, term.0)) {
                    continue;
                }
                for &(other, _) in terms {
                    if is_outside(&self.columns, other) {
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
        let space = NullSpace::new(rows, region.clone());
        region.iter().for_each(|&unknown| self.columns[unknown] = None);
        space
    }
}
