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
}

/// What the independent errors of one bus do, a column for each.
pub(super) struct BusErrors {
    pub bus: BusId,
    /// The current injected at each node; at a source, the voltage.
    pub injected: DMatrix<f64>,
    /// Active and reactive.
    pub demand_pu: DMatrix<f64>,
}

impl Prior {
    pub(super) fn at(&self, network: &Network, flow: &Solution, id: BusId) -> BusErrors {
        let bus = &network.buses[id];
        let size = 2 * bus.nodes().len();
        let mut columns = Vec::new();
        if bus.is_source && self.source_sigma > 0.0 {
            let voltages = bus.nodes().map(|node| flow.voltage_pu(node) * self.source_sigma);
            columns.extend(voltages.flat_map(|v| [v.re, v.im]).chain([0.0; 2]));
        }
        for &connection_id in &bus.connections {
            let (connection, spread) = (
                &network.connections[connection_id],
                flow.demands_pu[connection_id] * self.connection_sigmas[connection_id],
            );
            let changes =
                [Complex64::new(spread.re.abs(), 0.0), Complex64::new(0.0, spread.im.abs())];
            for change in changes.into_iter().filter(|&change| change != Complex64::ZERO) {
                let (start, drawn) = (columns.len(), (change / flow.across_pu(connection)).conj());
                columns.extend(std::iter::repeat_n(0.0, size).chain([change.re, change.im]));
                for (node, sign) in connection.incidence() {
                    columns[start + 2 * network.slot(node)] -= sign * drawn.re;
                    columns[start + 2 * network.slot(node) + 1] -= sign * drawn.im;
                }
            }
        }
        let effects = condensed(columns, size);
        BusErrors {
            bus: id,
            injected: effects.rows(0, size).into_owned(),
            demand_pu: effects.rows(size, 2).into_owned(),
        }
    }
}

/// Errors that cancel in the bus's current affect nothing, so `size` columns can stand for any
/// number. A few are taken at a time, which keeps a bus with thousands of loads cheap.
fn condensed(columns: Vec<f64>, size: usize) -> DMatrix<f64> {
    let height = size + 2;
    let mut kept = DMatrix::zeros(height, 0);
    for batch in columns.chunks(height * size) {
        let all = kept.iter().chain(batch).copied().collect::<Vec<_>>();
        kept = DMatrix::from_vec(height, all.len() / height, all);
        if kept.ncols() > size {
            let (basis, rank) = row_space(&kept.rows(0, size).into_owned());
            kept *= basis.rows(0, rank).transpose();
        }
    }
    kept
}
