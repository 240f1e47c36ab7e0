//! The power flow of a solved network under other demands, each connection at constant power.
//!
//! It finds the change from the known solution, by the sweeps of eq. 1 on one factorisation of
//! `Y`. Near the limit of the network those crawl, and Newton's method takes over.

use index_vec::IndexVec;
use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::{Solution, rounded};
use crate::double_double::DoubleDouble;
use crate::network::{
    Blocks, BusId, Clusters, ElementId, Factor, LoadConnection, LoadConnectionId, Network, NodeId,
};
use crate::{Error, Result};

const TOLERANCE_PU: f64 = 1e-9;
const MAX_SWEEPS: usize = 40;
const MAX_NEWTON_STEPS: usize = 15;

pub struct Variations<'a> {
    network: &'a Network,
    flow: &'a Solution,
    clusters: Clusters,
    blocks: Blocks,
    factor: Factor,
}

/// What differs from the solved network.
pub struct Loading {
    pub demands_pu: IndexVec<LoadConnectionId, Complex64>,
    /// What is added to the voltage of a source's node.
    pub shifts_pu: Vec<(NodeId, Complex64)>,
}

/// The solution under a [`Loading`].
pub struct Varied<'a> {
    variations: &'a Variations<'a>,
    loading: &'a Loading,
    changes: DVector<DoubleDouble>,
}

impl<'a> Variations<'a> {
    pub fn new(network: &'a Network, flow: &'a Solution, sources_vary: bool) -> Result<Self> {
        let (clusters, blocks) =
            (Clusters::new(network, sources_vary)?, Blocks::new(network, |_| 0));
        let factor = Factor::new(network, &clusters, &blocks, |_| None)
            .map_err(|_| Error::network(&network.name, "its admittance matrix is singular"))?;
        Ok(Self { network, flow, clusters, blocks, factor })
    }

    /// `None` if neither method finds a solution.
    pub fn solve(&'a self, loading: &'a Loading) -> Option<Varied<'a>> {
        let attempt = |(steps, is_newton)| {
            let changes = DVector::zeros(self.blocks.total());
            let mut varied = Varied { variations: self, loading, changes };
            for _ in 0..steps {
                if varied.improve(is_newton)? < TOLERANCE_PU {
                    return Some(varied);
                }
            }
            None
        };
        [(MAX_SWEEPS, false), (MAX_NEWTON_STEPS, true)].into_iter().find_map(attempt)
    }
}

impl Varied<'_> {
    pub fn voltage_pu(&self, node: NodeId) -> Complex64 {
        self.variations.flow.voltage_pu(node) + rounded(self.change(node))
    }

    /// What the loads and generators at a node inject together.
    pub fn injection_pu(&self, node: NodeId) -> Complex64 {
        let network = self.variations.network;
        let drawn = |&id: &LoadConnectionId| {
            let connection = &network.connections[id];
            let sign: f64 =
                connection.incidence().filter(|end| end.0 == node).map(|end| end.1).sum();
            (self.loading.demands_pu[id] / self.across_pu(connection)).conj() * sign
        };
        -network.buses[network.nodes[node].bus].connections.iter().map(drawn).sum::<Complex64>()
    }

    /// How much more current enters an element through one of its conductors.
    pub fn extra_current_pu(&self, element: ElementId, conductor: usize) -> Complex64 {
        let element = &self.variations.network.elements[element];
        rounded([0, 1].map(|part| {
            let changes = element.conductors.iter().flat_map(|other| self.change(other.node));
            let row = element.admittance.row(2 * conductor + part);
            row.iter().zip(changes).fold(DoubleDouble::default(), |sum, (&y, v)| sum + y * v)
        }))
    }

    fn change(&self, node: NodeId) -> [DoubleDouble; 2] {
        let place = self.variations.blocks.of_node(self.variations.network, node);
        [self.changes[place], self.changes[place + 1]]
    }

    fn across_pu(&self, connection: &LoadConnection) -> Complex64 {
        connection.incidence().map(|(node, sign)| self.voltage_pu(node) * sign).sum()
    }

    /// A connection's current changes by this times the conjugate of the change in its voltage.
    fn slope(&self, connection: LoadConnectionId) -> Complex64 {
        let across = self.across_pu(&self.variations.network.connections[connection]);
        -(self.loading.demands_pu[connection] / (across * across)).conj()
    }

    /// One step, and its length; `None` if it leads nowhere.
    fn improve(&mut self, is_newton: bool) -> Option<f64> {
        let Variations { network, flow, clusters, blocks, factor } = self.variations;
        let mut next = DVector::<DoubleDouble>::zeros(blocks.total());
        let mut add = |node, value: Complex64| {
            let place = blocks.of_node(network, node);
            next[place] += value.re.into();
            next[place + 1] += value.im.into();
        };
        for (id, connection) in network.connections.iter_enumerated() {
            let (before, now) = (flow.across_pu(connection), self.across_pu(connection));
            let mut extra =
                (self.loading.demands_pu[id] / now - flow.demands_pu[id] / before).conj();
            if is_newton {
                extra -= self.slope(id) * (now - before).conj();
            }
            connection.incidence().for_each(|(node, sign)| add(node, -extra * sign));
        }
        self.loading.shifts_pu.iter().for_each(|&(node, shift)| add(node, shift));
        if is_newton {
            let slopes = |bus: BusId| {
                Some(self.slopes(&network.buses[bus].connections, blocks.of(bus).len()))
            };
            Factor::new(network, clusters, blocks, slopes).ok()?.solve(&mut next);
        } else {
            factor.solve(&mut next);
        }
        let moves = next.iter().zip(&self.changes).map(|(new, old)| new.rounded() - old.rounded());
        let length = moves.map(f64::abs).max_by(f64::total_cmp).unwrap_or_default();
        self.changes = next;
        (length < 10.0).then_some(length)
    }

    fn slopes(&self, connections: &[LoadConnectionId], size: usize) -> DMatrix<f64> {
        let (network, mut block) = (self.variations.network, DMatrix::zeros(size, size));
        for &id in connections {
            let ends =
                || network.connections[id].incidence().map(|end| (2 * network.slot(end.0), end.1));
            for ((row, one), (column, other)) in ends().flat_map(|a| ends().map(move |b| (a, b))) {
                let slope = self.slope(id) * one * other;
                block[(row, column)] += slope.re;
                block[(row, column + 1)] += slope.im;
                block[(row + 1, column)] += slope.im;
                block[(row + 1, column + 1)] -= slope.re;
            }
        }
        block
    }
}
