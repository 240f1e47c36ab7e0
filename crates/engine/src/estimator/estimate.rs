//! The estimate from a user's own readings.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use num_complex::Complex64;
use pmuplan_formats::readings::{self, Kind, Record, Unit};
use pmuplan_grid::network::{BusId, listed};

use super::Estimator;
use super::addresses::Addresses;
use crate::algebra::dot;
use crate::lmi::Lmi;
use crate::model::ChannelId;
use crate::reports::Estimate;
use crate::scenario::Reads;
use crate::sensors::{self, Meter, Sensor};
use crate::{Error, Result, Study};

/// Readings that stray this many times further than the model expects are worth a warning.
const SUSPECT_MISFIT: f64 = 3.0;

impl Study {
    /// The voltages, given a file of readings as `docs/estimator.md` describes it.
    ///
    /// Only what the file holds counts. The study's meters and the units at `placement` serve to
    /// tell which readings are missing.
    pub fn estimate(&self, file: &str, bytes: &[u8], placement: &[String]) -> Result<Estimate> {
        let (mut gathered, units) = (Gathered::new(self), self.new_meters(placement)?);
        self.check_file_can_hold(&units)?;
        for record in readings::read(file, bytes)? {
            gathered.add(&record).map_err(|cause| Error::at_line(file, record.line, cause))?;
        }
        let mut warnings = gathered.warnings(&units);
        let Gathered { sensors, readings_pu, lines, .. } = gathered;
        if sensors.is_empty() {
            let cause = std::iter::once("it has no reading to use.".to_owned()).chain(warnings);
            return Err(Error::in_file(file, cause.collect::<Vec<_>>().join(" ")));
        }
        let (mut model, none) = (self.solved.unmetered_model(&self.prior)?, self.units(Vec::new()));
        sensors::install(&mut model, &sensors);
        let mut estimator = Estimator::new(self, &sensors, Lmi::new(&model, &none.candidates[0]))?;
        let fit = estimator.fit(&readings_pu);

        let residuals = estimator.residuals(&fit);
        let misfit = (dot(&residuals, &fit.innovations).max(0.0) / sensors.len() as f64).sqrt();
        let worst = residuals.iter().zip(&lines).max_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
        if let Some((_, line)) =
            worst.filter(|worst| misfit > SUSPECT_MISFIT || worst.0.abs() > 6.0)
        {
            warnings.push(format!(
                "The readings do not fit the model (misfit {misfit:.1}, where 1 is usual), and line \
                 {line} fits worst. Check units, signs and the angle reference."
            ));
        }
        let voltages = estimator.voltages_pu(&fit).into_iter_enumerated();
        Ok(Estimate {
            nodes: self
                .solved
                .by_node(voltages.map(|(node, v)| (node, [v.norm(), v.arg().to_degrees()]))),
            errors: self.solved.by_node(self.deviations(&mut estimator.lmi)),
            readings: lines.iter().collect::<HashSet<_>>().len(),
            misfit,
            warnings,
        })
    }
}

/// Why a row is not used in full.
#[derive(Clone, Copy, PartialEq)]
enum Loss {
    Blank,
    NoAngle,
    NoGradient,
    AtSource,
}

const LOSSES: [(Loss, &str); 4] = [
    (Loss::Blank, "Left out for want of a magnitude"),
    (Loss::NoAngle, "Used as a magnitude alone, for want of an angle"),
    (Loss::NoGradient, "Left out, as the magnitude of something that the model expects to be zero"),
    (Loss::AtSource, "Left out, as a source's injection or its voltage, which is taken as exact"),
];

struct Gathered<'a> {
    study: &'a Study,
    addresses: Addresses<'a>,
    sensors: Vec<Sensor>,
    readings_pu: Vec<f64>,
    lines: Vec<usize>,
    line_of: HashMap<(Kind, ChannelId), usize>,
    losses: Vec<(Loss, usize)>,
}

impl<'a> Gathered<'a> {
    fn new(study: &'a Study) -> Self {
        Self {
            study,
            addresses: Addresses::new(study),
            sensors: Vec::new(),
            readings_pu: Vec::new(),
            lines: Vec::new(),
            line_of: HashMap::new(),
            losses: Vec::new(),
        }
    }

    fn add(&mut self, record: &Record) -> Result<(), String> {
        let (study, line) = (self.study, record.line);
        let Some(at) = self.addresses.find(record)? else {
            self.losses.push((Loss::AtSource, line));
            return Ok(());
        };
        if let Some(earlier) = self.line_of.insert((record.kind, at), line) {
            let channel = self.addresses.describe(at);
            return Err(format!("line {earlier} has {channel} already; a file holds one instant"));
        }
        let Some(magnitude) = record.magnitude else {
            self.losses.push((Loss::Blank, line));
            return Ok(());
        };
        let magnitude = magnitude / self.base(record.unit, study.model.channel(at).bus)?;
        let (mut instrument, earlier) = (study.instrument_of(record.kind), self.sensors.len());
        if record.angle_degrees.is_none() {
            Arc::make_mut(&mut instrument).device.reads = Reads::Magnitude;
        }
        let (device, voltage_pu) = (&instrument.device, study.model.channel(at).voltage_pu);
        self.sensors.extend(instrument.sensors(&study.model, at));
        let phasor =
            Complex64::from_polar(magnitude, record.angle_degrees.unwrap_or_default().to_radians());
        // Noise can make the reading of a small magnitude negative.
        let read = |sensor: &Sensor| {
            if device.reads == Reads::Phasor { sensor.value(phasor, voltage_pu) } else { magnitude }
        };
        self.readings_pu.extend(self.sensors[earlier..].iter().map(read));
        if self.sensors.len() == earlier {
            self.losses.push((Loss::NoGradient, line));
        } else if (record.kind, device.reads) == (Kind::Pmu, Reads::Magnitude) {
            self.losses.push((Loss::NoAngle, line));
        }
        self.lines.resize(self.sensors.len(), line);
        Ok(())
    }

    /// One per unit, in that unit.
    fn base(&self, unit: Unit, bus: BusId) -> Result<f64, String> {
        let solved = &self.study.solved;
        let members = &solved.network.buses[bus].members;
        let kv =
            members.first().map(|member| solved.feeder.buses[member.0].kv).filter(|&kv| kv > 0.0);
        let kv = kv.ok_or("the feeder gives this bus no nominal voltage, so use pu");
        let root_3 = 3f64.sqrt();
        Ok(match unit {
            Unit::Pu => 1.0,
            Unit::Volts(each) => {
                1e3 * kv? / each / if solved.network.three_phase { root_3 } else { 1.0 }
            }
            Unit::Amperes(each) => 1e3 / (root_3 * kv?) / each,
        })
    }

    fn warnings(&self, units: &[Meter]) -> Vec<String> {
        let mut warnings = Vec::new();
        for (loss, text) in LOSSES {
            let lines = self.losses.iter().filter(|own| own.0 == loss);
            let lines = listed(lines.map(|own| format!("line {}", own.1)));
            warnings.extend((!lines.is_empty()).then(|| format!("{text}: {lines}.")));
        }
        let study = self.study;
        let in_file = self.line_of.keys().map(|&(kind, at)| (kind, study.model.channel(at).bus));
        let in_file: HashSet<_> = in_file.collect();
        let in_file: Vec<_> = in_file
            .into_iter()
            .map(|(kind, bus)| Meter { bus, instrument: study.instrument_of(kind), circuits: None })
            .filter(|meter| {
                !study
                    .meters
                    .iter()
                    .chain(units)
                    .any(|own| (own.bus, &own.instrument) == (meter.bus, &meter.instrument))
            })
            .collect();
        let expected = study.readings_of(in_file.iter().chain(&study.meters).chain(units));
        let mut missing: Vec<_> =
            expected.into_iter().map(|(kind, sensors)| (kind, sensors[0].channel)).collect();
        missing.retain(|key| !self.line_of.contains_key(key));
        missing.dedup();
        let missing = listed(
            missing
                .into_iter()
                .map(|(kind, at)| format!("{} ({})", self.addresses.describe(at), kind.name())),
        );
        if !missing.is_empty() {
            warnings.push(format!("The estimate and its deviations do without {missing}."));
        }
        warnings
    }
}
