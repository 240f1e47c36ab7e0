//! Provably optimal micro-PMU placement on distribution feeders.

mod error;
mod feeder;
pub mod formats;
pub mod reports;
pub mod scenario;

pub use error::{Error, Result};
pub use feeder::Feeder;
