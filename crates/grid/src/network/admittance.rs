//! The primitive admittance matrices of branches and shunts.

use nalgebra::DMatrix;
use num_complex::Complex64;

use crate::double_double::{DoubleDouble, inverse, real_matrix};
use crate::feeder::{Branch, BranchModel, Terminal};

/// Even 32 digits cancel to nothing below this, and no voltage can tell the difference.
const LEAST_IMPEDANCE_PU: f64 = 1e-18;

/// Over the conductors of every terminal in turn; `None` if the impedance has no inverse.
pub(super) fn of_branch(branch: &Branch) -> Option<DMatrix<DoubleDouble>> {
    let primitive = match &branch.model {
        BranchModel::Open => return None,
        BranchModel::AdmittancePu(matrix) => square(matrix),
        BranchModel::AutotransformerPu(matrix) => {
            return Some(of_autotransformer(square(matrix), &branch.terminals));
        }
        BranchModel::Pi { impedance_pu, charging_pu } if branch.merges_buses() => pi(
            DMatrix::zeros(2 * impedance_pu.len().isqrt(), 2 * impedance_pu.len().isqrt()),
            charging_pu,
        ),
        BranchModel::Pi { impedance_pu, charging_pu } => pi(series(impedance_pu)?, charging_pu),
    };
    Some(behind_taps(primitive, &branch.terminals))
}

pub(super) fn of_shunt(matrix: &[Complex64], terminal: &Terminal) -> DMatrix<DoubleDouble> {
    behind_taps(square(matrix), std::slice::from_ref(terminal))
}

fn of_autotransformer(
    coils: DMatrix<DoubleDouble>,
    terminals: &[Terminal],
) -> DMatrix<DoubleDouble> {
    let own: usize = terminals.iter().map(|end| end.nodes.len()).sum();
    let far_ends = Terminal { nodes: vec![0; coils.nrows() / 2 - own], ..terminals[0].clone() };
    let coils = behind_taps(coils, &[terminals, &[far_ends]].concat());
    let meets =
        |at: usize| if at < 2 * own { at } else { at - 2 * (own - terminals[0].nodes.len()) };
    let mut joined = DMatrix::zeros(2 * own, 2 * own);
    for (at, &entry) in coils.iter().enumerate() {
        joined[(meets(at % coils.nrows()), meets(at / coils.nrows()))] += entry;
    }
    joined
}

fn square(matrix: &[Complex64]) -> DMatrix<DoubleDouble> {
    let size = matrix.len().isqrt();
    real_matrix(size, |row, column| matrix[row * size + column])
}

fn series(impedance_pu: &[Complex64]) -> Option<DMatrix<DoubleDouble>> {
    let largest = impedance_pu.iter().map(|z| z.norm()).fold(0.0, f64::max);
    inverse(square(impedance_pu) * DoubleDouble::from((LEAST_IMPEDANCE_PU / largest).max(1.0)))
}

fn pi(series: DMatrix<DoubleDouble>, charging_pu: &[Complex64]) -> DMatrix<DoubleDouble> {
    let size = series.nrows();
    let own = if charging_pu.is_empty() {
        series.clone()
    } else {
        square(charging_pu) * DoubleDouble::from(0.5) + &series
    };
    DMatrix::from_fn(2 * size, 2 * size, |row, column| {
        let within = (row % size, column % size);
        if row / size == column / size { own[within] } else { -series[within] }
    })
}

fn behind_taps(primitive: DMatrix<DoubleDouble>, terminals: &[Terminal]) -> DMatrix<DoubleDouble> {
    if terminals.iter().all(|end| end.tap == Complex64::ONE) {
        return primitive;
    }
    let ratios: Vec<_> =
        terminals.iter().flat_map(|end| end.nodes.iter().map(|_| end.tap.inv())).collect();
    let ideal =
        real_matrix(
            ratios.len(),
            |row, column| if row == column { ratios[row] } else { Complex64::ZERO },
        );
    ideal.transpose() * primitive * ideal
}
