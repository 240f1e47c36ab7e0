//! The judge of the tests: the singular values of all the readings, built from the feeder's own
//! figures. It shares nothing with the engine's network, count or elimination.

use itertools::Itertools;
use nalgebra::DMatrix;
use num_complex::Complex64;
use pmuplan_grid::feeder::{Branch, BranchModel, Feeder, Terminal};

/// A bus, and the far buses of the circuits that a unit there reads.
pub type Unit = (usize, Vec<usize>);
type Row = Vec<Complex64>;

pub struct Dense {
    /// The bus and the number of each node.
    nodes: Vec<(usize, u8)>,
    /// The near node, the far bus, and the current as a function of the voltages.
    currents: Vec<(usize, usize, Row)>,
    laws: Vec<Row>,
}

impl Dense {
    pub fn new(feeder: &Feeder, zero_injection: bool) -> Self {
        let nodes_of = |end: &Terminal| end.nodes.iter().map(|&it| (end.bus.0, it)).collect_vec();
        let ends = feeder.branches.iter().flat_map(|branch| &branch.terminals);
        let ends = ends.chain(feeder.sources.iter().map(|source| &source.terminal));
        let nodes = ends.flat_map(nodes_of).sorted().dedup().collect_vec();
        let place = |node: &(usize, u8)| nodes.binary_search(node).unwrap();
        let zeros = vec![Complex64::ZERO; nodes.len()];
        let (mut currents, mut laws) = (Vec::new(), vec![zeros.clone(); nodes.len()]);
        for branch in &feeder.branches {
            let conductors = |side: usize| {
                let (near, far) = (&branch.terminals[side], branch.terminals[1 - side].bus.0);
                nodes_of(near).iter().map(|node| (place(node), near.tap, far)).collect_vec()
            };
            let (conductors, admittance) = ([conductors(0), conductors(1)].concat(), of(branch));
            for (i, &(node, tap, far)) in conductors.iter().enumerate() {
                let mut row = zeros.clone();
                for (j, &(other, other_tap, _)) in conductors.iter().enumerate() {
                    row[other] = admittance[(i, j)] / tap.conj() / other_tap;
                    laws[node][other] += row[other];
                }
                currents.push((node, far, row));
            }
        }
        for shunt in &feeder.shunts {
            let node = place(&nodes_of(&shunt.terminal)[0]);
            laws[node][node] += shunt.admittance_pu[0];
        }
        let injects = |&(bus, number): &(usize, u8)| {
            feeder.sources.iter().any(|source| source.terminal.bus.0 == bus)
                || feeder.connections.iter().any(|it| it.bus.0 == bus && it.nodes.contains(&number))
        };
        let laws = laws.into_iter().zip(&nodes).filter(|law| zero_injection && !injects(law.1));
        Self { laws: laws.map(|law| law.0).collect(), currents, nodes }
    }

    pub fn neighbours(&self, bus: usize) -> Vec<usize> {
        let here = self.currents.iter().filter(|current| self.nodes[current.0].0 == bus);
        here.map(|current| current.1).sorted().dedup().collect()
    }

    /// The nodes whose voltages these units leave undetermined.
    pub fn unseen(&self, units: &[&Unit]) -> Vec<(usize, u8)> {
        let has_unit = |node: usize| units.iter().any(|unit| unit.0 == self.nodes[node].0);
        let unknown = (0..self.nodes.len()).filter(|&node| !has_unit(node)).collect_vec();
        if unknown.is_empty() {
            return Vec::new();
        }
        let read = self.currents.iter().filter(|(node, far, _)| {
            units.iter().any(|unit| unit.0 == self.nodes[*node].0 && unit.1.contains(far))
        });
        let rows = self.laws.iter().chain(read.map(|current| &current.2)).collect_vec();
        let mut matrix = DMatrix::zeros(rows.len().max(unknown.len()), unknown.len());
        for (index, row) in rows.iter().enumerate() {
            let size = row.iter().map(|entry| entry.norm()).fold(1e-300, f64::max);
            unknown.iter().enumerate().for_each(|(at, &it)| matrix[(index, at)] = row[it] / size);
        }
        let svd = matrix.svd(false, true);
        let (values, vectors) = (svd.singular_values, svd.v_t.unwrap());
        let null = (0..unknown.len()).filter(|&index| values[index] < 1e-11).collect_vec();
        let is_free = |at: &usize| null.iter().any(|&index| vectors[(index, *at)].norm() > 1e-7);
        (0..unknown.len()).filter(is_free).map(|at| self.nodes[unknown[at]]).collect()
    }
}

/// Its primitive admittance matrix.
fn of(branch: &Branch) -> DMatrix<Complex64> {
    let square = |all: &[_]| DMatrix::from_row_slice(all.len().isqrt(), all.len().isqrt(), all);
    match &branch.model {
        BranchModel::Pi { impedance_pu, charging_pu } => {
            let series = square(impedance_pu).try_inverse().unwrap();
            let n = series.nrows();
            DMatrix::from_fn(2 * n, 2 * n, |i, j| match i / n == j / n {
                true => {
                    let charging = charging_pu.get(i % n * n + j % n).copied().unwrap_or_default();
                    series[(i % n, j % n)] + charging / 2.0
                }
                false => -series[(i % n, j % n)],
            })
        }
        BranchModel::AdmittancePu(matrix) => square(matrix),
        _ => unreachable!("the random networks have no other"),
    }
}
