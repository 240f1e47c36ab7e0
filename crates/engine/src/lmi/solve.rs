//! Solves with a factorised `M(t)`: up the tree, then down.

use super::{Lmi, Vector};
use crate::algebra::dot;
use crate::algebra::form::{self, unrolled};
use crate::model::Link;

impl Lmi<'_> {
    /// Turns a right-hand side `b` into the point `M(t)⁻¹ b`. The target must have been reached.
    pub fn solve(&self, vector: &mut Vector) {
        let mut outputs = vec![0.0; self.model.outline.outputs];
        self.solve_pulled(&mut vector.values, &mut outputs);
    }

    /// The same with `Lᵀ·outputs` added to `b`. The outputs become those of the point.
    pub(super) fn solve_pulled(&self, values: &mut [f64], outputs: &mut [f64]) {
        let links = || self.model.outline.links.iter().enumerate();
        for (node, link) in links() {
            let size = link.size;
            unrolled!(size in [2, 4, 6] => self.pass_up(node, link, size, values, outputs));
        }
        for (node, link) in links().rev() {
            let size = link.size;
            unrolled!(size in [2, 4, 6] => self.pass_down(node, link, size, values, outputs));
        }
    }

    #[inline(always)]
    fn pass_up(&self, node: usize, link: &Link, size: usize, values: &mut [f64], outputs: &[f64]) {
        let (below, own) = values.split_at_mut(link.first_variable);
        let (own, mut rows) = (&mut own[..size], self.model.outline.rows(link));
        let passed = link.inputs.map(|(first, count)| &below[first..][..count]);
        for shares in [&outputs[link.first_output..][..link.outputs], passed[0], passed[1]] {
            for share in shares {
                own.iter_mut().zip(&rows[..size]).for_each(|(x, r)| *x += share * r);
                rows = &rows[size..];
            }
        }
        form::reduce(self.eliminated(node), link.shared, own);
    }

    #[inline(always)]
    fn pass_down(
        &self,
        node: usize,
        link: &Link,
        size: usize,
        values: &mut [f64],
        outputs: &mut [f64],
    ) {
        let (below, own) = values.split_at_mut(link.first_variable);
        let (own, mut rows) = (&mut own[..size], self.model.outline.rows(link));
        form::recover(self.eliminated(node), link.shared, own);
        let mut fill = |images: &mut [f64]| {
            for image in images {
                *image = dot(&rows[..size], own);
                rows = &rows[size..];
            }
        };
        fill(&mut outputs[link.first_output..][..link.outputs]);
        link.inputs.into_iter().for_each(|(first, count)| fill(&mut below[first..][..count]));
    }
}
