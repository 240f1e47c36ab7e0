//! The metric of a form: how far it may be raised in each direction, per unit of tolerance.
//!
//! It starts from a broad metric, a share of which raises an objective by about that share at most,
//! whatever lies opposite. That is then narrowed along the errors that decide the target with one
//! likely opposite, the *witness*.

use super::thin::is_definite;
use crate::algebra::dot;
use crate::algebra::form::{self, at};

/// An inequality counts as having this share to spare, even where it fails.
const LEAST_SPARE: f64 = 0.05;

/// Appends what the whole network shows at a boundary, with the prior counted once more.
fn push_whole(sum: &mut Vec<f64>, own: &[f64], opposite: &[f64], size: usize) {
    sum.extend(own.iter().zip(opposite).map(|(own, other)| own + other));
    (0..size).for_each(|i| sum[at(i, i)] += 1.0 + 1e-9 * sum[at(i, i)].abs());
}

/// The parallel sum of two metrics, which is below both: the form with its witness, and the form
/// with enough of the boundary's [reference](super::extremes::references) to be definite.
pub(super) fn for_eigenvalue<'m>(
    [own, witness, reference]: [&[f64]; 3],
    size: usize,
    metric: &'m mut Vec<f64>,
) -> &'m [f64] {
    let (length, mut share) = (form::len(size), 1.0);
    metric.clear();
    push_whole(metric, own, witness, size);
    metric.resize(form::len(2 * size), 0.0);
    let (narrow, rest) = metric.split_at_mut(length);
    if !reference.is_empty() {
        while share < 1e6 && !is_definite(own, share, reference, size, rest) {
            share *= 4.0;
        }
        // It is the Schur complement of [[A, A], [A, A + B]].
        for i in 0..size {
            let row = &mut rest[form::len(size + i) - length..][..=size + i];
            (0..size).for_each(|j| row[j] = narrow[at(i.max(j), i.min(j))]);
            for (j, place) in (size..).zip(at(i, 0)..=at(i, i)) {
                row[j] = narrow[place] + own[place] + 2.0 * share * reference[place];
            }
        }
        if !form::eliminate(metric, 2 * size, size) {
            metric.clear();
            push_whole(metric, own, witness, size);
        }
    }
    metric.truncate(length);
    metric
}

/// For `worst`, where the broad metric is the form itself and the prior.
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
        push_whole(&mut self.factors, own, opposite, size);
        form::eliminate(&mut self.factors, size, 0);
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
