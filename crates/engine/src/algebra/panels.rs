//! The elimination of a large form, several pivots at a time.
//!
//! A row then stays in registers while all of them act on it, and a form that is not definite
//! fails before most of the work. The arithmetic is that of one pivot at a time, to the last bit.

use super::triangle::len;

/// The most pivots at a time, and the longest piece of a row that the registers hold.
const WIDTH: usize = 12;

/// As [`form::eliminate`](super::form::eliminate).
#[multiversion::multiversion(targets("x86_64+avx2"))]
pub(super) fn eliminate(form: &mut [f64], size: usize, kept: usize) -> bool {
    let (mut end, mut scales) = (size, [0.0; WIDTH]);
    while end > kept {
        let start = end.saturating_sub(WIDTH).max(kept);
        for last in (0..end).rev() {
            let (row, later) = form[len(last)..len(end)].split_at_mut(last + 1);
            update(row, later, end, &scales[..end - start.max(last + 1)]);
            if last >= start {
                if row[last].is_nan() || row[last] <= 0.0 {
                    return false;
                }
                scales[end - 1 - last] = 1.0 / row[last];
            }
        }
        end = start;
    }
    true
}

/// `later` ends with the rows of the pivots, the last of them `end` long. `scales` has the
/// reciprocal of each pivot, from the last back.
#[inline(always)]
fn update(row: &mut [f64], later: &[f64], end: usize, scales: &[f64]) {
    let last = row.len() - 1;
    for (index, piece) in row.chunks_mut(WIDTH).enumerate() {
        macro_rules! by_length {
            ($($length:literal)+) => {
                match piece.len() {
                    $($length => update_piece::<$length>(piece, index * WIDTH, last, later, end, scales),)+
                    _ => unreachable!("no piece is empty, or longer than WIDTH"),
                }
            };
        }
        by_length!(1 2 3 4 5 6 7 8 9 10 11 12);
    }
}

/// The piece starts at `column` of the row `last`.
#[inline(always)]
fn update_piece<const LENGTH: usize>(
    piece: &mut [f64],
    column: usize,
    last: usize,
    mut later: &[f64],
    end: usize,
    scales: &[f64],
) {
    let mut sum: [f64; LENGTH] = std::array::from_fn(|i| piece[i]);
    for (back, scale) in scales.iter().enumerate() {
        let pivot_row;
        (later, pivot_row) = later.split_at(later.len() - (end - back));
        let multiplier = pivot_row[last] * scale;
        sum.iter_mut().zip(&pivot_row[column..][..LENGTH]).for_each(|(x, r)| *x -= multiplier * r);
    }
    piece.copy_from_slice(&sum);
}

#[cfg(test)]
mod tests {
    use nalgebra::DMatrix;
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn it_leaves_the_schur_complement_and_fails_where_cholesky_does() {
        let mut random = rand_pcg::Pcg64::seed_from_u64(1);
        let mut definite = 0;
        for _ in 0..200 {
            let size = random.random_range(1..=40);
            let kept = random.random_range(0..size);
            let root = DMatrix::from_fn(size, size, |_, _| random.random_range(-1.0..1.0));
            let shift = DMatrix::identity(size, size) * random.random_range(-1.0..1.0);
            let matrix: DMatrix<f64> = &root * root.transpose() + shift;
            let lower = |size| (0..size).flat_map(|row| (0..=row).map(move |column| (row, column)));
            let mut form: Vec<_> = lower(size).map(|place| matrix[place]).collect();

            let gone = size - kept;
            let dense = matrix.view((kept, kept), (gone, gone)).cholesky();
            assert_eq!(eliminate(&mut form, size, kept), dense.is_some());
            let Some(dense) = dense else { continue };
            let coupling = matrix.view((kept, 0), (gone, kept));
            let left =
                matrix.view((0, 0), (kept, kept)) - coupling.transpose() * dense.solve(&coupling);
            for (place, entry) in lower(kept).zip(form) {
                assert!((entry - left[place]).abs() <= 1e-9 * left.amax());
            }
            definite += 1;
        }
        assert!((100..190).contains(&definite), "{definite}");
    }
}
