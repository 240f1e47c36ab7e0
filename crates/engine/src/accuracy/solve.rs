//! Solves with a factorised `M(t)`: up the tree, then down.

use super::{Elimination, Vector};
use crate::algebra::dot;
use crate::algebra::form::{self, unrolled};
use crate::model::Link;

impl Elimination<'_> {
    /// Turns a right-hand side `b` into the point `M(t)⁻¹ b`. The target must have been reached.
    pub fn solve(&self, vector: &mut Vector) {
        let mut voltages = vec![0.0; self.model.outline.voltages];
        self.solve_pulled(&mut vector.values, &mut voltages);
    }

    /// The same with `Lᵀ·voltages` added to `b`. The voltages become those of the point.
    pub(super) fn solve_pulled(&self, values: &mut [f64], voltages: &mut [f64]) {
        let links = || self.model.outline.links.iter().enumerate();
        for (step, link) in links() {
            let size = link.size;
            unrolled!(size in [2, 4, 6] => self.pass_up(step, link, size, values, voltages));
        }
        for (step, link) in links().rev() {
            let size = link.size;
            unrolled!(size in [2, 4, 6] => self.pass_down(step, link, size, values, voltages));
        }
    }

    #[inline(always)]
    fn pass_up(&self, step: usize, link: &Link, size: usize, values: &mut [f64], voltages: &[f64]) {
        let (below, own) = values.split_at_mut(link.first_variable);
        let (own, mut rows) = (&mut own[..size], self.model.outline.rows(link));
        let passed = link.inputs.map(|(first, count)| &below[first..][..count]);
        for shares in [&voltages[link.first_voltage..][..link.voltages], passed[0], passed[1]] {
            for share in shares {
                own.iter_mut().zip(&rows[..size]).for_each(|(x, r)| *x += share * r);
                rows = &rows[size..];
            }
        }
        form::reduce(self.eliminated(step), link.shared, own);
    }

    #[inline(always)]
    fn pass_down(
        &self,
        step: usize,
        link: &Link,
        size: usize,
        values: &mut [f64],
        voltages: &mut [f64],
    ) {
        let (below, own) = values.split_at_mut(link.first_variable);
        let (own, mut rows) = (&mut own[..size], self.model.outline.rows(link));
        form::recover(self.eliminated(step), link.shared, own);
        let mut fill = |images: &mut [f64]| {
            for image in images {
                *image = dot(&rows[..size], own);
                rows = &rows[size..];
            }
        };
        fill(&mut voltages[link.first_voltage..][..link.voltages]);
        link.inputs.into_iter().for_each(|(first, count)| fill(&mut below[first..][..count]));
    }
}
