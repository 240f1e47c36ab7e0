//! The diagonal blocks of `E_post`, from the root down.

use nalgebra::DMatrix;

use super::Lmi;
use crate::algebra::form;

impl Lmi<'_> {
    /// Shows `visit` the covariance of each tree node's variables, from the root down.
    pub fn covariances(&mut self, mut visit: impl FnMut(usize, &DMatrix<f64>)) {
        self.factorize(0.0);
        let mut shared = vec![DMatrix::zeros(0, 0); self.model.nodes.len()];
        for (index, node) in self.model.nodes.iter().enumerate().rev() {
            let mut covariance = shared.pop().unwrap_or_default().resize(node.size, node.size, 0.0);
            // Each eliminated variable is a combination of the earlier ones, plus fresh noise.
            for next in node.shared..node.size {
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
            for input in &node.inputs {
                let map = DMatrix::from_row_slice(input.shared, node.size, input.map());
                shared[input.node] = &map * &covariance * map.transpose();
            }
            visit(index, &covariance);
        }
    }
}
