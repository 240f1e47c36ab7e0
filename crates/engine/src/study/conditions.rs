//! Applies a scenario's conditions to a feeder.

use std::collections::HashMap;

use index_vec::{IndexVec, index_vec};
use num_complex::Complex64;
use pmuplan_grid::feeder::{Feeder, GROUND, LoadConnection};
use pmuplan_grid::network::{self, BusId, LoadConnectionId, Names, Network};
use pmuplan_grid::powerflow;

use super::{Solved, meters, states};
use crate::model::Prior;
use crate::scenario::{Conditions, ZibMethod};
use crate::{Error, Result};

/// The paper's stand-in for a zero injection.
const SUBSTITUTE_PU: Complex64 = Complex64::new(1e-6, 1e-6);
const SUBSTITUTE_SIGMA: f64 = 0.01;

impl Solved {
    /// The normal state, then the others.
    pub fn each_state(feeder: &Feeder, conditions: &Conditions) -> Result<Vec<Self>> {
        check(conditions)?;
        let (mut all, feeders) = (Vec::new(), states::feeders(feeder, conditions)?);
        // Buses and circuits that the normal state switches off can still be named.
        let mut as_filed = feeders.as_filed.as_ref().map(Network::new).transpose()?;
        for (name, feeder) in feeders.states {
            let is_normal = all.is_empty();
            let blame = |error| if is_normal { error } else { states::blamed(name, &error) };
            all.push(Self::new(name, feeder, conditions).map_err(blame)?);
        }
        if all.len() > 1 || as_filed.is_some() {
            let each = all.iter_mut().map(|solved| &mut solved.network);
            let mut networks: Vec<_> = each.chain(&mut as_filed).collect();
            network::number_alike(&mut networks);
            network::order_alike(&mut networks[..=conditions.states.len()]);
            for solved in &mut all {
                solved.names = Names::new(&solved.feeder, &solved.network);
            }
        }
        let networks = all.iter().map(|solved| (&solved.network, Some(&solved.flow)));
        let circuits = meters::circuits(networks.chain(as_filed.iter().map(|own| (own, None))));
        for solved in &mut all {
            solved.circuits.clone_from(&circuits);
            (solved.offered, solved.watched) = (solved.offered()?, solved.watched_buses()?);
            let warnings = solved.implausible_voltages();
            solved.network.warnings.extend(warnings);
        }
        let idle = all[0].idle_conditions();
        all[0].network.warnings.extend(idle);
        Ok(all)
    }

    fn new(name: &str, mut feeder: Feeder, conditions: &Conditions) -> Result<Self> {
        let first_substitute = empty_buses(&mut feeder, conditions)?;
        let (network, flow) = powerflow::settle(&feeder, conditions.regulators)?;
        Ok(Self {
            name: name.to_owned(),
            names: Names::new(&feeder, &network),
            circuits: IndexVec::new(),
            conditions: conditions.clone(),
            offered: Vec::new(),
            watched: IndexVec::new(),
            weights: super::outputs::weights(conditions)?,
            total_mva: flow.demands_pu.iter().map(|demand| demand.norm()).sum::<f64>()
                * network.mva_per_unit(),
            feeder,
            first_substitute,
            network,
            flow,
        })
    }

    fn is_substitute(&self, connection: LoadConnectionId) -> bool {
        self.network.connections[connection].origin >= self.first_substitute
    }

    pub fn is_zero_injection(&self, bus: BusId) -> bool {
        let bus = &self.network.buses[bus];
        !bus.is_source
            && !bus.nodes.is_empty()
            && bus.connections.iter().all(|&connection| self.is_substitute(connection))
    }

    /// A name in `load_sigma_at` is a bus's if it can be, else a load's, else a label.
    pub(super) fn means_a_load(&self, name: &str) -> bool {
        let (mut loads, lower) = (self.feeder.connections.iter(), name.to_lowercase());
        self.names.is_label(name) && loads.any(|load| load.name.to_lowercase() == lower)
    }

    /// A load's own entry in `load_sigma_at` overrides its bus's.
    pub(super) fn prior(&self) -> Result<Prior> {
        let mut at_bus: IndexVec<BusId, f64> =
            index_vec![self.conditions.load_sigma; self.network.buses.len()];
        let mut of_load: HashMap<String, Option<f64>> = HashMap::new();
        if !self.conditions.load_sigma_at.is_empty() {
            of_load.extend(
                self.feeder
                    .connections
                    .iter()
                    .map(|connection| (connection.name.to_lowercase(), None)),
            );
        }
        for (name, &sigma) in &self.conditions.load_sigma_at {
            match (self.names.find("load uncertainty", name), of_load.get_mut(&name.to_lowercase()))
            {
                (Ok(_), Some(own)) if self.names.is_label(name) => *own = Some(sigma),
                (Ok(bus), _) => at_bus[bus] = sigma,
                (Err(_), Some(own)) if !name.is_empty() => *own = Some(sigma),
                (Err(_), _) if self.names.is_unsupplied(name) => {}
                (Err(error), _) => return Err(error),
            }
        }
        let sigma = |id: LoadConnectionId| {
            let connection = &self.network.connections[id];
            let own = of_load
                .get(&self.feeder.connections[connection.origin].name.to_lowercase())
                .copied()
                .flatten();
            if self.is_substitute(id) {
                SUBSTITUTE_SIGMA
            } else {
                own.unwrap_or(at_bus[connection.bus])
            }
        };
        Ok(Prior {
            connection_sigmas: self.network.connections.indices().map(sigma).collect(),
            source_sigma: self.conditions.source_sigma,
            correlation: self.conditions.load_correlation,
        })
    }
}

pub(super) fn check(conditions: &Conditions) -> Result<()> {
    let within = |setting, least: f64, value: f64| match (least..=1e3).contains(&value) {
        true => Ok(()),
        false => Err(Error::setting(
            setting,
            format!("the standard deviation must be from {least} to 1000, not {value}"),
        )),
    };
    conditions
        .load_sigma_at
        .values()
        .chain([&conditions.load_sigma])
        .try_for_each(|&sigma| within("load uncertainty", 0.0, sigma))?;
    within("source uncertainty", 0.0, conditions.source_sigma)?;
    if !(0.0..=1.0).contains(&conditions.load_correlation) {
        let cause = format!("it must be from 0 to 1, not {}", conditions.load_correlation);
        return Err(Error::setting("load correlation", cause));
    }
    for (index, device) in conditions.defined.iter().enumerate() {
        device.check()?;
        if conditions.defined[..index].iter().any(|d| d.name.eq_ignore_ascii_case(&device.name)) {
            return Err(Error::setting("device", format!("'{}' is defined twice", device.name)));
        }
    }
    within("SCADA noise", 1e-9, conditions.scada_sigma)?;
    within("micro-PMU noise", 1e-9, conditions.pmu_sigma)
}

/// Removes the connections of the zero-injection buses, and returns where the substitutes start.
pub(super) fn empty_buses(feeder: &mut Feeder, conditions: &Conditions) -> Result<usize> {
    let substitute = conditions.zib_method == ZibMethod::Substitute;
    if conditions.zib.is_empty() && !substitute {
        return Ok(feeder.connections.len());
    }
    let network = Network::new(feeder)?;
    let emptied = Names::new(feeder, &network).flags("zero-injection buses", &conditions.zib)?;
    feeder.empty_buses(|bus| network.bus_of[bus.0].is_some_and(|bus| emptied[bus]));
    let first_substitute = feeder.connections.len();
    for node in network.nodes.iter().filter(|node| substitute && node.number <= 3) {
        let bus = &network.buses[node.bus];
        if !bus.is_source && (emptied[node.bus] || bus.connections.is_empty()) {
            let demand_mva = SUBSTITUTE_PU * network.mva_per_unit();
            feeder.connections.push(LoadConnection {
                nodes: [node.number, GROUND],
                ..LoadConnection::balanced(bus.members[0], demand_mva)
            });
        }
    }
    Ok(first_substitute)
}
