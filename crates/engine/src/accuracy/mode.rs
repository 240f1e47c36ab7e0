//! The subproblem (eq. 17): its value is an extreme eigenvalue, and its dual the eigenvector.

use index_vec::{IndexVec, index_vec};

use super::{Elimination, Vector};
use crate::algebra::{dot, form};
use crate::model::Model;
use crate::network::BusId;

const TOLERANCE: f64 = 1e-10;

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
        errors
            .values
            .iter_mut()
            .enumerate()
            .for_each(|(i, x)| *x = (i as f64 * 0.618_033_988_75).fract() + 0.1);
        let mut spare = errors.clone();
        let (mut low, mut high) = (if self.reaches_at(floor) { floor } else { 0.0 }, f64::INFINITY);
        while self.reaches_at(low) {
            let first = self.iterate(&mut errors, &mut spare);
            let second = self.iterate(&mut errors, &mut spare);
            let quotient = self.iterate(&mut errors, &mut spare);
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

    pub fn reaches_at(&mut self, target: f64) -> bool {
        self.aim(target);
        self.reaches()
    }

    /// One step of `u ← M(t)⁻¹ LᵀL u`; returns the Rayleigh quotient of the new `u`.
    fn iterate(&self, errors: &mut Vector, spare: &mut Vector) -> f64 {
        let steps = || self.model.steps.iter().enumerate();
        spare.values.fill(0.0);
        for (index, step) in steps() {
            for row in step.voltages.iter() {
                let voltage = dot(row, errors.at(index));
                spare.at_mut(index).iter_mut().zip(row).for_each(|(x, r)| *x += voltage * r);
            }
        }
        self.solve(spare);
        let (mut mass, mut overlap) = (0.0, 0.0);
        for (index, step) in steps() {
            for row in step.voltages.iter() {
                let voltage = dot(row, spare.at(index));
                mass += voltage * voltage;
                overlap += voltage * dot(row, errors.at(index));
            }
        }
        let scale = mass.sqrt().recip();
        errors.values.iter_mut().zip(&spare.values).for_each(|(x, new)| *x = new * scale);
        self.target() + overlap / mass
    }
}
