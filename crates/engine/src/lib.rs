//! Provably optimal micro-PMU placement on distribution feeders.

mod algebra;
pub mod builtin;
mod error;
mod feeder;
pub mod formats;
mod network;
mod powerflow;
pub mod reports;
pub mod scenario;

pub use error::{Error, Result};
pub use feeder::Feeder;
