//! What one more unit would leave of some outputs' variances, for every candidate in one pass.
//!
//! It is the Kalman update: `lᵀΣl − bᵀ(I + AΣAᵀ)⁻¹b`, where `b = AΣl`.

use index_vec::{IndexVec, index_vec};
use nalgebra::{DMatrix, DMatrixView};

use super::Lmi;
use crate::algebra::{Rows, form};
use crate::model::{CandidateId, OutputId, TermId};

/// A term's readings under the present placement.
#[derive(Clone, Default)]
struct Readings {
    /// `AΣAᵀ`
    covariance: DMatrix<f64>,
    /// `AΣl`, a column for each output.
    with_outputs: DMatrix<f64>,
}

/// A column for each row.
fn columns(rows: &Rows) -> DMatrixView<'_, f64> {
    DMatrixView::from_slice(rows.leading(rows.count()), rows.width(), rows.count())
}

impl Lmi<'_> {
    /// Shows `visit` the place of each option and the variances that it would leave, and returns
    /// the present ones.
    /// No option may share a bus with the placement.
    pub fn variances_with_each(
        &mut self,
        outputs: &[OutputId],
        options: &[CandidateId],
        mut visit: impl FnMut(usize, &[f64]),
    ) -> Vec<f64> {
        let (nodes, candidates) = (&self.model.nodes, self.candidates);
        let mut is_wanted = vec![false; nodes.len()];
        let mut readings: IndexVec<TermId, Option<Readings>> =
            index_vec![None; candidates.terms.len()];
        for &term in options.iter().flat_map(|&option| &candidates.list[option].terms) {
            readings[term] = Some(Readings::default());
            let mut at = Some(candidates.terms[term].node);
            while let Some(node) = at.filter(|&node| !is_wanted[node]) {
                (is_wanted[node], at) = (true, nodes[node].parent);
            }
        }
        let mut covariances = vec![DMatrix::zeros(0, 0); nodes.len()];
        self.covariances(
            |at| is_wanted[at],
            |at, covariance| covariances[at].clone_from(covariance),
        );
        let (present, with_outputs) = self.solve_outputs(outputs, &is_wanted);
        for (term, slot) in candidates.terms.iter().zip(&mut readings) {
            if let Some(readings) = slot {
                let rows = columns(&term.rows).transpose();
                readings.covariance = &rows * (&covariances[term.node] * columns(&term.rows));
                readings.with_outputs = rows * &with_outputs[term.node];
            }
        }

        let (mut joint, mut row, mut left) = (Vec::new(), Vec::new(), present.clone());
        for (place, &option) in options.iter().enumerate() {
            let terms = &candidates.list[option].terms;
            let own = || terms.iter().filter_map(|&term| readings[term].as_ref());
            joint.clear();
            for (index, (&term, readings)) in terms.iter().zip(own()).enumerate() {
                let cross = |&other: &TermId| self.cross_covariance([term, other], &covariances);
                let earlier: Vec<_> = terms[..index].iter().map(cross).collect();
                for (i, column) in readings.covariance.column_iter().enumerate() {
                    earlier.iter().for_each(|block| joint.extend(block.row(i).iter()));
                    joint.extend(column.iter().take(i).chain([&(column[i] + 1.0)]));
                }
            }
            let size = own().map(|readings| readings.covariance.nrows()).sum();
            if !form::eliminate(&mut joint, size, 0) {
                continue;
            }
            for (output, left) in left.iter_mut().enumerate() {
                row.clear();
                own().for_each(|readings| row.extend(readings.with_outputs.column(output).iter()));
                *left = present[output] - form::condition(&joint, 0, &mut row);
            }
            visit(place, &left);
        }
        present
    }

    /// The variances of the outputs, and for each wanted node `Σl`, a column for each output.
    fn solve_outputs(
        &self,
        outputs: &[OutputId],
        is_wanted: &[bool],
    ) -> (Vec<f64>, Vec<DMatrix<f64>>) {
        let nodes = &self.model.nodes;
        let size = |at: usize| if is_wanted[at] { nodes[at].size } else { 0 };
        let mut points: Vec<_> =
            (0..nodes.len()).map(|at| DMatrix::zeros(size(at), outputs.len())).collect();
        let mut variances = Vec::new();
        for (column, &output) in outputs.iter().enumerate() {
            variances.push(self.climb(output, |at, row| {
                points[at].column_mut(column).iter_mut().zip(row).for_each(|(x, r)| *x = *r);
            }));
        }
        for (at, node) in nodes.iter().enumerate().rev().filter(|node| is_wanted[node.0]) {
            for point in points[at].as_mut_slice().chunks_mut(node.size.max(1)) {
                form::recover(self.eliminated(at), node.shared, point);
            }
            for input in node.inputs.iter().filter(|input| is_wanted[input.node]) {
                let shared =
                    DMatrix::from_row_slice(input.shared, node.size, input.map()) * &points[at];
                points[input.node].rows_mut(0, input.shared).copy_from(&shared);
            }
        }
        (variances, points)
    }

    /// Of the readings of two terms. What a node does not share is independent of all that is not
    /// below it, so the lower term is carried up until both are in one node.
    fn cross_covariance(&self, terms: [TermId; 2], covariances: &[DMatrix<f64>]) -> DMatrix<f64> {
        let (nodes, mut above) = (&self.model.nodes, Vec::new());
        let mut sides = terms
            .map(|term| &self.candidates.terms[term])
            .map(|term| (term.node, term.rows.clone()));
        while sides[0].0 != sides[1].0 {
            let (at, rows) = &mut sides[usize::from(sides[1].0 < sides[0].0)];
            let parent = nodes[*at].parent.expect("the root comes last");
            let mut lifted = Rows::new(nodes[parent].size);
            for row in rows.iter_mut() {
                form::reduce(self.eliminated(*at), nodes[*at].shared, row);
                nodes[parent].input(*at).lift(row, &mut above);
                lifted.push(above.iter().copied());
            }
            (*at, *rows) = (parent, lifted);
        }
        columns(&sides[0].1).transpose() * (&covariances[sides[0].0] * columns(&sides[1].1))
    }
}
