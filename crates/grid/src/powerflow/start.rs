//! Voltages from which to start Newton's method.

use std::collections::VecDeque;

use index_vec::{IndexVec, index_vec};
use nalgebra::DVector;
use num_complex::Complex64;

use crate::double_double::DoubleDouble;
use crate::network::{Blocks, Clusters, ElementId, Factor, Network, NodeId};
use crate::{Error, Result};

pub(super) type Voltages = IndexVec<NodeId, Complex64>;

/// The likeliest to converge first.
pub(super) fn candidates(network: &Network, clusters: &Clusters) -> Result<Vec<Voltages>> {
    let mut starts = vec![without_load(network, clusters)?];
    if !network.three_phase {
        // Without its generators, the charging of a transmission grid lifts it far from 1 p.u.
        let held = network.connections.iter().any(|connection| connection.holds.is_some());
        let flat = flat(network);
        let own: Voltages = network
            .nodes
            .iter()
            .zip(&flat)
            .map(|(node, &flat)| node.voltage_pu.unwrap_or(flat))
            .collect();
        let place = usize::from(!held);
        starts.splice(place..place, if own == flat { vec![flat] } else { vec![own, flat] });
    }
    Ok(starts)
}

fn given(network: &Network, node: NodeId) -> Option<Complex64> {
    let node = &network.nodes[node];
    node.voltage_pu.filter(|_| network.buses[node.bus].is_source)
}

pub(super) fn without_load(network: &Network, clusters: &Clusters) -> Result<Voltages> {
    let blocks = Blocks::new(network, |_| 0);
    let factor = Factor::new(network, clusters, &blocks, |_| None).map_err(|_| {
        Error::network(&network.name, "its admittance matrix is singular: a section has no path to earth, or reactances cancel")
    })?;
    let mut values = DVector::<DoubleDouble>::zeros(blocks.total());
    for element in &network.elements {
        for (column, from) in element.conductors.iter().enumerate() {
            let Some(voltage) = given(network, from.node) else { continue };
            for row in 0..element.admittance.nrows() {
                let driven = |part, value: f64| {
                    element.admittance[(row, 2 * column + part)] * DoubleDouble::from(value)
                };
                values[blocks.of_node(network, element.conductors[row / 2].node) + row % 2] -=
                    driven(0, voltage.re) + driven(1, voltage.im);
            }
        }
    }
    factor.solve(&mut values);
    let solved = |node: NodeId| {
        super::rounded([0, 1].map(|part| values[blocks.of_node(network, node) + part]))
    };
    Ok(network
        .nodes
        .indices()
        .map(|node| given(network, node).unwrap_or_else(|| solved(node)))
        .collect())
}

/// 1 p.u., at the angle of the nearest source after the phase shifts on the way.
fn flat(network: &Network) -> Voltages {
    let mut attached: IndexVec<NodeId, Vec<(ElementId, Complex64)>> =
        index_vec![Vec::new(); network.nodes.len()];
    for (id, element) in network.elements.iter_enumerated() {
        element
            .conductors
            .iter()
            .for_each(|conductor| attached[conductor.node].push((id, conductor.tap)));
    }
    let mut voltages: IndexVec<NodeId, _> =
        network.nodes.indices().map(|node| given(network, node)).collect();
    let mut queue: VecDeque<_> =
        voltages.iter_enumerated().filter_map(|(node, &voltage)| Some((node, voltage?))).collect();
    while let Some((node, voltage)) = queue.pop_front() {
        for &(element, tap) in &attached[node] {
            for far in &network.elements[element].conductors {
                if voltages[far.node].is_none() {
                    let there = Complex64::cis((voltage / tap * far.tap).arg());
                    voltages[far.node] = Some(there);
                    queue.push_back((far.node, there));
                }
            }
        }
    }
    voltages.into_iter().map(|voltage| voltage.unwrap_or(Complex64::ONE)).collect()
}
