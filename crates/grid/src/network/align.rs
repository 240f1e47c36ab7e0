//! Makes the networks of one feeder's operating states alike, so that a search can walk them together.

use std::collections::{BTreeMap, BTreeSet};

use index_vec::IndexVec;

use super::{Bus, BusId, Clusters, Network, NodeId};

/// With a wider boundary than this, a search over all states together is slower than over each alone.
const MAX_BOUNDARY: usize = 2;
/// If not all can share an order, a search over this many gives a bound soon enough.
const MAX_PARTIAL: usize = 3;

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

/// Makes networks that are numbered alike eliminate their buses in one order. If their loops
/// together interlock more than those of the first, only a few share the first one's order.
pub fn order_alike(networks: &mut [&mut Network]) {
    let own: Vec<BTreeSet<_>> = networks.iter().map(|network| network.pairs().collect()).collect();
    let elsewhere = |group: &[usize], member: usize| {
        let all: BTreeSet<_> = group.iter().flat_map(|&other| &own[other]).copied().collect();
        all.difference(&own[member]).copied().collect()
    };
    let mut widest = |group: &[usize]| {
        networks[0].closed_elsewhere = elsewhere(group, 0);
        let clusters = Clusters::new(networks[0], true).map(|clusters| clusters.list);
        clusters
            .map_or(usize::MAX, |list| list.iter().map(|own| own.boundary.len()).max().unwrap_or(0))
    };
    let allowed = widest(&[0]).max(MAX_BOUNDARY);
    let mut group: Vec<_> = (0..own.len()).collect();
    if widest(&group) > allowed {
        group.truncate(1);
        for next in 1..own.len() {
            group.push(next);
            if group.len() > MAX_PARTIAL || widest(&group) > allowed {
                group.pop();
            }
        }
    }
    for &member in &group {
        networks[member].closed_elsewhere = elsewhere(&group, member);
    }
}
