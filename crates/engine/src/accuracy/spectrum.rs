//! The modes after the worst: the next eigenvectors of `E_post`.

use super::{Elimination, Mode, Vector};
use crate::algebra::dot;

/// A cut holds for any vector, so these need not be exact.
const TOLERANCE: f64 = 1e-4;
const MAX_ITERATIONS: usize = 30;

impl Elimination<'_> {
    /// The worst mode whose voltages are orthogonal to those of `earlier`, by inverse iteration.
    /// Its objective is an estimate from above. This moves the target.
    pub fn next_mode(&mut self, earlier: &[Mode]) -> Option<Mode> {
        self.reaches_at(0.0).then_some(())?;
        let earlier: Vec<_> = earlier.iter().map(|mode| self.voltages(&mode.errors)).collect();
        let scattered = |i| ((i * i + earlier.len()) as f64 * 0.618_033_988_75).fract() - 0.4;
        let mut voltages: Vec<_> = (0..earlier.first()?.len()).map(scattered).collect();
        let mut mode = Mode { objective: f64::INFINITY, errors: Vector::zeros(self.model) };
        for _ in 0..MAX_ITERATIONS {
            for other in &earlier {
                let along = dot(other, &voltages);
                voltages.iter_mut().zip(other).for_each(|(x, o)| *x -= along * o);
            }
            mode.errors.values.fill(0.0);
            let mut rest = voltages.iter();
            for (index, step) in self.model.steps.iter().enumerate() {
                for (row, voltage) in step.voltages.iter().zip(&mut rest) {
                    let errors = mode.errors.at_mut(index);
                    errors.iter_mut().zip(row).for_each(|(x, r)| *x += voltage * r);
                }
            }
            self.solve(&mut mode.errors);
            let next = self.voltages(&mode.errors);
            let mass = Some(dot(&next, &next)).filter(|mass| mass.is_normal())?;
            let (quotient, scale) = (dot(&next, &voltages) / mass, mass.sqrt().recip());
            mode.errors.values.iter_mut().for_each(|x| *x *= scale);
            voltages = next.iter().map(|x| x * scale).collect();
            if (std::mem::replace(&mut mode.objective, quotient) - quotient).abs()
                < TOLERANCE * quotient
            {
                break;
            }
        }
        Some(mode)
    }

    /// `L u`, step by step.
    fn voltages(&self, errors: &Vector) -> Vec<f64> {
        let steps = self.model.steps.iter().enumerate();
        steps
            .flat_map(|(at, step)| step.voltages.iter().map(move |row| dot(row, errors.at(at))))
            .collect()
    }
}
