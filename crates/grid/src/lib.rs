//! From a feeder to its network and its power flow.
//!
//! This crate is a part of `pmuplan-engine`, and only what that re-exports is stable.

pub mod builtin;
pub mod double_double;
mod error;
pub mod feeder;
pub mod name_list;
pub mod network;
pub mod powerflow;
#[cfg(any(test, feature = "testing"))]
pub mod testing;

pub use error::{Error, Result};
pub use feeder::Feeder;
