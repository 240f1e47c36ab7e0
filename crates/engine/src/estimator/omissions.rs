//! Warnings of the rows that are not used in full, and of those that a file lacks.

use std::collections::HashSet;

use pmuplan_grid::network::listed;

use super::addresses::{Address, Input};
use super::rows::{Omission, Row, Rows};
use crate::Study;
use crate::sensors::{Circuit, Meter};

const OMISSIONS: [(Omission, &str); 9] = [
    (Omission::Blank, "Left out for want of a magnitude"),
    (Omission::NoAngle, "Used as a magnitude alone, for want of an angle"),
    (
        Omission::NoGradient,
        "Left out, as the magnitude of something that the model expects to be zero",
    ),
    (Omission::SourceInjection, "Left out, as a source's injection; give it toward each branch"),
    (
        Omission::SourceVoltage,
        "Used only to check the others, as a source's voltage, which is taken as exact",
    ),
    (Omission::OpenBranch, "Left out, as on a branch that is open"),
    (Omission::Dead, "Left out, as at a bus or a phase that no source supplies"),
    (
        Omission::LiveWhereOff,
        "Left out, as switched off in the feeder's file, yet reading as live; check the switches",
    ),
    (
        Omission::SectionsTogether,
        "Taken as the injection of all coupled sections together, as version 1 has it",
    ),
];

impl Rows<'_> {
    /// `meters` are those that the study knows of.
    pub fn warnings(&self, study: &Study, meters: &[&Meter]) -> Vec<String> {
        let mut warnings = Vec::new();
        for (omission, text) in OMISSIONS {
            let lines = self.omissions.iter().filter(|own| own.0 == omission);
            let lines = listed(lines.map(|own| format!("line {}", own.1)));
            warnings.extend((!lines.is_empty()).then(|| format!("{text}: {lines}.")));
        }
        let missing = listed(self.missing(study, meters));
        if !missing.is_empty() {
            warnings.push(format!("The estimate and its deviations do without {missing}."));
        }
        warnings
    }

    /// The channels of these meters, and of the others in the file, that have no row.
    fn missing(&self, study: &Study, meters: &[&Meter]) -> Vec<String> {
        let mut others: Vec<Meter> = Vec::new();
        for Row { address, instrument, .. } in &self.live {
            let is_its =
                |meter: &Meter| meter.bus == address.bus && meter.instrument == *instrument;
            if meters.iter().any(|meter| is_its(meter)) {
                continue;
            }
            let known = others.iter().position(is_its).unwrap_or_else(|| {
                // Only the file tells which circuits a device with few inputs is on.
                let circuits = instrument.device.circuits.map(|_| Vec::new());
                others.push(Meter { bus: address.bus, instrument: instrument.clone(), circuits });
                others.len() - 1
            });
            others[known].circuits.iter_mut().for_each(|all| all.extend(circuit(address)));
        }
        let mut present = HashSet::new();
        for Row { record, address, instrument } in &self.live {
            let name = (study.name_in_files(instrument), record.copy);
            present.extend(address.phasors.iter().map(|&phasor| (name.clone(), phasor)));
        }
        let mut expected =
            study.metered(&meters.iter().copied().chain(&others).collect::<Vec<_>>());
        expected.retain(|own| !present.contains(&(own.name.clone(), own.channel.phasor)));
        let described = expected.iter().map(|own| {
            let address = self.addresses.of(own.channel.phasor);
            let (quantity, place) = (address.input.measured(), self.addresses.describe(&address));
            format!("the {} {place} ({})", quantity.name(), own.name.0)
        });
        described.collect()
    }
}

fn circuit(address: &Address) -> Option<Circuit> {
    match address.input {
        Input::Voltage => None,
        Input::Load { .. } => Some(Circuit::Load),
        Input::Branch { far, .. } => Some(Circuit::Toward(far)),
    }
}
