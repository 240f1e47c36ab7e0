//! The diagonal blocks of `E_post`, and the variances of the outputs.

use std::collections::BTreeMap;

use nalgebra::DMatrix;

use super::{Lmi, Mode, Vector};
use crate::algebra::{dot, form};
use crate::model::OutputId;

impl Lmi<'_> {
    /// Shows `visit` the covariance of each tree node's variables, from the root down. Where a
    /// node is not wanted, none below it may be.
    pub fn covariances(
        &mut self,
        is_wanted: impl Fn(usize) -> bool,
        mut visit: impl FnMut(usize, &DMatrix<f64>),
    ) {
        self.factorize(0.0);
        let nodes = &self.model.nodes;
        let mut shared = vec![DMatrix::zeros(0, 0); nodes.len()];
        for (index, node) in nodes.iter().enumerate().rev().filter(|node| is_wanted(node.0)) {
            let mut covariance =
                std::mem::take(&mut shared[index]).resize(node.size, node.size, 0.0);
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
            for input in node.inputs.iter().filter(|input| is_wanted(input.node)) {
                let map = DMatrix::from_row_slice(input.shared, node.size, input.map());
                shared[input.node] = &map * &covariance * map.transpose();
            }
            visit(index, &covariance);
        }
    }

    /// Of every output.
    pub fn variances(&mut self) -> Vec<(OutputId, f64)> {
        let (model, mut variances) = (self.model, Vec::new());
        self.covariances(
            |node| model.nodes[node].has_outputs,
            |node, covariance| {
                for (index, row) in model.nodes[node].outputs.iter().enumerate() {
                    let columns = covariance.as_slice().chunks(row.len().max(1));
                    let variance = columns.zip(row).map(|(column, x)| x * dot(column, row)).sum();
                    variances.push((OutputId { node, index }, variance));
                }
            },
        );
        variances
    }

    /// The output with the largest, and that.
    pub fn worst_output(&mut self) -> (OutputId, f64) {
        if self.worst.is_none() {
            self.worst = self.variances().into_iter().max_by(|a, b| a.1.total_cmp(&b.1));
        }
        self.worst.expect("a study has an output")
    }

    /// Of one output, from the nodes between it and the root alone.
    pub fn variance(&mut self, output: OutputId) -> f64 {
        self.factorize(0.0);
        self.climb(output, |_, _| {})
    }

    /// The same, showing `visit` the reduced right-hand side of `Σl` at each of those nodes.
    pub(super) fn climb(&self, output: OutputId, mut visit: impl FnMut(usize, &[f64])) -> f64 {
        let (nodes, mut at, mut variance) = (&self.model.nodes, output.node, 0.0);
        let (mut row, mut above) = (nodes[at].outputs.row(output.index).to_vec(), Vec::new());
        loop {
            variance += form::condition(self.eliminated(at), nodes[at].shared, &mut row);
            visit(at, &row);
            let Some(parent) = nodes[at].parent else { return variance };
            nodes[parent].input(at).lift(&row, &mut above);
            (at, row, above) = (parent, above, row);
        }
    }

    /// Of a sum of rows, each times a factor, in the variables of any nodes. The factors of
    /// `M(0)` must be current.
    pub fn variance_of<'r>(&self, terms: impl Iterator<Item = (usize, &'r [f64], f64)>) -> f64 {
        fn add(sums: &mut BTreeMap<usize, Vec<f64>>, node: usize, row: &[f64], factor: f64) {
            let sum = sums.entry(node).or_insert_with(|| vec![0.0; row.len()]);
            sum.iter_mut().zip(row).for_each(|(x, a)| *x += factor * a);
        }
        let (nodes, mut sums) = (&self.model.nodes, BTreeMap::new());
        terms.for_each(|(node, row, factor)| add(&mut sums, node, row, factor));
        let (mut variance, mut above) = (0.0, Vec::new());
        while let Some((at, mut row)) = sums.pop_first() {
            variance += form::condition(self.eliminated(at), nodes[at].shared, &mut row);
            if let Some(parent) = nodes[at].parent {
                nodes[parent].input(at).lift(&row, &mut above);
                add(&mut sums, parent, &above, 1.0);
            }
        }
        variance
    }

    /// The likeliest load errors to leave an error of 1 in this output.
    pub fn output_mode(&mut self, output: OutputId) -> Mode {
        self.factorize(0.0);
        let row = self.model.nodes[output.node].outputs.row(output.index);
        let mut errors = Vector::zeros(self.model);
        errors.at_mut(output.node).copy_from_slice(row);
        self.solve(&mut errors);
        let objective = dot(row, errors.at(output.node)).recip();
        errors.values.iter_mut().for_each(|x| *x *= objective);
        Mode { objective, errors }
    }
}
