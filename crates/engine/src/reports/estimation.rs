//! What the state estimator reports.

use serde::{Deserialize, Serialize};

use super::ByNode;

/// The voltages that a set of readings points to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    /// Magnitude and angle.
    pub nodes: ByNode,
    /// Their standard deviations, at each node that is not a source.
    pub errors: ByNode,
    /// The rows that were used.
    pub readings: usize,
    /// How far the readings lie from the prior's, over how far the model expects: about 1.
    pub misfit: f64,
    /// Readings that are missing, left out or suspect, a sentence for each kind.
    pub warnings: Vec<String>,
}

/// The errors of the estimator on random loads and readings.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Simulation {
    /// The buses of the new units, in the file's order.
    pub placement: Vec<String>,
    /// The settings in words, unless they pose the paper's question.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub assumptions: String,
    /// The draws behind `observed`.
    pub trials: usize,
    /// The draws that were left out because no power flow was found for them.
    pub unsolved: usize,
    /// Standard deviations of magnitude and angle, at each node that is not a source.
    pub predicted: ByNode,
    /// The root mean squares of the errors there.
    pub observed: ByNode,
}
