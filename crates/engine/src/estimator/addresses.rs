//! How a file of readings names a phasor of the network.

use std::collections::HashMap;

use itertools::Itertools;
use pmuplan_formats::readings::{Circuit, Measured, Record};
use pmuplan_grid::feeder::BusRef;
use pmuplan_grid::network::{BusId, NodeId};

use crate::model::Phasor;
use crate::study::Solved;

/// What one set of instrument transformers reads, on all its phases.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Input {
    Voltage,
    /// Of one busbar section, or of all that are coupled.
    Load {
        is_whole: bool,
    },
    /// `circuit` counts those side by side, from 0. A coupler leads to its own bus.
    Branch {
        far: BusId,
        circuit: usize,
    },
}

/// Where a row was read.
#[derive(Clone, Debug)]
pub(super) struct Address {
    pub bus: BusId,
    /// The one that is named, among the feeder's buses that `bus` stands for.
    pub section: BusRef,
    pub input: Input,
    /// `None` for a power that is the total of the phases.
    pub node: Option<u8>,
    /// One, or those of the total.
    pub phasors: Vec<Phasor>,
}

pub(super) enum Place {
    Live(Address),
    OpenBranch,
    /// A bus or a phase that no source supplies.
    Dead,
    SourceInjection,
}

pub(super) struct Addresses<'a> {
    pub solved: &'a Solved,
    /// From a node toward a bus, in the feeder's order.
    conductors: HashMap<(NodeId, BusId), Vec<Phasor>>,
}

impl<'a> Addresses<'a> {
    pub fn new(solved: &'a Solved) -> Self {
        let (network, mut conductors) = (&solved.network, HashMap::<_, Vec<_>>::new());
        for (id, element) in network.elements.iter_enumerated() {
            for (index, conductor) in element.conductors.iter().enumerate() {
                let near = network.nodes[conductor.node].bus;
                let far = element.buses.iter().copied().find(|&bus| bus != near).unwrap_or(near);
                conductors
                    .entry((conductor.node, far))
                    .or_default()
                    .push(Phasor::Branch(id, index));
            }
        }
        Self { solved, conductors }
    }

    /// Of a phasor that the study's model has, with coupled sections as one bus.
    pub fn of(&self, phasor: Phasor) -> Address {
        let network = &self.solved.network;
        let node = self.node(phasor);
        let bus = network.nodes[node].bus;
        let section = network.buses[bus].members[0];
        let input = match phasor {
            Phasor::Voltage(_) => Input::Voltage,
            Phasor::Injection(_) => Input::Load { is_whole: self.has_other_loads(bus, section) },
            Phasor::Branch(id, _) => {
                let mut ends = network.elements[id].buses.iter().copied();
                self.branch(node, ends.find(|&far| far != bus).unwrap_or(bus), phasor)
            }
        };
        let node = Some(network.nodes[node].number);
        Address { bus, section, input, node, phasors: vec![phasor] }
    }

    pub fn node(&self, phasor: Phasor) -> NodeId {
        match phasor {
            Phasor::Voltage(node) | Phasor::Injection(node) => node,
            Phasor::Branch(id, index) => self.solved.network.elements[id].conductors[index].node,
        }
    }

    fn branch(&self, node: NodeId, far: BusId, phasor: Phasor) -> Input {
        let circuit = self.toward(node, far).iter().position(|&other| other == phasor);
        Input::Branch { far, circuit: circuit.unwrap_or(0) }
    }

    fn toward(&self, node: NodeId, far: BusId) -> &[Phasor] {
        self.conductors.get(&(node, far)).map_or(&[], Vec::as_slice)
    }

    /// Whether a section that is coupled to this one has a load or a generator.
    pub fn has_other_loads(&self, bus: BusId, section: BusRef) -> bool {
        let Solved { network, feeder, .. } = self.solved;
        let mut connections = network.buses[bus].connections.iter();
        connections.any(|&id| feeder.connections[network.connections[id].origin].bus != section)
    }

    /// What the column `circuit` must hold.
    pub fn circuit(&self, address: &Address) -> Option<Circuit> {
        match address.input {
            Input::Load { is_whole: true } => Some(Circuit::All),
            Input::Branch { far, circuit } if far != address.bus => {
                let count = self.toward(self.node(address.phasors[0]), far).len();
                (count > 1).then_some(Circuit::Number(circuit + 1))
            }
            _ => None,
        }
    }

    pub fn find(&self, record: &Record) -> Result<Place, String> {
        let network = &self.solved.network;
        let Some((bus, section)) = self.bus(&record.bus)? else { return Ok(Place::Dead) };
        let is_branch = match (record.measured, record.toward.is_empty()) {
            (Measured::Current, true) => {
                let cause = "a current needs the bus at its branch's far end, under 'toward'";
                return Err(cause.into());
            }
            (Measured::Voltage | Measured::Injection, false) => {
                let quantity = record.measured.name();
                return Err(format!("'toward' is for a current or a power, and not a {quantity}"));
            }
            (_, is_blank) => !is_blank,
        };
        let Some(nodes) = self.nodes(record, bus)? else { return Ok(Place::Dead) };
        let is_voltage = record.measured == Measured::Voltage;
        let (input, phasors) = match record.circuit {
            _ if is_branch => match self.conductors_of(record, section, &nodes)? {
                Some(found) => found,
                None => return Ok(Place::OpenBranch),
            },
            _ if !is_voltage && network.buses[bus].is_source => match self.only_outlet(&nodes) {
                Some(found) if record.measured.is_power() => found,
                _ => return Ok(Place::SourceInjection),
            },
            None | Some(Circuit::Number(1)) if is_voltage => {
                (Input::Voltage, vec![Phasor::Voltage(nodes[0])])
            }
            None | Some(Circuit::Number(1) | Circuit::All) if !is_voltage => {
                let is_whole = record.circuit == Some(Circuit::All);
                (Input::Load { is_whole }, nodes.iter().copied().map(Phasor::Injection).collect())
            }
            _ => return Err(ONLY_ONE.into()),
        };
        let node = (phasors.len() == 1).then(|| network.nodes[self.node(phasors[0])].number);
        Ok(Place::Live(Address { bus, section, input, node, phasors }))
    }

    /// The one that the row names, or all for a total power; `None` for a dead phase.
    fn nodes(&self, record: &Record, bus: BusId) -> Result<Option<Vec<NodeId>>, String> {
        let (Solved { network, feeder, .. }, name) = (self.solved, &record.bus);
        let nodes: Vec<_> = network.buses[bus].nodes().collect();
        let numbers: Vec<_> = nodes.iter().map(|&node| network.nodes[node].number).collect();
        let Some(number) = record.node else {
            return match nodes.len() == 1 || record.measured.is_power() {
                true => Ok(Some(nodes)),
                false => Err(format!("give the node: bus {name} has {numbers:?}")),
            };
        };
        let mut ends = feeder.branches.iter().flat_map(|branch| &branch.terminals);
        match numbers.iter().position(|&own| own == number) {
            Some(slot) => Ok(Some(vec![nodes[slot]])),
            None if !network.three_phase => Err(format!(
                "bus {name} has no node {number}, as the feeder is a balanced model; give the \
                 first phase alone, with volts line to line and the power of all three"
            )),
            None if number > 0
                && ends.any(|end| {
                    network.bus_of[end.bus.0] == Some(bus) && end.nodes.contains(&number)
                }) =>
            {
                Ok(None)
            }
            None => Err(format!("bus {name} has no node {number}, only {numbers:?}")),
        }
    }

    /// The conductor of the row's branch at each node that has one; `None` if the branch is open.
    fn conductors_of(
        &self,
        record: &Record,
        section: BusRef,
        nodes: &[NodeId],
    ) -> Result<Option<(Input, Vec<Phasor>)>, String> {
        let network = &self.solved.network;
        let near = network.nodes[nodes[0]].bus;
        let Some((far, far_section)) = self.far_end(near, &record.toward)? else { return Ok(None) };
        let is_tie = |ends: &&[BusRef; 2]| {
            [[near, far], [far, near]].iter().any(|pair| self.are(ends, pair))
        };
        let open = self.solved.feeder.open_ties.iter().filter(is_tie).count();
        let (mut input, mut phasors) = (None, Vec::new());
        for &node in nodes {
            let mut fitting = self.toward(node, far).to_vec();
            let exact = fitting.iter().filter(|&&phasor| self.joins(phasor, section, far_section));
            let exact: Vec<_> = exact.copied().collect();
            if far == near || (record.circuit.is_none() && exact.len() == 1) {
                fitting = exact;
            }
            let phasor = match (record.circuit, fitting.len()) {
                (_, 0) => continue,
                (None, 1) => fitting[0],
                (Some(Circuit::Number(number @ 1..)), count) if number <= count + open => {
                    let Some(&phasor) = fitting.get(number - 1) else { continue };
                    phasor
                }
                (_, 1) => return Err(ONLY_ONE.into()),
                (_, count) => {
                    return Err(format!(
                        "{count} circuits fit this row; give 1 to {count} as 'circuit'"
                    ));
                }
            };
            input.get_or_insert(self.branch(node, far, phasor));
            phasors.push(phasor);
        }
        match input {
            None if open == 0 => {
                let node = record.node.map(|node| format!("node {node} of ")).unwrap_or_default();
                Err(format!("no branch joins {node}bus {} to bus {}", record.bus, record.toward))
            }
            _ => Ok(input.map(|input| (input, phasors))),
        }
    }

    /// The conductors from these nodes of a source, if all that it delivers goes into one branch.
    fn only_outlet(&self, nodes: &[NodeId]) -> Option<(Input, Vec<Phasor>)> {
        let network = &self.solved.network;
        let near = network.nodes[nodes[0]].bus;
        let elements = network.elements.iter().filter(|element| element.buses.contains(&near));
        let far = *elements.exactly_one().ok()?.buses.iter().find(|&&bus| bus != near)?;
        let phasors: Vec<_> =
            nodes.iter().flat_map(|&node| self.toward(node, far)).copied().collect();
        (phasors.len() == nodes.len()).then_some((Input::Branch { far, circuit: 0 }, phasors))
    }

    fn are(&self, ends: &[BusRef; 2], buses: &[BusId; 2]) -> bool {
        ends.map(|end| self.solved.network.bus_of[end.0]) == buses.map(Some)
    }

    /// Whether the conductor starts at one section, and its branch leads to the other.
    fn joins(&self, phasor: Phasor, near: BusRef, far: Option<BusRef>) -> bool {
        let Phasor::Branch(id, index) = phasor else { return false };
        let element = &self.solved.network.elements[id];
        let Some(branch) = element.branch else { return false };
        let ends = &self.solved.feeder.branches[branch].terminals;
        let mut starts = ends.iter().flat_map(|end| end.nodes.iter().map(|_| end.bus));
        starts.nth(element.conductors[index].position) == Some(near)
            && ends.iter().any(|end| end.bus != near && Some(end.bus) == far)
    }

    /// `None` if no source supplies it. A name may carry the apostrophe that keeps a spreadsheet
    /// from changing it, or the `.0` that a column with blanks gains in pandas.
    fn bus(&self, text: &str) -> Result<Option<(BusId, BusRef)>, String> {
        let Solved { names, network, feeder, .. } = self.solved;
        let is_known = names.is_unsupplied(text) || names.find("", text).is_ok();
        let name =
            if is_known { text } else { text.trim_start_matches('\'').trim_end_matches(".0") };
        if names.is_unsupplied(name) {
            return Ok(None);
        }
        let bus = (names.find("readings", name))
            .map_err(|error| error.to_string().trim_start_matches("readings: ").to_owned())?;
        let remoteness = |member: &BusRef| {
            let own = &feeder.buses[member.0];
            let differs = |other: &str| other.trim().to_lowercase() != name.to_lowercase();
            (own.name != name, differs(&own.name), differs(&own.label))
        };
        Ok(network.buses[bus].members.iter().copied().min_by_key(remoteness).map(|own| (bus, own)))
    }

    /// The exact voltage behind a source's impedance has no name in the feeder's file.
    fn far_end(&self, near: BusId, name: &str) -> Result<Option<(BusId, Option<BusRef>)>, String> {
        let network = &self.solved.network;
        let behind = || {
            let own = network.elements.iter().filter(|element| element.buses.contains(&near));
            own.flat_map(|element| element.buses.iter().copied())
                .find(|&bus| network.buses[bus].members.is_empty())
        };
        match name.eq_ignore_ascii_case("source").then(behind).flatten() {
            Some(bus) => Ok(Some((bus, None))),
            None => Ok(self.bus(name)?.map(|(bus, section)| (bus, Some(section)))),
        }
    }

    pub fn name(&self, section: BusRef) -> &'a str {
        &self.solved.feeder.buses[section.0].name
    }

    /// In words, as in "at 6.1 toward 7".
    pub fn describe(&self, address: &Address) -> String {
        let mut text = format!("at {}", self.name(address.section));
        let node = address.node.filter(|_| self.solved.network.three_phase);
        text.extend(node.map(|node| format!(".{node}")));
        match address.input {
            Input::Branch { far, .. } if far == address.bus => text += " into its coupler",
            Input::Branch { far, .. } => text += &format!(" toward {}", self.solved.names.of(far)),
            _ => {}
        }
        if let Some(Circuit::Number(number)) = self.circuit(address) {
            text += &format!(" (circuit {number})");
        }
        text
    }
}

const ONLY_ONE: &str = "there is only one such channel, so 'circuit' must be 1 or blank";

impl Input {
    /// The quantity of a row that is no power.
    pub fn measured(self) -> Measured {
        match self {
            Self::Voltage => Measured::Voltage,
            Self::Load { .. } => Measured::Injection,
            Self::Branch { .. } => Measured::Current,
        }
    }
}
