//! The columns of loads, generation and capacitors, in a table of their own or beside the lines.

use num_complex::Complex64;
use pmuplan_grid::feeder::{BusRef, LoadConnection, Shunt};

use super::bases::Bases;
use super::builder::Builder;
use super::columns::Columns;
use super::headings::Role;
use crate::query::Reading;
use crate::sheet::{Cell, Kind, Row};

const SOURCE_WORDS: [&str; 7] =
    ["slack", "swing", "source", "ref", "reference", "substation", "grid"];

/// A column, and MW or Mvar in its unit.
type Power = Option<(usize, f64)>;

pub(super) struct Loads {
    active: Power,
    reactive: Power,
    /// The active and the reactive power of each phase, where there is no total.
    phases: [Vec<Power>; 2],
    apparent: Power,
    power_factor: Option<usize>,
    generation: [Power; 2],
    capacitor: Power,
}

impl Loads {
    /// `None` if the table has no loads.
    pub fn new(columns: &mut Columns, bases: &Bases) -> Reading<Option<Self>> {
        let is_supplement = columns.table.is_supplement();
        let (mut active, mut reactive) = (None, None);
        if !is_supplement {
            (active, reactive) = (columns.find(Role::Active)?, columns.find(Role::Reactive)?);
        }
        let phases =
            [(active, Role::PhaseActive), (reactive, Role::PhaseReactive)].map(|(total, role)| {
                let each = columns.table.columns(role).into_iter().filter(|_| total.is_none());
                each.map(|column| columns.take(column)).collect::<Vec<_>>()
            });
        let [has_active, has_reactive] =
            phases.each_ref().map(|each| is_supplement || !each.is_empty());
        let has = |columns: &Columns, role| !columns.table.columns(role).is_empty();
        let is_apparent = active.is_none()
            && !has_active
            && has(columns, Role::Apparent)
            && has(columns, Role::PowerFactor);
        let apparent = if is_apparent { columns.find(Role::Apparent)? } else { None };
        if active.or(apparent).is_none() && !has_active && !columns.unread().is_empty() {
            active = columns.ask(Role::Active, &[], true)?;
        }
        if active.or(apparent).is_none() && !has_active {
            return Ok(None);
        }
        let needs_factor = reactive.is_none() && !has_reactive || is_apparent;
        let power_factor = if needs_factor { columns.find(Role::PowerFactor)? } else { None };
        if reactive.or(power_factor).is_none() && !has_reactive {
            reactive = columns.ask(Role::Reactive, &[], true)?;
        }
        let [made_active, made_reactive, capacitor] = [
            columns.find(Role::ActiveGeneration)?,
            columns.find(Role::ReactiveGeneration)?,
            columns.find(Role::Capacitor)?,
        ];
        let power = |column: Option<usize>, partner| -> Reading<Power> {
            let Some(column) = column else { return Ok(None) };
            Ok(Some((column, columns.megawatts(column, partner)?.map_or_else(|| bases.mva(), Ok)?)))
        };
        let each = |phases: &[usize]| -> Reading<Vec<Power>> {
            phases.iter().map(|&at| power(Some(at), None)).collect()
        };
        Ok(Some(Self {
            phases: [each(&phases[0])?, each(&phases[1])?],
            active: power(active, reactive)?,
            reactive: power(reactive, active)?,
            apparent: power(apparent, None)?,
            power_factor,
            generation: [
                power(made_active, active)?,
                power(made_reactive, active.or(made_active))?,
            ],
            capacitor: power(capacitor, active)?,
        }))
    }

    pub fn adds_phases(&self) -> bool {
        self.phases.iter().any(|each| !each.is_empty())
    }

    /// A load column without a single figure is more likely lost than meant to be zero.
    pub fn blank_column(&self, columns: &Columns) -> Option<usize> {
        let mut all = [self.active, self.reactive].into_iter().flatten().map(|(column, _)| column);
        all.find(|&column| columns.table.rows.iter().all(|row| row.is_blank(column)))
    }

    /// Adds the row's figures at the bus that `bus_column` names.
    pub fn add_to(
        &self,
        builder: &mut Builder,
        columns: &Columns,
        row: &Row,
        bus_column: usize,
    ) -> Reading<()> {
        let read = |power: Power| -> Reading<f64> {
            let Some((column, scale)) = power else { return Ok(0.0) };
            Ok(columns.number(row, column)?.unwrap_or(0.0) * scale)
        };
        let mut demand_mva = Complex64::new(read(self.active)?, read(self.reactive)?);
        for (each, part) in self.phases.iter().zip([Complex64::ONE, Complex64::I]) {
            demand_mva += part * each.iter().map(|&power| read(power)).sum::<Reading<f64>>()?;
        }
        let apparent_mva = read(self.apparent)?;
        if let Some(column) =
            self.power_factor.filter(|_| demand_mva.re != 0.0 || apparent_mva != 0.0)
        {
            let factor = power_factor(columns, row, column)?;
            let active_mw = demand_mva.re + apparent_mva * factor.abs();
            demand_mva =
                Complex64::new(active_mw, active_mw * (1.0 - factor * factor).sqrt() / factor);
        }
        let output_mva = Complex64::new(read(self.generation[0])?, read(self.generation[1])?);
        let capacitor_pu = Complex64::new(0.0, read(self.capacitor)?);
        if [demand_mva, output_mva, capacitor_pu] == [Complex64::ZERO; 3] {
            return Ok(());
        }
        let bus = builder.known_bus(columns, row, bus_column)?;
        if demand_mva != Complex64::ZERO && !builder.loaded.insert(bus) {
            builder.loaded_twice.get_or_insert(bus);
        }
        let demands = [demand_mva, -output_mva].into_iter().filter(|&mva| mva != Complex64::ZERO);
        builder
            .feeder
            .connections
            .extend(demands.map(|demand_mva| LoadConnection::balanced(bus, demand_mva)));
        if capacitor_pu != Complex64::ZERO {
            builder.feeder.shunts.push(Shunt::balanced(bus, capacitor_pu));
        }
        Ok(())
    }
}

/// Negative if leading. The cell may say so in words, and may be a percentage.
fn power_factor(columns: &Columns, row: &Row, column: usize) -> Reading<f64> {
    let text = row.text(column).to_lowercase();
    let endings = ["lagging", "lag", "leading", "lead"];
    let figure = endings.iter().find_map(|word| text.strip_suffix(word)).unwrap_or(&text).trim();
    let mut plain = row.clone();
    if let Some(cell) = plain.cells.get_mut(column).filter(|cell| cell.kind == Kind::Text) {
        *cell = Cell::new(figure);
    }
    let factor = match columns.percentage(&plain, column)? {
        Some(percentage) => percentage / 100.0,
        None if columns.heading(column).unit == "%" => {
            columns.required_number(&plain, column)? / 100.0
        }
        None => columns.required_number(&plain, column)?,
    };
    if factor == 0.0 || factor.abs() > 1.0 {
        let cause = format!("{factor} is no power factor: it is up to 1, negative if leading");
        return Err(columns.table.sheet.fault(row, cause).into());
    }
    Ok(if text.contains("lead") { -factor.abs() } else { factor })
}

/// The buses that a column of types calls sources. Numeric types differ between tools, so
/// they are not read.
pub(super) fn marked_sources(
    builder: &Builder,
    columns: &mut Columns,
    bus_column: usize,
) -> Reading<Vec<BusRef>> {
    let mut sources = Vec::new();
    for column in columns.table.columns(Role::BusType) {
        for row in columns.table.rows.iter() {
            if SOURCE_WORDS.iter().any(|word| word.eq_ignore_ascii_case(row.text(column))) {
                columns.take(column);
                sources.push(builder.known_bus(columns, row, bus_column)?);
            }
        }
    }
    Ok(sources)
}
