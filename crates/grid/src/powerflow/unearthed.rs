//! Wye loads on a section that has no earth.
//!
//! Their three currents must add up to nothing, as a delta's do. Were each to err on its own, the
//! sum would have no way back. So once the power flow is solved, each wye gives way to the delta
//! that draws the same currents at the same voltages.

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
    if !network.three_phase {
        return;
    }
    let mut names = Vec::new();
    for (bus, &earthing_pu) in network.earthing_pu().iter_enumerated() {
        for connections in wyes(network, solution, bus, earthing_pu) {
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
    }
    names.dedup();
    if !names.is_empty() {
        network.warnings.push(format!(
            "In wye on a section with no earth, and so given the errors of a delta: {}.",
            listed(names)
        ));
    }
}

fn current_pu(network: &Network, solution: &Solution, connection: LoadConnectionId) -> Complex64 {
    (solution.demands_pu[connection] / solution.across_pu(&network.connections[connection])).conj()
}

/// The connections to ground at a bus, in threes; none if it is earthed or they make no whole wyes.
fn wyes(
    network: &Network,
    solution: &Solution,
    bus: BusId,
    earthing_pu: f64,
) -> Vec<[LoadConnectionId; 3]> {
    let (mut phases, mut sum, mut total) = ([vec![], vec![], vec![]], Complex64::ZERO, 0.0);
    for &connection in &network.buses[bus].connections {
        if let [Some(node), None] = network.connections[connection].ends
            && let Some(phase) = phases.get_mut(usize::from(network.nodes[node].number) - 1)
        {
            let current = current_pu(network, solution, connection);
            (sum, total) = (sum + current, total + current.norm());
            phase.push(connection);
        }
    }
    let [a, b, c] = phases;
    let unearthed = total / 3.0 > LEAST_CURRENT_PU.max(MOST_SHIFT_PU * earthing_pu);
    if !unearthed || sum.norm() > MOST_TO_GROUND * total || a.len() != b.len() || a.len() != c.len()
    {
        return Vec::new();
    }
    (0..a.len()).map(|at| [a[at], b[at], c[at]]).collect()
}
