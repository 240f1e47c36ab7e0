//! How a file of readings names a channel.

use std::collections::HashMap;

use num_complex::Complex64;
use pmuplan_formats::readings::{self, Kind, Measured, Record};
use pmuplan_grid::network::BusId;

use crate::Study;
use crate::model::ChannelId;
use crate::reports::text_cell;
use crate::sensors::Circuit;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Address {
    bus: BusId,
    measured: Measured,
    node: u8,
    /// The bus at the other end of a branch.
    toward: Option<BusId>,
}

pub(super) struct Addresses<'a> {
    study: &'a Study,
    /// Several where circuits run side by side, in the feeder's order.
    channels: HashMap<Address, Vec<ChannelId>>,
}

impl<'a> Addresses<'a> {
    pub fn new(study: &'a Study) -> Self {
        let mut addresses = Self { study, channels: HashMap::new() };
        for &channel in study.model.channels_of.iter().flatten() {
            let address = addresses.of(channel);
            addresses.channels.entry(address).or_default().push(channel);
        }
        addresses
    }

    fn of(&self, at: ChannelId) -> Address {
        let (network, channel) = (&self.study.solved.network, self.study.model.channel(at));
        let (measured, toward) = match Circuit::of(channel, network) {
            None => (Measured::Voltage, None),
            Some(Circuit::Load) => (Measured::Injection, None),
            Some(Circuit::Toward(far)) => (Measured::Current, Some(far)),
        };
        Address { bus: channel.bus, measured, node: network.nodes[channel.node].number, toward }
    }

    /// Counts from 1; `None` if the address has no other channel.
    fn circuit(&self, at: ChannelId) -> Option<usize> {
        let channels = Some(&self.channels[&self.of(at)]).filter(|all| all.len() > 1)?;
        channels.iter().position(|&other| other == at).map(|index| index + 1)
    }

    /// A row of the file; a SCADA meter's `value_pu` is real.
    pub fn row(&self, kind: Kind, at: ChannelId, value_pu: Complex64) -> String {
        let (names, address) = (&self.study.solved.names, self.of(at));
        let (magnitude, angle) = match kind {
            Kind::Pmu => (value_pu.norm(), format!("{:.10}", value_pu.arg().to_degrees())),
            Kind::Scada => (value_pu.re, String::new()),
        };
        readings::row([
            kind.name(),
            &text_cell(names.of(address.bus)),
            address.measured.name(),
            &address.node.to_string(),
            &address.toward.map(|bus| text_cell(names.of(bus))).unwrap_or_default(),
            &self.circuit(at).map(|circuit| circuit.to_string()).unwrap_or_default(),
            &format!("{magnitude:.12}"),
            "pu",
            &angle,
        ])
    }

    /// In words, as in "the current at 6 toward 7".
    pub fn describe(&self, at: ChannelId) -> String {
        let (solved, address) = (&self.study.solved, self.of(at));
        let mut text =
            format!("the {} at {}", address.measured.name(), solved.names.of(address.bus));
        text.extend(solved.network.three_phase.then(|| format!(".{}", address.node)));
        text.extend(address.toward.map(|bus| format!(" toward {}", solved.names.of(bus))));
        text.extend(self.circuit(at).map(|circuit| format!(" (circuit {circuit})")));
        text
    }

    /// `None` for the voltage or injection of a source, which the model does not estimate.
    pub fn find(&self, record: &Record) -> Result<Option<ChannelId>, String> {
        let network = &self.study.solved.network;
        let (bus, name) = (self.bus(&record.bus)?, &record.bus);
        let numbers: Vec<_> =
            network.buses[bus].nodes().map(|node| network.nodes[node].number).collect();
        let node = match (record.node, &numbers[..]) {
            (Some(node), _) if numbers.contains(&node) => node,
            (Some(node), _) => {
                return Err(format!("bus {name} has no node {node}, only {numbers:?}"));
            }
            (None, &[only]) => only,
            (None, _) => return Err(format!("give the node: bus {name} has {numbers:?}")),
        };
        let toward = match (record.measured, record.toward.as_str()) {
            (Measured::Current, "") => {
                return Err(
                    "a current needs the bus at its branch's far end, under 'toward'".into()
                );
            }
            (Measured::Current, far) => Some(self.far_end(bus, far)?),
            (_, "") => None,
            (other, _) => {
                return Err(format!("'toward' is for a current, and this is a {}", other.name()));
            }
        };
        let address = Address { bus, measured: record.measured, node, toward };
        let Some(channels) = self.channels.get(&address) else {
            let far = &record.toward;
            let fault = format!("no closed branch joins node {node} of bus {name} to bus {far}");
            return if toward.is_some() { Err(fault) } else { Ok(None) };
        };
        match (record.circuit, channels.len()) {
            (None, 1) => Ok(Some(channels[0])),
            (Some(circuit), count) if (1..=count).contains(&circuit) => {
                Ok(Some(channels[circuit - 1]))
            }
            (_, 1) => Err("there is only one such channel, so 'circuit' must be 1 or blank".into()),
            (_, count) => {
                Err(format!("{count} circuits fit this row; give 1 to {count} as 'circuit'"))
            }
        }
    }

    /// A name may carry the apostrophe that keeps a spreadsheet from changing it, or the `.0`
    /// that a column with blanks gains in pandas.
    fn bus(&self, name: &str) -> Result<BusId, String> {
        let find = |name| self.study.solved.names.find("readings", name);
        find(name)
            .or_else(|_| find(name.trim_start_matches('\'').trim_end_matches(".0")))
            .map_err(|error| error.to_string().trim_start_matches("readings: ").to_owned())
    }

    /// The exact voltage behind a source's impedance has no name in the feeder's file.
    fn far_end(&self, near: BusId, name: &str) -> Result<BusId, String> {
        let network = &self.study.solved.network;
        let behind = || {
            let own = network.elements.iter().filter(|element| element.buses.contains(&near));
            own.flat_map(|element| element.buses.iter().copied())
                .find(|&bus| network.buses[bus].members.is_empty())
        };
        name.eq_ignore_ascii_case("source")
            .then(behind)
            .flatten()
            .map_or_else(|| self.bus(name), Ok)
    }
}
