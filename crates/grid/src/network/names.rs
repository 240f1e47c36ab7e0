//! The names of buses and nodes, as the file gives them and as users type them.

use std::collections::HashMap;

use index_vec::IndexVec;

use super::{BusId, Network, NodeId};
use crate::feeder::Feeder;
use crate::{Error, Result};

#[derive(Debug)]
pub struct Names {
    /// Every name of each bus, the usual one first.
    of_bus: IndexVec<BusId, Vec<String>>,
    /// By the exact name, else by its lower case. `None` for an unsupplied bus.
    by_name: HashMap<String, Option<BusId>>,
}

impl Names {
    pub fn new(feeder: &Feeder, network: &Network) -> Self {
        let named = || feeder.buses.iter().zip(network.bus_of.iter().copied());
        let folded = named().rev().map(|(bus, id)| (bus.name.to_lowercase(), id));
        let by_name = folded.chain(named().map(|(bus, id)| (bus.name.clone(), id))).collect();
        let of_bus = (network.buses.iter())
            .map(|bus| {
                bus.members.iter().map(|member| feeder.buses[member.0].name.clone()).collect()
            })
            .collect();
        Self { of_bus, by_name }
    }

    pub fn all(&self, bus: BusId) -> &[String] {
        &self.of_bus[bus]
    }

    pub fn of(&self, bus: BusId) -> &str {
        self.of_bus[bus].first().map_or("source", String::as_str)
    }

    /// The key of a node in reports, once for each name of its bus.
    pub fn of_node(&self, network: &Network, node: NodeId) -> impl Iterator<Item = String> {
        let (node, three_phase) = (&network.nodes[node], network.three_phase);
        let number = node.number;
        self.of_bus[node.bus]
            .iter()
            .map(move |name| if three_phase { format!("{name}.{number}") } else { name.clone() })
    }

    /// `role` says what the name was given for, in an error.
    pub fn find(&self, role: &'static str, name: &str) -> Result<BusId> {
        match self.by_name.get(name).or_else(|| self.by_name.get(&name.trim().to_lowercase())) {
            Some(Some(bus)) => Ok(*bus),
            Some(None) => Err(Error::setting(role, format!("no source supplies bus '{name}'"))),
            None => Err(Error::UnknownBus { role, name: name.to_owned() }),
        }
    }

    /// In the file's order, each bus once.
    pub fn find_all(&self, role: &'static str, names: &[String]) -> Result<Vec<BusId>> {
        let mut buses =
            names.iter().map(|name| self.find(role, name)).collect::<Result<Vec<_>>>()?;
        buses.sort_unstable();
        buses.dedup();
        Ok(buses)
    }

    /// For each bus, whether it is among those named.
    pub fn flags(&self, role: &'static str, names: &[String]) -> Result<IndexVec<BusId, bool>> {
        let mut flags = index_vec::index_vec![false; self.of_bus.len()];
        self.find_all(role, names)?.into_iter().for_each(|bus| flags[bus] = true);
        Ok(flags)
    }
}

/// The first few items, and how many more there are.
pub fn listed(items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut items = items.into_iter();
    let shown: Vec<_> = items.by_ref().take(12).map(|item| item.as_ref().to_owned()).collect();
    match items.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
