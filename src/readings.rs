//! What the page asks about meter readings, and the answer arranged for showing.

use pmuplan_engine::scenario::ReadingsView;
use serde::{Deserialize, Serialize};

use crate::protocol::ByBus;

/// It travels as JSON inside a request, so that the starter need not know it.
#[derive(Serialize, Deserialize)]
pub enum ReadingsOrder {
    /// `String`: a blank sheet, or the simulated readings that the view names.
    Sheet(ReadingsView),
    /// [`Estimated`], from simulated readings or from the reader's JSON of a file.
    Estimate(ReadingsView, String),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Estimated {
    pub alarm: bool,
    pub verdict: String,
    /// The test of the fit, in words.
    pub fit: String,
    pub suspects: Vec<Suspicion>,
    /// The warnings that are no suspect's.
    pub notes: Vec<String>,
    pub voltages: ByBus,
    /// Their standard deviations; a source has none.
    pub errors: ByBus,
    /// For the colours: each phase's magnitude, and its angle less the power flow's.
    pub shades: ByBus,
    /// The least and the largest of those.
    pub range: [[f64; 2]; 2],
    pub csv: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Suspicion {
    pub title: String,
    pub message: String,
    /// Those of the meters; none if the feeder's file is at fault.
    pub buses: Vec<String>,
}
