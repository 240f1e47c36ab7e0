//! Provably optimal micro-PMU placement on distribution feeders.

mod accuracy;
mod algebra;
pub mod builtin;
mod clock;
mod estimator;
pub mod experiments;
mod export;
pub mod formats;
mod model;
pub mod reports;
pub mod scenario;
mod search;
mod study;
#[cfg(test)]
mod testing;

pub use pmuplan_grid::{Error, Feeder, Result};
pub use search::Watch;
pub use study::{Study, survey};
