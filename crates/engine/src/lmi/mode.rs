//! The subproblem (eq. 17): its value is an extreme eigenvalue, and its dual the eigenvector.

use super::{Lmi, Vector};
use crate::algebra::dot;

const TOLERANCE: f64 = 1e-10;
/// An eigenvalue that takes less than this is finished even after the time limit.
const GRACE_S: f64 = 0.05;

/// The load errors that a placement sees least well, for the output error that they cause.
#[derive(Clone, Debug)]
pub(crate) struct Mode {
    /// A target that the placement was shown to reach, within 10⁻¹⁰ of one that it cannot.
    pub objective: f64,
    /// Scaled so that the squared output errors sum to 1.
    pub errors: Vector,
}

impl Lmi<'_> {
    /// The worst mode of the present placement. This moves the target.
    pub fn mode(&mut self) -> Mode {
        self.mode_above(0.0)
    }

    /// The same, sooner if the placement is known to reach about `floor`.
    ///
    /// Inverse iteration lowers an upper bound and each successful factorisation raises a lower
    /// one, so the result never rests on the iteration having found the right eigenvalue.
    pub fn mode_above(&mut self, floor: f64) -> Mode {
        let mut errors = Vector::zeros(self.model);
        let scattered = |i: usize| (i as f64 * 0.618_033_988_75).fract() + 0.1;
        let mut outputs: Vec<_> = (0..self.model.outline.outputs).map(scattered).collect();
        let (mut spare, started_s) = (outputs.clone(), self.seconds());
        let (mut low, mut high) =
            (if self.is_feasible_at(floor) { floor } else { 0.0 }, f64::INFINITY);
        while self.is_feasible_at(low) {
            let [first, second, quotient] =
                [(); 3].map(|()| self.iterate(&mut errors, &mut outputs, &mut spare));
            high = high.min(quotient);
            // The error left in a converging sequence, were it geometric, with room to spare.
            let (earlier, later) = ((first - second).abs(), (second - quotient).abs());
            let mut margin = (4.0 * later * (later / (earlier - later).abs()).min(4.0))
                .max(0.5 * TOLERANCE * high);
            loop {
                if !high.is_finite() || high <= low * (1.0 + TOLERANCE) || high < f64::MIN_POSITIVE
                {
                    return Mode { objective: low, errors };
                }
                if self.is_hurried(started_s) {
                    return Mode { objective: low, errors };
                }
                let trial = (high - margin).max(0.5 * (low + high));
                if self.is_feasible_at(trial) {
                    low = trial;
                    break;
                }
                (high, margin) = (trial, 16.0 * margin);
            }
        }
        Mode { objective: low, errors }
    }

    pub fn seconds(&self) -> f64 {
        self.clock.map_or(0.0, |clock| clock.seconds())
    }

    /// Whether to give up work that began at [`seconds`](Self::seconds) `started_s`.
    pub fn is_hurried(&mut self, started_s: f64) -> bool {
        let is_late =
            self.clock.is_some_and(|clock| clock.seconds() > started_s + GRACE_S && clock.is_up());
        self.was_hurried |= is_late;
        is_late
    }

    /// One step of `u ← M(t)⁻¹ LᵀL u`, from and to `outputs = L u`; returns the Rayleigh quotient.
    fn iterate(&self, errors: &mut Vector, outputs: &mut [f64], earlier: &mut [f64]) -> f64 {
        earlier.copy_from_slice(outputs);
        errors.values.fill(0.0);
        self.solve_pulled(&mut errors.values, outputs);
        let (square, overlap) = (dot(outputs, outputs), dot(outputs, earlier));
        let scale = square.sqrt().recip();
        [&mut errors.values[..], outputs]
            .into_iter()
            .for_each(|values| values.iter_mut().for_each(|x| *x *= scale));
        self.target() + overlap / square
    }
}
