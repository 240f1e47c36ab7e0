//! Block LU factorisation, cluster by cluster, of the admittance matrix plus a block at each bus.

use index_vec::IndexVec;
use nalgebra::{DMatrix, DVector};
use num_traits::{One, Zero};

use super::{BusId, Cluster, Clusters, Network, NodeId};
use crate::double_double::{DoubleDouble, inverse};

/// Where each bus's unknowns lie in a vector: two for each node, then any extra ones.
#[derive(Debug)]
pub struct Blocks {
    starts: IndexVec<BusId, usize>,
}

impl Blocks {
    pub fn new(network: &Network, extra: impl Fn(BusId) -> usize) -> Self {
        let mut starts = IndexVec::from_vec(vec![0]);
        for (id, bus) in network.buses.iter_enumerated() {
            starts.push(starts[id] + 2 * bus.nodes().len() + extra(id));
        }
        Self { starts }
    }

    pub fn total(&self) -> usize {
        self.starts[self.starts.last_idx()]
    }

    pub fn of(&self, bus: BusId) -> std::ops::Range<usize> {
        self.starts[bus]..self.starts[bus + 1]
    }

    /// The place of a node's real part; its imaginary part follows.
    pub fn of_node(&self, network: &Network, node: NodeId) -> usize {
        self.starts[network.nodes[node].bus] + 2 * network.slot(node)
    }

    pub fn of_all(&self, buses: impl IntoIterator<Item = BusId>) -> Vec<usize> {
        buses.into_iter().flat_map(|bus| self.of(bus)).collect()
    }
}

/// One cluster, with `j` injected at its buses and the voltage `v` at its boundary: its buses
/// are at `inverse·j + back·v`, and the boundary receives `forward·j`.
#[derive(Debug)]
pub struct Pivot {
    /// The places of the unknowns of its buses, then of its boundary.
    pub places: Vec<usize>,
    pub inverse: DMatrix<DoubleDouble>,
    pub back: DMatrix<DoubleDouble>,
    pub forward: DMatrix<DoubleDouble>,
}

impl Pivot {
    pub fn local(&self, place: usize) -> Option<usize> {
        self.places.iter().position(|&other| other == place)
    }
}

#[derive(Debug)]
pub struct Factor {
    /// One for each cluster.
    pub pivots: Vec<Pivot>,
}

impl Factor {
    /// A source among the clusters has the equation "voltage = injection". The error is a bus at
    /// which the matrix is singular.
    pub fn new(
        network: &Network,
        clusters: &Clusters,
        blocks: &Blocks,
        added: impl Fn(BusId) -> Option<DMatrix<f64>>,
    ) -> Result<Self, BusId> {
        let mut pivots: Vec<Pivot> = Vec::with_capacity(clusters.list.len());
        let mut remainders: Vec<DMatrix<DoubleDouble>> = Vec::with_capacity(clusters.list.len());
        let mut local = vec![None; blocks.total()];
        for cluster in &clusters.list {
            let places = blocks.of_all(cluster.front());
            places.iter().enumerate().for_each(|(index, &place)| local[place] = Some(index));
            let mut front =
                Front { matrix: DMatrix::zeros(places.len(), places.len()), local: &local };
            for &child in &cluster.children {
                let remainder = std::mem::replace(&mut remainders[child], DMatrix::zeros(0, 0));
                front.add(&pivots[child].places[pivots[child].inverse.nrows()..], &remainder);
            }
            front.add_own(network, cluster, blocks, &added);

            let own = cluster.buses.iter().map(|&bus| blocks.of(bus).len()).sum();
            let (matrix, rest) = (front.matrix, places.len() - own);
            let part = |start, shape| matrix.view(start, shape).into_owned();
            let inverse = inverse(part((0, 0), (own, own))).ok_or(cluster.buses[0])?;
            let (right, below) = (part((0, own), (own, rest)), part((own, 0), (rest, own)));
            let (back, forward) = (-(&inverse * right), -(&below * &inverse));
            remainders.push(part((own, own), (rest, rest)) + below * &back);
            places.iter().for_each(|&place| local[place] = None);
            pivots.push(Pivot { places, inverse, back, forward });
        }
        Ok(Self { pivots })
    }

    /// Turns injections into voltages. Places outside the clusters are left alone.
    pub fn solve(&self, values: &mut DVector<DoubleDouble>) {
        let mut own_values = Vec::new();
        for pivot in &self.pivots {
            let (own, boundary) = pivot.places.split_at(pivot.inverse.nrows());
            for (row, &place) in boundary.iter().enumerate() {
                let passed = row_times(&pivot.forward, row, own, values);
                values[place] += passed;
            }
        }
        for pivot in self.pivots.iter().rev() {
            let (own, boundary) = pivot.places.split_at(pivot.inverse.nrows());
            own_values.clear();
            own_values.extend((0..own.len()).map(|row| {
                row_times(&pivot.inverse, row, own, values)
                    + row_times(&pivot.back, row, boundary, values)
            }));
            own.iter().zip(&own_values).for_each(|(&place, &value)| values[place] = value);
        }
    }
}

fn row_times(
    matrix: &DMatrix<DoubleDouble>,
    row: usize,
    places: &[usize],
    values: &DVector<DoubleDouble>,
) -> DoubleDouble {
    places.iter().enumerate().fold(DoubleDouble::zero(), |sum, (column, &place)| {
        sum + matrix[(row, column)] * values[place]
    })
}

/// The dense matrix over a cluster and its boundary.
struct Front<'a> {
    matrix: DMatrix<DoubleDouble>,
    /// Its row for each place of the whole vector.
    local: &'a [Option<usize>],
}

impl Front<'_> {
    fn add(&mut self, places: &[usize], block: &DMatrix<DoubleDouble>) {
        let present = || {
            places
                .iter()
                .enumerate()
                .filter_map(|(index, &place)| Some((index, self.local[place]?)))
        };
        for (column, to_column) in present() {
            for (row, to_row) in present() {
                self.matrix[(to_row, to_column)] += block[(row, column)];
            }
        }
    }

    fn add_own(
        &mut self,
        network: &Network,
        cluster: &Cluster,
        blocks: &Blocks,
        added: impl Fn(BusId) -> Option<DMatrix<f64>>,
    ) {
        for element in cluster.elements.iter().map(|&id| &network.elements[id]) {
            let starts =
                element.conductors.iter().map(|conductor| blocks.of_node(network, conductor.node));
            self.add(
                &starts.flat_map(|start| [start, start + 1]).collect::<Vec<_>>(),
                &element.admittance,
            );
        }
        for &bus in &cluster.buses {
            if let Some(block) = added(bus) {
                self.add(&blocks.of_all([bus]), &block.map(DoubleDouble::from));
            }
        }
        for source in cluster.front().filter(|&bus| network.buses[bus].is_source) {
            for row in blocks.of(source).filter_map(|place| self.local[place]) {
                self.matrix.row_mut(row).fill(DoubleDouble::zero());
                if cluster.buses.contains(&source) {
                    self.matrix[(row, row)] = DoubleDouble::one();
                }
            }
        }
    }
}
