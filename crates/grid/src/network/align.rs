//! Makes the networks of one feeder's operating states alike, so that a search can walk them together.

use std::collections::{BTreeMap, BTreeSet};

use index_vec::IndexVec;

use super::{Bus, BusId, Network, NodeId};

/// With more loops than this, no search gains by one order of elimination, and each state is
/// quicker in its own.
const MAX_ADDED_LOOPS: usize = 8;

/// Gives each network the buses of all, so that a [`BusId`] means the same in each. They must merge
/// the same buses.
pub fn number_alike(networks: &mut [&mut Network]) {
    // The buses behind source impedances come last, and are the same in all.
    let key = |(at, bus): (usize, &Bus), count: usize| {
        bus.members.first().map_or(usize::MAX - (count - at), |first| first.0)
    };
    let mut all = BTreeMap::new();
    for Network { buses, .. } in networks.iter().map(|network| &**network) {
        for (at, bus) in buses.iter().enumerate() {
            all.entry(key((at, bus), buses.len())).or_insert_with(|| bus.members.clone());
        }
    }
    for network in networks.iter_mut().filter(|network| network.buses.len() < all.len()) {
        let count = network.buses.len();
        let mut own = std::mem::take(&mut network.buses).into_iter().enumerate().peekable();
        let mut moved_to = IndexVec::<BusId, BusId>::new();
        for (&wanted, members) in &all {
            let id = network.buses.next_idx();
            let end = network.buses.last().map_or(NodeId::new(0), |last| last.nodes.end);
            network.buses.push(match own.next_if(|(at, bus)| key((*at, bus), count) == wanted) {
                Some((_, bus)) => {
                    moved_to.push(id);
                    bus
                }
                None => Bus {
                    members: members.clone(),
                    nodes: end..end,
                    connections: Vec::new(),
                    is_source: false,
                },
            });
            members.iter().for_each(|member| network.bus_of[member.0] = Some(id));
        }
        let of_nodes = network.nodes.iter_mut().map(|node| &mut node.bus);
        let of_elements = network.elements.iter_mut().flat_map(|element| &mut element.buses);
        let of_loads = network.connections.iter_mut().map(|connection| &mut connection.bus);
        of_nodes.chain(of_elements).chain(of_loads).for_each(|bus| *bus = moved_to[*bus]);
    }
}

/// Makes networks that are numbered alike eliminate their buses in one order, unless the later
/// ones add too many branches to the first.
pub fn order_alike(networks: &mut [&mut Network]) {
    let own: Vec<BTreeSet<_>> = networks.iter().map(|network| network.pairs().collect()).collect();
    let all: BTreeSet<_> = own.iter().flatten().copied().collect();
    if all.len() <= own[0].len() + MAX_ADDED_LOOPS {
        for (network, own) in networks.iter_mut().zip(&own) {
            network.closed_elsewhere = all.difference(own).copied().collect();
        }
    }
}
