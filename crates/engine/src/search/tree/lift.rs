//! Raises one form, by little, until it dominates another.

use crate::algebra::form::{self, at, combined};

/// Deflation ends when what is left to cover is this share of the greatest rise.
const RESIDUE: f64 = 0.12;
/// No boundary of the tree search has more variables.
const WIDEST: usize = crate::search::junctions::MAX_SHARED;

/// Buffers, kept between calls.
#[derive(Default)]
pub(super) struct Lifter {
    metric: Vec<f64>,
}

impl Lifter {
    /// Adds to `kept` about the positive part of `other − kept`, taken in the axes in which the
    /// metric is the identity.
    pub fn lift(&mut self, kept: &mut [f64], other: &[f64], metric: &[f64], size: usize) {
        self.metric.clear();
        self.metric.extend_from_slice(&metric[..form::len(size)]);
        let metric = &mut self.metric;
        if !form::eliminate(metric, size, 0) {
            // Only rounding can bring this about, and any definite metric gives a valid lift.
            metric.fill(0.0);
            (0..size).for_each(|i| metric[at(i, i)] = 1.0);
        }
        match size {
            // A balanced radial feeder has these two, whose loops then unroll.
            2 => lift::<2>(kept, other, metric, 2),
            4 => lift::<4>(kept, other, metric, 4),
            0 | 1 | 3 | 5..=8 => lift_padded::<8>(kept, other, metric, size),
            9..=16 => lift_padded::<16>(kept, other, metric, size),
            _ => lift_padded::<WIDEST>(kept, other, metric, size),
        }
    }
}

/// Matrices are padded with zeros to `WIDTH`, so that their rows fill whole registers.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn lift_padded<const WIDTH: usize>(kept: &mut [f64], other: &[f64], metric: &[f64], size: usize) {
    lift::<WIDTH>(kept, other, metric, size);
}

#[inline(always)]
fn lift<const WIDTH: usize>(kept: &mut [f64], other: &[f64], metric: &[f64], size: usize) {
    let (kept, other, metric) =
        (&mut kept[..form::len(size)], &other[..form::len(size)], &metric[..form::len(size)]);
    let (mut axes, mut difference) = ([[0.0; WIDTH]; WIDTH], [[0.0; WIDTH]; WIDTH]);
    let (axes, difference) = (&mut axes[..size], &mut difference[..size]);
    // The metric is the sum of the squares of the rows of `axes`.
    for i in 0..size {
        let scale = metric[at(i, i)].sqrt().recip();
        for j in 0..=i {
            axes[i][j] = metric[at(i, j)] * scale;
            difference[i][j] = other[at(i, j)] - kept[at(i, j)];
            difference[j][i] = difference[i][j];
        }
    }
    whiten(difference, axes);
    let mut highest = 0.0;
    for step in 0..=size {
        let mut sums = [0.0; WIDTH];
        for row in &*difference {
            sums.iter_mut().zip(row).for_each(|(sum, x)| *sum += x.abs());
        }
        // Gershgorin's bound covers whatever is left.
        let rise = |i: usize| (sums[i] + 2.0 * difference[i][i].min(0.0)).max(0.0);
        let lead = (0..size).fold(0, |lead, i| if sums[i] > sums[lead] { i } else { lead });
        if step == size || (0..size).all(|i| rise(i) <= RESIDUE * highest + 1e-13) {
            for (i, axis) in axes.iter().enumerate() {
                form::add_square(kept, &axis[..=i], rise(i) * (1.0 + 1e-6) + 1e-13);
            }
            return;
        }
        // Any term of rank one may be split off, and one near the dominant eigenvector wastes least.
        let (image, value) = dominant(difference, difference[lead]);
        if !value.is_normal() {
            continue;
        }
        for (row, share) in difference.iter_mut().zip(image.map(|x| x / value)) {
            row.iter_mut().zip(&image).for_each(|(x, y)| *x -= share * y);
        }
        if value > 0.0 {
            let row: [f64; WIDTH] = combined(axes, |i| image[i]);
            form::add_square(kept, &row[..size], (1.0 + 1e-6) / value);
            highest = value.max(highest);
        }
    }
}

/// `D ← A⁻ᵀ D A⁻¹`, for a lower triangular `A`.
#[inline(always)]
fn whiten<const WIDTH: usize>(matrix: &mut [[f64; WIDTH]], axes: &[[f64; WIDTH]]) {
    for is_first in [true, false] {
        for last in (0..matrix.len()).rev() {
            let (earlier, later) = matrix.split_at_mut(last + 1);
            let known: [f64; WIDTH] = combined(later, |i| axes[last + 1 + i][last]);
            let scale = axes[last][last].recip();
            earlier[last].iter_mut().zip(known).for_each(|(x, known)| *x = (*x - known) * scale);
        }
        for i in (0..matrix.len()).filter(|_| is_first) {
            let (earlier, later) = matrix.split_at_mut(i);
            earlier
                .iter_mut()
                .zip(&mut later[0])
                .for_each(|(row, x)| std::mem::swap(&mut row[i], x));
        }
    }
}

/// `D x` and `xᵀD x` for the unit vector `x` that two steps of Lanczos's method give. One step
/// could not tell apart two eigenvalues of opposite sign.
#[inline(always)]
fn dominant<const WIDTH: usize>(
    matrix: &[[f64; WIDTH]],
    start: [f64; WIDTH],
) -> ([f64; WIDTH], f64) {
    let dot = |a: &[f64; WIDTH], b: &[f64; WIDTH]| {
        let mut sums = [0.0; 4];
        (0..WIDTH).for_each(|i| sums[i % 4] += a[i] * b[i]);
        (sums[0] + sums[2]) + (sums[1] + sums[3])
    };
    let times = |x: &[f64; WIDTH]| -> [f64; WIDTH] { combined(matrix, |i| x[i]) };
    let scale = dot(&start, &start).sqrt().recip();
    let first = start.map(|x| x * scale);
    let image = times(&first);
    let own = dot(&first, &image);
    let rest = std::array::from_fn(|i| image[i] - own * first[i]);
    let square = dot(&rest, &rest);
    if square <= 1e-3 * own * own {
        return (image, own);
    }
    let second_image = times(&rest);
    let other = dot(&rest, &second_image) / square;
    let middle = 0.5 * (own + other);
    let value = middle + ((own - middle).powi(2) + square).sqrt().copysign(middle);
    // The eigenvector is `first` times `value − other`, plus `rest`.
    let (share, scale) = (value - other, ((value - other).powi(2) + square).sqrt().recip());
    (std::array::from_fn(|i| (share * image[i] + second_image[i]) * scale), value)
}

#[cfg(test)]
mod tests {
    use nalgebra::DMatrix;
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn a_lift_dominates_both_forms_and_is_near_the_positive_part() {
        let mut random = rand_pcg::Pcg64::seed_from_u64(1);
        for _ in 0..300 {
            let size = random.random_range(1..=20);
            let mut square = |rank: usize| {
                let root = DMatrix::from_fn(size, rank, |_, _| random.random_range(-1.0..1.0));
                &root * root.transpose()
            };
            let (kept, other, metric): (DMatrix<f64>, _, _) =
                (square(2), square(size / 2), square(size + 2));
            let lower = || (0..size).flat_map(|row| (0..=row).map(move |column| (row, column)));
            let [mut lifted, packed_other, packed_metric] = [&kept, &other, &metric]
                .map(|matrix| lower().map(|place| matrix[place]).collect::<Vec<_>>());
            Lifter::default().lift(&mut lifted, &packed_other, &packed_metric, size);

            let lifted = DMatrix::from_fn(size, size, |i, j| lifted[at(i.max(j), i.min(j))]);
            let whitening = metric.cholesky().unwrap().l().try_inverse().unwrap();
            let spectrum = |of: DMatrix<f64>| {
                (&whitening * of * whitening.transpose()).symmetric_eigenvalues()
            };
            let (needed, rise) = (spectrum(&other - &kept), spectrum(&lifted - &kept));
            assert!(rise.min() >= -1e-10 && spectrum(lifted - other).min() >= -1e-10);
            assert!(
                rise.max() <= 1.5 * needed.max().max(0.0) + 0.1 * needed.amax(),
                "{rise} {needed}"
            );
        }
    }
}
