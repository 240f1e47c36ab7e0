//! The ways in which some groups can cover the rows that they share with the rest.

use super::Column;
use crate::money::Cost;

/// A row takes two bits, one for each time that it is covered: 00, 01 or 11.
const ROWS_IN_A_WORD: usize = 32;
const FIRST_BITS: u64 = 0x5555_5555_5555_5555;

/// Prices are whole multiples of one part in this many of a cost.
pub const PRICE_SCALE: i128 = 1 << 20;

/// A set of columns, by its place in [`Choices`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Choice(u32);

#[derive(Clone, Copy)]
enum Step {
    Column(u32),
    Both(Choice, Choice),
}

/// Sets of columns that share their parts. The default [`Choice`] is the empty one.
#[derive(Default)]
pub struct Choices(Vec<Step>);

impl Choices {
    fn push(&mut self, step: Step) -> Choice {
        self.0.push(step);
        Choice(self.0.len() as u32)
    }

    pub fn both(&mut self, a: Choice, b: Choice) -> Choice {
        match (a, b) {
            (Choice(0), only) | (only, Choice(0)) => only,
            _ => self.push(Step::Both(a, b)),
        }
    }

    /// The ids of its columns.
    pub fn columns(&self, choice: Choice) -> Vec<usize> {
        let (mut columns, mut pending) = (Vec::new(), vec![choice]);
        while let Some(Choice(place)) = pending.pop() {
            match place.checked_sub(1).map(|index| self.0[index as usize]) {
                Some(Step::Column(id)) => columns.push(id as usize),
                Some(Step::Both(a, b)) => pending.extend([a, b]),
                None => {}
            }
        }
        columns
    }

    /// Forgets the sets that `work` makes.
    pub fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.0.len();
        let result = work(self);
        self.0.truncate(before);
        result
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Entry {
    pub cost: Cost,
    /// At most its cost less the price of what it covers, in units of the prices.
    pub reduced: i128,
    pub choice: Choice,
}

/// A cover takes exactly one entry of each table. Entries are in order of reduced cost.
#[derive(Clone, Debug, Default)]
pub struct Table {
    pub rows: Vec<usize>,
    pub entries: Vec<Entry>,
    /// What each entry covers, one after the other.
    pub cells: Vec<u64>,
}

impl Table {
    /// It covers nothing, for nothing.
    pub fn neutral() -> Self {
        Self { entries: vec![Entry::default()], ..Self::default() }
    }

    /// No column of the group, or any one.
    pub fn of_group(group: &[Column], choices: &mut Choices) -> Self {
        let mut rows: Vec<_> = group.iter().flat_map(|column| &column.rows).copied().collect();
        rows.sort_unstable();
        rows.dedup();
        let mut columns: Vec<_> = group.iter().collect();
        columns.sort_by_key(|column| column.cost);
        let width = words(rows.len());
        let (mut cells, mut entries) = (vec![0; width * (group.len() + 1)], vec![Entry::default()]);
        for column in columns {
            for row in &column.rows {
                let slot = rows.partition_point(|other| other < row);
                raise(&mut cells[width * entries.len()..], slot, 1);
            }
            let step = column.id.map(|id| choices.push(Step::Column(id as u32)));
            let (cost, choice) = (column.cost, step.unwrap_or_default());
            entries.push(Entry { cost, reduced: cost as i128 * PRICE_SCALE, choice });
        }
        Self { rows, entries, cells }
    }

    pub fn covered(&self, entry: usize) -> &[u64] {
        let width = words(self.rows.len());
        &self.cells[entry * width..][..width]
    }

    pub fn least_reduced(&self) -> i128 {
        self.entries[0].reduced
    }

    /// Its cells in another layout. `moved` gives the new slot and count for a slot and a count.
    pub fn rearranged(
        &self,
        rows: usize,
        moved: impl Fn(usize, u8) -> Option<(usize, u8)>,
    ) -> Vec<u64> {
        let width = words(rows);
        let mut cells = vec![0; width * self.entries.len()];
        for entry in 0..self.entries.len() {
            for (slot, times) in counts(self.covered(entry)).filter_map(|(at, n)| moved(at, n)) {
                raise(&mut cells[entry * width..], slot, times);
            }
        }
        cells
    }

    /// The same, with reduced costs under these prices of the rows.
    pub fn priced(&self, prices: &[i128]) -> Self {
        let priced = |(index, entry): (usize, &Entry)| {
            let worth = worth(self.covered(index), &self.rows, prices);
            (index, Entry { reduced: entry.cost as i128 * PRICE_SCALE - worth, ..*entry })
        };
        let mut entries: Vec<_> = self.entries.iter().enumerate().map(priced).collect();
        entries.sort_by_key(|entry| entry.1.reduced);
        Self {
            rows: self.rows.clone(),
            cells: entries.iter().flat_map(|entry| self.covered(entry.0)).copied().collect(),
            entries: entries.into_iter().map(|entry| entry.1).collect(),
        }
    }
}

pub fn words(rows: usize) -> usize {
    rows.div_ceil(ROWS_IN_A_WORD)
}

/// Marks a slot as covered at least this many times, up to two.
pub fn raise(cells: &mut [u64], slot: usize, times: u8) {
    cells[slot / ROWS_IN_A_WORD] |= ((1 << times) - 1) << (2 * (slot % ROWS_IN_A_WORD));
}

pub fn count(cells: &[u64], slot: usize) -> u8 {
    (cells[slot / ROWS_IN_A_WORD] >> (2 * (slot % ROWS_IN_A_WORD)) & 3).count_ones() as u8
}

/// Each slot that is covered, and how many times.
pub fn counts(cells: &[u64]) -> impl Iterator<Item = (usize, u8)> {
    cells.iter().enumerate().flat_map(|(index, &word)| {
        let mut left = word & FIRST_BITS;
        std::iter::from_fn(move || {
            let bit = (left != 0).then(|| left.trailing_zeros() as usize)?;
            left &= left - 1;
            Some((index * ROWS_IN_A_WORD + bit / 2, 1 + (word >> (bit + 1) & 1) as u8))
        })
    })
}

/// Adds the counts in two words, up to two.
pub fn sum(a: u64, b: u64) -> u64 {
    a | b | (a & b & FIRST_BITS) << 1
}

/// The price of what the cells cover.
pub fn worth(cells: &[u64], rows: &[usize], prices: &[i128]) -> i128 {
    counts(cells).map(|(slot, times)| prices[rows[slot]] * i128::from(times)).sum()
}
