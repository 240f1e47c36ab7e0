//! The searches for the best placement. They choose among candidates and know nothing of meters.
//! Each takes a [`SearchState`], and works until that is settled or its clock is up.

mod baselines;
mod benders;
#[cfg(feature = "cone")]
mod cone;
mod descent;
mod enumerate;
mod heuristics;
mod junctions;
mod methods;
mod problem;
mod schedule;
mod state;
mod target;
#[cfg(test)]
mod tests;
mod tree;
mod views;

pub(crate) use heuristics::best_addition;
pub(crate) use methods::{check_takes, chosen, gives_proof, run};
pub(crate) use problem::Problem;
pub(crate) use state::{Incumbent, Round, SearchState};
pub(crate) use target::cheapest;

/// A constant, so that the compiler leaves out what a small build refuses.
const HAS_ALL: bool = cfg!(feature = "searches");
