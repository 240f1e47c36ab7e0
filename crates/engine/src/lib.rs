//! Provably optimal micro-PMU placement on distribution feeders.

mod accuracy;
mod algebra;
pub mod builtin;
mod clock;
mod error;
mod estimator;
pub mod experiments;
mod export;
mod feeder;
pub mod formats;
mod model;
mod network;
mod powerflow;
pub mod reports;
pub mod scenario;
mod search;
mod study;
#[cfg(test)]
mod testing;

pub use error::{Error, Result};
pub use feeder::Feeder;
pub use search::Watch;
pub use study::{Study, survey};
