//! The names of buses and nodes, as the file gives them and as users type them.

use std::collections::HashMap;

use index_vec::IndexVec;

use super::{BusId, Network, NodeId};
use crate::feeder::{Bus, BusRef, Feeder};
use crate::{Error, Result};

#[derive(Debug)]
pub struct Names {
    /// Every name of each bus, the usual one first.
    of_bus: IndexVec<BusId, Vec<String>>,
    /// By the exact name, else by its lower case. `None` for an unsupplied bus.
    by_name: HashMap<String, Option<BusId>>,
    /// By the label in lower case: each bus that has it, with its name.
    by_label: HashMap<String, Vec<(Option<BusId>, String)>>,
    /// The first names and labels that hold a comma, for a hint.
    with_commas: Vec<String>,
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
        let mut by_label: HashMap<_, Vec<_>> = HashMap::new();
        for (bus, id) in named().filter(|(bus, _)| !bus.label.trim().is_empty()) {
            by_label.entry(folded_case(&bus.label)).or_default().push((id, bus.name.clone()));
        }
        // Merged buses often share a label.
        for buses in by_label.values_mut() {
            buses.sort_by_key(|bus| bus.0);
            buses.dedup_by_key(|bus| bus.0);
        }
        let all = feeder.buses.iter().flat_map(|bus| [&bus.name, &bus.label]);
        let with_commas = all.filter(|name| name.contains(',')).take(1000).cloned().collect();
        Self { of_bus, by_name, by_label, with_commas }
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

    fn named(&self, name: &str) -> Option<Option<BusId>> {
        self.by_name.get(name).or_else(|| self.by_name.get(&folded_case(name))).copied()
    }

    fn labelled(&self, label: &str) -> &[(Option<BusId>, String)] {
        self.by_label.get(&folded_case(label)).map_or(&[], Vec::as_slice)
    }

    /// By its name, or else by a label that only it has. `role` says what the name was given for,
    /// in an error.
    pub fn find(&self, role: &'static str, name: &str) -> Result<BusId> {
        let refuse = |cause| Err(Error::setting(role, cause));
        match (self.named(name), self.labelled(name)) {
            (Some(Some(bus)), _) | (None, &[(Some(bus), _)]) => Ok(bus),
            (Some(None), _) | (None, [_]) => refuse(format!("no source supplies bus '{name}'")),
            (None, []) if let Some(whole) = self.cut_at_comma(name) => refuse(format!(
                "the feeder has no bus named '{name}'; a name with a comma goes in double quotes, as in '\"{whole}\"'"
            )),
            (None, []) => Err(Error::UnknownBus { role, name: name.to_owned() }),
            (None, several) => {
                let names = listed(several.iter().map(|bus| &bus.1));
                refuse(format!("several buses have the label '{name}'; name one of {names}"))
            }
        }
    }

    /// A name or label that a list has cut at its comma, leaving `start`.
    fn cut_at_comma(&self, start: &str) -> Option<&str> {
        let start = folded_case(start) + ",";
        self.with_commas
            .iter()
            .find(|name| folded_case(name).starts_with(&start))
            .map(String::as_str)
    }

    pub fn is_unsupplied(&self, name: &str) -> bool {
        matches!((self.named(name), self.labelled(name)), (Some(None), _) | (None, [(None, _)]))
    }

    /// It is a label, and the name of no bus.
    pub fn is_label(&self, name: &str) -> bool {
        self.named(name).is_none() && !self.labelled(name).is_empty()
    }

    /// A warning, if this is the name of one bus and the label of another.
    pub fn clash(&self, name: &str) -> Option<String> {
        let own = self.named(name)?;
        let (_, other) = self.labelled(name).iter().find(|bus| bus.0 != own)?;
        Some(format!(
            "'{name}' is taken as the bus of that name or index, not as bus {other}, whose label it is."
        ))
    }

    /// The label, with the name after it if the label alone could mean another bus.
    pub fn title(&self, bus: &Bus) -> Option<String> {
        let Bus { name, label, .. } = bus;
        match self.is_plain(bus) {
            _ if label.trim().is_empty() => None,
            true => Some(label.clone()),
            false => Some(format!("{label} ({name})")),
        }
    }

    /// Those that find the bus, of all its `members` but the first.
    pub fn other_labels(&self, feeder: &Feeder, members: &[BusRef]) -> Vec<String> {
        let others = members.iter().skip(1).map(|member| &feeder.buses[member.0]);
        others.filter(|bus| self.is_plain(bus)).map(|bus| bus.label.clone()).collect()
    }

    /// Whether its label finds it.
    fn is_plain(&self, bus: &Bus) -> bool {
        self.labelled(&bus.label).len() == 1
            && self.named(&bus.label).is_none_or(|id| Some(id) == self.named(&bus.name))
    }

    /// In the file's order, each bus once. Those that no source supplies are left out.
    pub fn find_all(&self, role: &'static str, names: &[String]) -> Result<Vec<BusId>> {
        let supplied = names.iter().filter(|name| !self.is_unsupplied(name));
        let mut buses = supplied.map(|name| self.find(role, name)).collect::<Result<Vec<_>>>()?;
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

fn folded_case(name: &str) -> String {
    name.trim().to_lowercase()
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
