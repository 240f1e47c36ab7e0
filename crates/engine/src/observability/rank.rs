//! The numerical rank of sparse equations, by Gaussian elimination with threshold pivoting.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use num_complex::Complex64;

/// A sum that is below this share of its largest term has cancelled.
const CANCELLED: f64 = 1e-9;
/// A pivot may be this much weaker than the best in its column, if its row is shorter.
const PIVOT_THRESHOLD: f64 = 0.1;

/// A coefficient, and the largest term that went into it.
#[derive(Clone, Copy, Default)]
struct Sum {
    value: Complex64,
    size: f64,
}

impl Sum {
    fn of(value: Complex64) -> Self {
        Self { value, size: value.l1_norm() }
    }

    fn add(&mut self, other: Self, factor: Complex64) {
        self.value += other.value * factor;
        self.size = self.size.max(other.size * factor.norm_sqr().sqrt());
    }

    fn is_zero(&self) -> bool {
        self.value.l1_norm() <= CANCELLED * self.size
    }
}

type Row = Vec<(usize, Sum)>;

struct Pivot {
    column: usize,
    value: Complex64,
    /// The rest of its row, whose columns were all eliminated later.
    others: Row,
}

/// The solutions of some equations whose right-hand sides are zero.
pub struct NullSpace {
    /// The unknown of each column.
    unknowns: Vec<usize>,
    pivots: Vec<Pivot>,
    /// The columns that had no pivot.
    free: Vec<usize>,
    /// For each column, the pivots whose rows hold it.
    users: Vec<Row>,
}

impl NullSpace {
    /// A term's column is a place in `unknowns`. Terms in the same column add up.
    pub fn new<Terms: IntoIterator<Item = (usize, Complex64)>>(
        equations: impl IntoIterator<Item = Terms>,
        unknowns: Vec<usize>,
    ) -> Self {
        let row_of = |terms: Terms| {
            let mut row = Row::new();
            for (column, value) in terms {
                slot(&mut row, column).0.add(Sum::of(value), Complex64::ONE);
            }
            row.retain(|term| !term.1.is_zero());
            row
        };
        let (pivots, free) = eliminate(equations.into_iter().map(row_of).collect(), unknowns.len());
        let mut users = vec![Row::new(); unknowns.len()];
        for (index, pivot) in pivots.iter().enumerate().filter(|_| !free.is_empty()) {
            pivot.others.iter().for_each(|&(column, sum)| users[column].push((index, sum)));
        }
        Self { unknowns, pivots, free, users }
    }

    /// Whether the rank is full.
    pub fn is_trivial(&self) -> bool {
        self.free.is_empty()
    }

    /// The unknowns that are not zero in every solution.
    pub fn undetermined(&self) -> Vec<usize> {
        self.support(&self.free)
    }

    /// The unknowns that are not zero in each vector of a basis.
    #[cfg(feature = "observability")]
    pub fn supports(&self) -> impl Iterator<Item = Vec<usize>> {
        self.free.chunks(1).map(|column| self.support(column))
    }

    /// Back substitution from these free columns, at values that have no relation to each other.
    fn support(&self, free: &[usize]) -> Vec<usize> {
        let (mut support, mut sums) = (Vec::new(), BTreeMap::<usize, Sum>::new());
        let mut given = free.iter().map(|&it| (it, Complex64::cis((2.0 + it as f64).sqrt() * 1e3)));
        loop {
            let solved = || {
                let (at, sum) =
                    std::iter::from_fn(|| sums.pop_last()).find(|it| !it.1.is_zero())?;
                Some((self.pivots[at].column, -sum.value / self.pivots[at].value))
            };
            let Some((column, value)) = given.next().or_else(solved) else { return support };
            support.push(self.unknowns[column]);
            for &(index, coefficient) in &self.users[column] {
                sums.entry(index).or_default().add(coefficient, value);
            }
        }
    }
}

/// The term of a column, and whether it had to be made.
fn slot(row: &mut Row, column: usize) -> (&mut Sum, bool) {
    let found = row.binary_search_by_key(&column, |term| term.0);
    let at = found.unwrap_or_else(|at| {
        row.insert(at, (column, Sum::default()));
        at
    });
    (&mut row[at].1, found.is_err())
}

/// The pivots in order, and the columns that had none.
fn eliminate(mut rows: Vec<Row>, columns: usize) -> (Vec<Pivot>, Vec<usize>) {
    let mut holders = vec![Vec::new(); columns];
    for (index, row) in rows.iter().enumerate() {
        row.iter().for_each(|term| holders[term.0].push(index));
    }
    let mut queue: BinaryHeap<_> =
        (0..columns).map(|column| Reverse((holders[column].len(), column))).collect();
    let mut singles: Vec<_> = (0..rows.len()).filter(|&row| rows[row].len() == 1).collect();
    let (mut pivots, mut free, mut is_done) = (Vec::new(), Vec::new(), vec![false; columns]);
    loop {
        // A row with one term needs no arithmetic, and most rows come to that.
        let single = std::iter::from_fn(|| singles.pop()).find(|&row| rows[row].len() == 1);
        let is_current =
            |&(count, column): &(usize, usize)| !is_done[column] && holders[column].len() == count;
        let sparsest = || std::iter::from_fn(|| Some(queue.pop()?.0)).find(is_current);
        let Some((_, column)) = single.map(|row| (0, rows[row][0].0)).or_else(sparsest) else {
            return (pivots, free);
        };
        is_done[column] = true;
        let candidates = std::mem::take(&mut holders[column]);
        let Some(chosen) = single.or_else(|| pivot_row(&rows, &candidates, column)) else {
            free.push(column);
            continue;
        };
        let remove =
            |row: &mut Row| row.remove(row.partition_point(|term| term.0 < column)).1.value;
        let mut others = std::mem::take(&mut rows[chosen]);
        let value = remove(&mut others);
        others.iter().for_each(|term| holders[term.0].retain(|&row| row != chosen));
        for index in candidates.into_iter().filter(|&row| row != chosen) {
            let row = &mut rows[index];
            let factor = -remove(row) / value;
            for &(other, term) in &others {
                let (sum, is_new) = slot(row, other);
                sum.add(term, factor);
                holders[other].extend(is_new.then_some(index));
                if sum.is_zero() {
                    row.retain(|term| term.0 != other);
                    holders[other].retain(|&row| row != index);
                }
            }
            singles.extend((row.len() == 1).then_some(index));
        }
        queue.extend(others.iter().map(|term| Reverse((holders[term.0].len(), term.0))));
        pivots.push(Pivot { column, value, others });
    }
}

fn pivot_row(rows: &[Row], candidates: &[usize], column: usize) -> Option<usize> {
    let strength = |index: usize| {
        let row = &rows[index];
        let own = row[row.partition_point(|term| term.0 < column)].1.value.l1_norm();
        own / row.iter().map(|term| term.1.size).fold(0.0, f64::max)
    };
    let best = candidates.iter().map(|&row| strength(row)).fold(0.0, f64::max);
    let is_weak = |row: usize| strength(row) < PIVOT_THRESHOLD * best;
    candidates.iter().copied().min_by_key(|&row| (is_weak(row), rows[row].len()))
}
