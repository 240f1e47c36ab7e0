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
