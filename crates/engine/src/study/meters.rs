//! Meters as users write them, `BUS/CIRCUIT+CIRCUIT@DEVICE`, and the circuits of each bus.

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};
use pmuplan_grid::network::{BusId, Network, listed};
use pmuplan_grid::powerflow::Solution;

use super::Solved;
use crate::reports::Unit;
use crate::scenario::{KvRange, Noise, PAPER};
use crate::sensors::{Circuit, Instrument, Meter};
use crate::{Error, Result};

/// Those of each bus in any of these networks, in order. They must be numbered alike.
pub(super) fn circuits<'a>(
    networks: impl Iterator<Item = (&'a Network, Option<&'a Solution>)>,
) -> IndexVec<BusId, Vec<Circuit>> {
    let mut circuits: IndexVec<BusId, Vec<_>> = IndexVec::new();
    for (network, flow) in networks {
        circuits.resize(network.buses.len(), Vec::new());
        for element in &network.elements {
            for &bus in &element.buses {
                let far = element.buses.iter().copied().find(|&other| other != bus);
                circuits[bus].extend(far.map(Circuit::Toward));
            }
        }
        for (id, connection) in network.connections.iter_enumerated() {
            let draws = flow.is_none_or(|flow| flow.demands_pu[id].norm() > 0.0);
            circuits[connection.bus].extend(draws.then_some(Circuit::Load));
        }
    }
    for list in &mut circuits {
        list.sort_unstable();
        list.dedup();
    }
    circuits
}

impl Solved {
    pub fn instrument(&self, name: &str) -> Result<Arc<Instrument>> {
        let device = self.conditions.device(name)?;
        let is_papers = !self.conditions.defined.contains(&device)
            && self.conditions.papers_devices().contains(&device);
        let noise = if is_papers { self.conditions.noise } else { Noise::Relative };
        Ok(Arc::new(Instrument { device, noise }))
    }

    /// Those that may be bought, each once.
    pub(super) fn offered(&self) -> Result<Vec<Arc<Instrument>>> {
        let mut offered = Vec::new();
        for name in &self.conditions.devices {
            let instrument = self.instrument(name)?;
            if !offered.contains(&instrument) {
                offered.push(instrument);
            }
        }
        match offered.is_empty() {
            true => Err(Error::setting("device", "name at least one that may be bought")),
            false => Ok(offered),
        }
    }

    /// The paper's micro-PMU and SCADA meter, even if other devices have taken their names.
    pub fn papers_instruments(&self) -> [Arc<Instrument>; 2] {
        let noise = self.conditions.noise;
        self.conditions.papers_devices().map(|device| Arc::new(Instrument { device, noise }))
    }

    pub(super) fn existing_meters(&self) -> Result<Vec<Meter>> {
        let (conditions, mut meters) = (&self.conditions, Vec::new());
        let lists =
            [("installed units", &conditions.installed), ("SCADA meters", &conditions.scada)];
        for ((role, names), instrument) in lists.into_iter().zip(self.papers_instruments()) {
            let at = |bus| Meter { bus, instrument: instrument.clone(), circuits: None };
            meters.extend(self.names.find_all(role, names)?.into_iter().map(at));
        }
        for text in conditions.meters.iter().filter(|text| !self.is_switched_off(text)) {
            meters.push(self.meter("existing meters", text)?);
        }
        if let Some(name) = &conditions.head_meter {
            let instrument = self.instrument(name)?;
            for (bus, circuits) in self.heads() {
                let chosen = Some(circuits).filter(|_| instrument.device.circuits != Some(0));
                meters.push(self.wired("meter at the head", bus, instrument.clone(), chosen)?);
            }
        }
        Ok(meters)
    }

    /// The first primary buses from each source, with the circuits that feed them. A source that
    /// is on the primary itself, or that feeds none, comes with the circuits that leave it.
    fn heads(&self) -> Vec<(BusId, Vec<Circuit>)> {
        let neighbours = |bus: BusId| {
            self.circuits[bus].iter().filter_map(|circuit| match *circuit {
                Circuit::Toward(far) if !self.network.buses[far].members.is_empty() => Some(far),
                _ => None,
            })
        };
        let is_primary = |bus| KvRange::PRIMARY.contains(self.kv(bus));
        let mut heads: Vec<(BusId, Vec<Circuit>)> = Vec::new();
        let ends = self.feeder.sources.iter().map(|source| source.terminal.bus.0);
        for source in ends.filter_map(|bus| self.network.bus_of[bus]) {
            let (mut found, mut pending) = (Vec::new(), vec![source]);
            let mut is_seen: IndexVec<BusId, _> = index_vec![false; self.circuits.len()];
            while let Some(bus) = pending.pop().filter(|_| !is_primary(source)) {
                if !std::mem::replace(&mut is_seen[bus], true) {
                    found.extend(
                        neighbours(bus).filter(|&far| is_primary(far)).map(|far| (far, bus)),
                    );
                    pending.extend(neighbours(bus).filter(|&far| !is_primary(far)));
                }
            }
            if found.is_empty() {
                found.extend(neighbours(source).map(|far| (source, far)));
            }
            for (bus, far) in found {
                match heads.iter_mut().find(|head| head.0 == bus) {
                    Some(head) => head.1.push(Circuit::Toward(far)),
                    None => heads.push((bus, vec![Circuit::Toward(far)])),
                }
            }
        }
        heads
    }

    /// A name that holds `/`, `+` or `@` wins over the meaning of those signs.
    pub fn meter(&self, role: &'static str, text: &str) -> Result<Meter> {
        let site = |text: &'_ str| {
            let ends = text.rmatch_indices('/').map(|slash| slash.0);
            let mut ends = std::iter::once(text.len()).chain(ends);
            ends.find_map(|end| Some((self.names.find(role, &text[..end]).ok()?, end)))
        };
        let read = |text: &str, instrument: Arc<Instrument>| {
            let Some((bus, end)) = site(text) else {
                let name = text.split_once('/').map_or(text, |parts| parts.0);
                return Err(self.names.find(role, name).expect_err("no part of it names a bus"));
            };
            let circuits = text.get(end + 1..).map(|list| self.circuits_named(role, bus, list));
            self.wired(role, bus, instrument, circuits.transpose()?)
        };
        match (read(text, self.offered[0].clone()), text.rsplit_once('@')) {
            (Err(_), Some((rest, device))) if self.names.find(role, text).is_err() => {
                read(rest, self.instrument(device)?)
            }
            (whole, _) => whole,
        }
    }

    fn circuits_named(&self, role: &'static str, bus: BusId, list: &str) -> Result<Vec<Circuit>> {
        let find = |name: &str| {
            let far = self.names.find(role, name).ok().map(Circuit::Toward);
            let is_named = |&circuit: &Circuit| {
                Some(circuit) == far
                    || self.circuit_name(bus, circuit).eq_ignore_ascii_case(name.trim())
            };
            let here = || self.circuits[bus].iter().copied();
            here().find(|&circuit| Some(circuit) == far).or_else(|| here().find(is_named))
        };
        let (mut circuits, mut rest) = (Vec::new(), Some(list));
        while let Some(text) = rest {
            let mut ends =
                std::iter::once(text.len()).chain(text.rmatch_indices('+').map(|at| at.0));
            let Some((circuit, end)) = ends.find_map(|end| Some((find(&text[..end])?, end))) else {
                let (name, at) = (text.split('+').next().unwrap_or(text), self.names.of(bus));
                let choices = listed(self.circuit_names(bus, None));
                let cause = format!("bus {at} has no circuit '{name}'; choose from {choices}");
                return Err(Error::setting(role, cause));
            };
            circuits.push(circuit);
            rest = text.get(end + 1..);
        }
        Ok(circuits)
    }

    /// With no circuits chosen, it takes none if it has no input, and otherwise all.
    pub(super) fn wired(
        &self,
        role: &'static str,
        bus: BusId,
        instrument: Arc<Instrument>,
        chosen: Option<Vec<Circuit>>,
    ) -> Result<Meter> {
        let (all, inputs) = (&self.circuits[bus], instrument.device.circuits);
        let mut circuits =
            chosen.unwrap_or(if inputs == Some(0) { Vec::new() } else { all.clone() });
        circuits.sort_unstable();
        circuits.dedup();
        if let Some(inputs) = inputs.filter(|&inputs| inputs < circuits.len()) {
            let (at, name) = (self.names.of(bus), &instrument.device.name);
            let choices = self.circuit_names(bus, None);
            let cause = match inputs {
                0 => format!("'{name}' reads no current, so write {at}@{name}"),
                _ => format!(
                    "'{name}' reads {inputs} of the circuits at bus {at}; choose from {}, as in \
                     {at}/{}@{name}",
                    listed(&choices),
                    choices[..inputs].join("+")
                ),
            };
            return Err(Error::setting(role, cause));
        }
        let reads_all = inputs.is_none() && circuits == *all;
        Ok(Meter { bus, instrument, circuits: (!reads_all).then_some(circuits) })
    }

    pub(super) fn circuit_name(&self, bus: BusId, circuit: Circuit) -> String {
        let word = match circuit {
            Circuit::Toward(far) if !self.names.all(far).is_empty() => {
                return self.names.of(far).to_owned();
            }
            Circuit::Toward(_) => "source",
            Circuit::Load => "load",
        };
        let namesake = self.names.find("", word).ok().map(Circuit::Toward);
        match namesake.is_some_and(|neighbour| self.circuits[bus].contains(&neighbour)) {
            true => format!("own-{word}"),
            false => word.to_owned(),
        }
    }

    /// Of those chosen, or of all at the bus.
    pub(super) fn circuit_names(&self, bus: BusId, chosen: Option<&[Circuit]>) -> Vec<String> {
        let circuits = chosen.unwrap_or(&self.circuits[bus]);
        circuits.iter().map(|&circuit| self.circuit_name(bus, circuit)).collect()
    }

    pub fn unit(&self, meter: &Meter) -> Unit {
        let (bus, device) = (self.names.of(meter.bus), &meter.instrument.device.name);
        let circuits = self.circuit_names(meter.bus, meter.circuits.as_deref());
        let written = match &meter.circuits {
            None if device == PAPER && meter.instrument == self.offered[0] => bus.to_owned(),
            Some(chosen) if !chosen.is_empty() => format!("{bus}/{}@{device}", circuits.join("+")),
            _ => format!("{bus}@{device}"),
        };
        Unit { bus: bus.to_owned(), device: device.clone(), circuits, written }
    }
}
