//! The columns of the bus, generator and branch tables.

use num_complex::Complex64;
use pmuplan_grid::{Error, Result};

use super::matlab::{Fields, Grid};

pub(super) struct Table<'a> {
    file: &'a str,
    name: &'static str,
    grid: &'a Grid<f64>,
}

impl<'a> Table<'a> {
    pub fn new(
        file: &'a str,
        case: &'a Fields,
        name: &'static str,
        columns: usize,
    ) -> Result<Self> {
        let grid = case.get(name).and_then(|table| table.numbers().ok()).ok_or_else(|| {
            Error::in_file(file, format!("this is no MATPOWER case: it has no table mpc.{name}"))
        })?;
        let table = Self { file, name, grid };
        if grid.rows > 0 && grid.columns < columns {
            return Err(table.fault(0, format!("{} columns, of at least {columns}", grid.columns)));
        }
        Ok(table)
    }

    pub fn fault(&self, row: usize, cause: impl AsRef<str>) -> Error {
        let cause = format!("row {} of the {} table: {}", row + 1, self.name, cause.as_ref());
        Error::at_line(self.file, self.grid.lines.get(row).map(|&line| line as usize), cause)
    }

    pub fn parse<T>(&self, parse: fn(Row) -> Result<T>) -> Result<Vec<T>> {
        (0..self.grid.rows).map(|at| parse(Row { table: self, at })).collect()
    }
}

/// Columns count from 1, as in MATPOWER's manual.
pub(super) struct Row<'a> {
    table: &'a Table<'a>,
    at: usize,
}

impl Row<'_> {
    fn checked(&self, column: usize, valid: fn(f64) -> bool, wanted: &str) -> Result<f64> {
        match self.table.grid.at(self.at, column - 1) {
            cell if valid(cell) => Ok(cell),
            cell => {
                Err(self.table.fault(self.at, format!("{cell} in column {column} is no {wanted}")))
            }
        }
    }

    fn number(&self, column: usize) -> Result<f64> {
        self.checked(column, f64::is_finite, "finite number")
    }

    fn limit(&self, column: usize) -> Result<f64> {
        self.checked(column, |cell| !cell.is_nan(), "number")
    }

    /// This column and the next.
    fn complex(&self, column: usize) -> Result<Complex64> {
        Ok(Complex64::new(self.number(column)?, self.number(column + 1)?))
    }

    fn bus(&self, column: usize) -> Result<u64> {
        let whole = |cell: f64| (0.0..1e15).contains(&cell) && cell.fract() == 0.0;
        Ok(self.checked(column, whole, "bus number")? as u64)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum BusKind {
    Load,
    Held,
    Reference,
    Isolated,
}

pub(super) struct BusRow {
    pub number: u64,
    pub kind: BusKind,
    pub demand_mva: Complex64,
    pub shunt_mva: Complex64,
    pub voltage_pu: f64,
    pub degrees: f64,
    pub kv: f64,
}

impl BusRow {
    pub fn parse(row: Row) -> Result<Self> {
        let kind =
            row.checked(2, |cell| [1.0, 2.0, 3.0, 4.0].contains(&cell), "bus type (1 to 4)")?;
        let kinds = [BusKind::Load, BusKind::Held, BusKind::Reference, BusKind::Isolated];
        Ok(Self {
            number: row.bus(1)?,
            kind: kinds[kind as usize - 1],
            demand_mva: row.complex(3)?,
            shunt_mva: row.complex(5)?,
            voltage_pu: row.number(8)?,
            degrees: row.number(9)?,
            kv: row.number(10)?,
        })
    }

    pub fn phasor(&self, magnitude: f64) -> Complex64 {
        Complex64::from_polar(magnitude, self.degrees.to_radians())
    }
}

#[derive(Clone)]
pub(super) struct GeneratorRow {
    pub bus: u64,
    pub output_mva: Complex64,
    pub max_mvar: f64,
    pub min_mvar: f64,
    pub voltage_pu: f64,
    pub in_service: bool,
}

impl GeneratorRow {
    pub fn parse(row: Row) -> Result<Self> {
        Ok(Self {
            bus: row.bus(1)?,
            output_mva: row.complex(2)?,
            max_mvar: row.limit(4)?,
            min_mvar: row.limit(5)?,
            voltage_pu: row.number(6)?,
            in_service: row.number(8)? > 0.0,
        })
    }
}

/// Per unit on the case's own base.
pub(super) struct BranchRow {
    pub from: u64,
    pub to: u64,
    pub impedance_pu: Complex64,
    pub charging_pu: f64,
    pub rating_mva: f64,
    pub tap: Complex64,
    pub in_service: bool,
}

impl BranchRow {
    pub fn parse(row: Row) -> Result<Self> {
        let ratio = Some(row.number(9)?).filter(|&ratio| ratio != 0.0).unwrap_or(1.0);
        let status = row.checked(11, |cell| cell == 0.0 || cell == 1.0, "status (0 or 1)")?;
        Ok(Self {
            from: row.bus(1)?,
            to: row.bus(2)?,
            impedance_pu: row.complex(3)?,
            charging_pu: row.number(5)?,
            rating_mva: row.limit(6).unwrap_or_default(),
            tap: Complex64::from_polar(ratio, row.number(10)?.to_radians()),
            in_service: status == 1.0,
        })
    }
}
