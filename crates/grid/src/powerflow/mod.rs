//! The power flow: the voltages at which every connection draws its demand.

mod controls;
mod newton;
mod start;
#[cfg(test)]
mod tests;
mod unearthed;
mod variation;

pub use controls::{Regulators, Standing, settle, standings};
use index_vec::IndexVec;
use newton::Equations;
use num_complex::Complex64;
pub use variation::{Loading, Variations, Varied};

use crate::double_double::DoubleDouble;
use crate::network::{Clusters, ElementId, LoadConnection, LoadConnectionId, Network, NodeId};
use crate::{Error, Result};

#[derive(Clone, Debug)]
pub struct Solution {
    voltages: IndexVec<NodeId, [DoubleDouble; 2]>,
    /// What each connection draws at these voltages.
    pub demands_pu: IndexVec<LoadConnectionId, Complex64>,
}

impl Solution {
    /// The flat start, at which every connection draws its rated demand. It solves nothing.
    pub fn flat(network: &Network) -> Self {
        Self {
            voltages: network.nodes.iter().map(|_| [1.0, 0.0].map(DoubleDouble::from)).collect(),
            demands_pu: network.connections.iter().map(|connection| connection.demand_pu).collect(),
        }
    }

    pub fn voltage_pu(&self, node: NodeId) -> Complex64 {
        rounded(self.voltages[node])
    }

    pub fn across_pu(&self, connection: &LoadConnection) -> Complex64 {
        connection.incidence().map(|(node, sign)| self.voltage_pu(node) * sign).sum()
    }

    /// What the loads and generators at a node inject together.
    pub fn injection_pu(&self, network: &Network, node: NodeId) -> Complex64 {
        let drawn = |&id: &LoadConnectionId| {
            let connection = &network.connections[id];
            let sign: f64 =
                connection.incidence().filter(|end| end.0 == node).map(|end| end.1).sum();
            (self.demands_pu[id] / self.across_pu(connection)).conj() * sign
        };
        -network.buses[network.nodes[node].bus].connections.iter().map(drawn).sum::<Complex64>()
    }

    /// The current that enters an element through one of its [`conductors`](crate::network::Element).
    pub fn current_pu(&self, network: &Network, element: ElementId, conductor: usize) -> Complex64 {
        let element = &network.elements[element];
        rounded([0, 1].map(|part| {
            let voltages = element.conductors.iter().flat_map(|other| self.voltages[other.node]);
            let terms = voltages
                .enumerate()
                .map(|(column, v)| element.admittance[(2 * conductor + part, column)] * v);
            terms.fold(DoubleDouble::default(), |sum, term| sum + term)
        }))
    }
}

fn rounded([real, imaginary]: [DoubleDouble; 2]) -> Complex64 {
    Complex64::new(real.rounded(), imaginary.rounded())
}

/// Newton's method from the likeliest start. Failing that, the loads are raised from nothing,
/// which stays on the high-voltage solution and shows how much of the load can be carried.
pub fn solve(network: &Network) -> Result<Solution> {
    let clusters = Clusters::new(network, false)?;
    let equations = Equations::new(network, &clusters);
    let starts = start::candidates(network, &clusters)?;
    let from_any_start =
        |share| starts.iter().find_map(|start| equations.solve(equations.state(start), share));
    if let Some(state) = from_any_start(1.0) {
        return Ok(equations.solution(&state));
    }
    let (mut share, mut step) = (0.0, 0.25);
    let Some(mut state) = from_any_start(0.0) else { return Err(overloaded(network, share)) };
    while share < 1.0 {
        let next = f64::min(1.0, share + step);
        match equations.solve(state.clone(), next) {
            Some(solved) => (state, share, step) = (solved, next, 1.5 * step),
            None if step < 0.005 * share + 1e-9 => return Err(overloaded(network, share)),
            None => step /= 4.0,
        }
    }
    Ok(equations.solution(&state))
}

/// The voltages when no connection draws anything.
pub fn without_load(network: &Network) -> Result<IndexVec<NodeId, Complex64>> {
    start::without_load(network, &Clusters::new(network, false)?)
}

fn overloaded(network: &Network, solvable_share: f64) -> Error {
    let loads = network
        .connections
        .iter()
        .map(|connection| connection.demand_pu)
        .filter(|demand| demand.re >= 0.0);
    let total = loads.sum::<Complex64>() * network.mva_per_unit();
    Error::NoPowerFlow {
        feeder: network.name.clone(),
        load_mw: total.re,
        load_mvar: total.im,
        solvable_share,
    }
}
