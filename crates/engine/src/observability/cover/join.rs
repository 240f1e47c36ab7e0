//! Joins two tables into the Pareto front of their pairs of entries.

use super::table::{Choices, Entry, PRICE_SCALE, Table, raise, sum, words, worth};
use crate::clock::Clock;
use crate::money::Cost;

/// At most about this many pairs are tried for each entry that may be kept, times a logarithm.
const PAIRS_PER_ENTRY: usize = 16;
/// And at most this many in all, likewise. That keeps a join within about 250 MB.
const MOST_PAIRS: usize = 1 << 18;
/// Pairs are sorted this many at a time, so that a stop need not wait for them all.
const SORTED_AT_ONCE: usize = 1 << 16;

/// Two tables, and the rows of their join.
pub struct Join<'a> {
    pub tables: [&'a Table; 2],
    /// What their entries cover of `rows`.
    pub cells: [Vec<u64>; 2],
    /// The first `open` are shared with other tables. The rest must be covered here.
    pub rows: Vec<usize>,
    pub open: usize,
    pub needs: &'a [u8],
    pub prices: &'a [i128],
}

/// What a join may leave out. Reduced costs here are net of the price of the rows that it closes.
pub struct Limits<'a> {
    /// An entry whose reduced cost is higher cannot lead to a better cover.
    pub ceiling: i128,
    pub width: usize,
    pub clock: Clock<'a>,
}

pub struct Joined {
    pub table: Table,
    /// The least reduced cost of what was left out only for want of width.
    pub dropped: Option<i128>,
}

struct Pair {
    reduced: i128,
    cost: Cost,
    covers: u32,
    /// Where its cells start.
    start: usize,
    of: [u32; 2],
}

impl Join<'_> {
    /// `None` if the clock stopped it.
    pub fn front(mut self, limits: &Limits, choices: &mut Choices) -> Option<Joined> {
        let (mut pairs, cells, mut dropped) = self.pairs(limits)?;
        let width = words(self.open);
        let covered = |pair: &Pair| &cells[pair.start..][..width];
        // No price is negative, so a pair comes after all that dominate it.
        let order = |a: &Pair, b: &Pair| {
            let order = (a.reduced, b.covers).cmp(&(b.reduced, a.covers));
            order.then_with(|| covered(a).cmp(covered(b)))
        };
        self.rows.truncate(self.open);
        let mut table = Table { rows: self.rows, ..Table::default() };
        let mut keep = |table: &mut Table, pair: &Pair| {
            let [a, b] = [0, 1].map(|side| self.tables[side].entries[pair.of[side] as usize]);
            let choice = choices.both(a.choice, b.choice);
            table.entries.push(Entry { cost: pair.cost, reduced: pair.reduced, choice });
            table.cells.extend(covered(pair));
        };
        for index in 0..pairs.len() {
            if index % SORTED_AT_ONCE == 0 {
                let count = SORTED_AT_ONCE.min(pairs.len() - index);
                let (sooner, ..) = pairs[index..].select_nth_unstable_by(count - 1, order);
                sooner.sort_unstable_by(order);
            }
            let pair = &pairs[index];
            if index % 1024 == 1023 && limits.clock.is_up() {
                return None;
            }
            if is_dominated(&table, covered(pair), pair.cost) {
                continue;
            }
            if table.entries.len() == limits.width {
                dropped = Some(dropped.map_or(pair.reduced, |least| least.min(pair.reduced)));
                // The fullest keeps a narrow pass from ending with no cover at all.
                let fullest = pairs[index..].iter().rev().max_by_key(|pair| pair.covers);
                keep(&mut table, fullest.unwrap_or(pair));
                break;
            }
            keep(&mut table, pair);
        }
        Some(Joined { table, dropped })
    }

    /// Those that cover the closing rows, their cells, and the least that was not tried.
    fn pairs(&self, limits: &Limits) -> Option<(Vec<Pair>, Vec<u64>, Option<i128>)> {
        let width = words(self.rows.len());
        let (mut open, mut closing) = (vec![0; width], vec![0; width]);
        for (slot, &row) in self.rows.iter().enumerate() {
            raise(if slot < self.open { &mut open } else { &mut closing }, slot, self.needs[row]);
        }
        let closed = worth(&closing, &self.rows, self.prices);
        let [first, second] = self.tables.map(|table| &table.entries);
        let (mut pairs, mut cells, mut dropped) = (Vec::new(), Vec::new(), None::<i128>);
        for (i, a) in first.iter().enumerate() {
            if (i % 256 == 255 || pairs.len() > SORTED_AT_ONCE) && limits.clock.is_up() {
                return None;
            }
            let of_a = &self.cells[0][i * width..][..width];
            let tried = MOST_PAIRS.min(PAIRS_PER_ENTRY * limits.width) / (i + 1);
            for (j, b) in second.iter().enumerate() {
                let least = a.reduced + b.reduced;
                if least > limits.ceiling {
                    break;
                }
                if j > tried {
                    dropped = Some(dropped.map_or(least, |other| other.min(least)));
                    break;
                }
                let both = of_a.iter().zip(&self.cells[1][j * width..]).map(|(&a, &b)| sum(a, b));
                if both.clone().zip(&closing).any(|(word, needed)| needed & !word != 0) {
                    continue;
                }
                let (start, cost) = (cells.len(), a.cost + b.cost);
                cells.extend(both.zip(&open).map(|(word, needed)| word & needed));
                let worth = closed + worth(&cells[start..], &self.rows, self.prices);
                let reduced = cost as i128 * PRICE_SCALE - worth;
                if reduced > limits.ceiling {
                    cells.truncate(start);
                    continue;
                }
                let covers = cells[start..].iter().map(|word| word.count_ones()).sum();
                pairs.push(Pair { reduced, cost, covers, start, of: [i as u32, j as u32] });
            }
        }
        Some((pairs, cells, dropped))
    }
}

/// Whether an entry covers as much, for no more.
fn is_dominated(table: &Table, cells: &[u64], cost: Cost) -> bool {
    let is_cheap = |entry: usize| table.entries[entry].cost <= cost;
    // The latest entries are the most alike.
    match *cells {
        [word] => {
            let mut others = table.cells.iter().enumerate().rev();
            others.any(|(entry, other)| word & !other == 0 && is_cheap(entry))
        }
        _ => (0..table.entries.len()).rev().any(|entry| {
            let mut words = cells.iter().zip(table.covered(entry));
            words.all(|(word, other)| word & !other == 0) && is_cheap(entry)
        }),
    }
}
