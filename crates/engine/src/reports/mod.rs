//! The answers of a study, as plain data. Their JSON is the command line's output.

mod estimation;
mod geojson;
mod iteration;
mod observability;
mod spreadsheet;

pub use estimation::{Detection, Estimate, FitTest, Simulation, Suspect};
pub use geojson::GeoJson;
pub use iteration::Iteration;
pub use observability::{BusSight, Comparison, Coverage, ObservablePlacement, Seen};
use serde::{Deserialize, Serialize};
pub use spreadsheet::{OrderLine, WorkOrder, placement_csv, text_cell};

use crate::scenario::{Method, OperatingState, Quantity};

/// What was understood of a feeder, and its shape.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Overview {
    pub name: String,
    pub credit: String,
    pub three_phase: bool,
    /// The supplied buses, in the file's order.
    pub buses: Vec<BusOverview>,
    /// The buses' positions are longitude and latitude, in degrees.
    #[serde(default, rename = "geographic")]
    pub is_geographic: bool,
    /// Pairs of positions in `buses` that a branch joins, each pair once.
    pub branches: Vec<[usize; 2]>,
    /// Pairs of positions in `buses` with an open branch between them.
    pub open_ties: Vec<[usize; 2]>,
    /// Independent loops; 0 for a radial feeder.
    pub loops: usize,
    /// MW and Mvar, at the solved voltages.
    pub load_mva: [f64; 2],
    pub generation_mva: [f64; 2],
    pub lowest_voltage_pu: f64,
    pub lowest_voltage_node: String,
    /// Buses that no source supplies.
    pub unsupplied: Vec<String>,
    /// Those that exist.
    #[serde(default)]
    pub meters: Vec<Unit>,
    /// What was merged, left out, ignored or assumed, a sentence each.
    pub warnings: Vec<String>,
}

/// One bus of an [`Overview`].
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BusOverview {
    pub name: String,
    /// The names of the buses merged into this one.
    pub aliases: Vec<String>,
    /// A second name that the file gives for people to read; may be empty.
    pub label: String,
    /// Those of the buses merged into this one that no other bus has.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub other_labels: Vec<String>,
    /// The name that the file's owner knows: the label, with the name after it if the label alone
    /// could mean another bus. `None` without a label.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub title: Option<String>,
    /// Nominal, line to line; 0 when the file does not say.
    pub kv: f64,
    /// East and north as the file gives them, if it does.
    pub position: Option<[f64; 2]>,
    /// Its node numbers: `[1]` in a balanced model, and none while it is switched off.
    pub nodes: Vec<u8>,
    /// The solved magnitude at each node.
    pub voltages_pu: Vec<f64>,
    /// A source connects here, directly or through its own impedance.
    pub source: bool,
    /// It can take a new unit, unless the question forbids it.
    pub candidate: bool,
    /// It has no load or generation, in the file or by the conditions.
    pub zero_injection: bool,
    /// Net MW and Mvar drawn, at the solved voltages.
    pub demand_mva: [f64; 2],
    /// The names of its loads and generators, where the file gives any.
    pub loads: Vec<String>,
    /// What a meter there could read: each neighbour's name, `load` and `source`.
    #[serde(default)]
    pub circuits: Vec<String>,
    /// Its errors are judged.
    #[serde(default)]
    pub watched: bool,
}

impl BusOverview {
    /// Its title, or its name if it has none.
    pub fn title(&self) -> &str {
        self.title.as_deref().unwrap_or(&self.name)
    }
}

/// A device at a bus, and the circuits that it reads.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Unit {
    pub bus: String,
    pub device: String,
    /// Empty for a voltage meter.
    pub circuits: Vec<String>,
    /// As a placement lists it: `BUS/CIRCUIT+CIRCUIT@DEVICE`, or a shorter form of that.
    pub written: String,
}

/// The placement that these units make, as [`Study::evaluate`](crate::Study::evaluate) takes it.
pub fn written(units: &[Unit]) -> Vec<String> {
    units.iter().map(|unit| unit.written.clone()).collect()
}

/// Pairs of p.u. and degrees, by node: "bus" in a balanced model, "bus.node" in a three-phase one.
pub type ByNode = indexmap::IndexMap<String, [f64; 2]>;

/// The solved voltages.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Flow {
    pub nodes: ByNode,
    pub warnings: Vec<String>,
}

/// The accuracy of one placement.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Evaluation {
    /// The buses of the new units, in the file's order.
    pub placement: Vec<String>,
    #[serde(default)]
    pub units: Vec<Unit>,
    /// The settings in words, unless they pose the paper's question.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub assumptions: String,
    pub objective: f64,
    /// `1/√objective`, in p.u.; for angles, in radians.
    pub worst_error: f64,
    /// With several operating states, the error in each. `objective` is that of the worst.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub states: Vec<StateError>,
    /// The one of them that the fields below describe.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub state: Option<String>,
    /// The watched node whose judged error is largest, as `errors` names it, and its bus.
    #[serde(default)]
    pub worst_node: String,
    #[serde(default)]
    pub worst_bus: String,
    /// With limits or currents: the largest judged error of each kind at each bus, the worst first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub judged: Vec<Judged>,
    /// Standard deviations of magnitude and angle, at each node that is not a source.
    pub errors: ByNode,
}

/// How a placement does in one operating state.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StateError {
    pub name: String,
    pub objective: f64,
    pub worst_error: f64,
    pub is_worst: bool,
}

/// Operating states that a planner may want to add.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Proposals {
    pub states: Vec<OperatingState>,
    /// Why there are no more.
    pub warnings: Vec<String>,
}

/// The largest error of one quantity at a bus, or in one of its branches.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Judged {
    pub quantity: Quantity,
    pub bus: String,
    /// For a current, the bus at the branch's far end.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub toward: Option<String>,
    /// As a share of its limit, so that above 1 it is outside; without limits, of the rating.
    pub error: f64,
}

impl Judged {
    /// Whether it exceeds its limit by more than rounding. It means nothing without limits.
    pub fn is_outside(&self) -> bool {
        self.error > 1.0 + 1e-9
    }
}

/// How far a search got.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// No placement is better by more than the gap.
    Optimal,
    /// An exact search that has no proof yet, or that ended without one.
    TimeLimit,
    /// The method gives no proof.
    Heuristic,
    /// It is proven that no allowed placement is observable.
    Infeasible,
}

/// Why a search ended before it had finished.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum StoppedBy {
    /// The time limit.
    Time,
    /// The flag of its [`Watch`](crate::Watch).
    User,
    /// Rounding errors are larger than the gap.
    Precision,
    /// The method's limit on memory.
    Memory,
}

/// The result of a search, or its state on the way.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The buses of the new units, in the file's order.
    pub placement: Vec<String>,
    #[serde(default)]
    pub units: Vec<Unit>,
    /// The settings in words, unless they pose the paper's question.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub assumptions: String,
    /// With `survive_loss`, what remains after the worst loss.
    pub objective: f64,
    /// `1/√objective`, in p.u.; for angles, in radians.
    pub worst_error: f64,
    /// No placement within the limit has a higher objective. Only `greedy` gives none.
    pub bound: Option<f64>,
    pub status: Status,
    /// Given when a search has ended with the status `time-limit`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stopped_by: Option<StoppedBy>,
    /// The method that ran; never `auto`.
    pub method: Method,
    pub seconds: f64,
    /// The number of units that the question allowed, if it was a number of units.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pmus: Option<usize>,
    /// The sum of the prices of its units.
    pub cost: f64,
    /// For a target: whether this placement reaches it. False with the status `optimal` means
    /// that none does, and that this is the best there is.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub target_met: Option<bool>,
    /// The objective and the bound each time that either moved.
    pub history: Vec<Milestone>,
}

/// One point in the [`Outcome::history`] of a search.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Milestone {
    pub seconds: f64,
    pub objective: f64,
    pub bound: Option<f64>,
}

/// A bus, and the worst-case error in p.u. after some change there.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SiteEffect {
    pub bus: String,
    /// The one that is lost; or of those that could go there, the best.
    #[serde(default)]
    pub unit: Unit,
    pub worst_error: f64,
}

/// The combination of voltage errors that a placement sees least well.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WorstPattern {
    /// Signed errors of magnitude and angle at one standard deviation of the pattern.
    pub errors: ByNode,
    /// The buses whose load (or source) errors make it, the largest share first.
    pub causes: Vec<Cause>,
    /// The share of the errors that move all loads together.
    #[serde(default)]
    pub common_share: f64,
}

/// One bus's part in a [`WorstPattern`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cause {
    pub bus: String,
    /// The shares of all causes, and the common one, sum to 1.
    pub share: f64,
    /// MW and Mvar drawn beyond the guess.
    pub extra_demand_mva: [f64; 2],
}

/// One purchase in a staged roll-out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stage {
    /// Where this stage adds a unit, and which.
    pub bus: String,
    #[serde(default)]
    pub unit: Unit,
    /// With it and those before it, in p.u.
    pub worst_error: f64,
    /// The best placement of as many units, chosen freely.
    pub optimum: Outcome,
}

/// In p.u.: no node's voltage, and no unit combination of them, has a larger deviation.
pub(crate) fn worst_error(objective: f64) -> f64 {
    objective.sqrt().recip()
}
