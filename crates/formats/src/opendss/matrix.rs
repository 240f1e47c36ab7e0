//! The small complex matrices of single elements.

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::Outcome;

pub type Matrix = DMatrix<Complex64>;

/// The phase matrix of these zero-, positive- and negative-sequence values.
pub fn from_sequences(order: usize, [zero, positive, negative]: [Complex64; 3]) -> Matrix {
    let turn = Complex64::cis(std::f64::consts::TAU / 3.0);
    Matrix::from_fn(order, order, |i, j| {
        if i == j {
            (zero + positive + negative) / 3.0
        } else if positive == negative || order != 3 {
            (zero - positive) / 3.0
        } else {
            let turn = if j == (i + 1) % 3 { turn } else { turn.conj() };
            (zero + turn * positive + turn.conj() * negative) / 3.0
        }
    })
}

pub fn diagonal(order: usize, entry: Complex64) -> Matrix {
    Matrix::from_diagonal_element(order, order, entry)
}

pub fn inverse(impedance: &Matrix) -> Outcome<Matrix> {
    let inverse = impedance.clone().lu().try_inverse();
    inverse
        .filter(|inverse| inverse.iter().all(|entry| entry.is_finite()))
        .ok_or_else(|| "its impedance is zero, or its matrix has no inverse".into())
}

/// Kron reduction: the matrix without row and column `at`, whose other variable is zero.
pub fn eliminate(matrix: &Matrix, at: usize) -> Matrix {
    let (pivot, order) = (matrix[(at, at)], matrix.nrows() - 1);
    Matrix::from_fn(order, order, |i, j| {
        let (i, j) = (i + usize::from(i >= at), j + usize::from(j >= at));
        if pivot == Complex64::ZERO {
            matrix[(i, j)]
        } else {
            matrix[(i, j)] - matrix[(i, at)] * matrix[(at, j)] / pivot
        }
    })
}

/// The primitive matrix over `order` conductors, of branches with these mutual admittances that
/// each run between two of the conductors.
pub fn between(order: usize, ends: &[[usize; 2]], admittance: &Matrix) -> Matrix {
    let mut primitive = Matrix::zeros(order, order);
    for (i, &[from_i, to_i]) in ends.iter().enumerate() {
        for (j, &[from_j, to_j]) in ends.iter().enumerate() {
            primitive[(from_i, from_j)] += admittance[(i, j)];
            primitive[(to_i, to_j)] += admittance[(i, j)];
            primitive[(from_i, to_j)] -= admittance[(i, j)];
            primitive[(to_i, from_j)] -= admittance[(i, j)];
        }
    }
    primitive
}

/// The primitive matrix of an admittance between two terminals.
pub fn in_series(admittance: &Matrix) -> Matrix {
    let phases = admittance.nrows();
    let ends: Vec<_> = (0..phases).map(|phase| [phase, phases + phase]).collect();
    between(2 * phases, &ends, admittance)
}

pub fn row_by_row(matrix: &Matrix, scale: f64) -> Outcome<Vec<Complex64>> {
    let entries: Vec<_> = matrix.transpose().iter().map(|entry| entry * scale).collect();
    if entries.iter().all(|entry| entry.is_finite()) {
        Ok(entries)
    } else {
        Err("its figures give no finite impedance".into())
    }
}
