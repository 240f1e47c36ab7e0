//! The subproblem (eq. 17): its value is an extreme eigenvalue, and its dual the eigenvector.

use index_vec::{IndexVec, index_vec};
use pmuplan_grid::network::BusId;

use super::{Elimination, Vector};
use crate::algebra::{dot, form};
use crate::model::Model;

const TOLERANCE: f64 = 1e-10;
/// A mode is worth this much time even after the clock is up.
const GRACE_S: f64 = 0.05;

/// The load errors that a placement sees least well, for the voltage error that they cause.
#[derive(Clone, Debug)]
pub(crate) struct Mode {
    /// A target that the placement was shown to reach, within 10⁻¹⁰ of one that it cannot.
    pub objective: f64,
    /// Scaled so that the squared voltage errors sum to 1.
    pub errors: Vector,
}

/// No placement's objective exceeds `base` plus the gains of its sites.
#[derive(Clone, Debug)]
pub(crate) struct Cut {
    pub base: f64,
    pub gains: IndexVec<BusId, f64>,
}

impl Mode {
    pub fn cut(&self, model: &Model) -> Cut {
        let mut cut = Cut { base: 0.0, gains: index_vec![0.0; model.steps_of.len()] };
        for (index, step) in model.steps.iter().enumerate() {
            let errors = self.errors.at(index);
            cut.base += form::value(&step.known, errors);
            step.units.iter().for_each(|(bus, rows)| cut.gains[*bus] += rows.energy(errors));
        }
        cut
    }
}

impl Elimination<'_> {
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
        let mut voltages: Vec<_> = (0..self.model.outline.voltages).map(scattered).collect();
        let (mut spare, started_s) = (voltages.clone(), self.seconds());
        let (mut low, mut high) = (if self.reaches_at(floor) { floor } else { 0.0 }, f64::INFINITY);
        while self.reaches_at(low) {
            let [first, second, quotient] =
                [(); 3].map(|()| self.iterate(&mut errors, &mut voltages, &mut spare));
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
                if self.reaches_at(trial) {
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

    pub fn reaches_at(&mut self, target: f64) -> bool {
        self.aim(target);
        self.reaches()
    }

    /// One step of `u ← M(t)⁻¹ LᵀL u`, from and to `voltages = L u`; returns the Rayleigh quotient.
    fn iterate(&self, errors: &mut Vector, voltages: &mut [f64], earlier: &mut [f64]) -> f64 {
        earlier.copy_from_slice(voltages);
        errors.values.fill(0.0);
        self.solve_pulled(&mut errors.values, voltages);
        let (mass, overlap) = (dot(voltages, voltages), dot(voltages, earlier));
        let scale = mass.sqrt().recip();
        [&mut errors.values[..], voltages]
            .into_iter()
            .for_each(|values| values.iter_mut().for_each(|x| *x *= scale));
        self.target() + overlap / mass
    }
}
