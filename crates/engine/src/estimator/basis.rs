//! The error model that a file's readings are weighed against.
//!
//! It differs from the study's in three ways. It has no meter, as only the file's rows count. Each
//! source's voltage is a channel, even if it is exact. And busbar sections that the study takes as
//! one bus are apart, where a row tells them apart.

use std::collections::HashMap;

use pmuplan_grid::feeder::{BusRef, Switch};
use pmuplan_grid::network::{BusId, Network, NodeId};
use pmuplan_grid::powerflow::{self, Solution};

use crate::model::{ChannelId, Model, Phasor, Prior};
use crate::study::Solved;
use crate::{Error, Result, Study};

/// Too little to show in any figure, and enough to make the source's voltage a channel.
const LEAST_SOURCE_SIGMA: f64 = 1e-12;

pub(super) struct Basis<'a> {
    pub study: &'a Study,
    /// With its elements and their conductors numbered as in the study's.
    parted: Option<(Network, Solution)>,
    pub model: Model,
    channels: HashMap<Phasor, ChannelId>,
}

impl<'a> Basis<'a> {
    /// With the sections of the buses `apart` each a bus of its own.
    pub fn new(study: &'a Study, apart: &[BusId]) -> Result<Self> {
        let solved = &study.solved;
        let parted = (!apart.is_empty()).then(|| parted(solved, apart)).transpose()?;
        let (network, flow) =
            parted.as_ref().map_or((&solved.network, &solved.flow), |own| (&own.0, &own.1));
        let origins = solved.network.connections.iter().map(|connection| connection.origin);
        let sigmas: HashMap<_, _> = origins.zip(&study.prior.connection_sigmas).collect();
        let sigma = |origin| sigmas.get(origin).map_or(solved.conditions.load_sigma, |own| **own);
        let prior = Prior {
            connection_sigmas: network.connections.iter().map(|own| sigma(&own.origin)).collect(),
            source_sigma: study.prior.source_sigma.max(LEAST_SOURCE_SIGMA),
            correlation: study.prior.correlation,
        };
        let model = Model::new(network, flow, &prior, |_| Vec::new())?;
        let channels = model.channels_of.iter().flatten();
        let channels = channels.map(|&id| (model.channel(id).phasor, id)).collect();
        Ok(Self { study, parted, model, channels })
    }

    pub fn network(&self) -> &Network {
        self.parted.as_ref().map_or(&self.study.solved.network, |parted| &parted.0)
    }

    /// For a phasor of the study's network, at one section of its bus.
    pub fn channel(&self, section: BusRef, phasor: Phasor) -> Option<ChannelId> {
        let own = |node: NodeId| {
            self.network().node(section, self.study.solved.network.nodes[node].number)
        };
        let phasor = match phasor {
            Phasor::Voltage(node) => Phasor::Voltage(own(node)?),
            Phasor::Injection(node) => Phasor::Injection(own(node)?),
            branch => branch,
        };
        self.channels.get(&phasor).copied()
    }
}

/// The same power flow, with a tiny impedance in each coupler of these buses.
fn parted(solved: &Solved, buses: &[BusId]) -> Result<(Network, Solution)> {
    let (whole, mut feeder) = (&solved.network, solved.feeder.clone());
    for (at, branch) in solved.feeder.branches.iter().enumerate() {
        if whole.bus_of[branch.terminals[0].bus.0].is_some_and(|bus| buses.contains(&bus)) {
            feeder.keep_apart(Switch::Branch(at));
        }
    }
    // Generators that hold the voltage on both sides of a coupler would fight over it.
    for (connection, demand_pu) in whole.connections.iter().zip(&solved.flow.demands_pu) {
        let own = &mut feeder.connections[connection.origin];
        if buses.contains(&connection.bus) && own.holds.take().is_some() {
            own.demand_mva = demand_pu * whole.mva_per_unit();
        }
    }
    let (network, flow) = powerflow::settle(&feeder, solved.conditions.regulators)?;
    let sizes = |network: &Network| -> Vec<_> {
        network.elements.iter().map(|element| element.conductors.len()).collect()
    };
    let agrees = |(id, node): (NodeId, &pmuplan_grid::network::Node)| {
        let section = network.buses[node.bus].members.first();
        let before = section.and_then(|&section| whole.node(section, node.number));
        before.is_none_or(|old| (solved.flow.voltage_pu(old) - flow.voltage_pu(id)).norm() < 1e-4)
    };
    if sizes(&network) != sizes(whole) || !network.nodes.iter_enumerated().all(agrees) {
        let cause = "the feeder solves otherwise with its coupled sections apart; give each \
                     coupler an impedance, or give the sections' total with 'all' as 'circuit'";
        return Err(Error::setting("readings", cause));
    }
    Ok((network, flow))
}
