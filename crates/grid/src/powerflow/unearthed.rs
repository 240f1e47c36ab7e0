//! Wye loads on a section that has no earth.
//!
//! Their three currents must add up to nothing, as a delta's do. Were each to err on its own, the
//! sum would have no way back. So once the power flow is solved, each wye gives way to the delta
//! that draws the same currents at the same voltages.

use indexmap::IndexSet;
use num_complex::Complex64;

use super::Solution;
use crate::feeder::Feeder;
use crate::network::{BusId, LoadConnectionId, Network, listed};

/// A section has no earth if the current of one connection would shift it by more than this.
const MOST_SHIFT_PU: f64 = 4.0;
/// The stand-ins for zero injections draw less, and stay as they are.
const LEAST_CURRENT_PU: f64 = 1e-4;
/// The share of a bus's current that may flow to ground, if a delta is to stand for its connections.
const MOST_TO_GROUND: f64 = 0.1;

pub(super) fn connect_in_delta(feeder: &Feeder, network: &mut Network, solution: &mut Solution) {
    let mut names = Vec::new();
    let (wyes, bus_of) =
        (all_wyes(network), |wye: &[LoadConnectionId; 3]| network.connections[wye[0]].bus);
    let at_buses = wyes.chunk_by(|a, b| bus_of(a) == bus_of(b));
    let closed: Vec<_> = at_buses.filter(|wyes| is_closed(network, solution, wyes)).collect();
    for &connections in closed.into_iter().flatten() {
        let currents = connections.map(|connection| current_pu(network, solution, connection));
        let nodes = connections.map(|connection| network.connections[connection].ends[0]);
        for (phase, id) in connections.into_iter().enumerate() {
            let (connection, next) = (&mut network.connections[id], (phase + 1) % 3);
            connection.ends[1] = nodes[next];
            let current = (currents[phase] - currents[next]) / 3.0;
            (connection.demand_pu, connection.response) =
                (solution.across_pu(connection) * current.conj(), None);
            solution.demands_pu[id] = connection.demand_pu;
            names.push(feeder.connections[connection.origin].name.as_str());
        }
    }
    names.dedup();
    if !names.is_empty() {
        network.warnings.push(format!(
            "In wye on a section with no earth, and so given the errors of a delta: {}.",
            listed(names)
        ));
    }
}

/// Whether the currents of the wyes of one bus add up to nearly nothing.
fn is_closed(network: &Network, solution: &Solution, wyes: &[[LoadConnectionId; 3]]) -> bool {
    let currents = || wyes.iter().flatten().map(|&id| current_pu(network, solution, id));
    currents().sum::<Complex64>().norm()
        <= MOST_TO_GROUND * currents().map(Complex64::norm).sum::<f64>()
}

fn current_pu(network: &Network, solution: &Solution, connection: LoadConnectionId) -> Complex64 {
    (solution.demands_pu[connection] / solution.across_pu(&network.connections[connection])).conj()
}

/// Whether any section with no earth has a wye on it.
pub(super) fn has_wyes(network: &Network) -> bool {
    !all_wyes(network).is_empty()
}

/// For a power flow that has no solution as it is.
pub(super) fn reconnect_in_delta(feeder: &Feeder, network: &mut Network) {
    let mut names = IndexSet::new();
    for connections in all_wyes(network) {
        let nodes = connections.map(|connection| network.connections[connection].ends[0]);
        for (phase, id) in connections.into_iter().enumerate() {
            let connection = &mut network.connections[id];
            connection.ends[1] = nodes[(phase + 1) % 3];
            connection.response.iter_mut().for_each(|response| response.rated_pu *= 3f64.sqrt());
            connection.holds.iter_mut().for_each(|hold| hold.voltage_pu *= 3f64.sqrt());
            names.insert(feeder.connections[connection.origin].name.as_str());
        }
    }
    network.warnings.push(format!(
        "In wye on a section with no earth, where that has no solution, and so connected in \
         delta: {}.",
        listed(&names)
    ));
}

/// The connections to ground on sections with no earth, in threes, where they make whole wyes.
fn all_wyes(network: &Network) -> Vec<[LoadConnectionId; 3]> {
    if !network.three_phase {
        return Vec::new();
    }
    let earthing_pu = network.earthing_pu();
    let buses = earthing_pu.iter_enumerated();
    buses.flat_map(|(bus, &earthing_pu)| wyes(network, bus, earthing_pu)).collect()
}

fn wyes(network: &Network, bus: BusId, earthing_pu: f64) -> Vec<[LoadConnectionId; 3]> {
    let (mut phases, mut total_pu) = ([vec![], vec![], vec![]], 0.0);
    for &id in &network.buses[bus].connections {
        let connection = &network.connections[id];
        if let [Some(node), None] = connection.ends
            && let Some(phase) = phases.get_mut(usize::from(network.nodes[node].number) - 1)
        {
            total_pu += connection.demand_pu.norm();
            phase.push(id);
        }
    }
    let [a, b, c] = phases;
    let unearthed = total_pu / 3.0 > LEAST_CURRENT_PU.max(MOST_SHIFT_PU * earthing_pu);
    if !unearthed || a.len() != b.len() || a.len() != c.len() {
        return Vec::new();
    }
    (0..a.len()).map(|at| [a[at], b[at], c[at]]).collect()
}
