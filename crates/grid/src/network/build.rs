//! From a feeder to its network: merges tied buses and leaves out what no source supplies.

use std::collections::{BTreeMap, BTreeSet};

use index_vec::IndexVec;
use num_complex::Complex64;
use petgraph::unionfind::UnionFind;

use super::names::listed;
use super::supply::{Key, Primitive, supplied};
use super::validate::MAX_NODES;
use super::{Bus, BusId, LoadConnection, Network, Node, NodeId, admittance};
use crate::feeder::{Branch, BranchModel, BusRef, Feeder, GROUND, Terminal};
use crate::{Error, Result};

struct Builder<'a> {
    feeder: &'a Feeder,
    /// For each bus, the first of those tied to it.
    group: Vec<usize>,
}

impl Network {
    pub fn new(feeder: &Feeder) -> Result<Self> {
        feeder.check()?;
        let built = Builder::new(feeder).and_then(|builder| builder.build());
        built.map_err(|cause| Error::network(&feeder.name, cause))
    }
}

impl<'a> Builder<'a> {
    fn new(feeder: &'a Feeder) -> Result<Self, String> {
        let count = feeder.buses.len() + feeder.sources.len();
        let mut tied = UnionFind::new(count);
        for tie in feeder.branches.iter().filter(|branch| branch.merges_buses()) {
            let (from, to) = (&tie.terminals[0], &tie.terminals[1]);
            if from.nodes != to.nodes || from.tap != to.tap {
                let name = describe(feeder, tie);
                return Err(format!(
                    "{name} changes the voltage or the phases but has no impedance; give it one"
                ));
            }
            tied.union(from.bus.0, to.bus.0);
        }
        let mut first = vec![None; count];
        let group = (0..count).map(|bus| *first[tied.find_mut(bus)].get_or_insert(bus)).collect();
        Ok(Self { feeder, group })
    }

    fn build(&self) -> Result<Network, String> {
        let (primitives, given) = (self.primitives()?, self.given_voltages()?);
        let supplied = supplied(&primitives, &given, self.neutrals());
        if supplied.len() > MAX_NODES {
            return Err(format!("it has {} nodes; the limit is {MAX_NODES}", supplied.len()));
        }
        let mut network = self.with_buses(&supplied, &given)?;
        let node = |key: Key| supplied.binary_search(&key).ok().map(NodeId::new);
        for primitive in primitives {
            let element = primitive.into_element(node, &network);
            if !element.conductors.is_empty() {
                network.elements.push(element);
            }
        }
        self.add_connections(&mut network)?;
        self.warn(&mut network);
        Ok(network)
    }

    fn key(&self, bus: BusRef, number: u8) -> Option<Key> {
        (number != GROUND).then(|| (self.group[bus.0], number))
    }

    fn conductors(&self, terminals: &[Terminal]) -> Vec<(Option<Key>, Complex64)> {
        terminals
            .iter()
            .flat_map(|end| end.nodes.iter().map(|&number| (self.key(end.bus, number), end.tap)))
            .collect()
    }

    /// The phase and the neutral of each connection that has one.
    fn neutrals(&self) -> impl Iterator<Item = [Key; 2]> {
        let with_neutral =
            self.feeder.connections.iter().filter(|connection| connection.nodes[1] > 3);
        with_neutral
            .map(|connection| connection.nodes.map(|number| (self.group[connection.bus.0], number)))
    }

    /// Where source `index` holds its voltage.
    fn held_terminal(&self, index: usize) -> Terminal {
        let source = &self.feeder.sources[index];
        if source.impedance_pu.is_none() {
            return source.terminal.clone();
        }
        let numbers = (1..=source.terminal.nodes.len() as u8).collect();
        Terminal::new(BusRef(self.feeder.buses.len() + index), numbers)
    }

    fn primitives(&self) -> Result<Vec<Primitive>, String> {
        let of_branch = |index, branch: &Branch| {
            let admittance = admittance::of_branch(branch).ok_or_else(|| {
                format!("the impedance matrix of {} has no inverse", describe(self.feeder, branch))
            })?;
            Ok::<_, String>(Primitive {
                branch: index,
                conductors: self.conductors(&branch.terminals),
                admittance,
            })
        };
        let mut primitives = Vec::new();
        for (index, branch) in self.feeder.branches.iter().enumerate() {
            if branch.model != BranchModel::Open {
                primitives.push(of_branch(Some(index), branch)?);
            }
        }
        for (index, source) in self.feeder.sources.iter().enumerate() {
            if let Some(impedance_pu) = source.impedance_pu.clone() {
                let terminals = vec![source.terminal.clone(), self.held_terminal(index)];
                let model = BranchModel::Pi { impedance_pu, charging_pu: Vec::new() };
                primitives
                    .push(of_branch(None, &Branch { name: "source".into(), terminals, model })?);
            }
        }
        primitives.extend(self.feeder.shunts.iter().map(|shunt| Primitive {
            branch: None,
            conductors: self.conductors(std::slice::from_ref(&shunt.terminal)),
            admittance: admittance::of_shunt(&shunt.admittance_pu, &shunt.terminal),
        }));
        Ok(primitives)
    }

    fn given_voltages(&self) -> Result<BTreeMap<Key, Complex64>, String> {
        let mut given = BTreeMap::new();
        for (index, source) in self.feeder.sources.iter().enumerate() {
            let (held, name) =
                (self.held_terminal(index), &self.feeder.buses[source.terminal.bus.0].name);
            if source.voltage_pu.iter().all(|&voltage| voltage == Complex64::ZERO) {
                return Err(format!("the source at bus {name} has no voltage"));
            }
            for (&number, &voltage) in held.nodes.iter().zip(&source.voltage_pu) {
                let earlier = self
                    .key(held.bus, number)
                    .map_or(Some(Complex64::ZERO), |key| given.insert(key, voltage));
                if earlier.is_some_and(|other| (other - voltage).norm() > 1e-9) {
                    return Err(format!(
                        "sources with different voltages meet at bus {name}, with no impedance between"
                    ));
                }
            }
        }
        Ok(given)
    }

    fn with_buses(
        &self,
        supplied: &[Key],
        given: &BTreeMap<Key, Complex64>,
    ) -> Result<Network, String> {
        let (mut buses, mut nodes) =
            (IndexVec::<BusId, Bus>::new(), IndexVec::<NodeId, Node>::new());
        let mut bus_of_group = vec![None; self.group.len()];
        for keys in supplied.chunk_by(|a, b| a.0 == b.0) {
            let (bus, first, own) =
                (buses.next_idx(), nodes.next_idx(), self.feeder.buses.get(keys[0].0));
            let held = keys.iter().filter(|key| given.contains_key(key)).count();
            if let Some(own) = own.filter(|_| held > 0 && held < keys.len()) {
                return Err(format!(
                    "the source at bus {} holds only some of its nodes; give it an impedance",
                    own.name
                ));
            }
            let start = own.and_then(|own| own.start_pu).filter(|_| !self.feeder.three_phase);
            nodes.extend(keys.iter().map(|key| Node {
                bus,
                number: key.1,
                voltage_pu: given.get(key).copied().or(start),
            }));
            buses.push(Bus {
                members: Vec::new(),
                nodes: first..nodes.next_idx(),
                connections: Vec::new(),
                is_source: held > 0,
            });
            bus_of_group[keys[0].0] = Some(bus);
        }
        let bus_of: Vec<_> =
            (0..self.feeder.buses.len()).map(|bus| bus_of_group[self.group[bus]]).collect();
        for (index, bus) in bus_of.iter().enumerate() {
            if let Some(bus) = *bus {
                buses[bus].members.push(BusRef(index));
            }
        }
        Ok(Network {
            name: self.feeder.name.clone(),
            three_phase: self.feeder.three_phase,
            buses,
            nodes,
            elements: IndexVec::new(),
            connections: IndexVec::new(),
            bus_of,
            closed_elsewhere: Vec::new(),
            warnings: self.feeder.warnings.clone(),
        })
    }

    fn add_connections(&self, network: &mut Network) -> Result<(), String> {
        let mut on_dead_phases = BTreeSet::new();
        for (origin, connection) in self.feeder.connections.iter().enumerate() {
            let Some(bus) = network.bus_of[connection.bus.0] else { continue };
            if network.buses[bus].is_source
                || (connection.demand_mva == Complex64::ZERO && connection.holds.is_none())
            {
                continue;
            }
            let ends = connection.nodes.map(|number| network.node(connection.bus, number));
            let name = &self.feeder.buses[connection.bus.0].name;
            match (0..2).find(|&end| connection.nodes[end] != GROUND && ends[end].is_none()) {
                Some(1) if ends[0].is_some() && connection.nodes[1] > 3 => {
                    return Err(format!(
                        "the neutral {name}.{} of {} floats, with only loads on it; earth it or connect it to a conductor",
                        connection.nodes[1], connection.name
                    ));
                }
                Some(end) => {
                    let node = connection.nodes[end];
                    on_dead_phases.insert(format!("{} (at {name}.{node})", connection.name));
                }
                None => {
                    let demand_pu = connection.demand_mva / network.mva_per_unit();
                    let (response, holds) = (connection.response.clone(), connection.holds);
                    let id = network.connections.push(LoadConnection {
                        origin,
                        bus,
                        ends,
                        demand_pu,
                        response,
                        holds,
                    });
                    network.buses[bus].connections.push(id);
                }
            }
        }
        if !on_dead_phases.is_empty() {
            network.warnings.push(format!(
                "Left out, on a phase that no source supplies: {}.",
                listed(on_dead_phases)
            ));
        }
        Ok(())
    }

    fn warn(&self, network: &mut Network) {
        let name = |bus: &BusRef| self.feeder.buses[bus.0].name.as_str();
        let merged: Vec<_> = (network.buses.iter().filter(|bus| bus.members.len() > 1))
            .map(|bus| bus.members.iter().map(name).collect::<Vec<_>>().join(" = "))
            .collect();
        if !merged.is_empty() {
            network
                .warnings
                .push(format!("Buses joined with no impedance count as one: {}.", listed(merged)));
        }
        let dead = |bus: &BusRef| network.bus_of[bus.0].is_none();
        let unsupplied: Vec<_> =
            (0..self.feeder.buses.len()).map(BusRef).filter(dead).map(|bus| name(&bus)).collect();
        if !unsupplied.is_empty() {
            let lost_mw = self
                .feeder
                .connections
                .iter()
                .filter(|connection| dead(&connection.bus))
                .fold(0.0, |sum, connection| sum + connection.demand_mva.re);
            let warning = format!(
                "No source supplies these buses, left out with {lost_mw:.4} MW of load: {}.",
                listed(unsupplied)
            );
            network.warnings.push(warning);
        }
    }
}

fn describe(feeder: &Feeder, branch: &Branch) -> String {
    let ends = branch.terminals.iter().filter_map(|end| feeder.buses.get(end.bus.0));
    let ends = ends.map(|bus| bus.name.as_str()).collect::<Vec<_>>().join(" and ");
    let name = if branch.name.is_empty() { "the branch" } else { &branch.name };
    format!("{name} at {ends}")
}
