//! The cheapest observable placement, as a cover whose rows are added as placements fail on them.
//!
//! Each unknown is a row, to be covered by a unit or by an equation, and an equation covers one.
//! That is exact for the count of a whole placement. A loss and the rank need forts as rows: a
//! unit must see into each, or two units if one may be lost.

use std::collections::HashSet;
use std::ops::{ControlFlow, Range};

use itertools::Itertools;

use super::cover::{Column, Cover, Effort, Ending, Standing};
use super::equations::{Equations, Unknown};
use super::judge::{Fort, Judge};
use crate::clock::Clock;
use crate::money::Cost;
use crate::reports::StoppedBy;

/// The forts that one placement adds hold at most this many times all the unknowns, and each at
/// most that many times the smallest.
const NEW_FORT_NODES: usize = 4;
const FORT_SPREAD: usize = 8;
/// A check of a placement gathers no more forts once they hold this many unknowns.
const MOST_FORT_NODES: usize = 1 << 22;
/// The first forts are sought among this many unknowns around each load.
const SMALL_FORT: usize = 24;

/// A unit that could be bought. At most one is, at each site.
pub struct Candidate {
    pub site: usize,
    pub cost: Cost,
    pub sees: Vec<Unknown>,
}

pub struct Problem<'a> {
    pub equations: &'a Equations<'a>,
    /// What each unit that exists sees.
    pub existing: Vec<Vec<Unknown>>,
    /// In the order of the sites, which are numbered from 0 without a gap.
    pub candidates: Vec<Candidate>,
    pub survive_loss: bool,
    pub rank_decides: bool,
}

/// The best placement so far, with its cost, and what no placement costs less than.
#[derive(Default)]
pub struct Incumbent {
    pub best: Option<(Cost, Vec<usize>)>,
    pub bound: Cost,
}

pub enum End {
    Proven,
    /// No placement determines all of these.
    Impossible(Vec<Unknown>),
    Stopped(StoppedBy),
}

pub struct Search<'a> {
    problem: &'a Problem<'a>,
    /// The candidates of each site.
    sites: Vec<Range<usize>>,
    /// The candidates, and the units that exist, that see each unknown.
    seers: Vec<Vec<usize>>,
    existing_seers: Vec<Vec<usize>>,

    forts: Vec<Fort>,
    known: HashSet<Fort>,
    pub incumbent: Incumbent,
    clock: Clock<'a>,
}

impl Incumbent {
    fn is_proven(&self) -> bool {
        self.best.as_ref().is_some_and(|best| best.0 <= self.bound)
    }
}

impl<'a> Search<'a> {
    pub fn new(problem: &'a Problem<'a>, clock: Clock<'a>) -> Self {
        let Problem { equations, candidates, existing, .. } = problem;
        let seers_of = |units: Vec<&Vec<Unknown>>| {
            let mut seers = vec![Vec::new(); equations.counting.len()];
            for (unit, seen) in units.into_iter().enumerate() {
                seen.iter().for_each(|&unknown| seers[unknown].push(unit));
            }
            seers
        };
        let mut sites: Vec<Range<usize>> = Vec::new();
        for alike in candidates.chunk_by(|a, b| a.site == b.site) {
            let start = sites.last().map_or(0, |site| site.end);
            sites.push(start..start + alike.len());
        }

        Self {
            seers: seers_of(candidates.iter().map(|candidate| &candidate.sees).collect()),
            existing_seers: seers_of(existing.iter().collect()),

            forts: Vec::new(),
            known: HashSet::new(),
            incumbent: Incumbent::default(),
            problem,
            sites,
            clock,
        }
    }

    /// `listener` hears whenever the best placement or the bound moves, until there is a proof.
    pub fn run(&mut self, effort: Effort, listener: &mut dyn FnMut(&Incumbent)) -> End {
        let unseeable = self.unseeable();
        if !unseeable.is_empty() {
            return End::Impossible(unseeable);
        }
        self.start();
        loop {
            let (cover, rows) = (self.cover(), self.forts.len());
            let ending = cover.solve(effort, self.clock, &mut |standing| {
                let has_moved = self.take_in(standing);
                if has_moved && !self.incumbent.is_proven() {
                    listener(&self.incumbent);
                }
                // A proof for a cover that lacks rows would be wasted.
                match self.incumbent.is_proven() || self.forts.len() > rows {
                    true => ControlFlow::Break(()),
                    false => ControlFlow::Continue(()),
                }
            });
            match (ending, self.clock.stopped_by()) {
                _ if self.incumbent.is_proven() => return End::Proven,
                (Ending::Impossible(rows), _) => return End::Impossible(self.unknowns_of(&rows)),
                (Ending::Stopped(cause), _) | (_, Some(cause)) => return End::Stopped(cause),
                // The count and the rank disagree on a cover, yet give no new row.
                _ if self.forts.len() == rows => return End::Stopped(StoppedBy::Precision),
                _ => {}
            }
        }
    }

    /// How many units must see into each fort.
    fn need(&self) -> usize {
        if self.problem.survive_loss { 2 } else { 1 }
    }

    /// What stays undetermined even if every site has all of its candidates at once.
    fn unseeable(&self) -> Vec<Unknown> {
        let together = |site: &Range<usize>| {
            let seen = self.problem.candidates[site.clone()].iter().flat_map(|it| &it.sees);
            seen.copied().sorted_unstable().dedup().collect_vec()
        };
        let sites = self.sites.iter().map(together).collect_vec();
        let forts = self.failures(sites.iter().map(Vec::as_slice), None).unwrap_or_default();
        forts.into_iter().flatten().filter(|&it| self.problem.equations.is_wanted[it]).collect()
    }

    /// Forts that these new units leave, with a watched node in each. There are none only if they
    /// meet the question; `None` if the clock ran out before that was known.
    fn failures<'u>(
        &'u self,
        new: impl Iterator<Item = &'u [Unknown]>,
        clock: Option<Clock>,
    ) -> Option<Vec<Fort>> {
        let Problem { equations, existing, survive_loss, rank_decides, .. } = self.problem;
        let mut judge =
            Judge::new(equations, existing.iter().map(Vec::as_slice).chain(new).collect());
        let (mut forts, mut room) = (Vec::new(), MOST_FORT_NODES);
        let mut gather = |forts: &mut Vec<Fort>, found: &mut dyn Iterator<Item = Fort>| {
            for fort in found.filter(|fort| fort.iter().any(|&it| equations.is_wanted[it])) {
                room = room.saturating_sub(fort.len());
                forts.push(fort);
                if room == 0 {
                    break;
                }
            }
            room > 0 && !clock.is_some_and(|clock| clock.is_up())
        };
        let mut losses = if *survive_loss { judge.units() } else { 0..0 };
        let mut is_complete = gather(&mut forts, &mut judge.forts());
        is_complete = is_complete
            && (losses.clone())
                .all(|unit| gather(&mut forts, &mut judge.forts_without(unit).into_iter()));
        if *rank_decides && forts.is_empty() {
            is_complete = is_complete && gather(&mut forts, &mut judge.null_space().supports());
            is_complete = is_complete
                && forts.is_empty()
                && losses
                    .all(|it| gather(&mut forts, &mut judge.null_space_without(it).supports()));
        }
        Some(forts).filter(|forts| is_complete || !forts.is_empty())
    }

    /// Finds a first placement without regard to the clock, so that a stop has something to show.
    /// It sees every watched node directly if it can, which leaves little to check.
    fn start(&mut self) {
        let equations = self.problem.equations;
        let mut wanted = equations.unknowns.clone();
        wanted.retain(|&unknown| equations.is_wanted[unknown]);
        wanted.sort_by_key(|&unknown| self.seers[unknown].len());
        if self.problem.survive_loss {
            let mut forts = Judge::small_forts(equations, SMALL_FORT);
            forts.retain(|fort| fort.iter().any(|&unknown| equations.is_wanted[unknown]));
            forts.into_iter().for_each(|fort| self.add_row(fort));
        }
        let mut placement = vec![None; self.sites.len()];
        self.see_into(&wanted.into_iter().map(|it| vec![it]).collect_vec(), &mut placement);
        self.complete(placement, None);
    }

    /// Whether the best placement or the bound has moved.
    fn take_in(&mut self, Standing { columns, bound }: Standing) -> bool {
        let figures = |it: &Incumbent| (it.best.as_ref().map(|best| best.0), it.bound);
        let before = figures(&self.incumbent);
        self.incumbent.bound = self.incumbent.bound.max(bound);
        if let Some(columns) = columns.filter(|_| !self.incumbent.is_proven()) {
            let mut placement = vec![None; self.sites.len()];
            columns
                .into_iter()
                .for_each(|id| placement[self.problem.candidates[id].site] = Some(id));
            self.complete(placement, Some(self.clock));
        }
        figures(&self.incumbent) != before
    }

    /// Adds units to a placement until it is observable, if it can, and keeps the forts on the way.
    fn complete(&mut self, mut placement: Vec<Option<usize>>, clock: Option<Clock>) {
        let candidates = &self.problem.candidates;
        let mut room = NEW_FORT_NODES * self.seers.len();
        loop {
            let chosen = placement.iter().flatten().copied().collect_vec();
            let sights = chosen.iter().map(|&id| &candidates[id].sees[..]);
            let Some(mut forts) = self.failures(sights, clock) else { return };
            if forts.is_empty() {
                let cost = chosen.iter().map(|&id| candidates[id].cost).sum();
                if self.incumbent.best.as_ref().is_none_or(|best| cost < best.0) {
                    self.incumbent.best = Some((cost, chosen));
                }
                return;
            }
            forts.sort_by_key(Vec::len);
            let has_grown = self.see_into(&forts, &mut placement);
            // A large fort is a weak row, and ties much of the network together.
            let largest = FORT_SPREAD * forts[0].len();
            for fort in forts.into_iter().take_while(|fort| fort.len() <= largest) {
                let Some(left) = room.checked_sub(fort.len()) else { break };
                room = left;
                self.add_row(fort);
            }
            if !has_grown || clock.is_some_and(|clock| clock.is_up()) {
                return;
            }
        }
    }

    fn add_row(&mut self, mut fort: Fort) {
        fort.sort_unstable();
        if self.known.insert(fort.clone()) {
            self.forts.push(fort);
        }
    }

    /// Greedily adds units at free sites, for each fort that too few see into. False if it added none.
    fn see_into(&self, forts: &[Fort], placement: &mut [Option<usize>]) -> bool {
        let candidates = &self.problem.candidates;
        let mut times_seen = self.existing_seers.iter().map(Vec::len).collect_vec();
        let placed = placement.iter().flatten().flat_map(|&id| &candidates[id].sees);
        placed.for_each(|&unknown| times_seen[unknown] += 1);
        let mut has_grown = false;
        for fort in forts {
            let seers = seers_of(fort, &self.seers);
            let present = seers.iter().filter(|&&id| placement[candidates[id].site] == Some(id));
            for _ in present.count()..self.still_needed(fort) {
                let price = |id: usize| {
                    let gain =
                        candidates[id].sees.iter().filter(|&&it| times_seen[it] < self.need());
                    candidates[id].cost as f64 / (0.5 + gain.count() as f64)
                };
                let free = seers.iter().filter(|&&id| placement[candidates[id].site].is_none());
                let Some(&id) = free.min_by(|&&a, &&b| price(a).total_cmp(&price(b))) else {
                    break;
                };
                candidates[id].sees.iter().for_each(|&unknown| times_seen[unknown] += 1);
                (placement[candidates[id].site], has_grown) = (Some(id), true);
            }
        }
        has_grown
    }

    fn still_needed(&self, fort: &[Unknown]) -> usize {
        self.need().saturating_sub(seers_of(fort, &self.existing_seers).len())
    }

    /// Its rows are the unknowns, then the forts, then those that only tie groups together.
    fn cover(&self) -> Cover {
        let Problem { equations, candidates, survive_loss, .. } = self.problem;
        let mut needs = vec![0; self.seers.len()];
        for &unknown in equations.unknowns.iter().filter(|_| !survive_loss) {
            needs[unknown] = u8::from(self.existing_seers[unknown].is_empty());
        }
        let column = |(id, Candidate { cost, sees, .. }): (usize, &Candidate)| {
            let rows = sees.iter().copied().filter(|&row| needs[row] > 0).collect();
            Column { id: Some(id), cost: *cost, rows }
        };
        let mut columns = candidates.iter().enumerate().map(column).collect_vec();
        for fort in &self.forts {
            seers_of(fort, &self.seers)
                .into_iter()
                .for_each(|id| columns[id].rows.push(needs.len()));
            needs.push(self.still_needed(fort) as u8);
        }
        let mut columns = columns.into_iter();
        let units = self.sites.iter().map(|site| columns.by_ref().take(site.len()).collect());
        let mut cover = Cover { groups: units.collect(), needs };
        if !survive_loss {
            self.add_equations(&mut cover);
        }
        cover
    }

    /// Each equation covers one of its unknowns. An unknown that is not watched may be given up
    /// instead, and then every equation that counts it must stand idle.
    fn add_equations(&self, Cover { groups, needs }: &mut Cover) {
        let equations = self.problem.equations;
        let free = |rows| Column { id: None, cost: 0, rows };
        let mut voltages = equations.unknowns.iter().filter(|&&it| equations.bus_of(it).is_some());
        let is_all_watched = voltages.all(|&unknown| equations.is_wanted[unknown]);
        let mut idle = vec![Vec::new(); equations.list.len()];
        for &unknown in equations.unknowns.iter().filter(|_| !is_all_watched) {
            if !equations.is_wanted[unknown] && needs[unknown] > 0 {
                let ties = needs.len()..needs.len() + equations.counting[unknown].len();
                needs.resize(ties.end, 1);
                ties.clone()
                    .zip(&equations.counting[unknown])
                    .for_each(|(tie, &at)| idle[at].push(tie));
                groups.push(vec![free(vec![unknown]), free(ties.collect())]);
            }
        }
        for (equation, idle) in equations.list.iter().zip(idle) {
            let solved = equation.counted.iter().filter(|&&row| needs[row] > 0);
            groups.push(solved.map(|&row| vec![row]).chain([idle]).map(free).collect());
        }
    }

    fn unknowns_of(&self, rows: &[usize]) -> Vec<Unknown> {
        let of_row = |&row: &usize| match row.checked_sub(self.seers.len()) {
            Some(fort) => self.forts.get(fort).cloned().unwrap_or_default(),
            None => vec![row],
        };
        rows.iter().flat_map(of_row).collect()
    }
}

/// The units that see into a fort, each once.
fn seers_of(fort: &[Unknown], seers: &[Vec<usize>]) -> Vec<usize> {
    fort.iter().flat_map(|&unknown| &seers[unknown]).copied().sorted_unstable().dedup().collect()
}
