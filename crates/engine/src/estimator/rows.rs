//! Matches the rows of a file to a study.

use std::collections::HashMap;
use std::sync::Arc;

use num_complex::Complex64;
use pmuplan_formats::readings::{Measured, Record, SCADA, Table, Unit};
use pmuplan_grid::network::BusId;

use super::addresses::{Address, Addresses, Input, Place};
use super::basis::Basis;
use super::reading::{Part, Reading};
use crate::model::Phasor;
use crate::scenario::{Noise, Reads};
use crate::sensors::{Instrument, Meter};
use crate::study::Solved;
use crate::{Error, Result, Study};

/// Why a row is not used in full.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Omission {
    Blank,
    NoAngle,
    NoGradient,
    SourceInjection,
    SourceVoltage,
    OpenBranch,
    Dead,
    LiveWhereOff,
    SectionsTogether,
}

/// An open branch may draw its charging current. Beyond this share of the feeder's load, or of a
/// dead bus's nominal voltage, the switches are probably not as in the feeder's file.
const MOST_WHEN_OFF: [f64; 2] = [0.05, 0.5];

pub(super) struct Rows<'a> {
    table: &'a Table,
    pub addresses: &'a Addresses<'a>,
    /// Those at a live place, blank ones too.
    pub live: Vec<Row<'a>>,
    pub omissions: Vec<(Omission, usize)>,
}

pub(super) struct Row<'a> {
    pub record: &'a Record,
    pub address: Address,
    pub instrument: Arc<Instrument>,
}

impl<'a> Rows<'a> {
    /// `meters` are those that the study knows of.
    pub fn new(
        study: &Study,
        addresses: &'a Addresses<'a>,
        table: &'a Table,
        meters: &[&Meter],
    ) -> Result<Self> {
        let mut rows = Self { table, addresses, live: Vec::new(), omissions: Vec::new() };
        for record in &table.records {
            rows.add(study, record, meters).map_err(|cause| rows.fault(record, cause))?;
        }
        if table.version == Some(1) {
            rows.take_sections_together();
        }
        Ok(rows)
    }

    fn fault(&self, record: &Record, cause: impl Into<String>) -> Error {
        Error::at_line(&self.table.file, record.line, cause)
    }

    fn add(&mut self, study: &Study, record: &'a Record, meters: &[&Meter]) -> Result<(), String> {
        let place = self.addresses.find(record)?;
        let bus = if let Place::Live(address) = &place { Some(address.bus) } else { None };
        let instrument = study.instrument_of(record, bus, meters)?;
        check(record, &instrument)?;
        let omission = match place {
            Place::Live(address) => {
                self.live.push(Row { record, address, instrument });
                return Ok(());
            }
            Place::SourceInjection => Omission::SourceInjection,
            _ if reads_as_live(study, record) => Omission::LiveWhereOff,
            Place::OpenBranch => Omission::OpenBranch,
            Place::Dead => Omission::Dead,
        };
        self.omissions.push((omission, record.line));
        Ok(())
    }

    /// Version 1 has the injection of coupled sections as one, under the name of the first.
    fn take_sections_together(&mut self) {
        let members = |bus: BusId| &self.addresses.solved.network.buses[bus].members;
        let is_own = |address: &Address| address.input == Input::Load { is_whole: false };
        let addresses = self.live.iter().map(|row| &row.address);
        let apart = addresses.filter(|own| is_own(own) && own.section != members(own.bus)[0]);
        let apart: Vec<_> = apart.map(|address| address.bus).collect();
        for Row { address, record, .. } in &mut self.live {
            if is_own(address)
                && !apart.contains(&address.bus)
                && self.addresses.has_other_loads(address.bus, address.section)
            {
                address.input = Input::Load { is_whole: true };
                self.omissions.push((Omission::SectionsTogether, record.line));
            }
        }
    }

    /// The buses whose coupled sections a row tells apart.
    pub fn buses_apart(&self) -> Result<Vec<BusId>> {
        let filled = || self.live.iter().filter(|row| row.record.magnitude.is_some());
        let is_apart = |Address { bus, section, input, .. }: &&Address| match *input {
            Input::Load { is_whole: false } => self.addresses.has_other_loads(*bus, *section),
            Input::Branch { far, .. } => far == *bus,
            _ => false,
        };
        let buses: Vec<_> =
            filled().map(|row| &row.address).filter(is_apart).map(|own| own.bus).collect();
        let is_whole = |row: &&Row| row.address.input == Input::Load { is_whole: true };
        match filled().filter(is_whole).find(|row| buses.contains(&row.address.bus)) {
            None => Ok(buses),
            Some(row) => Err(self.fault(
                row.record,
                "other rows tell these coupled sections apart, so give each one's own injection",
            )),
        }
    }

    /// Of the rows that tell something; the others join the omissions.
    pub fn readings(&mut self, basis: &Basis) -> Result<Vec<Reading>> {
        let (mut readings, mut meters, mut lines) = (Vec::new(), HashMap::new(), HashMap::new());
        for row in &self.live {
            let (Row { record, address, instrument }, next) = (row, meters.len());
            let name = (basis.study.name_in_files(instrument), record.copy, address.section);
            let meter = *meters.entry(name).or_insert(next);
            if let Some(earlier) =
                lines.insert((meter, &address.phasors, record.measured), record.line)
            {
                let (quantity, place) = (record.measured.name(), self.addresses.describe(address));
                let cause = format!(
                    "line {earlier} has the {quantity} {place} already; a file holds one instant"
                );
                return Err(self.fault(record, cause));
            }
            let omission = match record.magnitude {
                None => Some(Omission::Blank),
                Some(magnitude) => {
                    let reading = row.reading(basis, meter, magnitude);
                    let reading = reading.map_err(|cause| self.fault(record, cause))?;
                    let omission = row.shortfall(&reading);
                    readings.extend((!reading.sensors.is_empty()).then_some(reading));
                    omission
                }
            };
            self.omissions.extend(omission.map(|omission| (omission, record.line)));
        }
        Ok(readings)
    }
}

impl Row<'_> {
    fn reading(&self, basis: &Basis, meter: usize, magnitude: f64) -> Result<Reading, String> {
        let Self { record, address, instrument } = self;
        let (part, reads) = match (record.measured, record.angle_degrees) {
            (Measured::ActivePower, _) => (Part::Active, Reads::Power),
            (Measured::ReactivePower, _) => (Part::Reactive, Reads::Power),
            (_, Some(_)) => (Part::Phasor, Reads::Phasor),
            (_, None) => (Part::Magnitude, Reads::Magnitude),
        };
        let mut instrument = Instrument::clone(instrument);
        instrument.device.reads = reads;
        let mut sensors = Vec::new();
        for &phasor in &address.phasors {
            let channel = basis.channel(address.section, phasor);
            let channel = channel.ok_or("this section of the bus has no such channel")?;
            let mut own = instrument.sensors(&basis.model, channel);
            match part {
                Part::Active => sensors.extend(own.next()),
                Part::Reactive => sensors.extend(own.nth(1)),
                _ => sensors.extend(own),
            }
        }
        if sensors.windows(2).any(|pair| pair[0].channel.node != pair[1].channel.node) {
            return Err("its phases are of different branches, so give a row for each".into());
        }
        let is_voltage = matches!(address.phasors[0], Phasor::Voltage(_));
        let [along, across] =
            if is_voltage { instrument.device.voltage } else { instrument.device.current };
        let level = match instrument.noise {
            Noise::Absolute => 0.0,
            _ if part == Part::Phasor && !is_voltage => along.max(across),
            _ => along,
        };
        let solved = &basis.study.solved;
        let base = base(solved, record, solved.feeder.buses[address.section.0].kv)?;
        let angle = record.angle_degrees.unwrap_or_default().to_radians();
        let value_pu = Complex64::from_polar(magnitude / base, angle);
        let (line, address) = (record.line, address.clone());
        Ok(Reading { line, meter, address, part, sensors, level, value_pu })
    }

    fn shortfall(&self, reading: &Reading) -> Option<Omission> {
        let is_pmu = self.instrument.device.reads == Reads::Phasor;
        match reading.part {
            _ if reading.sensors.is_empty() => Some(Omission::NoGradient),
            Part::Magnitude if is_pmu => Some(Omission::NoAngle),
            _ => None,
        }
    }
}

/// Whether the device could have given this row.
fn check(record: &Record, instrument: &Instrument) -> Result<(), String> {
    let (device, has_angle) = (&instrument.device, record.angle_degrees.is_some());
    let (is_power, is_pmu) = (record.measured.is_power(), device.reads == Reads::Phasor);
    let meter = if device.name == SCADA { "a SCADA meter" } else { &device.name };
    match record.magnitude {
        _ if has_angle && is_power => Err("a power has no angle; leave it blank".into()),
        _ if has_angle && !is_pmu => Err(format!("{meter} reads no angle; leave it blank")),
        _ if device.circuits == Some(0) && record.measured != Measured::Voltage => {
            Err(format!("{meter} reads voltages alone"))
        }
        // Noise can make another meter's reading of a small magnitude negative.
        Some(..0.0) if is_pmu && !is_power => Err("a phasor's magnitude cannot be negative".into()),
        _ => Ok(()),
    }
}

/// One per unit, in the row's unit, at a bus of this nominal voltage.
fn base(solved: &Solved, record: &Record, kv: f64) -> Result<f64, String> {
    let Unit::Si(power) = record.unit else { return Ok(1.0) };
    let root_3 = 3f64.sqrt();
    let base = match record.measured {
        measured if measured.is_power() => 1e6 * solved.network.mva_per_unit(),
        _ if kv <= 0.0 => {
            return Err("the feeder gives this bus no nominal voltage, so use pu".into());
        }
        Measured::Voltage if solved.network.three_phase => 1e3 * kv / root_3,
        Measured::Voltage => 1e3 * kv,
        _ => 1e3 / (root_3 * kv),
    };
    Ok(base / 10f64.powi(power))
}

/// For a row at a place that the feeder's file has switched off.
fn reads_as_live(study: &Study, record: &Record) -> bool {
    let solved = &study.solved;
    let name = record.bus.trim_start_matches('\'');
    let bus = solved.feeder.buses.iter().find(|bus| bus.name.eq_ignore_ascii_case(name));
    let most_pu = match record.measured {
        Measured::Voltage => MOST_WHEN_OFF[1],
        _ => MOST_WHEN_OFF[0] * study.model.total_mva,
    };
    let base = base(solved, record, bus.map_or(0.0, |bus| bus.kv));
    record.magnitude.zip(base.ok()).is_some_and(|(value, base)| value.abs() > most_pu * base)
}
