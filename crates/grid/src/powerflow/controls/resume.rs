//! Where each round's power flow starts.
//!
//! Some load models jump at their voltage limits, so that a load just at a limit has two
//! solutions. Starting where OpenDSS does finds the one that it finds.

use crate::Result;
use crate::feeder::{Law, Response};
use crate::network::{Clusters, Network};
use crate::powerflow::newton::Equations;
use crate::powerflow::{Solution, solve};

/// From the last round's solution, or else from that of the loads as impedances.
pub(super) fn solve_after(network: &mut Network, last: Option<Solution>) -> Result<Solution> {
    let last = last.filter(|last| last.voltages.len() == network.nodes.len());
    let Some(start) = last.or_else(|| as_impedances(network)) else { return solve(network) };
    let clusters = Clusters::new(network, false)?;
    let equations = Equations::new(network, &clusters);
    let start = network.nodes.indices().map(|node| start.voltage_pu(node)).collect();
    let state = equations.solve(equations.state(&start), 1.0);
    state.map_or_else(|| solve(network), |state| Ok(equations.solution(&state)))
}

/// `None` if no load jumps, since the start then makes no difference.
fn as_impedances(network: &mut Network) -> Option<Solution> {
    if !network
        .connections
        .iter()
        .filter_map(|connection| connection.response.as_ref())
        .any(Response::jumps)
    {
        return None;
    }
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
