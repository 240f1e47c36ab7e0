//! What a variable can hold, and the arithmetic on it.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::Fault;
use super::grid::{Grid, Subscript, checked_size};

pub(crate) type Fields = BTreeMap<String, Value>;

#[derive(Clone, Debug)]
pub(crate) enum Value {
    Numbers(Rc<Grid<f64>>),
    /// Zeros and ones that, as a subscript, mark positions instead of naming them.
    Mask(Rc<Grid<f64>>),
    Text(Rc<str>),
    Cells(Rc<Grid<Value>>),
    Struct(Rc<Fields>),
    /// It comes of something that could not be evaluated, so any use of it is this fault.
    Unknown(Rc<Fault>),
}

impl Default for Value {
    fn default() -> Self {
        Grid::default().into()
    }
}

impl From<Grid<f64>> for Value {
    fn from(grid: Grid<f64>) -> Self {
        Self::Numbers(Rc::new(grid))
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Grid::row(vec![number]).into()
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self::Mask(Rc::new(Grid::row(vec![f64::from(truth)])))
    }
}

impl Value {
    pub fn numbers(&self) -> Result<&Grid<f64>, Fault> {
        match self {
            Self::Numbers(grid) | Self::Mask(grid) => Ok(grid),
            Self::Unknown(fault) => Err(Fault::clone(fault)),
            _ => Err("numbers are needed here".into()),
        }
    }

    pub fn known(&self) -> Result<&Self, Fault> {
        if let Self::Unknown(fault) = self { Err(Fault::clone(fault)) } else { Ok(self) }
    }

    pub fn scalar(&self) -> Result<f64, Fault> {
        match self.numbers()?.items[..] {
            [number] => Ok(number),
            _ => Err("a single number is needed here".into()),
        }
    }

    pub(super) fn text(&self) -> Result<&str, Fault> {
        if let Self::Text(text) = self { Ok(text) } else { Err("text is needed here".into()) }
    }

    pub(super) fn is_true(&self) -> Result<bool, Fault> {
        let items = &self.numbers()?.items;
        Ok(!items.is_empty() && items.iter().all(|&item| item != 0.0))
    }

    pub(super) fn shape(&self) -> [usize; 2] {
        match self {
            Self::Numbers(grid) | Self::Mask(grid) => [grid.rows, grid.columns],
            Self::Cells(grid) => [grid.rows, grid.columns],
            Self::Text(text) => [usize::from(!text.is_empty()), text.len()],
            Self::Struct(_) | Self::Unknown(_) => [1, 1],
        }
    }

    /// The work of making or copying it.
    pub(super) fn cost(&self) -> usize {
        match self {
            Self::Struct(fields) => 16 * fields.len(),
            Self::Cells(grid) => 3 * grid.rows.max(1) * grid.columns.max(1),
            _ => self.shape().map(|side| side.max(1)).iter().product(),
        }
    }

    /// Numbers in `grid`, as a mask if `self` is one.
    pub(super) fn like(&self, grid: Grid<f64>) -> Self {
        if matches!(self, Self::Mask(_)) { Self::Mask(Rc::new(grid)) } else { grid.into() }
    }

    pub(super) fn subscript(&self) -> Result<Subscript, Fault> {
        let grid = self.numbers()?;
        if matches!(self, Self::Mask(_)) {
            return Ok(Subscript::At(nonzero(grid)));
        }
        match grid.items.iter().find(|&&at| !(1.0..1e9).contains(&at) || at.fract() != 0.0) {
            Some(at) => Err(format!("{at} is no index: they are whole numbers from 1").into()),
            None => Ok(Subscript::At(grid.map(|&at| at as usize - 1))),
        }
    }

    pub(super) fn select(&self, subscripts: &[Subscript]) -> Result<Self, Fault> {
        match self {
            Self::Cells(grid) => Ok(Self::Cells(Rc::new(grid.select(subscripts)?))),
            _ => Ok(self.like(self.numbers()?.select(subscripts)?)),
        }
    }

    pub(super) fn without(&self, subscripts: &[Subscript]) -> Result<Self, Fault> {
        match self {
            Self::Cells(grid) => Ok(Self::Cells(Rc::new(grid.without(subscripts)?))),
            _ => Ok(self.like(self.numbers()?.without(subscripts)?)),
        }
    }

    pub(super) fn transposed(&self) -> Result<Self, Fault> {
        match self {
            Self::Cells(grid) => Ok(Self::Cells(Rc::new(grid.transposed()?))),
            _ => Ok(self.like(self.numbers()?.transposed()?)),
        }
    }

    /// `self(subscripts) = values`. Returns the work done.
    pub(super) fn assign(
        &mut self,
        subscripts: &[Subscript],
        values: &Self,
    ) -> Result<usize, Fault> {
        fn write<T: Clone + Default>(
            grid: &mut Rc<Grid<T>>,
            subscripts: &[Subscript],
            values: &Grid<T>,
        ) -> Result<usize, Fault> {
            let copied = if Rc::strong_count(grid) > 1 { grid.items.len() } else { 0 };
            Ok(copied + Rc::make_mut(grid).assign(subscripts, values)?)
        }
        match (&*self, values) {
            (_, Self::Cells(_)) if self.shape() == [0, 0] => *self = Self::Cells(Rc::default()),
            (_, Self::Mask(_)) if self.shape() == [0, 0] => *self = Self::Mask(Rc::default()),
            (Self::Mask(grid), Self::Numbers(_)) if !is_binary(values.numbers()?) => {
                *self = Self::Numbers(grid.clone());
            }
            _ => {}
        }
        match (self, values) {
            (Self::Cells(grid), Self::Cells(values)) => write(grid, subscripts, values),
            (Self::Numbers(grid) | Self::Mask(grid), _) => {
                write(grid, subscripts, values.numbers()?)
            }
            _ => Err("cannot evaluate this kind of assignment".into()),
        }
    }

    /// `[a, b; c, d]`. Rows of text become a list of texts.
    pub(super) fn concatenate(rows: Vec<(u32, Vec<Self>)>) -> Result<Self, Fault> {
        let parts = || rows.iter().flat_map(|(_, row)| row);
        if parts().all(|part| part.numbers().is_ok()) {
            let joined = rows.iter().map(|(line, row)| {
                let grids = row.iter().map(Self::numbers).collect::<Result<Vec<_>, _>>()?;
                Ok((*line, Grid::beside(&grids)?))
            });
            let grid = Grid::stacked(joined.collect::<Result<_, Fault>>()?)?;
            let is_mask = !rows.is_empty() && parts().all(|part| matches!(part, Self::Mask(_)));
            return Ok(if is_mask { Self::Mask(Rc::new(grid)) } else { grid.into() });
        }
        let has_cells = parts().any(|part| matches!(part, Self::Cells(_)));
        let mut joined = Vec::new();
        for (line, row) in &rows {
            let grid = if has_cells {
                let cells: Vec<_> = row.iter().map(Self::as_cells).collect();
                Grid::beside(&cells.iter().map(|grid| &**grid).collect::<Vec<_>>())?
            } else {
                let text = row.iter().map(Self::text).collect::<Result<String, _>>();
                let text =
                    text.map_err(|_| Fault::at(*line, "this table mixes numbers and text"))?;
                checked_size(1, text.len())?;
                Grid::row(vec![Self::Text(text.into())])
            };
            joined.push((*line, grid));
        }
        let grid = Grid::stacked(joined)?;
        Ok(if !has_cells && grid.rows == 1 { grid.at(0, 0) } else { Self::Cells(Rc::new(grid)) })
    }

    fn as_cells(&self) -> Rc<Grid<Self>> {
        match self {
            Self::Cells(grid) => grid.clone(),
            Self::Numbers(grid) if grid.items.is_empty() => Rc::default(),
            _ => Rc::new(Grid::row(vec![self.clone()])),
        }
    }

    pub(super) fn binary(&self, operator: &str, other: &Self) -> Result<Self, Fault> {
        let (left, right) = (self.numbers()?, other.numbers()?);
        let test = |holds: fn(f64, f64) -> bool| {
            Ok(Self::Mask(Rc::new(pairwise(left, right, &|a, b| f64::from(holds(a, b)))?)))
        };
        let scalar = |grid: &Grid<f64>| grid.items.len() == 1;
        let arithmetic: fn(f64, f64) -> f64 = match operator {
            "==" => return test(|a, b| a == b),
            "~=" | "!=" => return test(|a, b| a != b),
            "<" => return test(|a, b| a < b),
            "<=" => return test(|a, b| a <= b),
            ">" => return test(|a, b| a > b),
            ">=" => return test(|a, b| a >= b),
            "&" => return test(|a, b| a != 0.0 && b != 0.0),
            "|" => return test(|a, b| a != 0.0 || b != 0.0),
            "*" if !scalar(left) && !scalar(right) => return Ok(product(left, right)?.into()),
            "/" if !scalar(right) => return Err("cannot divide by a table; is ./ meant?".into()),
            "^" if !scalar(left) || !scalar(right) => {
                return Err("cannot take the power of a table; is .^ meant?".into());
            }
            "+" => |a, b| a + b,
            "-" => |a, b| a - b,
            "*" | ".*" => |a, b| a * b,
            "/" | "./" => |a, b| a / b,
            _ => return real(pairwise(left, right, &f64::powf)?, left),
        };
        Ok(pairwise(left, right, &arithmetic)?.into())
    }

    pub(super) fn range(start: f64, stride: f64, stop: f64) -> Result<Self, Fault> {
        let strides = ((stop - start) / stride + 1e-10).floor();
        let count = if stride != 0.0 && strides >= 0.0 { (strides + 1.0) as usize } else { 0 };
        Ok(Grid::from_fn(1, count, |_, at| start + stride * at as f64)?.into())
    }
}

fn is_binary(grid: &Grid<f64>) -> bool {
    grid.items.iter().all(|&item| item == 0.0 || item == 1.0)
}

pub(super) fn nonzero(grid: &Grid<f64>) -> Grid<usize> {
    let positions = (0..grid.items.len()).filter(|&at| grid.items[at] != 0.0).collect();
    if grid.rows == 1 { Grid::row(positions) } else { Grid::column(positions) }
}

/// Refuses a result that MATLAB would make complex, which here has come out as NaN.
pub(super) fn real(result: Grid<f64>, argument: &Grid<f64>) -> Result<Value, Fault> {
    let has_nan = |grid: &Grid<f64>| grid.items.iter().any(|item| item.is_nan());
    if has_nan(&result) && !has_nan(argument) {
        return Err("the result is not a real number".into());
    }
    Ok(result.into())
}

/// Cell by cell; a single row or column is repeated to fit.
pub(super) fn pairwise(
    left: &Grid<f64>,
    right: &Grid<f64>,
    combine: &dyn Fn(f64, f64) -> f64,
) -> Result<Grid<f64>, Fault> {
    let side = |a, b| match (a, b) {
        (1, side) | (side, 1) => Ok(side),
        _ if a == b => Ok(a),
        _ => Err(mismatch(left, right)),
    };
    let (rows, columns) = (side(left.rows, right.rows)?, side(left.columns, right.columns)?);
    let at = |grid: &Grid<f64>, row, column| grid.at(row % grid.rows, column % grid.columns);
    Grid::from_fn(rows, columns, |row, column| {
        combine(at(left, row, column), at(right, row, column))
    })
}

fn product(left: &Grid<f64>, right: &Grid<f64>) -> Result<Grid<f64>, Fault> {
    if left.columns != right.rows {
        return Err(mismatch(left, right));
    }
    checked_size(left.items.len(), right.columns)?;
    Grid::from_fn(left.rows, right.columns, |row, column| {
        (0..left.columns).map(|inner| left.at(row, inner) * right.at(inner, column)).sum()
    })
}

fn mismatch(left: &Grid<f64>, right: &Grid<f64>) -> Fault {
    let size = |grid: &Grid<f64>| format!("{} by {}", grid.rows, grid.columns);
    format!("the sizes {} and {} do not match", size(left), size(right)).into()
}
