//! Directions in which a test of definiteness failed.
//!
//! A form takes part in many tests with forms that are alike, and most that fail do so along the
//! same direction. Trying that first takes a tenth of a factorisation.

use super::thin::is_definite;
use crate::algebra::form::{self, at};
use crate::search::junctions::MAX_SHARED;

/// Smaller forms are factorised as quickly.
pub(super) const LEAST_SIZE: usize = 7;

/// One for each form of a list.
#[derive(Default)]
pub(super) struct Certificates {
    size: usize,
    /// Where each form's is among `squares`.
    places: Vec<Option<u32>>,
    /// `x xᵀ`, doubled off its diagonal.
    squares: Vec<f64>,
    /// `xᵀ F x` for the form itself.
    values: Vec<f64>,
    scratch: Vec<f64>,
}

impl Certificates {
    pub fn reset(&mut self, size: usize) {
        self.size = size;
        self.places.clear();
        self.squares.clear();
        self.values.clear();
        self.scratch.resize(form::len(size), 0.0);
    }

    /// Whether the form of this index, plus `sign·other`, is known not to be definite.
    #[inline]
    pub fn refutes(&self, index: usize, sign: f64, other: &[f64]) -> bool {
        let length = form::len(self.size);
        self.places.get(index).copied().flatten().is_some_and(|place| {
            let square = &self.squares[place as usize * length..][..length];
            self.values[place as usize] + sign * long_dot(square, &other[..length]) < 0.0
        })
    }

    /// Whether `own + sign·other` is positive definite, where `own` is the form of this index.
    #[inline]
    pub fn is_definite(&mut self, index: usize, own: &[f64], sign: f64, other: &[f64]) -> bool {
        match self.size {
            ..LEAST_SIZE => is_definite(own, sign, other, self.size, &mut self.scratch),
            _ => !self.refutes(index, sign, other) && self.factorize(index, own, sign, other),
        }
    }

    fn factorize(&mut self, index: usize, own: &[f64], sign: f64, other: &[f64]) -> bool {
        let (size, length) = (self.size, form::len(self.size));
        let sum = &mut self.scratch[..length];
        sum.iter_mut().zip(own.iter().zip(other)).for_each(|(sum, (a, b))| *sum = a + sign * b);
        if form::eliminate(sum, size, 0) {
            return true;
        }
        self.places.resize(self.places.len().max(index + 1), None);
        let place = *self.places[index].get_or_insert(self.values.len() as u32) as usize;
        self.values.resize(self.values.len().max(place + 1), 0.0);
        self.squares.resize(self.values.len() * length, 0.0);
        let square = &mut self.squares[place * length..][..length];
        refutation(sum, size, square);
        self.values[place] = long_dot(square, &own[..length]);
        false
    }
}

/// Takes what a failed elimination left, and writes `x xᵀ`, doubled off its diagonal, for the `x`
/// along which it failed. False if rounding left none.
pub(super) fn refutation(eliminated: &[f64], size: usize, square: &mut [f64]) -> bool {
    let Some(failed) = (0..size).rfind(|&i| eliminated[at(i, i)] <= 0.0) else { return false };
    let direction = &mut [0.0; MAX_SHARED][..size];
    direction[failed] = 1.0;
    form::recover(eliminated, failed + 1, direction);
    if !direction.iter().all(|x| x.abs() < 1e100) {
        return false;
    }
    for (i, lead) in direction.iter().enumerate() {
        let row = &mut square[form::len(i)..][..=i];
        row.iter_mut().zip(&*direction).for_each(|(entry, x)| *entry = 2.0 * lead * x);
        row[i] *= 0.5;
    }
    true
}

/// In eight sums, which do not wait for each other.
#[inline]
pub(super) fn long_dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        (0..8).for_each(|i| sums[i] += a[i] * b[i]);
    }
    (0..4).map(|i| sums[i] + sums[i + 4]).sum::<f64>() + crate::algebra::dot(a_rest, b_rest)
}
