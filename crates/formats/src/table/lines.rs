//! The table of lines.

use std::f64::consts::TAU;

use num_complex::Complex64;
use pmuplan_grid::feeder::{Branch, BusRef};

use super::bases::Bases;
use super::builder::Builder;
use super::columns::Columns;
use super::headings::Role;
use super::ratings::Ratings;
use super::status::Status;
use crate::query::{Reading, Topic};
use crate::sheet::Row;

const IMPEDANCE_UNITS: [&str; 8] =
    ["ohm", "pu", "%", "mohm", "ohm/km", "ohm/m", "ohm/mi", "ohm/kft"];

/// A column, and what turns its figures into per unit on 1 MVA.
#[derive(Clone, Copy)]
struct Scaled {
    column: usize,
    factor: f64,
    /// The factor is for each kilometre.
    per_length: bool,
    /// 1 % in the column's unit, if a cell may be a percentage.
    percent: Option<f64>,
}

pub(super) struct Lines {
    pub from: usize,
    pub to: usize,
    resistance: Scaled,
    reactance: Scaled,
    charging: Option<Scaled>,
    /// Its column, and kilometres in its unit.
    length: Option<(usize, f64)>,
    parallel: Option<usize>,
    status: Option<Status>,
    ratings: Option<Ratings>,
}

/// The columns of the two ends and of R and X, which are settled before any unit.
pub(super) fn essentials(columns: &mut Columns) -> Reading<[usize; 4]> {
    let from = columns.require(Role::From)?;
    // A list of buses, each with its parent.
    let to = match (columns.find(Role::To)?, &columns.table.columns(Role::Bus)[..]) {
        (Some(to), _) => to,
        (None, &[bus]) if bus != from => columns.take(bus),
        (None, _) => columns.require(Role::To)?,
    };
    Ok([from, to, columns.require(Role::Resistance)?, columns.require(Role::Reactance)?])
}

impl Lines {
    pub fn new(
        columns: &mut Columns,
        [from, to, r, x]: [usize; 4],
        bases: &Bases,
    ) -> Reading<Self> {
        let impedance = |column, partner| -> Reading<Scaled> {
            let unit =
                columns.unit(column, Some(partner), Topic::ImpedanceUnit, &IMPEDANCE_UNITS)?;
            scaled(columns, column, unit, |unit| match unit {
                "pu" => Ok(1.0 / bases.mva()?),
                "%" => Ok(0.01 / bases.mva()?),
                _ => Ok(columns.scale(column, unit, &[("ohm", 1.0), ("mohm", 1e-3)])?
                    / bases.kv()?.powi(2)),
            })
        };
        let (resistance, reactance) = (impedance(r, x)?, impedance(x, r)?);
        let charging = charging(columns, r, bases)?;
        let mut length = None;
        if [Some(resistance), Some(reactance), charging].iter().flatten().any(|one| one.per_length)
        {
            let column = match columns.find(Role::Length)? {
                None if columns.has_unknown() => columns.ask(Role::Length, &[], true)?,
                found => found,
            };
            let missing =
                || columns.fault("its figures are per length, but no column holds the length");
            let column = column.ok_or_else(missing)?;
            let unit =
                columns.unit(column, None, Topic::LengthUnit, &["km", "m", "mi", "ft", "kft"])?;
            length = Some((column, columns.kilometres(column, unit)?));
        }
        Ok(Self {
            from,
            to,
            resistance,
            reactance,
            charging,
            length,
            parallel: columns.find(Role::Parallel)?,
            ratings: Ratings::find(columns, bases),
            status: Status::find(columns)?,
        })
    }

    pub fn add_to(&self, builder: &mut Builder, columns: &Columns) -> Reading<()> {
        let mut are_ties = false;
        for row in columns.table.rows.iter() {
            if columns.table.is_aside(row, [self.from, self.to]) {
                let caption = row.filled().collect::<Vec<_>>().join(" ").to_lowercase();
                if caption
                    .split(|c: char| !c.is_alphabetic())
                    .any(|word| word == "tie" || word == "ties")
                {
                    are_ties = true;
                    builder.warn(format!("Any lines below '{caption:.60}' are taken as open."));
                }
                continue;
            }
            let own = [self.from, self.to, self.resistance.column, self.reactance.column];
            if own.iter().all(|&column| row.is_blank(column)) {
                continue;
            }
            columns.table.check_width(row)?;
            // The source's own row, in a list of buses and their parents.
            let impedance =
                [self.resistance.figure(columns, row)?, self.reactance.figure(columns, row)?];
            if row.is_blank(self.from) && impedance.iter().all(|part| part.unwrap_or(0.0) == 0.0) {
                builder.add_bus(columns, row, self.to)?;
                continue;
            }
            let ends = [
                builder.add_bus(columns, row, self.from)?,
                builder.add_bus(columns, row, self.to)?,
            ];
            if ends[0] == ends[1] {
                return Err(columns
                    .table
                    .sheet
                    .fault(row, "the line starts and ends at one bus")
                    .into());
            }
            let stated = self.status.map_or(Ok(None), |status| status.is_closed(columns, row))?;
            match (stated.unwrap_or(!are_ties), self.branch(columns, row, ends)) {
                (true, branch) => builder.feeder.branches.push(branch?),
                (false, Ok(branch)) => builder.feeder.add_tie(branch, None),
                // A table may leave an open line's figures out.
                (false, Err(_)) => builder.feeder.open_ties.push(ends),
            }
        }
        if self.status.is_none() && builder.feeder.branches.len() >= builder.feeder.buses.len() {
            builder
                .warn("The lines form loops. If some are open ties, add a Status column.".into());
        }
        Ok(())
    }

    fn branch(&self, columns: &Columns, row: &Row, ends: [BusRef; 2]) -> Reading<Branch> {
        let impedance_pu = Complex64::new(
            self.per_unit(columns, row, self.resistance)?,
            self.per_unit(columns, row, self.reactance)?,
        );
        let charging = self.charging.filter(|charging| !row.is_blank(charging.column));
        let charging =
            charging.map_or(Ok(0.0), |charging| self.per_unit(columns, row, charging))?;
        let circuits = self.circuits(columns, row)?;
        let charging_pu = Complex64::new(0.0, charging * circuits);
        let mut branch = Branch::balanced(ends, impedance_pu / circuits, charging_pu);
        branch.rate(|_| self.ratings?.of(columns, row, circuits));
        Ok(branch)
    }

    fn circuits(&self, columns: &Columns, row: &Row) -> Reading<f64> {
        let Some(column) = self.parallel else { return Ok(1.0) };
        let count = columns.number(row, column)?.unwrap_or(1.0);
        if count < 1.0 || count.fract() != 0.0 {
            let cause = format!("{count} is no number of parallel circuits");
            return Err(columns.table.sheet.fault(row, cause).into());
        }
        Ok(count)
    }

    fn per_unit(&self, columns: &Columns, row: &Row, scaled: Scaled) -> Reading<f64> {
        let length_km = match self.length.filter(|_| scaled.per_length) {
            Some((column, kilometres)) => columns.required_number(row, column)? * kilometres,
            None => 1.0,
        };
        if length_km < 0.0 {
            return Err(columns.table.sheet.fault(row, "the length is negative").into());
        }
        let figure = scaled.figure(columns, row)?;
        let figure = figure.map_or_else(|| columns.required_number(row, scaled.column), Ok)?;
        Ok(figure * scaled.factor * length_km)
    }
}

impl Scaled {
    /// In the column's unit; `None` for a blank.
    fn figure(self, columns: &Columns, row: &Row) -> Reading<Option<f64>> {
        match (self.percent, columns.percentage(row, self.column)?) {
            (Some(percent), Some(percentage)) => Ok(Some(percentage * percent)),
            _ => columns.number(row, self.column),
        }
    }
}

/// `factor` converts the part of the unit that is before any `/`.
fn scaled(
    columns: &Columns,
    column: usize,
    unit: &str,
    factor: impl Fn(&str) -> Reading<f64>,
) -> Reading<Scaled> {
    let (unit, length) =
        unit.split_once('/').map_or((unit, None), |(unit, length)| (unit, Some(length)));
    let factor =
        factor(unit)? / length.map_or(Ok(1.0), |length| columns.kilometres(column, length))?;
    let percent = [("%", 1.0), ("pu", 0.01)].iter().find(|one| one.0 == unit).map(|one| one.1);
    Ok(Scaled { column, factor, per_length: length.is_some(), percent })
}

/// A susceptance or capacitance is read only if its unit is plain; else it is reported unread.
fn charging(columns: &mut Columns, r: usize, bases: &Bases) -> Reading<Option<Scaled>> {
    let is_per_unit =
        columns.unit(r, None, Topic::ImpedanceUnit, &IMPEDANCE_UNITS).is_ok_and(|u| u == "pu");
    let found =
        [Role::Susceptance, Role::Capacitance].map(|role| columns.table.columns(role)).concat();
    let Some(&column) = found.first() else { return Ok(None) };
    let unit = match (columns.heading(column).unit.as_str(), columns.heading(column).role) {
        ("", Some(Role::Susceptance)) if is_per_unit => "pu",
        ("", _) => return Ok(None),
        (unit, _) => unit,
    };
    columns.take(column);
    let factor = |unit: &str| match unit {
        "pu" => bases.mva(),
        "nF" => Ok(1e-9 * TAU * bases.hertz()? * bases.kv()?.powi(2)),
        "uF" => Ok(1e-6 * TAU * bases.hertz()? * bases.kv()?.powi(2)),
        _ => Ok(columns.scale(column, unit, &[("S", 1.0), ("uS", 1e-6)])? * bases.kv()?.powi(2)),
    };
    scaled(columns, column, unit, factor).map(Some)
}
