//! Two-dimensional arrays with MATLAB's rules for subscripts.

use super::Fault;

const MAX_ELEMENTS: usize = 5_000_000;

#[derive(Clone, Debug, Default)]
pub(crate) struct Grid<T> {
    pub rows: usize,
    pub columns: usize,
    /// Column by column.
    pub(super) items: Vec<T>,
    /// The source line of each row, for messages; empty once the rows have been computed.
    pub lines: Vec<u32>,
}

#[derive(Clone)]
pub(super) enum Subscript {
    All,
    /// Positions from 0, in the shape in which they were written.
    At(Grid<usize>),
}

impl Subscript {
    fn positions(&self, extent: usize) -> Vec<usize> {
        match self {
            Self::All => (0..extent).collect(),
            Self::At(positions) => positions.items.clone(),
        }
    }

    fn within(&self, extent: usize) -> Result<Vec<usize>, Fault> {
        let positions = self.positions(extent);
        match reach(&positions) {
            reach if reach > extent => {
                Err(format!("index {reach} is past the end, {extent}").into())
            }
            _ => Ok(positions),
        }
    }
}

fn reach(positions: &[usize]) -> usize {
    positions.iter().max().map_or(0, |last| last + 1)
}

pub(super) fn checked_size(rows: usize, columns: usize) -> Result<usize, Fault> {
    match rows.max(1).checked_mul(columns.max(1)) {
        Some(..=MAX_ELEMENTS) => Ok(rows * columns),
        _ => Err(format!("a table would have more than {MAX_ELEMENTS} cells").into()),
    }
}

impl<T: Clone + Default> Grid<T> {
    pub(super) fn column(items: Vec<T>) -> Self {
        Self { rows: items.len(), columns: 1, items, lines: Vec::new() }
    }

    pub(super) fn row(items: Vec<T>) -> Self {
        Self { rows: 1, columns: items.len(), items, lines: Vec::new() }
    }

    pub(super) fn from_fn(
        rows: usize,
        columns: usize,
        item: impl Fn(usize, usize) -> T,
    ) -> Result<Self, Fault> {
        let items = (0..checked_size(rows, columns)?).map(|at| item(at % rows, at / rows));
        Ok(Self { rows, columns, items: items.collect(), lines: Vec::new() })
    }

    pub fn at(&self, row: usize, column: usize) -> T {
        self.items[column * self.rows + row].clone()
    }

    pub fn items(&self) -> &[T] {
        &self.items
    }

    pub(super) fn map<U>(&self, item: impl Fn(&T) -> U) -> Grid<U> {
        let items = self.items.iter().map(item).collect();
        Grid { rows: self.rows, columns: self.columns, items, lines: self.lines.clone() }
    }

    pub(super) fn transposed(&self) -> Result<Self, Fault> {
        Self::from_fn(self.columns, self.rows, |row, column| self.at(column, row))
    }

    /// `[a, b]`
    pub(super) fn beside(parts: &[&Self]) -> Result<Self, Fault> {
        let mut whole = Self::default();
        for part in parts.iter().filter(|part| !part.items.is_empty()) {
            if whole.items.is_empty() {
                (whole.rows, whole.lines) = (part.rows, part.lines.clone());
            } else if part.rows != whole.rows {
                return Err(format!("cannot put {} rows beside {}", part.rows, whole.rows).into());
            }
            whole.columns += part.columns;
            checked_size(whole.rows, whole.columns)?;
            whole.items.extend_from_slice(&part.items);
        }
        Ok(whole)
    }

    /// `[a; b]`, given the line of each part.
    pub(super) fn stacked(mut parts: Vec<(u32, Self)>) -> Result<Self, Fault> {
        parts.retain(|(_, part)| !part.items.is_empty());
        let columns = parts.first().map_or(0, |(_, part)| part.columns);
        let mut lines = Vec::new();
        for (line, part) in &parts {
            if part.columns != columns {
                let cause = format!("this row has {} cells, the first has {columns}", part.columns);
                return Err(Fault::at(*line, cause));
            }
            checked_size(lines.len() + part.rows, columns)?;
            lines.extend((0..part.rows).map(|row| *part.lines.get(row).unwrap_or(line)));
        }
        let mut items = Vec::with_capacity(lines.len() * columns);
        for column in 0..columns {
            for (_, part) in &parts {
                items.extend_from_slice(&part.items[column * part.rows..][..part.rows]);
            }
        }
        Ok(Self { rows: lines.len(), columns, items, lines })
    }

    pub(super) fn select(&self, subscripts: &[Subscript]) -> Result<Self, Fault> {
        match subscripts {
            [Subscript::All] => Ok(Self::column(self.items.clone())),
            [only @ Subscript::At(shape)] => {
                only.within(self.items.len())?;
                let picked = Grid { lines: Vec::new(), ..shape.map(|&at| self.items[at].clone()) };
                let is_vector = shape.rows == 1 || shape.columns == 1;
                Ok(match (self.rows, self.columns) {
                    (1, 2..) if is_vector => Self::row(picked.items),
                    (2.., 1) if is_vector => Self::column(picked.items),
                    _ => picked,
                })
            }
            [rows, columns] => {
                let (rows, columns) = (rows.within(self.rows)?, columns.within(self.columns)?);
                let item = |row: usize, column: usize| self.at(rows[row], columns[column]);
                let lines = rows.iter().filter_map(|&row| self.lines.get(row).copied()).collect();
                Ok(Self { lines, ..Self::from_fn(rows.len(), columns.len(), item)? })
            }
            _ => Err("a table takes one or two subscripts".into()),
        }
    }

    /// `self(subscripts) = values`, growing as needed. Returns the number of cells written.
    pub(super) fn assign(
        &mut self,
        subscripts: &[Subscript],
        values: &Self,
    ) -> Result<usize, Fault> {
        let before = self.items.len();
        let (targets, fits) = match subscripts {
            [only] => {
                let targets = only.positions(before);
                match (self.rows, self.columns) {
                    _ if reach(&targets) <= before => {}
                    (0 | 1, _) => self.grow(1, reach(&targets))?,
                    (_, 1) => self.grow(reach(&targets), 1)?,
                    _ => return Err("one subscript cannot make a table larger".into()),
                }
                let fits = targets.len() == values.items.len();
                (targets, fits)
            }
            [rows, columns] => {
                let unshaped = self.rows == 0 && self.columns == 0;
                let shape = if unshaped { values } else { &*self };
                let (rows, columns) =
                    (rows.positions(shape.rows), columns.positions(shape.columns));
                self.grow(reach(&rows), reach(&columns))?;
                let target = |row: usize, column: usize| columns[column] * self.rows + rows[row];
                let targets = Grid::from_fn(rows.len(), columns.len(), target)?;
                let fits = targets.long_sides().eq(values.long_sides());
                (targets.items, fits)
            }
            _ => return Err("a table takes one or two subscripts".into()),
        };
        if !fits && values.items.len() != 1 {
            let (rows, columns, count) = (values.rows, values.columns, targets.len());
            return Err(format!("{rows} by {columns} values do not fit these {count} cells").into());
        }
        for (&target, value) in targets.iter().zip(values.items.iter().cycle()) {
            self.items[target] = value.clone();
        }
        Ok(if self.items.len() == before { targets.len() } else { self.items.len() })
    }

    fn long_sides(&self) -> impl Iterator<Item = usize> {
        [self.rows, self.columns].into_iter().filter(|&side| side != 1)
    }

    fn grow(&mut self, rows: usize, columns: usize) -> Result<(), Fault> {
        if rows > self.rows || columns > self.columns {
            let blank = T::default();
            let item = |row, column| match row < self.rows && column < self.columns {
                true => self.at(row, column),
                false => blank.clone(),
            };
            let grown = Self::from_fn(rows.max(self.rows), columns.max(self.columns), item)?;
            *self = Self { lines: std::mem::take(&mut self.lines), ..grown };
        }
        Ok(())
    }

    /// What `self(subscripts) = []` leaves.
    pub(super) fn without(&self, subscripts: &[Subscript]) -> Result<Self, Fault> {
        let others = |subscript: &Subscript, extent| -> Result<Vec<usize>, Fault> {
            let mut kept = vec![true; extent];
            subscript.within(extent)?.into_iter().for_each(|at| kept[at] = false);
            Ok((0..extent).filter(|&at| kept[at]).collect())
        };
        let keep = |positions| Subscript::At(Grid::row(positions));
        match subscripts {
            [only] => self.select(&[keep(others(only, self.items.len())?)]),
            [rows, Subscript::All] => {
                self.select(&[keep(others(rows, self.rows)?), Subscript::All])
            }
            [Subscript::All, columns] => {
                self.select(&[Subscript::All, keep(others(columns, self.columns)?)])
            }
            _ => Err("only whole rows or columns can be deleted".into()),
        }
    }
}
