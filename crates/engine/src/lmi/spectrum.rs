//! The modes after the worst: the next eigenvectors of `E_post`.

use super::{Lmi, Mode, Vector};
use crate::algebra::dot;

/// A cut holds for any vector, so these need not be exact.
const TOLERANCE: f64 = 1e-4;
const MAX_ITERATIONS: usize = 30;

impl Lmi<'_> {
    /// The worst mode whose outputs are orthogonal to those of `earlier`, by inverse iteration.
    /// Its objective is an estimate from above. This moves the target.
    pub fn next_mode(&mut self, earlier: &[Mode]) -> Option<Mode> {
        if !self.is_feasible_at(0.0) {
            return None;
        }
        let earlier: Vec<_> = earlier.iter().map(|mode| self.outputs(&mode.errors)).collect();
        let scattered = |i| ((i * i + earlier.len()) as f64 * 0.618_033_988_75).fract() - 0.4;
        let mut outputs: Vec<_> = (0..earlier.first()?.len()).map(scattered).collect();
        let mut mode = Mode { objective: f64::INFINITY, errors: Vector::zeros(self.model) };
        for _ in 0..MAX_ITERATIONS {
            for other in &earlier {
                let along = dot(other, &outputs);
                outputs.iter_mut().zip(other).for_each(|(x, o)| *x -= along * o);
            }
            mode.errors.values.fill(0.0);
            let mut next = outputs.clone();
            self.solve_pulled(&mut mode.errors.values, &mut next);
            let square = Some(dot(&next, &next)).filter(|square| square.is_normal())?;
            let (quotient, scale) = (dot(&next, &outputs) / square, square.sqrt().recip());
            mode.errors.values.iter_mut().for_each(|x| *x *= scale);
            outputs = next.iter().map(|x| x * scale).collect();
            if (std::mem::replace(&mut mode.objective, quotient) - quotient).abs()
                < TOLERANCE * quotient
            {
                break;
            }
        }
        Some(mode)
    }

    /// `L u`, node by node.
    fn outputs(&self, errors: &Vector) -> Vec<f64> {
        let nodes = self.model.nodes.iter().enumerate();
        nodes
            .flat_map(|(at, node)| node.outputs.iter().map(move |row| dot(row, errors.at(at))))
            .collect()
    }
}
