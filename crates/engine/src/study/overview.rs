//! What was understood of a feeder, and its solved voltages.

use indexmap::IndexSet;
use num_complex::Complex64;
use pmuplan_grid::feeder::{BusRef, Feeder};
use pmuplan_grid::network::{BusId, LoadConnectionId, NodeId};

use super::{Solved, Study};
use crate::Result;
use crate::reports::{BusOverview, ByNode, Flow, Overview};
use crate::scenario::{Conditions, Question};
use crate::sensors::Meter;

/// The power flow alone. Unlike a [`Study`], it needs no load to be uncertain.
pub fn survey(feeder: &Feeder, conditions: &Conditions) -> Result<(Overview, Flow)> {
    let solved = Solved::each_state(feeder, conditions)?.swap_remove(0);
    Ok((solved.overview(&solved.existing_meters().unwrap_or_default()), solved.voltages()))
}

impl Study {
    /// What was understood of the feeder.
    pub fn overview(&self) -> Overview {
        self.solved.overview(&self.meters)
    }

    /// The same in the operating state of this name. Every state lists the same buses.
    pub fn overview_in(&self, state: &str) -> Result<Overview> {
        Ok(self.numbered(self.state_number(state)?).overview())
    }

    /// What was merged, left out, ignored or assumed, a sentence each.
    pub fn warnings(&self) -> &[String] {
        &self.solved.network.warnings
    }

    /// The buses that the question lets take a unit, in the file's order.
    pub fn sites(&self, question: &Question) -> Result<Vec<String>> {
        let sites = self.solved.sites(question)?.into_iter();
        Ok(sites.map(|bus| self.solved.names.of(bus).to_owned()).collect())
    }

    /// The solved voltages.
    pub fn flow(&self) -> Flow {
        self.solved.voltages()
    }
}

impl Solved {
    /// Lists a pair of figures for each node under every name that the node has.
    pub fn by_node(&self, figures: impl IntoIterator<Item = (NodeId, [f64; 2])>) -> ByNode {
        let named =
            |(node, pair)| self.names.of_node(&self.network, node).map(move |name| (name, pair));
        figures.into_iter().flat_map(named).collect()
    }

    fn voltages(&self) -> Flow {
        let polar = |node| {
            (
                node,
                [self.flow.voltage_pu(node).norm(), self.flow.voltage_pu(node).arg().to_degrees()],
            )
        };
        Flow {
            nodes: self.by_node(self.network.nodes.indices().map(polar)),
            warnings: self.network.warnings.clone(),
        }
    }

    fn overview(&self, meters: &[Meter]) -> Overview {
        let Self { feeder, network, flow, .. } = self;
        let named = |bus: &BusId| !network.buses[*bus].members.is_empty();
        let mut buses: Vec<_> =
            network.buses.indices().filter(named).map(|bus| self.bus_overview(bus)).collect();
        for bus in feeder.sources.iter().filter_map(|source| network.bus_of[source.terminal.bus.0])
        {
            buses[bus.index()].source = true;
        }
        let pairs = network
            .elements
            .iter()
            .flat_map(|element| element.buses.iter().skip(1).map(|&far| [element.buses[0], far]));
        let branches: IndexSet<_> = pairs
            .filter(|pair| pair.iter().all(named))
            .map(|pair| pair.map(BusId::index))
            .collect();
        let mut joined = petgraph::unionfind::UnionFind::new(buses.len());
        let place = |bus: BusRef| network.bus_of[bus.0].map(BusId::index);

        let total = |generation: bool| {
            let generates = |&(id, demand): &(LoadConnectionId, &Complex64)| {
                demand.re < 0.0 || network.connections[id].holds.is_some()
            };
            let connections = flow
                .demands_pu
                .iter_enumerated()
                .filter(|connection| generates(connection) == generation);
            let sum = connections.map(|connection| connection.1).sum::<Complex64>()
                * network.mva_per_unit();
            if generation { [0.0 - sum.re, 0.0 - sum.im] } else { [sum.re, sum.im] }
        };
        let phases = network
            .nodes
            .iter_enumerated()
            .filter(|(_, node)| node.number <= 3 && named(&node.bus));
        let lowest = phases
            .map(|(node, _)| (node, flow.voltage_pu(node).norm()))
            .min_by(|a, b| a.1.total_cmp(&b.1));
        let is_dead = |id: &Option<BusId>| id.is_none_or(|id| network.buses[id].nodes.is_empty());
        let unsupplied = feeder.buses.iter().zip(&network.bus_of).filter(|(_, id)| is_dead(id));
        Overview {
            name: feeder.name.clone(),
            credit: feeder.credit.clone(),
            three_phase: feeder.three_phase,
            buses,
            is_geographic: feeder.is_geographic,
            loops: branches.iter().filter(|&&[from, to]| !joined.union(from, to)).count(),
            branches: branches.into_iter().collect(),
            open_ties: feeder
                .open_ties
                .iter()
                .filter_map(|&[from, to]| Some([place(from)?, place(to)?]))
                .collect(),
            load_mva: total(false),
            generation_mva: total(true),
            lowest_voltage_pu: lowest.map_or(0.0, |lowest| lowest.1),
            lowest_voltage_node: lowest
                .and_then(|(node, _)| self.names.of_node(network, node).next())
                .unwrap_or_default(),
            meters: meters.iter().map(|meter| self.unit(meter)).collect(),
            unsupplied: unsupplied.map(|(bus, _)| bus.name.clone()).collect(),
            warnings: network.warnings.clone(),
        }
    }

    pub(super) fn bus_overview(&self, id: BusId) -> BusOverview {
        let Self { feeder, network, flow, .. } = self;
        let bus = &network.buses[id];
        let own = &feeder.buses[bus.members[0].0];
        let demand = bus
            .connections
            .iter()
            .map(|&connection| flow.demands_pu[connection])
            .sum::<Complex64>()
            * network.mva_per_unit();
        let loads = bus
            .connections
            .iter()
            .map(|&connection| &feeder.connections[network.connections[connection].origin].name);
        BusOverview {
            name: own.name.clone(),
            aliases: self.names.all(id)[1..].to_vec(),
            label: own.label.clone(),
            other_labels: self.names.other_labels(feeder, &bus.members),
            title: self.names.title(own),
            kv: own.kv,
            position: bus.members.iter().find_map(|member| feeder.buses[member.0].position),
            nodes: bus.nodes().map(|node| network.nodes[node].number).collect(),
            voltages_pu: bus.nodes().map(|node| flow.voltage_pu(node).norm()).collect(),
            source: bus.is_source,
            candidate: self.is_candidate(id),
            circuits: self.circuit_names(id, None),
            watched: self.watched[id],
            zero_injection: self.is_zero_injection(id),
            demand_mva: [demand.re, demand.im],
            loads: loads
                .filter(|name| !name.is_empty())
                .collect::<IndexSet<_>>()
                .into_iter()
                .cloned()
                .collect(),
        }
    }
}
