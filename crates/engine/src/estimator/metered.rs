//! The meters of a study, as a file of readings lists and names them.

use std::collections::HashMap;
use std::sync::Arc;

use pmuplan_formats::readings::{Measured, PMU, Record, SCADA};
use pmuplan_grid::network::BusId;

use crate::Study;
use crate::model::{Channel, Phasor};
use crate::scenario::Reads;
use crate::sensors::{Instrument, Meter, Sensor};

/// A channel that a meter reads.
pub(super) struct Metered {
    /// The meter's place among those given.
    pub meter: usize,
    /// What a file calls it: its device, and which of that kind at its bus.
    pub name: (String, u8),
    pub reads: Reads,
    pub channel: Channel,
    pub sensors: Vec<Sensor>,
}

impl Metered {
    pub fn is_voltage(&self) -> bool {
        matches!(self.channel.phasor, Phasor::Voltage(_))
    }
}

impl Study {
    /// In the order of a file of readings.
    pub(super) fn metered(&self, meters: &[&Meter]) -> Vec<Metered> {
        let (mut all, mut seen) = (Vec::new(), HashMap::<_, u8>::new());
        for (index, meter) in meters.iter().enumerate() {
            let device = self.name_in_files(&meter.instrument);
            let copy = seen.entry((meter.bus, device.clone())).or_default();
            *copy = copy.saturating_add(1);
            let sensors: Vec<_> = meter.sensors(&self.model, &self.solved.network).collect();
            all.extend(sensors.chunk_by(|a, b| a.channel == b.channel).map(|own| Metered {
                meter: index,
                name: (device.clone(), *copy),
                reads: meter.instrument.device.reads,
                channel: *self.model.channel(own[0].channel),
                sensors: own.to_vec(),
            }));
        }
        all.sort_by_key(|own| (own.channel.bus, own.channel.phasor, own.reads != Reads::Phasor));
        all
    }

    /// Those that exist, and then these.
    pub(super) fn meters_with<'m>(&'m self, units: &'m [Meter]) -> Vec<&'m Meter> {
        self.meters.iter().chain(units).collect()
    }

    pub(super) fn name_in_files(&self, instrument: &Arc<Instrument>) -> String {
        let papers = self.solved.papers_instruments().into_iter().zip([PMU, SCADA]);
        let name = papers.into_iter().find(|own| own.0 == *instrument).map(|own| own.1);
        name.unwrap_or(&instrument.device.name).to_owned()
    }

    /// The device of a row. `pmu` and `scada` stand for the meter of that kind which `meters` has
    /// at the row's bus, and otherwise for the paper's.
    pub(super) fn instrument_of(
        &self,
        record: &Record,
        bus: Option<BusId>,
        meters: &[&Meter],
    ) -> Result<Arc<Instrument>, String> {
        let Some(kind) = [PMU, SCADA].iter().position(|&name| name == record.meter) else {
            let name = &record.meter;
            let found = self.solved.instrument(name);
            return found
                .or_else(|_| self.solved.instrument(name.trim_start_matches('\'')))
                .map_err(|_| {
                    let devices = self.solved.conditions.catalogue().into_iter();
                    let names: Vec<_> = devices.map(|device| device.name).collect();
                    format!("'{name:.40}' is not a kind of meter: {PMU}, {}", names.join(", "))
                });
        };
        let papers = self.solved.papers_instruments()[kind].clone();
        let here = meters.iter().filter(|meter| Some(meter.bus) == bus);
        let fitting = here.map(|meter| &meter.instrument).filter(|own| {
            let device = &own.device;
            device.name.eq_ignore_ascii_case(&record.meter)
                || ((device.reads == Reads::Phasor) == (record.meter == PMU)
                    && (device.circuits != Some(0) || record.measured == Measured::Voltage))
        });
        let chosen = fitting.min_by_key(|&own| {
            (*own != papers, !own.device.name.eq_ignore_ascii_case(&record.meter))
        });
        Ok(chosen.cloned().unwrap_or(papers))
    }
}
