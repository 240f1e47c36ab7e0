//! The diagonal blocks of `E_post`, from the root down.

use nalgebra::{DMatrix, Matrix2};
use pmuplan_grid::network::NodeId;

use super::Elimination;
use crate::algebra::form;

impl Elimination<'_> {
    /// The covariance of the real and imaginary error at each node of the state, in order.
    pub fn covariances(&mut self) -> Vec<(NodeId, Matrix2<f64>)> {
        self.reaches_at(0.0);
        let steps = &self.model.steps;
        let mut shared = vec![DMatrix::zeros(0, 0); steps.len()];
        let mut blocks = Vec::new();
        for (index, step) in steps.iter().enumerate().rev() {
            let mut covariance = shared.pop().unwrap_or_default().resize(step.size, step.size, 0.0);
            // Each eliminated variable is a combination of the earlier ones, plus fresh noise.
            for next in step.shared..step.size {
                let row = &self.eliminated(index)[form::len(next)..][..=next];
                let regressed = |covariance: &DMatrix<f64>, column: usize| {
                    -(0..next).map(|i| row[i] * covariance[(i, column)]).sum::<f64>() / row[next]
                };
                for earlier in 0..next {
                    covariance[(earlier, next)] = regressed(&covariance, earlier);
                    covariance[(next, earlier)] = covariance[(earlier, next)];
                }
                covariance[(next, next)] = regressed(&covariance, next) + 1.0 / row[next];
            }
            let of = |rows: &[f64], count: usize| {
                let map = DMatrix::from_row_slice(count, step.size, rows);
                &map * &covariance * map.transpose()
            };
            for (slot, &node) in step.nodes.iter().enumerate() {
                let block = of(&step.voltages.leading(2 * slot + 2)[2 * slot * step.size..], 2);
                blocks.push((node, Matrix2::from_column_slice(block.as_slice())));
            }
            step.inputs.iter().for_each(|input| shared[input.step] = of(input.map(), input.shared));
        }
        blocks.sort_unstable_by_key(|block| block.0);
        blocks
    }
}
