//! Step 1 of the estimator: how errors in the pseudo-measurements become currents (eq. 2).

use index_vec::IndexVec;
use nalgebra::DMatrix;
use num_complex::Complex64;
use pmuplan_grid::network::{BusId, LoadConnectionId, Network};
use pmuplan_grid::powerflow::Solution;

use crate::algebra::row_space;

/// Standard deviations, each as a share of the solved value.
#[derive(Debug)]
pub(crate) struct Prior {
    pub connection_sigmas: IndexVec<LoadConnectionId, f64>,
    pub source_sigma: f64,
    /// Between any two loads, and any two generators.
    pub correlation: f64,
}

/// One error moves all that consume together, and another all that generate.
pub(crate) const COMMON_ERRORS: usize = 2;

/// What the independent errors of one bus do, a column for each.
pub(super) struct BusErrors {
    pub bus: BusId,
    /// The current injected at each node; at a source, the voltage.
    pub injected: DMatrix<f64>,
    /// Active and reactive.
    pub demand_pu: DMatrix<f64>,
    /// The same two, one above the other, for the common errors.
    pub common: DMatrix<f64>,
}

impl Prior {
    /// What one standard deviation does to a connection's demand: for each of its own two errors,
    /// and for the common error whose number follows.
    pub fn changes_pu(
        &self,
        id: LoadConnectionId,
        demand_pu: Complex64,
    ) -> ([Complex64; 2], Complex64, usize) {
        let spread = demand_pu * self.connection_sigmas[id];
        let own = spread * (1.0 - self.correlation).sqrt();
        (
            [Complex64::new(own.re.abs(), 0.0), Complex64::new(0.0, own.im.abs())],
            spread * self.correlation.sqrt(),
            usize::from(demand_pu.re < 0.0),
        )
    }

    pub(super) fn at(&self, network: &Network, flow: &Solution, id: BusId) -> BusErrors {
        let bus = &network.buses[id];
        let size = 2 * bus.nodes().len();
        let mut columns = Vec::new();
        if bus.is_source && self.source_sigma > 0.0 {
            let voltages = bus.nodes().map(|node| flow.voltage_pu(node) * self.source_sigma);
            columns.extend(voltages.flat_map(|v| [v.re, v.im]).chain([0.0; 2]));
        }
        let mut common = DMatrix::zeros(size + 2, COMMON_ERRORS);
        for &connection_id in &bus.connections {
            let connection = &network.connections[connection_id];
            let add = |column: &mut [f64], change: Complex64| {
                let drawn = (change / flow.across_pu(connection)).conj();
                for (node, sign) in connection.incidence() {
                    column[2 * network.slot(node)] -= sign * drawn.re;
                    column[2 * network.slot(node) + 1] -= sign * drawn.im;
                }
                column[size] += change.re;
                column[size + 1] += change.im;
            };
            let (own, shared, which) =
                self.changes_pu(connection_id, flow.demands_pu[connection_id]);
            for change in own.into_iter().filter(|&change| change != Complex64::ZERO) {
                let start = columns.len();
                columns.resize(start + size + 2, 0.0);
                add(&mut columns[start..], change);
            }
            if shared != Complex64::ZERO {
                add(common.column_mut(which).as_mut_slice(), shared);
            }
        }
        let effects = condensed(columns, size);
        BusErrors {
            bus: id,
            injected: effects.rows(0, size).into_owned(),
            demand_pu: effects.rows(size, 2).into_owned(),
            common,
        }
    }
}

/// Errors that cancel in the bus's current affect nothing, so `size` columns can stand for any
/// number. A few are taken at a time, which keeps a bus with thousands of loads cheap.
fn condensed(columns: Vec<f64>, size: usize) -> DMatrix<f64> {
    let height = size + 2;
    let mut kept = DMatrix::zeros(height, 0);
    for batch in columns.chunks(height * size.max(1)) {
        let all = kept.iter().chain(batch).copied().collect::<Vec<_>>();
        kept = DMatrix::from_vec(height, all.len() / height, all);
        if kept.ncols() > size {
            let (basis, rank) = row_space(&kept.rows(0, size).into_owned());
            kept *= basis.rows(0, rank).transpose();
        }
    }
    kept
}
