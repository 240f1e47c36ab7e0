//! An order in which to eliminate the buses, as a tree of clusters.
//!
//! The buses below a cluster touch the rest of the network only at the cluster's boundary. On a
//! radial feeder a cluster is one bus and its boundary is its parent; a loop adds one more.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, VecDeque};

use index_vec::{IndexVec, index_vec};

use super::{BusId, ElementId, Network};
use crate::{Error, Result};

/// Narrower boundaries stay one bus to a cluster, which the tree search needs.
const WIDE_BOUNDARY: usize = 8;
/// The dense blocks of a study take about 1 kB for each unit of this.
const MAX_FILL: usize = 700_000;
const MAX_BOUNDARY: usize = 250;

#[derive(Debug, Default)]
pub struct Cluster {
    pub buses: Vec<BusId>,
    /// In order.
    pub boundary: Vec<BusId>,
    /// Positions in [`Clusters::list`].
    pub children: Vec<usize>,
    /// Those that no cluster below touches.
    pub elements: Vec<ElementId>,
}

impl Cluster {
    /// Its buses, then its boundary.
    pub fn front(&self) -> impl Iterator<Item = BusId> + Clone {
        self.buses.iter().chain(&self.boundary).copied()
    }
}

#[derive(Debug)]
pub struct Clusters {
    /// Children before their parent.
    pub list: Vec<Cluster>,
}

impl Clusters {
    /// Minimum degree, the bus farthest from a source first. A source takes part only
    /// `with_sources`, for when its voltage is uncertain.
    pub fn new(network: &Network, with_sources: bool) -> Result<Self> {
        let mut neighbours = neighbours(network);
        let hops = hops_from_sources(network, &neighbours);
        let mut pending: IndexVec<BusId, bool> =
            network.buses.iter().map(|bus| with_sources || !bus.is_source).collect();
        neighbours.iter_mut().for_each(|set| set.retain(|&bus| pending[bus]));
        let rank = |bus: BusId, degree: usize| (Reverse(degree), hops[bus], bus);
        let mut queue: BinaryHeap<_> =
            neighbours.iter_enumerated().map(|(bus, set)| rank(bus, set.len())).collect();
        let too_meshed = || {
            Error::network(
                &network.name,
                "it has too many interlocking loops for a distribution feeder",
            )
        };
        let mut order = Vec::new();
        while let Some((Reverse(degree), _, bus)) = queue.pop() {
            if !pending[bus] || degree != neighbours[bus].len() {
                continue;
            }
            if degree > MAX_BOUNDARY {
                return Err(too_meshed());
            }
            pending[bus] = false;
            let boundary: Vec<_> = std::mem::take(&mut neighbours[bus]).into_iter().collect();
            for &near in &boundary {
                neighbours[near].remove(&bus);
                neighbours[near].extend(boundary.iter().filter(|&&other| other != near));
                queue.push(rank(near, neighbours[near].len()));
            }
            order.push(Cluster { buses: vec![bus], boundary, ..Cluster::default() });
        }
        link(network, &mut order);
        let list = depth_first(amalgamated(order));
        let nodes = |cluster: &Cluster| {
            cluster.front().map(|bus| network.buses[bus].nodes().len()).sum::<usize>()
        };
        let dense = list.iter().map(nodes).filter(|&size| size > 2 * WIDE_BOUNDARY);
        if dense.map(|size| size * size).sum::<usize>() > MAX_FILL {
            return Err(too_meshed());
        }
        Ok(Self { list })
    }
}

fn neighbours(network: &Network) -> IndexVec<BusId, BTreeSet<BusId>> {
    let mut neighbours = index_vec![BTreeSet::new(); network.buses.len()];
    for [near, far] in network.pairs().chain(network.closed_elsewhere.iter().copied()) {
        neighbours[near].insert(far);
        neighbours[far].insert(near);
    }
    neighbours
}

fn hops_from_sources(
    network: &Network,
    neighbours: &IndexVec<BusId, BTreeSet<BusId>>,
) -> IndexVec<BusId, Option<u32>> {
    let mut hops: IndexVec<BusId, _> =
        network.buses.iter().map(|bus| bus.is_source.then_some(0)).collect();
    let mut queue: VecDeque<_> = hops.indices().filter(|&bus| hops[bus].is_some()).collect();
    while let Some(bus) = queue.pop_front() {
        for &near in &neighbours[bus] {
            if hops[near].is_none() {
                hops[near] = hops[bus].map(|count| count + 1);
                queue.push_back(near);
            }
        }
    }
    hops
}

/// Gives each cluster, and each element, to the first cluster that eliminates one of its buses.
fn link(network: &Network, order: &mut [Cluster]) {
    let mut place: IndexVec<BusId, Option<usize>> = index_vec![None; network.buses.len()];
    for (index, cluster) in order.iter().enumerate() {
        place[cluster.buses[0]] = Some(index);
    }
    let first = |buses: &[BusId]| buses.iter().filter_map(|&bus| place[bus]).min();
    for child in 0..order.len() {
        if let Some(parent) = first(&order[child].boundary) {
            order[parent].children.push(child);
        }
    }
    for (id, element) in network.elements.iter_enumerated() {
        if let Some(owner) = first(&element.buses) {
            order[owner].elements.push(id);
        }
    }
}

/// Where the mesh is dense, one block for a chain of clusters costs far less than one for each.
fn amalgamated(mut order: Vec<Cluster>) -> Vec<Cluster> {
    for parent in 0..order.len() {
        let width = order[parent].boundary.len() + 1;
        let alike = |&child: &usize| {
            let Cluster { buses, boundary, .. } = &order[child];
            boundary.len() >= WIDE_BOUNDARY
                && 5 * boundary.len() >= 4 * width
                && buses.len() < boundary.len()
        };
        if let Some(slot) = order[parent].children.iter().position(alike) {
            let child = order[parent].children.swap_remove(slot);
            let Cluster { buses, children, elements, .. } = std::mem::take(&mut order[child]);
            order[parent].buses.extend(buses);
            order[parent].children.extend(children);
            order[parent].elements.extend(elements);
        }
    }
    order
}

/// Each subtree together, so that a sweep finds a cluster's children still in the cache.
fn depth_first(mut order: Vec<Cluster>) -> Vec<Cluster> {
    let is_root =
        |&index: &usize| !order[index].buses.is_empty() && order[index].boundary.is_empty();
    let (mut pending, mut parents_first): (Vec<_>, _) =
        ((0..order.len()).filter(is_root).collect(), Vec::new());
    while let Some(index) = pending.pop() {
        parents_first.push(index);
        pending.extend(&order[index].children);
    }
    let (mut list, mut moved_to) = (Vec::new(), vec![0; order.len()]);
    for index in parents_first.into_iter().rev() {
        let mut cluster = std::mem::take(&mut order[index]);
        cluster.children.iter_mut().for_each(|child| *child = moved_to[*child]);
        moved_to[index] = list.len();
        list.push(cluster);
    }
    list
}
