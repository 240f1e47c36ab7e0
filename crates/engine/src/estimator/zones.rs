//! The parts of a feeder whose voltages a source or a tap moves together.

use std::collections::VecDeque;

use index_vec::{IndexVec, index_vec};
use num_complex::Complex64;
use pmuplan_grid::feeder::{Branch, BranchModel, Feeder};
use pmuplan_grid::network::BusId;

use super::basis::Basis;
use super::reading::Reading;

/// All that a source or a transformer feeds.
pub(super) struct Zone {
    /// The source's bus, or the one that the transformer feeds.
    pub first: BusId,
    pub is_source: bool,
    pub readings: Vec<usize>,
}

/// Outer ones first. In a mesh, a bus belongs to the source that is fewest branches away.
pub(super) fn zones(basis: &Basis, readings: &[Reading]) -> Vec<Zone> {
    let (network, feeder) = (basis.network(), &basis.study.solved.feeder);
    let mut elements_at: IndexVec<BusId, Vec<_>> = index_vec![Vec::new(); network.buses.len()];
    for element in &network.elements {
        element.buses.iter().for_each(|&bus| elements_at[bus].push(element));
    }
    let mut zone_of: IndexVec<BusId, _> = index_vec![None; network.buses.len()];
    let (mut zones, mut outers, mut queue) = (Vec::new(), Vec::new(), VecDeque::new());
    let mut start = |first, outer: Option<usize>| {
        zones.push(Zone { first, is_source: outer.is_none(), readings: Vec::new() });
        outers.push(outer);
        Some(zones.len() - 1)
    };
    for source in network.buses.indices().filter(|&bus| network.buses[bus].is_source) {
        zone_of[source] = start(source, None);
        queue.push_back(source);
    }
    while let Some(near) = queue.pop_front() {
        for element in &elements_at[near] {
            let has_taps = element.branch.is_some_and(|at| has_taps(feeder, &feeder.branches[at]));
            for &far in &element.buses {
                if zone_of[far].is_none() {
                    zone_of[far] = if has_taps { start(far, zone_of[near]) } else { zone_of[near] };
                    queue.push_back(far);
                }
            }
        }
    }
    for (index, reading) in readings.iter().enumerate() {
        let mut zone = zone_of[basis.model.channel(reading.sensors[0].channel).bus];
        while let Some(at) = zone {
            zones[at].readings.push(index);
            zone = outers[at];
        }
    }
    zones.retain(|zone| !zone.readings.is_empty());
    zones
}

fn has_taps(feeder: &Feeder, branch: &Branch) -> bool {
    let kv = |end: usize| feeder.buses[branch.terminals[end].bus.0].kv;
    !matches!(branch.model, BranchModel::Pi { .. })
        || branch.terminals.iter().any(|end| end.tap != Complex64::ONE)
        || kv(0) != kv(1)
}
