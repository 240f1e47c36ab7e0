//! The impedance and capacitance of parallel conductors over or under the earth.

use std::f64::consts::{PI, SQRT_2};

use super::conductor::Wire;
use super::prelude::*;

const MU_0: f64 = 4e-7 * PI;
/// To the four figures that OpenDSS uses.
const EPSILON_0: f64 = 8.854e-12;

#[derive(Clone, Copy)]
pub struct Earth {
    pub model: EarthModel,
    pub ohm_m: f64,
    pub hz: f64,
}

pub struct Placed {
    pub wire: Wire,
    pub across_m: f64,
    pub height_m: f64,
}

impl Placed {
    fn distance_m(&self, other: &Self) -> f64 {
        (self.across_m - other.across_m).hypot(self.height_m - other.height_m)
    }
}

impl Earth {
    /// Between conductors `distance_m` apart at these two places, with the return through earth.
    fn mutual_ohms(self, a: &Placed, b: &Placed, distance_m: f64) -> Complex64 {
        let (across, down) = (a.across_m - b.across_m, a.height_m.abs() + b.height_m.abs());
        let logarithm = match self.model {
            EarthModel::Carson => {
                Complex64::new((658.5 * (self.ohm_m / self.hz).sqrt()).ln(), -PI / 4.0)
            }
            EarthModel::FullCarson => {
                let image_m = across.hypot(down);
                let k = 2.8099e-3 * image_m * (self.hz / self.ohm_m).sqrt();
                let [p, q] = carson_series(k, (down / image_m).acos());
                Complex64::new(image_m.ln() + 2.0 * q, -2.0 * p)
            }
            EarthModel::Deri => {
                let depth = Complex64::new(0.0, TAU * self.hz * MU_0 / self.ohm_m).sqrt().inv();
                ((down + 2.0 * depth).powi(2) + across * across).sqrt().ln()
            }
        };
        Complex64::new(0.0, self.hz * MU_0) * (logarithm - distance_m.ln())
    }

    fn resistance_ohms(self, wire: &Wire) -> f64 {
        if self.model != EarthModel::Deri || wire.dc_ohms == 0.0 {
            return wire.ac_ohms;
        }
        // A round wire has R (x / 2) I0(x) / I1(x); the ratio is a continued fraction.
        let x = Complex64::new(1.0, 1.0) * (self.hz * MU_0 / wire.dc_ohms).sqrt();
        let ratio =
            (1..=60).rev().fold(Complex64::ONE, |rest, n| 2.0 * f64::from(n) / x + rest.inv());
        (wire.dc_ohms * x / 2.0 * if x.norm() > 35.0 { Complex64::ONE } else { ratio }).re
    }
}

/// Carson's P and Q, to the fourth power of `k`.
fn carson_series(k: f64, angle: f64) -> [f64; 2] {
    let term = |n: i32| Complex64::from_polar(k.powi(n), f64::from(n) * angle);
    let with_logarithm = |n, constant: f64| (constant - k.ln()) * term(n).re + angle * term(n).im;
    let (first, third) = (term(1).re / (3.0 * SQRT_2), term(3).re / (45.0 * SQRT_2));
    let p =
        PI / 8.0 - first + with_logarithm(2, 1.365_931_5) / 16.0 + third - PI / 1536.0 * term(4).re;
    let q = 0.5 * (1.85138 / k).ln() + first - PI / 64.0 * term(2).re + third
        - with_logarithm(4, 1.782_598_2) / 384.0;
    [p, q]
}

/// The series impedance and the shunt admittance of the first `kept` conductors. The others, and
/// the screens of cables, are earthed.
pub fn per_metre(placed: &[Placed], kept: usize, earth: Earth) -> Outcome<[Matrix; 2]> {
    for (at, a) in placed.iter().enumerate() {
        if let Some(before) = placed[..at].iter().position(|b| a.distance_m(b) == 0.0) {
            return Err(format!("conductors {} and {} are in the same place", before + 1, at + 1));
        }
    }
    let cores = (0..placed.len()).map(|at| (at, None));
    let sheaths = placed
        .iter()
        .enumerate()
        .filter_map(|(at, one)| Some((at, Some(one.wire.sheath.as_ref()?))));
    let paths: Vec<_> = cores.chain(sheaths).collect();
    let mut ohms = Matrix::from_fn(paths.len(), paths.len(), |i, j| {
        let [(at_a, sheath_a), (at_b, sheath_b)] = [paths[i], paths[j]];
        let (a, b) = (&placed[at_a], &placed[at_b]);
        let apart_m = a.distance_m(b);
        let (resistance, distance_m) = match (sheath_a, sheath_b) {
            (None, _) if i == j => (earth.resistance_ohms(&a.wire), a.wire.gmr_m),
            (Some(sheath), _) if i == j => (sheath.ohms, sheath.gmr_m),
            (Some(sheath), None) | (None, Some(sheath)) => match sheath.strands {
                _ if at_a == at_b => (0.0, sheath.radius_m),
                Some(k) => {
                    (0.0, apart_m * (1.0 - (sheath.radius_m / apart_m).powf(k)).powf(1.0 / k))
                }
                None => (0.0, apart_m),
            },
            _ => (0.0, apart_m),
        };
        resistance + earth.mutual_ohms(a, b, distance_m)
    });
    for last in (kept..paths.len()).rev() {
        ohms = matrix::eliminate(&ohms, last);
    }
    let factors = capacitance_factors(placed)?;
    let scale = Complex64::new(0.0, TAU * earth.hz * TAU * EPSILON_0);
    Ok([ohms, Matrix::from_fn(kept, kept, |i, j| factors[(i, j)] * scale)])
}

/// The capacitance matrix over 2π ε0.
fn capacitance_factors(placed: &[Placed]) -> Outcome<Matrix> {
    let order = placed.len();
    if placed.iter().any(|one| one.wire.sheath.is_some()) {
        let own = |at: usize| {
            placed[at].wire.sheath.as_ref().map_or(0.0, |sheath| sheath.capacitance_factor)
        };
        return Ok(Matrix::from_fn(order, order, |i, j| if i == j { own(i) } else { 0.0 }.into()));
    }
    if let Some(at) = placed.iter().position(|one| one.height_m <= 0.0) {
        return Err(format!("conductor {} is bare, but not above the ground", at + 1));
    }
    matrix::inverse(&Matrix::from_fn(order, order, |i, j| {
        let (a, b) = (&placed[i], &placed[j]);
        let image_m = (a.across_m - b.across_m).hypot(a.height_m + b.height_m);
        (image_m / if i == j { a.wire.capacitive_radius_m } else { a.distance_m(b) }).ln().into()
    }))
}
