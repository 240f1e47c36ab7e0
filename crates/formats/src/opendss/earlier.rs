//! Scripts that solve, change the circuit and solve again.
//!
//! A control that is within its band stays where the last solution left it, so the earlier
//! solutions decide the final taps. A first run of the script finds those that a change follows,
//! and a second run carries them out.

use std::collections::{HashMap, HashSet};

/// Past this, the script is a study of many cases rather than the making of one.
pub const MOST_SOLUTIONS: usize = 8;

/// Solutions are numbered in the order of the script's commands.
#[derive(Default)]
pub struct Earlier {
    /// The latest in which controls could act, until the circuit changes.
    pub latest: Option<usize>,
    pub superseded: Vec<usize>,
    /// By the transformer's position among the objects, and its winding.
    pub taps: HashMap<(usize, usize), f64>,
    pub steps_closed: HashMap<usize, u32>,
    /// The titles of the regulators that have turned round.
    pub reversed: HashSet<String>,
    /// The controls of inverters that have acted since the circuit last changed, and before that.
    /// Their orders are not carried over.
    pub inverter_controls: Vec<usize>,
    pub superseded_inverter_controls: HashSet<usize>,
}

impl Earlier {
    pub fn circuit_changed(&mut self) {
        self.superseded.extend(self.latest.take());
        self.superseded_inverter_controls.extend(self.inverter_controls.drain(..));
    }
}
