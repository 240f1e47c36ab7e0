//! Bucket elimination: joins the tables that hold a row until one is left, which must cover it.
//!
//! Under any prices that are not negative, a cover costs at least the price of all that the rows
//! need plus the reduced cost of each of its entries. Every bound is that sum, in whole numbers.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::join::{Join, Joined, Limits};
use super::table::{Choice, Choices, PRICE_SCALE, Table, count, words, worth};
use crate::clock::Clock;
use crate::money::Cost;

/// Why an elimination ended early.
pub enum Halt {
    Clock,
    /// No entry that was kept covers these rows, within the ceiling.
    Uncovered(Vec<usize>),
}

pub struct Elimination<'a> {
    /// How many more times each row must be covered; 0 once it is eliminated.
    pub needs: Vec<u8>,
    pub tables: Vec<Option<Table>>,
    /// The cost and the columns of the tables that have no row left.
    pub settled: (Cost, Choice),
    /// The tables that hold each row.
    holders: Vec<Vec<usize>>,
    prices: &'a [i128],
    choices: &'a mut Choices,
    /// No cover from the entries that are kept costs less. This and the next two are in prices.
    floor: i128,
    /// Nor does any from an entry that was dropped for want of width.
    dropped: i128,
    /// Dearer covers are of no use.
    ceiling: i128,
    width: usize,
    clock: Clock<'a>,
    /// Tables with a row whose need has fallen.
    stale_tables: Vec<usize>,
    /// Rows whose tables have changed, each with `None` for its degree.
    stale_rows: Vec<usize>,
    degrees: Vec<Option<usize>>,
    queue: BinaryHeap<Reverse<(usize, usize)>>,
    /// A number for each row, which is 0 between uses.
    marks: Vec<usize>,
}

impl<'a> Elimination<'a> {
    /// A table keeps `width` entries. Each row with a need must be in some table.
    pub fn new(
        needs: &[u8],
        tables: impl Iterator<Item = Table>,
        prices: &'a [i128],
        choices: &'a mut Choices,
        width: usize,
        clock: Clock<'a>,
    ) -> Self {
        let mut elimination = Self {
            needs: needs.to_vec(),
            tables: Vec::new(),
            settled: Default::default(),
            holders: vec![Vec::new(); needs.len()],
            floor: needs.iter().zip(prices).map(|(&need, price)| i128::from(need) * price).sum(),
            dropped: i128::MAX,
            ceiling: i128::MAX / 2,
            stale_tables: Vec::new(),
            stale_rows: (0..needs.len()).collect(),
            degrees: vec![None; needs.len()],
            queue: BinaryHeap::new(),
            marks: vec![0; needs.len()],
            prices,
            choices,
            width,
            clock,
        };
        for table in tables {
            elimination.floor += table.least_reduced();
            elimination.put(table);
        }
        elimination
    }

    /// Looks only for covers that cost less than this.
    pub fn beat(&mut self, cost: Cost) {
        self.ceiling = (cost as i128 - 1) * PRICE_SCALE;
    }

    /// Eliminates rows, the least connected first, while that leaves at most `most` rows in a table.
    pub fn run(&mut self, most: usize) -> Result<(), Halt> {
        loop {
            while let Some(stale) = self.stale_tables.pop() {
                if self.tables[stale].is_some() {
                    let table = self.take(stale);
                    let table = self.join(table, Table::neutral())?;
                    self.put(table);
                }
            }
            let Some(row) = self.next_row(most)? else { return Ok(()) };
            let mut bucket = self.holders[row].clone();
            // A hub's table goes first, or those of its leaves would multiply before any row closed.
            bucket.sort_by_key(|&id| Reverse(self.tables[id].as_ref().map(|it| it.rows.len())));
            let mut joined = self.take(bucket[0]);
            if bucket.len() == 1 {
                joined = self.join(joined, Table::neutral())?;
            }
            for &id in &bucket[1..] {
                let next = self.take(id);
                joined = self.join(joined, next)?;
            }
            self.put(joined);
        }
    }

    /// No cover through what is kept costs less. It means nothing after [`Halt::Uncovered`].
    pub fn bound_on_kept(&self) -> Cost {
        whole(self.floor)
    }

    /// No cover through what was dropped costs less; `None` if nothing was.
    pub fn bound_on_dropped(&self) -> Option<Cost> {
        (self.dropped < i128::MAX).then(|| whole(self.dropped))
    }

    pub fn settled_columns(&self) -> Vec<usize> {
        self.choices.columns(self.settled.1)
    }

    fn next_row(&mut self, most: usize) -> Result<Option<usize>, Halt> {
        while let Some(row) = self.stale_rows.pop() {
            if self.stale_rows.len() % 64 == 63 && self.clock.is_up() {
                return Err(Halt::Clock);
            }
            if self.needs[row] > 0 {
                let degree = self.degree(row);
                self.degrees[row] = Some(degree);
                self.queue.push(Reverse((degree, row)));
            }
        }
        while let Some(Reverse((degree, row))) = self.queue.pop().filter(|next| next.0.0 <= most) {
            if self.needs[row] > 0 && self.degrees[row] == Some(degree) {
                return Ok(Some(row));
            }
        }
        Ok(None)
    }

    /// How many rows the join of a row's tables would share with other tables.
    fn degree(&mut self, row: usize) -> usize {
        let bucket = || self.holders[row].iter().filter_map(|&id| self.tables[id].as_ref());
        let rows = || bucket().flat_map(|table| &table.rows);
        rows().for_each(|&other| self.marks[other] += 1);
        let is_shared = |&&other: &&usize| {
            (1..self.holders[other].len()).contains(&std::mem::take(&mut self.marks[other]))
        };
        rows().filter(is_shared).count()
    }

    /// The floor goes on counting it, until it is joined.
    fn take(&mut self, id: usize) -> Table {
        let table = self.tables[id].take().expect("a holder is a table");
        for &row in &table.rows {
            self.holders[row].retain(|&other| other != id);
            if self.degrees[row].take().is_some() {
                self.stale_rows.push(row);
            }
        }
        table
    }

    fn put(&mut self, table: Table) {
        if table.rows.is_empty() {
            let (entry, (cost, choice)) = (table.entries[0], self.settled);
            self.settled = (cost + entry.cost, self.choices.both(choice, entry.choice));
        } else {
            table.rows.iter().for_each(|&row| self.holders[row].push(self.tables.len()));
            self.tables.push(Some(table));
        }
    }

    fn join(&mut self, a: Table, b: Table) -> Result<Table, Halt> {
        if self.clock.is_up() {
            return Err(Halt::Clock);
        }
        let mut rows: Vec<_> = a.rows.iter().chain(&b.rows).copied().collect();
        rows.retain(|&row| self.needs[row] > 0);
        rows.sort_unstable_by_key(|&row| (self.holders[row].is_empty(), row));
        rows.dedup();
        let open = rows.partition_point(|&row| !self.holders[row].is_empty());
        rows.iter().enumerate().for_each(|(slot, &row)| self.marks[row] = slot + 1);
        let cells = [&a, &b].map(|table| {
            let slot = |old: usize| self.marks[table.rows[old]].checked_sub(1);
            table.rearranged(rows.len(), |old, times| Some((slot(old)?, times)))
        });
        rows.iter().for_each(|&row| self.marks[row] = 0);

        let (closing, needs, prices) = (rows[open..].to_vec(), &self.needs, self.prices);
        let rest = self.floor - a.least_reduced() - b.least_reduced();
        let limits = Limits { ceiling: self.ceiling - rest, width: self.width, clock: self.clock };
        let join = Join { tables: [&a, &b], cells, rows, open, needs, prices };
        let Joined { mut table, dropped } = join.front(&limits, self.choices).ok_or(Halt::Clock)?;
        self.dropped = dropped.map_or(self.dropped, |least| self.dropped.min(rest + least));
        if table.entries.is_empty() {
            return Err(Halt::Uncovered(closing));
        }
        self.floor = rest + table.least_reduced();
        for row in closing {
            let paid = prices[row] * i128::from(std::mem::take(&mut self.needs[row]));
            table.entries.iter_mut().for_each(|entry| entry.reduced += paid);
        }
        Ok(self.without_the_certain(table))
    }

    /// What every entry covers is taken off the needs, and a row that none covers off the table.
    /// That is what cuts a mesh into small parts.
    fn without_the_certain(&mut self, mut table: Table) -> Table {
        let width = words(table.rows.len());
        let (mut by_all, mut by_any) = (vec![u64::MAX; width], vec![0; width]);
        for (index, word) in table.cells.iter().enumerate() {
            by_all[index % width] &= word;
            by_any[index % width] |= word;
        }
        let (mut rows, mut slots) = (Vec::new(), Vec::new());
        for (slot, &row) in table.rows.iter().enumerate() {
            let certain = count(&by_all, slot);
            if certain > 0 {
                self.needs[row] -= certain;
                self.stale_tables.extend(&self.holders[row]);
            }
            let varies = count(&by_any, slot) > certain;
            slots.push(varies.then_some(rows.len()));
            rows.extend(varies.then_some(row));
        }
        if rows.len() < table.rows.len() || by_all.iter().any(|&word| word != 0) {
            let paid = worth(&by_all, &table.rows, self.prices);
            table.entries.iter_mut().for_each(|entry| entry.reduced += paid);
            let moved = |slot: usize, times| Some((slots[slot]?, times - count(&by_all, slot)));
            (table.cells, table.rows) = (table.rearranged(rows.len(), moved), rows);
        }
        table
    }
}

/// The least cost that is at least this price.
fn whole(price: i128) -> Cost {
    (price.max(0) as Cost).div_ceil(PRICE_SCALE as Cost)
}
