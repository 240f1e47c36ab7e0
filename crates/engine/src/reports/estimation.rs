//! What the state estimator reports.

use serde::{Deserialize, Serialize};

use super::ByNode;
use crate::scenario::Fault;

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
    /// Of the readings as the file has them, whatever is done about the suspects.
    #[serde(default)]
    pub test: FitTest,
    /// In the order in which they were found. Their messages are among the warnings too.
    #[serde(default)]
    pub suspects: Vec<Suspect>,
    /// How far the file's angles are ahead of the feeder's, if they are on another reference.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reference_degrees: Option<f64>,
}

/// The chi-squared test of a set of readings against the model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FitTest {
    pub chi_squared: f64,
    pub degrees_of_freedom: usize,
    /// The chance that sound readings fit as badly.
    pub p_value: f64,
    /// The test has failed, or there is a suspect.
    pub alarm: bool,
}

/// Rows that do not fit, with the likeliest reason.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Suspect {
    pub fault: Fault,
    /// Those of the rows, each once.
    pub buses: Vec<String>,
    pub lines: Vec<usize>,
    /// The root of the fall in chi-squared when the rows are corrected or left out.
    pub normalised_residual: f64,
    /// The cause, the rows and what to check, in words.
    pub message: String,
}

/// How the checks do on simulated sets of readings, each with one fault of a kind.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Detection {
    /// `None` for sound readings.
    pub fault: Option<Fault>,
    pub trials: usize,
    pub alarms: usize,
    /// The sets in which a faulty row is given the right cause, and no sound row is blamed alone.
    pub named: usize,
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
