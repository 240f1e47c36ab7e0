//! Raises one form, by little, until it dominates another.

use crate::algebra::form::{self, at, unrolled};

/// Rotations end when what is left off the diagonal is this share of the greatest rise.
const RESIDUE: f64 = 0.12;
const MAX_SWEEPS: usize = 8;

/// Buffers, kept between calls.
#[derive(Default)]
pub(super) struct Lifter {
    metric: Vec<f64>,
    difference: Vec<f64>,
    axes: Vec<f64>,
}

impl Lifter {
    /// Adds to `kept` the positive part of `other − kept`, taken in the axes in which the metric
    /// is the identity.
    pub fn lift(&mut self, kept: &mut [f64], other: &[f64], metric: &[f64], size: usize) {
        self.difference.resize(size * size, 0.0);
        self.axes.resize(size * size, 0.0);
        self.metric.clear();
        self.metric.extend_from_slice(&metric[..form::len(size)]);
        let Self { metric, difference, axes } = self;
        if !form::eliminate(metric, size, 0) {
            // Only rounding can bring this about, and any definite metric gives a valid lift.
            metric.fill(0.0);
            (0..size).for_each(|i| metric[at(i, i)] = 1.0);
        }
        unrolled!(size in [2, 4, 12] => lift(kept, other, metric, size, difference, axes));
    }
}

#[inline(always)]
fn lift(
    kept: &mut [f64],
    other: &[f64],
    metric: &[f64],
    size: usize,
    difference: &mut [f64],
    axes: &mut [f64],
) {
    let (kept, other, metric) =
        (&mut kept[..form::len(size)], &other[..form::len(size)], &metric[..form::len(size)]);
    let (difference, axes) = (&mut difference[..size * size], &mut axes[..size * size]);
    // The metric is the sum of the squares of the rows of `axes`.
    axes.fill(0.0);
    for i in 0..size {
        let scale = metric[at(i, i)].sqrt().recip();
        for j in 0..=i {
            axes[i * size + j] = metric[at(i, j)] * scale;
            difference[i * size + j] = other[at(i, j)] - kept[at(i, j)];
            difference[j * size + i] = difference[i * size + j];
        }
    }
    whiten(difference, axes, size);
    diagonalise(difference, axes, size);
    for (index, (row, axis)) in
        difference.chunks_exact(size).zip(axes.chunks_exact(size)).enumerate()
    {
        // Gershgorin's bound covers what the rotations left, however few they were.
        let residue: f64 = row
            .iter()
            .enumerate()
            .map(|(column, x)| if column == index { 0.0 } else { x.abs() })
            .sum();
        let rise = (row[index] + residue).max(0.0) * (1.0 + 1e-6) + 1e-13;
        for i in 0..size {
            kept[form::len(i)..][..=i]
                .iter_mut()
                .zip(axis)
                .for_each(|(x, a)| *x += rise * axis[i] * a);
        }
    }
}

/// `D ← A⁻ᵀ D A⁻¹`, for a lower triangular `A`.
#[inline(always)]
fn whiten(matrix: &mut [f64], axes: &[f64], size: usize) {
    for _ in 0..2 {
        for last in (0..size).rev() {
            let (earlier, row) = matrix[..(last + 1) * size].split_at_mut(last * size);
            let scale = axes[last * size + last].recip();
            row.iter_mut().for_each(|x| *x *= scale);
            for (other, factor) in earlier.chunks_exact_mut(size).zip(&axes[last * size..]) {
                other.iter_mut().zip(&*row).for_each(|(x, r)| *x -= factor * r);
            }
        }
        for i in 0..size {
            (0..i).for_each(|j| matrix.swap(i * size + j, j * size + i));
        }
    }
}

/// Jacobi's rotations, applied to the rows of `axes` too, so that `Aᵀ D A` stays the same.
#[inline(always)]
fn diagonalise(matrix: &mut [f64], axes: &mut [f64], size: usize) {
    for _ in 0..MAX_SWEEPS {
        let highest = (0..size).map(|i| matrix[i * size + i]).fold(0.0, f64::max);
        let mut is_diagonal = true;
        for q in 1..size {
            for p in 0..q {
                let (own_p, own_q, mutual) =
                    (matrix[p * size + p], matrix[q * size + q], matrix[p * size + q]);
                if mutual.abs() * size as f64 <= RESIDUE * highest + 1e-13 {
                    continue;
                }
                is_diagonal = false;
                let half = 0.5 * (own_q - own_p);
                let tangent =
                    mutual / (half + (half * half + mutual * mutual).sqrt().copysign(half));
                let cos = (1.0 + tangent * tangent).sqrt().recip();
                rotate_rows(axes, size, p, q, cos, tangent * cos);
                rotate_rows(matrix, size, p, q, cos, tangent * cos);
                (matrix[p * size + p], matrix[q * size + q]) =
                    (own_p - tangent * mutual, own_q + tangent * mutual);
                (matrix[p * size + q], matrix[q * size + p]) = (0.0, 0.0);
                for k in 0..size {
                    (matrix[k * size + p], matrix[k * size + q]) =
                        (matrix[p * size + k], matrix[q * size + k]);
                }
            }
        }
        if is_diagonal {
            break;
        }
    }
}

#[inline(always)]
fn rotate_rows(matrix: &mut [f64], size: usize, p: usize, q: usize, cos: f64, sin: f64) {
    let (early, late) = matrix.split_at_mut(q * size);
    for (x, y) in early[p * size..][..size].iter_mut().zip(&mut late[..size]) {
        (*x, *y) = (cos * *x - sin * *y, sin * *x + cos * *y);
    }
}
