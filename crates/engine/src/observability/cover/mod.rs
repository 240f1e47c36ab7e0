//! The cheapest cover: at most one column from each group, so that each row is covered as many
//! times as it needs.
//!
//! Elimination solves a radial feeder outright, and leaves a few meshed parts of other networks.
//! Each of those is priced by its linear relaxation, and eliminated with ever wider tables until
//! nothing that a pass dropped could have been cheaper.

mod dominance;
mod elimination;
mod join;
mod prices;
mod table;
#[cfg(test)]
mod tests;

use std::ops::ControlFlow;

use elimination::{Elimination, Halt};
use petgraph::unionfind::UnionFind;
use table::{Choices, Table};

use crate::clock::Clock;
use crate::money::Cost;
use crate::reports::StoppedBy;

/// With all columns together below this, no sum of prices overflows.
pub const MAX_TOTAL_COST: Cost = 1 << 80;

/// How much a pass may keep.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The most rows in a table before the relaxation is solved.
    pub rows: usize,
    /// The entries in a table, in the first pass and at most.
    pub widths: [usize; 2],
}

impl Default for Effort {
    fn default() -> Self {
        Self { rows: 6, widths: [64, 1 << 16] }
    }
}

pub struct Cover {
    /// For each row, 0, 1 or 2.
    pub needs: Vec<u8>,
    pub groups: Vec<Vec<Column>>,
}

pub struct Column {
    /// What an answer calls it; `None` leaves it out of answers.
    pub id: Option<usize>,
    pub cost: Cost,
    pub rows: Vec<usize>,
}

/// The best cover so far, if there is one, and what no cover costs less than.
pub struct Standing {
    pub columns: Option<Vec<usize>>,
    pub bound: Cost,
}

pub enum Ending {
    /// The last cover that was reported is the cheapest, or the listener had heard enough.
    Finished,
    /// These rows cannot all be covered along with the rest.
    Impossible(Vec<usize>),
    Stopped(StoppedBy),
}

/// Tables that share no row with any others.
struct Part {
    /// The number that each of its rows has in the whole.
    rows: Vec<usize>,
    needs: Vec<u8>,
    tables: Vec<Table>,
    prices: Vec<i128>,
    best: Option<(Cost, Vec<usize>)>,
    bound: Cost,
}

impl Cover {
    /// `listener` hears how it stands after each round of passes.
    pub fn solve(
        mut self,
        effort: Effort,
        clock: Clock,
        listener: &mut dyn FnMut(Standing) -> ControlFlow<()>,
    ) -> Ending {
        self.drop_dominated();
        let stopped = || Ending::Stopped(clock.stopped_by().unwrap_or(StoppedBy::Memory));
        let (mut choices, free) = (Choices::default(), vec![0; self.needs.len()]);
        let tables: Vec<_> =
            self.groups.iter().map(|group| Table::of_group(group, &mut choices)).collect();
        let mut unheld: Vec<_> = self.needs.iter().map(|&need| need > 0).collect();
        tables.iter().flat_map(|table| &table.rows).for_each(|&row| unheld[row] = false);
        if let Some(row) = unheld.iter().position(|&is_unheld| is_unheld) {
            return Ending::Impossible(vec![row]);
        }
        let [narrowest, widest] = effort.widths;
        let mut whole =
            Elimination::new(&self.needs, tables.into_iter(), &free, &mut choices, widest, clock);
        let (result, dropped) = (whole.run(effort.rows), whole.bound_on_dropped());
        let dropped_or = |bound: Cost| dropped.map_or(bound, |dropped| dropped.min(bound));
        match result {
            Ok(()) => {}
            Err(Halt::Uncovered(rows)) if dropped.is_none() => return Ending::Impossible(rows),
            Err(_) => {
                _ = listener(Standing { columns: None, bound: dropped_or(whole.bound_on_kept()) });
                return stopped();
            }
        }
        let (cost, columns) = (whole.settled.0, whole.settled_columns());
        let mut parts = Part::all(&whole.needs, whole.tables.into_iter().flatten().collect());

        // Most parts need no prices, so the first two rounds do without.
        let widths = std::iter::successors(Some(narrowest), |width| Some(4 * width));
        let widths = widths.take_while(|&width| width <= widest);
        for (round, width) in
            [narrowest, widest.min(8 * narrowest)].into_iter().chain(widths).enumerate()
        {
            for part in parts.iter_mut().filter(|part| !part.is_solved()) {
                if round == 2 {
                    part.price(clock.portion(0.5));
                }
                match choices.scoped(|choices| part.pass(width, choices, clock)) {
                    Err(rows) if dropped.is_none() => return Ending::Impossible(rows),
                    Err(_) => return stopped(),
                    Ok(()) => {}
                }
            }
            let found = parts.iter().try_fold(columns.clone(), |mut columns, part| {
                columns.extend(&part.best.as_ref()?.1);
                Some(columns)
            });
            let bound = cost + parts.iter().map(|part| part.bound).sum::<Cost>();
            let heard = listener(Standing { columns: found, bound: dropped_or(bound) });
            let is_solved = parts.iter().all(Part::is_solved);
            if heard.is_break() || (is_solved && dropped_or(bound) == bound) {
                return Ending::Finished;
            }
            if is_solved || clock.is_up() {
                break;
            }
        }
        stopped()
    }
}

impl Part {
    /// The smallest first.
    fn all(needs: &[u8], tables: Vec<Table>) -> Vec<Self> {
        let mut linked = UnionFind::new(needs.len());
        for pair in tables.iter().flat_map(|table| table.rows.windows(2)) {
            linked.union(pair[0], pair[1]);
        }
        let (mut parts, mut part_of) = (Vec::new(), vec![None; needs.len()]);
        let mut renumbered = vec![None; needs.len()];
        for mut table in tables {
            let index = *part_of[linked.find_mut(table.rows[0])].get_or_insert(parts.len());
            if index == parts.len() {
                let (rows, needs, tables, prices) = Default::default();
                parts.push(Self { rows, needs, tables, prices, best: None, bound: 0 });
            }
            let part = &mut parts[index];
            for row in &mut table.rows {
                *row = *renumbered[*row].get_or_insert_with(|| {
                    part.rows.push(*row);
                    part.needs.push(needs[*row]);
                    part.prices.push(0);
                    part.rows.len() - 1
                });
            }
            part.tables.push(table);
        }
        parts.sort_by_key(|part| part.rows.len());
        parts
    }

    fn is_solved(&self) -> bool {
        self.best.as_ref().is_some_and(|best| best.0 <= self.bound)
    }

    fn price(&mut self, clock: Clock) {
        if let Some(prices) = prices::optimal(&self.needs, &self.tables, clock) {
            self.tables = self.tables.iter().map(|table| table.priced(&prices)).collect();
            self.prices = prices;
        }
    }

    /// Fails, with rows that it could not cover, once it is proven that there is no cover.
    fn pass(
        &mut self,
        width: usize,
        choices: &mut Choices,
        clock: Clock,
    ) -> Result<(), Vec<usize>> {
        let tables = self.tables.iter().cloned();
        let mut pass = Elimination::new(&self.needs, tables, &self.prices, choices, width, clock);
        let best = self.best.as_ref().map(|best| best.0);
        best.into_iter().for_each(|cost| pass.beat(cost));
        let (result, dropped) = (pass.run(usize::MAX), pass.bound_on_dropped());
        let kept = match result {
            Ok(()) => {
                self.best = Some((pass.settled.0, pass.settled_columns()));
                Some(pass.settled.0)
            }
            Err(Halt::Clock) => Some(pass.bound_on_kept()),
            Err(Halt::Uncovered(rows)) if best.is_none() && dropped.is_none() => {
                return Err(rows.into_iter().map(|row| self.rows[row]).collect());
            }
            Err(Halt::Uncovered(_)) => None,
        };
        self.bound = self.bound.max([kept, dropped, best].into_iter().flatten().min().unwrap_or(0));
        Ok(())
    }
}
