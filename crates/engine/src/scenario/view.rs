//! What the page shows of a scenario. The engine only carries it.

use serde::{Deserialize, Serialize};

use super::experiment::Experiment;
use super::readings::ReadingsView;

/// Every field has a default, which links leave out.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct View {
    pub screen: Screen,
    pub tab: Tab,
    /// What is being explained, on the feeder and beside it.
    pub explanation: Option<Explanation>,
    /// The bus of the unit whose next-best sites are shown.
    pub unit: Option<String>,
    /// Colours follow the error of the angle, not of the magnitude.
    pub angle: bool,
    /// Draw a schematic even if the feeder has coordinates.
    pub schematic: bool,
    /// Draw each secondary as part of its transformer; `None` leaves that to the feeder's size.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fold: Option<bool>,
    /// The operating state that is drawn; `None` follows the worst.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub state: Option<String>,
    /// A second placement, shown beside the first.
    pub compare: Option<Vec<String>>,
    /// Stands in for a search that ended early, so that a link does not start it again.
    pub stopped: Option<Stopped>,
    /// The name of a lesson, and the step in it from 0.
    pub lesson: Option<(String, usize)>,
    /// The optimum is hidden until the user has tried a placement.
    pub challenge: bool,
    /// The experiment that is shown.
    pub experiment: Option<Experiment>,
    /// The built-in study that it runs on, if not on the scenario's own feeder.
    pub experiment_on: Option<String>,
    /// The estimate from readings, which is shown in place of an explanation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub readings: Option<ReadingsView>,
}

/// What fills the window.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Screen {
    #[default]
    Planner,
    Experiments,
}

/// What the panel beside the feeder holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Tab {
    #[default]
    Plan,
    Explain,
    Model,
    Feeder,
    Learn,
}

/// A way to explain a placement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Explanation {
    /// The error without each unit.
    Losses,
    /// What one more unit would add at each bus.
    Additions,
    /// The worst-case pattern of errors.
    Pattern,
    /// The order in which to buy the units.
    Rollout,
}

/// How far a search had got. It is never a proof, since anyone can write a link.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Stopped {
    /// The best placement so far, if there was one.
    pub placement: Vec<String>,
    /// Its worst-case error, in p.u.
    pub worst_error: Option<f64>,
    /// The bound on the objective.
    pub bound: Option<f64>,
    /// The time limit stopped it, not the user.
    pub timed_out: bool,
}
