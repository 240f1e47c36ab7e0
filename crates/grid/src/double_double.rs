//! Numbers of about 32 digits, each the sum of two `f64` (Dekker, 1971).
//!
//! Eliminating a breaker of 10⁻¹² p.u. subtracts admittances that agree in twelve digits, and
//! its current is a difference of voltages that do too. The crates that offer this arithmetic
//! need a fused multiply-add, which WebAssembly emulates slowly.

use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

use nalgebra::DMatrix;
use num_complex::Complex64;
use num_traits::{One, Zero};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DoubleDouble {
    high: f64,
    low: f64,
}

impl DoubleDouble {
    pub fn rounded(self) -> f64 {
        self.high
    }

    fn normalised(high: f64, low: f64) -> Self {
        let sum = high + low;
        Self { high: sum, low: low - (sum - high) }
    }
}

/// Two parts of 26 bits, whose products are exact.
fn halves(x: f64) -> (f64, f64) {
    let scaled = x * 134_217_729.0;
    let high = scaled - (scaled - x);
    (high, x - high)
}

impl From<f64> for DoubleDouble {
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

impl Add for DoubleDouble {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        let sum = self.high + other.high;
        let taken = sum - self.high;
        let lost = (self.high - (sum - taken)) + (other.high - taken);
        Self::normalised(sum, lost + (self.low + other.low))
    }
}

impl Mul for DoubleDouble {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        let product = self.high * other.high;
        let ((a, b), (c, d)) = (halves(self.high), halves(other.high));
        let lost = ((a * c - product) + a * d + b * c) + b * d;
        Self::normalised(product, lost + (self.high * other.low + self.low * other.high))
    }
}

impl Div for DoubleDouble {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        let first = self.high / other.high;
        let remainder = self - other * Self::from(first);
        Self::normalised(first, remainder.high / other.high)
    }
}

impl Neg for DoubleDouble {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }
}

impl Sub for DoubleDouble {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl AddAssign for DoubleDouble {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for DoubleDouble {
    #[inline]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl MulAssign for DoubleDouble {
    #[inline]
    fn mul_assign(&mut self, other: Self) {
        *self = *self * other;
    }
}

impl Zero for DoubleDouble {
    fn zero() -> Self {
        Self::default()
    }
    fn is_zero(&self) -> bool {
        self.high == 0.0
    }
}

impl One for DoubleDouble {
    fn one() -> Self {
        1.0.into()
    }
}

/// The real matrix that acts on interleaved real and imaginary parts as the complex
/// `size` × `size` matrix of these entries acts on a complex vector.
pub fn real_matrix(
    size: usize,
    entry: impl Fn(usize, usize) -> Complex64,
) -> DMatrix<DoubleDouble> {
    DMatrix::from_fn(2 * size, 2 * size, |row, column| {
        let z = entry(row / 2, column / 2);
        [[z.re, -z.im], [z.im, z.re]][row % 2][column % 2].into()
    })
}

/// Gauss-Jordan elimination with row pivoting; `None` if the matrix is singular.
pub fn inverse(mut matrix: DMatrix<DoubleDouble>) -> Option<DMatrix<DoubleDouble>> {
    let size = matrix.nrows();
    let mut result = DMatrix::identity(size, size);
    for step in 0..size {
        let weight = |row: usize| matrix[(row, step)].high.abs();
        let best = (step..size).max_by(|&a, &b| weight(a).total_cmp(&weight(b)))?;
        if !weight(best).is_normal() {
            return None;
        }
        matrix.swap_rows(step, best);
        result.swap_rows(step, best);
        let scale = DoubleDouble::one() / matrix[(step, step)];
        let multipliers = matrix.column(step).into_owned();
        let (unfinished, finished) =
            (&mut matrix.as_mut_slice()[step * size..], result.as_mut_slice());
        for column in unfinished.chunks_mut(size).chain(finished.chunks_mut(size)) {
            let lead = column[step] * scale;
            if !lead.is_zero() {
                column.iter_mut().zip(multipliers.as_slice()).for_each(|(x, &m)| *x -= m * lead);
                column[step] = lead;
            }
        }
    }
    Some(result)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_huge_admittance_in_series_cancels_to_the_small_one() {
        let (huge, small) = (DoubleDouble::from(1e17), DoubleDouble::from(0.3));
        let series = huge - huge * huge / (huge + small);
        assert!((series.rounded() - 0.3).abs() < 1e-13);
    }

    #[test]
    fn inverse_pivots_and_refuses_a_singular_matrix() {
        let wide = |values: &[f64]| DMatrix::from_row_slice(2, 2, values).map(DoubleDouble::from);
        let found = inverse(wide(&[0.0, 2.0, 4.0, 1.0])).unwrap();
        assert_eq!(found, wide(&[-0.125, 0.25, 0.5, 0.0]));
        assert!(inverse(wide(&[1.0, 2.0, 2.0, 4.0])).is_none());
    }
}
