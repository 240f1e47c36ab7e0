//! Writes files of readings: blank ones for a crew to fill in, and simulated ones.

use pmuplan_formats::readings::{self, Circuit, Measured, PMU, Record, SCADA, Table, Unit};

use super::addresses::{Addresses, Input};
use super::faults::Saboteur;
use super::metered::Metered;
use super::world::{Sample, World};
use crate::formats::Readings;
use crate::reports::text_cell;
use crate::scenario::{Fault, Reads};
use crate::{Result, Study};

/// Below the version and the headings.
const FIRST_LINE: usize = 3;

impl Study {
    /// A file for [`estimate`](Self::estimate) with an empty row for each reading of these new
    /// units and of the meters that exist.
    pub fn blank_readings(&self, placement: &[String]) -> Result<String> {
        let (units, addresses) = (self.new_meters(placement)?, Addresses::new(&self.solved));
        let mut records = Vec::new();
        for own in self.metered(&self.meters_with(&units)) {
            let kv = self.solved.feeder.buses[addresses.of(own.channel.phasor).section.0].kv;
            let unit = |measured: Measured| match measured {
                _ if measured.is_power() => Unit::Si(3),
                _ if kv <= 0.0 => Unit::Pu,
                _ => Unit::Si(if own.is_voltage() && kv >= 1.0 { 3 } else { 0 }),
            };
            let rows = blank_rows(&addresses, &own).into_iter();
            records.extend(rows.map(|row| Record { unit: unit(row.measured), ..row }));
        }
        // What is filled in may need the newest version, as angles on another reference do.
        Ok(text(readings::VERSION, &records))
    }

    /// The readings of the first trial of [`simulate`](Self::simulate), as a file for
    /// [`estimate`](Self::estimate).
    pub fn simulated_readings(&self, placement: &[String], seed: u64) -> Result<String> {
        Ok(self.simulated_table(placement, seed, None)?.to_csv())
    }

    /// The same as a table, with one fault if a kind is given, at a place that the seed decides.
    pub fn simulated_table(
        &self,
        placement: &[String],
        seed: u64,
        fault: Option<Fault>,
    ) -> Result<Readings> {
        let units = self.new_meters(placement)?;
        let (samples, metered) = match fault {
            None => {
                let mut world = World::new(self, &units, seed)?;
                (world.samples()?, world.metered)
            }
            Some(fault) => {
                let mut saboteur = Saboteur::new(self, &units, seed, fault)?;
                (saboteur.samples()?.0, saboteur.world.metered)
            }
        };
        let (mut table, _) = table(&Addresses::new(&self.solved), &metered, &samples);
        let is_new = |record: &Record| {
            ![PMU, SCADA].contains(&record.meter.as_str())
                || record.copy > 1
                || record.measured.is_power()
                || record.circuit == Some(Circuit::All)
        };
        // An older release can read the file if it needs nothing new.
        table.version = Some(if table.records.iter().any(is_new) { 2 } else { 1 });
        Ok(Readings(table))
    }
}

impl Readings {
    /// As a file that [`read`](Self::read) takes.
    pub fn to_csv(&self) -> String {
        text(self.0.version.unwrap_or(readings::VERSION), &self.0.records)
    }
}

/// With the place of each record's channel in `metered`.
pub(super) fn table(
    addresses: &Addresses,
    metered: &[Metered],
    samples: &[Sample],
) -> (Table, Vec<usize>) {
    let (mut records, mut origins) = (Vec::new(), Vec::new());
    for (origin, (own, sample)) in metered.iter().zip(samples).enumerate() {
        for row in blank_rows(addresses, own) {
            let value = sample.value_pu;
            let (magnitude, angle_degrees) = match row.measured {
                _ if own.reads == Reads::Phasor => (value.norm(), Some(value.arg().to_degrees())),
                Measured::ReactivePower => (value.im, None),
                _ => (value.re, None),
            };
            let line = FIRST_LINE + records.len();
            records.push(Record { line, magnitude: Some(magnitude), angle_degrees, ..row });
            origins.push(origin);
        }
    }
    (Table { file: "simulated readings".into(), version: None, records }, origins)
}

fn blank_rows(addresses: &Addresses, own: &Metered) -> Vec<Record> {
    let address = addresses.of(own.channel.phasor);
    let quantities = match own.reads == Reads::Power && !own.is_voltage() {
        true => &[Measured::ActivePower, Measured::ReactivePower][..],
        false => &[address.input.measured()],
    };
    let row = |&measured: &Measured| Record {
        line: 0,
        meter: own.name.0.clone(),
        copy: own.name.1,
        bus: addresses.name(address.section).to_owned(),
        measured,
        node: address.node,
        toward: match address.input {
            Input::Branch { far, .. } => addresses.solved.names.of(far).to_owned(),
            _ => String::new(),
        },
        circuit: addresses.circuit(&address),
        magnitude: None,
        unit: Unit::Pu,
        angle_degrees: None,
    };
    quantities.iter().map(row).collect()
}

fn text(version: u32, records: &[Record]) -> String {
    let row = |record: &Record| {
        let meter = match (record.meter.as_str(), record.copy) {
            (name @ (PMU | SCADA), 1) => name.to_owned(),
            (name, copy) => {
                // A row that starts with `#` is a comment.
                let guard = if name.starts_with('#') { "'" } else { "" };
                let number = if copy > 1 { format!(" #{copy}") } else { String::new() };
                text_cell(&format!("{guard}{name}{number}"))
            }
        };
        readings::row([
            &meter,
            &text_cell(&record.bus),
            record.measured.name(),
            &record.node.map(|node| node.to_string()).unwrap_or_default(),
            &if record.toward.is_empty() { String::new() } else { text_cell(&record.toward) },
            &match record.circuit {
                None => String::new(),
                Some(Circuit::Number(number)) => number.to_string(),
                Some(Circuit::All) => "all".into(),
            },
            &record.magnitude.map(|value| format!("{value:.12}")).unwrap_or_default(),
            &record.unit.name(record.measured),
            &record.angle_degrees.map(|angle| format!("{angle:.10}")).unwrap_or_default(),
        ])
    };
    readings::heading(version) + &records.iter().map(row).collect::<String>()
}
