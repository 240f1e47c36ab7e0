//! Provably optimal micro-PMU placement on distribution feeders.

mod algebra;
pub mod builtin;
mod clock;
mod criterion;
mod estimator;
pub mod experiments;
mod export;
pub mod formats;
mod lmi;
#[cfg(feature = "observability")]
pub mod marking;
mod model;
mod money;
pub mod observability;
pub mod reports;
pub mod scenario;
mod search;
mod sensors;
mod study;
#[cfg(test)]
mod testing;
mod watch;

pub use pmuplan_grid::{Error, Feeder, Result, name_list};
pub use study::{Study, survey};
pub use watch::Watch;
