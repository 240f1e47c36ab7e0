//! The methods that the paper compares its own with.
//!
//! None leans on a solver's tolerance: every bound is a cut's value over a knapsack, or the
//! result of a complete search over cuts.

mod barrier;
mod branching;
mod master;
mod newton;
mod outer;
#[cfg(test)]
mod tests;

pub(super) use branching::{branch_and_bound, relaxation};
pub(super) use outer::{benders_classic, cutting_plane};

use super::Problem;
use crate::network::BusId;

/// The most that sites can gain within a budget if the last may be taken in part. They must come
/// with their gains, the greatest for its cost first.
fn knapsack(problem: &Problem, sites: impl Iterator<Item = (BusId, f64)>, budget: u64) -> f64 {
    let (mut total, mut left) = (0.0, budget);
    for (site, gain) in sites {
        match left.checked_sub(problem.costs[site]) {
            Some(rest) => (total, left) = (total + gain, rest),
            None => return total + gain * (left as f64 / problem.costs[site] as f64),
        }
    }
    total
}
