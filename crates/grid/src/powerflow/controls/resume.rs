//! Where each round's power flow starts.
//!
//! Some load models jump at their voltage limits, so that a load just at a limit has two
//! solutions. Wye loads on a section with no earth have several. Starting where OpenDSS does, and
//! taking its steps, finds the one that it finds.

use crate::Result;
use crate::feeder::{Feeder, Law, Response};
use crate::network::{Clusters, Network};
use crate::powerflow::newton::Equations;
use crate::powerflow::{Solution, solve, unearthed};

/// From the last round's solution, or else from that of the loads as impedances.
pub(super) fn solve_after(
    feeder: &Feeder,
    network: &mut Network,
    last: Option<Solution>,
) -> Result<Solution> {
    let floats = unearthed::has_wyes(network);
    let mut responses = network.connections.iter().filter_map(|found| found.response.as_ref());
    let start_matters = floats || responses.any(Response::jumps);
    let last = last.filter(|last| last.voltages.len() == network.nodes.len());
    let start = last.or_else(|| if start_matters { as_impedances(network) } else { None });
    if let Some(start) = start {
        let clusters = Clusters::new(network, false)?;
        let equations = Equations::new(network, &clusters);
        let state =
            equations.state(&network.nodes.indices().map(|node| start.voltage_pu(node)).collect());
        let state = if floats { equations.approach(state) } else { Some(state) };
        if let Some(state) = state.and_then(|state| equations.solve(state, 1.0)) {
            return Ok(equations.solution(&state));
        }
    }
    match solve(network) {
        Err(_) if floats => {
            unearthed::reconnect_in_delta(feeder, network);
            solve(network)
        }
        outcome => outcome,
    }
}

fn as_impedances(network: &mut Network) -> Option<Solution> {
    let own: Vec<_> =
        network.connections.iter().map(|connection| connection.response.clone()).collect();
    for response in
        network.connections.iter_mut().filter_map(|connection| connection.response.as_mut())
    {
        [response.active, response.reactive] = [Law::IMPEDANCE; 2];
        response.limits = None;
    }
    let solution = solve(network).ok();
    network
        .connections
        .iter_mut()
        .zip(own)
        .for_each(|(connection, response)| connection.response = response);
    solution
}
