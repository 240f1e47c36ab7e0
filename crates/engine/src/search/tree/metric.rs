//! The metric of a form for `worst`.
//!
//! Raising a form by a share of itself and the prior raises an objective by that share at most,
//! whatever lies opposite. That metric is then narrowed along the errors that decide the target.

use super::thin;
use crate::algebra::dot;
use crate::algebra::form::{self, at};

/// An inequality counts as having this share to spare, even where it fails.
const LEAST_SPARE: f64 = 0.05;

#[derive(Default)]
pub(super) struct Metric {
    size: usize,
    broad: Vec<f64>,
    /// Of the information from both sides.
    factors: Vec<f64>,
    /// The errors to narrow it along, one after another.
    modes: Vec<f64>,
}

impl Metric {
    /// Takes the whole forms of an entry and of a likely opposite.
    pub fn start(&mut self, own: &[f64], opposite: &[f64], size: usize) {
        self.size = size;
        self.factors.clear();
        form::eliminate(thin::metric(&mut self.factors, own, opposite, size), size, 0);
        self.broad.clear();
        self.broad.extend_from_slice(own);
        (0..size).for_each(|i| self.broad[at(i, i)] += 1.0 + 1e-9 * own[at(i, i)].abs());
    }

    /// Each pair is a whole form, and the same less the square of an output. Along that output's
    /// mode, the metric becomes what the inequality has to spare.
    pub fn narrowed<'a>(
        &mut self,
        pairs: impl Iterator<Item = [&'a [f64]; 2]>,
        metric: &mut Vec<f64>,
    ) {
        let Self { size, broad, factors, modes } = self;
        let (size, place) = (*size, |i: usize, j: usize| at(i.max(j), i.min(j)));
        metric.clone_from(broad);
        modes.clear();
        for [whole, less] in pairs {
            let square = |i, j| whole[place(i, j)] - less[place(i, j)];
            let share = |i: usize| square(i, i) / broad[at(i, i)];
            let lead = (0..size).fold(0, |lead, i| if share(i) > share(lead) { i } else { lead });
            if size == 0 || share(lead) < 1e-9 {
                continue;
            }
            let (start, scale) = (modes.len(), square(lead, lead).sqrt().recip());
            modes.extend((0..size).map(|i| square(i, lead) * scale));
            let used = form::condition(factors, 0, &mut modes[start..]);
            form::recover(factors, 0, &mut modes[start..]);
            // Each mode is one more variable, whose elimination narrows the metric.
            let row = metric.len();
            metric.resize(row + size, 0.0);
            form::apply(broad, &modes[start..], &mut metric[row..]);
            for mode in modes.chunks(size) {
                metric.push(dot(mode, &metric[row..row + size]));
            }
            let last = metric.len() - 1;
            metric[last] += (1.0 - used).max(LEAST_SPARE * used);
        }
        if !form::eliminate(metric, size + modes.len() / size.max(1), size) {
            metric.clone_from(broad);
        }
        metric.truncate(form::len(size));
    }
}
