//! Which bus stands for each secondary.

use pmuplan_engine::reports::Overview;

use super::Tree;

/// Nominal voltages below this are secondary.
const PRIMARY_KV: f64 = 1.0;

/// For each bus, the one that stands for it once secondaries are folded: itself, if it stays.
pub fn hosts(overview: &Overview, tree: &Tree) -> Vec<usize> {
    let buses = &overview.buses;
    // Low-voltage buses stay if they lead on to a primary, as behind a step-up transformer.
    let mut folds: Vec<bool> =
        buses.iter().map(|bus| 0.0 < bus.kv && bus.kv < PRIMARY_KV).collect();
    for &bus in tree.order.iter().rev() {
        folds[bus] &= tree.children[bus].iter().all(|&child| folds[child]);
    }
    let mut hosts: Vec<usize> = (0..buses.len()).collect();
    for &bus in tree.order.iter().filter(|&&bus| folds[bus]) {
        let host = tree.parent[bus].map(|parent| hosts[parent]);
        hosts[bus] = host.filter(|&host| buses[host].kv >= PRIMARY_KV).unwrap_or(bus);
    }
    hosts
}
