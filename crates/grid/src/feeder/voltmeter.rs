//! How a control reads a voltage.

use serde::{Deserialize, Serialize};

use super::BusRef;

/// Which reading a relay acts on, when it has one for each of several phases.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Pick {
    /// Counted from 0.
    Phase(usize),
    Highest,
    Lowest,
    Mean,
}

/// Voltage transformers at one bus.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Voltmeter {
    pub bus: BusRef,
    /// The two nodes of each phase.
    pub across: Vec<[u8; 2]>,
    pub pick: Pick,
    /// The relay's volts for one per unit.
    pub volts_per_pu: f64,
}
