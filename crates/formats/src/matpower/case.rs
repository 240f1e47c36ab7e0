//! From the tables of a case to a feeder, with the meanings that `runpf` gives them.

use std::collections::HashMap;

use num_complex::Complex64;
use pmuplan_grid::feeder::{Branch, Bus, BusRef, LoadConnection, Rating, Shunt, Source};
use pmuplan_grid::{Error, Feeder, Result};

use super::matlab::{Fields, Value};
use super::tables::{BranchRow, BusKind, BusRow, GeneratorRow, Table};
use crate::generators::{Generator, holding_connections};

/// Tables that `runpf` passes over unless an extension is switched on, and those that
/// pandapower's `to_mpc` adds for what MATPOWER cannot hold.
const EXTENSIONS: [(&str, &str); 12] = [
    ("dcline", "DC lines"),
    ("branchdc", "DC branches"),
    ("convdc", "converters"),
    ("branch_g", "conductances"),
    ("branch_r_asym", "asymmetries"),
    ("branch_x_asym", "asymmetries"),
    ("branch_g_asym", "asymmetries"),
    ("branch_b_asym", "asymmetries"),
    ("svc", "compensators"),
    ("ssc", "compensators"),
    ("tcsc", "compensators"),
    ("vsc", "converters"),
];

pub(super) fn feeder(path: &str, case: &Fields) -> Result<Feeder> {
    let base_mva = case.get("baseMVA").and_then(|base| base.scalar().ok());
    if case.get("bus3p").is_some_and(|table| table.numbers().is_ok_and(|table| table.rows > 0)) {
        return Err(Error::in_file(path, "MATPOWER's three-phase tables (bus3p) are not read"));
    }
    let buses = Table::new(path, case, "bus", 10)?;
    let mut builder = Builder {
        base_mva: base_mva.filter(|base| base.is_finite() && *base > 0.0).ok_or_else(|| {
            Error::in_file(path, "the case needs a baseMVA that is a positive number")
        })?,
        rows: buses.parse(BusRow::parse)?,
        by_number: HashMap::new(),
        feeder: Feeder::default(),
    };
    builder.add_buses(&buses, case.get("bus_name"))?;
    builder.add_generators(&Table::new(path, case, "gen", 8)?)?;
    builder.add_branches(&Table::new(path, case, "branch", 11)?)?;
    if builder.feeder.sources.is_empty() {
        return Err(Error::in_file(path, "no bus is a reference bus (type 3)"));
    }
    for (field, what) in EXTENSIONS {
        if case.get(field).is_some_and(|table| table.numbers().is_ok_and(|table| table.rows > 0)) {
            let warning = format!("The {what} in mpc.{field} are left out, as runpf leaves them.");
            builder.feeder.warnings.push(warning);
        }
    }
    Ok(builder.feeder)
}

struct Builder {
    base_mva: f64,
    rows: Vec<BusRow>,
    by_number: HashMap<u64, BusRef>,
    feeder: Feeder,
}

impl Builder {
    fn add_buses(&mut self, table: &Table, names: Option<&Value>) -> Result<()> {
        let labels = match names {
            Some(Value::Cells(names)) if names.items().len() == self.rows.len() => names.items(),
            _ => &[],
        };
        let mut angles = self.rows.iter().filter(|row| row.kind != BusKind::Reference);
        let first_angle = angles.next().map(|row| row.degrees);
        let is_solved = angles.any(|row| Some(row.degrees) != first_angle)
            && self.rows.iter().all(|row| row.voltage_pu > 0.0);
        for (at, row) in self.rows.iter().enumerate() {
            let bus = BusRef(at);
            if self.by_number.insert(row.number, bus).is_some() {
                return Err(table.fault(at, format!("bus {} is listed twice", row.number)));
            }
            self.feeder.buses.push(Bus {
                name: row.number.to_string(),
                label: match labels.get(at) {
                    Some(Value::Text(label)) => {
                        label.split_whitespace().collect::<Vec<_>>().join(" ")
                    }
                    _ => String::new(),
                },
                kv: row.kv.max(0.0),
                position: None,
                start_pu: is_solved.then(|| row.phasor(row.voltage_pu)),
            });
            if row.demand_mva != Complex64::ZERO {
                self.feeder.connections.push(LoadConnection::balanced(bus, row.demand_mva));
            }
            if row.shunt_mva != Complex64::ZERO {
                self.feeder.shunts.push(Shunt::balanced(bus, row.shunt_mva));
            }
        }
        Ok(())
    }

    fn bus(&self, number: u64, table: &Table, row: usize) -> Result<BusRef> {
        let missing = || table.fault(row, format!("bus {number} is not in the bus table"));
        self.by_number.get(&number).copied().ok_or_else(missing)
    }

    fn add_generators(&mut self, table: &Table) -> Result<()> {
        let mut running = vec![Vec::new(); self.rows.len()];
        for (at, row) in table.parse(GeneratorRow::parse)?.into_iter().enumerate() {
            let bus = self.bus(row.bus, table, at)?;
            let holds = matches!(self.rows[bus.0].kind, BusKind::Held | BusKind::Reference);
            if row.in_service && holds && row.voltage_pu <= 0.0 {
                return Err(table.fault(at, "the voltage set point Vg must be positive"));
            }
            running[bus.0].extend(row.in_service.then_some(row));
        }
        self.ensure_reference(&running);
        for (at, (row, generators)) in self.rows.iter().zip(&running).enumerate() {
            let (bus, Some(last)) = (BusRef(at), generators.last()) else { continue };
            match row.kind {
                BusKind::Reference => {
                    self.feeder.sources.push(Source::balanced(bus, row.phasor(last.voltage_pu)));
                }
                BusKind::Held => {
                    let generators = with_finite_limits(bus, generators);
                    self.feeder
                        .connections
                        .extend(holding_connections(&generators, last.voltage_pu));
                }
                BusKind::Load | BusKind::Isolated => {
                    let producing =
                        generators.iter().filter(|row| row.output_mva != Complex64::ZERO);
                    self.feeder.connections.extend(
                        producing.map(|row| LoadConnection::balanced(bus, -row.output_mva)),
                    );
                    continue;
                }
            }
            if generators.iter().any(|other| other.voltage_pu != last.voltage_pu) {
                self.feeder.warnings.push(format!(
                    "The generators at bus {} differ in Vg; the last one's {} p.u. holds.",
                    row.number, last.voltage_pu
                ));
            }
        }
        Ok(())
    }

    /// A bus holds its voltage only while a generator runs there.
    fn ensure_reference(&mut self, running: &[Vec<GeneratorRow>]) {
        let first = |kind| {
            (0..running.len()).find(|&at| self.rows[at].kind == kind && !running[at].is_empty())
        };
        let (reference, held) = (first(BusKind::Reference), first(BusKind::Held));
        for (at, row) in self.rows.iter().enumerate() {
            if row.kind != BusKind::Reference || !running[at].is_empty() {
                continue;
            }
            let stands_in = reference.or(held).is_none() && row.voltage_pu > 0.0;
            if stands_in {
                self.feeder.sources.push(Source::balanced(BusRef(at), row.phasor(row.voltage_pu)));
            }
            let role = if stands_in { "holds the bus table's voltage" } else { "is no source" };
            let number = row.number;
            let warning =
                format!("Reference bus {number} has no generator in service, and {role}.");
            self.feeder.warnings.push(warning);
        }
        if let (None, Some(at)) = (reference, held) {
            self.rows[at].kind = BusKind::Reference;
            let number = self.rows[at].number;
            self.feeder.warnings.push(format!("Bus {number}, the first PV bus, is the source."));
        }
    }

    fn add_branches(&mut self, table: &Table) -> Result<()> {
        for (at, row) in table.parse(BranchRow::parse)?.into_iter().enumerate() {
            let ends = [self.bus(row.from, table, at)?, self.bus(row.to, table, at)?];
            if ends.iter().any(|end| self.rows[end.0].kind == BusKind::Isolated) {
                self.feeder.open_ties.push(ends);
                continue;
            }
            let charging_pu = Complex64::new(0.0, row.charging_pu * self.base_mva);
            let mut branch = Branch::balanced(ends, row.impedance_pu / self.base_mva, charging_pu);
            branch.terminals[0].tap = row.tap;
            branch.rate(|_| Rating::stated(row.rating_mva));
            if row.in_service {
                self.feeder.branches.push(branch);
            } else {
                self.feeder.add_tie(branch, None);
            }
        }
        Ok(())
    }
}

/// As in MATPOWER, an infinite limit counts as the sum of all that is finite at the bus.
fn with_finite_limits(bus: BusRef, rows: &[GeneratorRow]) -> Vec<Generator> {
    let figures = rows.iter().flat_map(|row| [row.output_mva.im, row.min_mvar, row.max_mvar]);
    let large: f64 = figures.filter(|mvar| mvar.is_finite()).map(f64::abs).sum();
    let generator = |row: &GeneratorRow| Generator {
        name: String::new(),
        bus,
        output_mw: row.output_mva.re,
        limits_mvar: [row.min_mvar, row.max_mvar].map(|limit| limit.clamp(-large, large)),
    };
    rows.iter().map(generator).collect()
}
