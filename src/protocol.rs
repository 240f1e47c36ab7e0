//! The messages between the page and its workers.
//!
//! The page sends `[order, attachment]`: the order as JSON, and either the feeder's JSON (to the
//! solver, when it has changed) or the files (to the reader). A worker answers with any number of
//! `[Reply::Progress, value]` and then one of the other replies. Values are not JSON, which has
//! no infinity.
//!
//! To add a request, add a variant to [`Request`] and an arm to `answer` in `workers/explaining.rs`.

use pmuplan_engine::experiments::{Effort, Experiment};
use pmuplan_engine::reports::{BusOverview, Cause, Judged, Overview, StateError, Unit};
use pmuplan_engine::scenario::{Conditions, Primary, Question, Scenario, SearchSettings};
use serde::{Deserialize, Serialize};

use crate::measure::Measure;
use crate::verdict::Standing;

/// What a first visit shows, and the only feeder that the starter has.
pub const FIRST_FEEDER: &str = "ieee33";

/// An order for the solver, which keeps its study while the feeder and the conditions last.
pub type Order = (Conditions, Request);

/// Each variant names the type of its answer, which is that of its progress too. A placement is a
/// list of units as the engine writes them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Request {
    /// [`Survey`]
    Survey,
    /// [`Appraisal`], in the operating state of this name or else in the worst.
    Appraise(Vec<String>, Question, Option<String>),
    /// `()`, once the study is built.
    Prepare,
    /// `()`, if every name and setting holds for this feeder.
    Admit { placements: Vec<Vec<String>>, question: Question },
    /// `Outcome`
    Place(Question, SearchSettings),
    /// `Vec<Outcome>`, one for each number of units.
    Sweep(Question, SearchSettings, Vec<usize>),
    /// A `Vec` of the [`Round`]s since the last message.
    Rounds(Question, SearchSettings),
    /// `Vec<SiteEffect>`
    Losses(Vec<String>),
    /// `Vec<SiteEffect>`
    Additions(Vec<String>, Question),
    /// `Vec<SiteEffect>`, for the named unit.
    Alternatives(Vec<String>, String, Question),
    /// [`Pattern`]
    Pattern(Vec<String>),
    /// A `Vec` of [`Purchase`]s.
    Rollout(Vec<String>, Question, SearchSettings),
    /// `WorkOrder`
    WorkOrder(Vec<String>, Question),
    /// `String`
    WorkOrderCsv(Vec<String>, Question),
    /// `String`
    GeoJson(Vec<String>, Question),
    /// `Proposals`
    AfterFaults,
    /// The JSON of this scenario on the order's feeder, and a list of what was dropped from it.
    Move(Box<Scenario>),
    /// With the JSON of a [`ReadingsOrder`](crate::readings::ReadingsOrder), which names the answer.
    Readings(Vec<String>, String),
    /// [`Best`](crate::verdict::Best), for a question whose goal is observability.
    Observe(Question, SearchSettings),
    /// `Coverage`
    Check(Vec<String>, Question),
    /// `Comparison`
    Compare(Vec<String>, Question, SearchSettings),
    /// `Findings`
    Experiment(Experiment, Effort),
    /// [`Marks`], for the links in this text.
    Mark(String),
    /// `String`: the HTML of the manual's page of this name.
    Manual(String),
}

/// What kind of value a worker's message carries.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Reply {
    Progress,
    Done,
    /// A message for the user.
    Refused,
    /// A message for the user; the worker cannot be used again.
    Crashed,
}

/// For each bus of the overview, its nodes' numbers with a value in p.u. and one in degrees.
pub type ByBus = Vec<Vec<(u8, [f64; 2])>>;

/// A feeder before any new unit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Survey {
    /// Of the normal state, but with branches and ties as the file has them. Switching then moves
    /// no bus in the drawing.
    pub overview: Overview,
    pub primary: Primary,
    /// The MW and Mvar that the file gives each bus to consume.
    pub loads_mva: Vec<[f64; 2]>,
    /// Whether any branch has a rating.
    pub is_rated: bool,
    pub baseline: Appraisal,
    /// Under the paper's question, the errors at the top of the colour scale, in p.u. and degrees.
    pub scale: Option<[f64; 2]>,
}

/// The accuracy of a placement, arranged for drawing.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Appraisal {
    /// The buses of `units`.
    pub placement: Vec<String>,
    pub units: Vec<Unit>,
    pub measure: Measure,
    /// In p.u. or radians: after the worst loss of one unit, if the question is about that.
    pub worst_error: f64,
    /// The same with every unit working.
    pub intact_error: f64,
    /// The bus and the node that `worst_error` is at, if it is the error of a single one.
    pub worst: Option<(usize, u8)>,
    pub cost: f64,
    /// With several operating states: the error in each, and the one that is described below.
    pub states: Vec<StateError>,
    pub state: Option<String>,
    /// Empty in the normal state, which the survey has.
    pub buses: Vec<BusOverview>,
    pub judged: Vec<Judged>,
    /// Of names in the placement or the settings that may not mean what the user thinks.
    pub warnings: Vec<String>,
    pub errors: ByBus,
    /// The least and the largest errors of the watched phases, in p.u. and degrees.
    pub least: [f64; 2],
    pub largest: [f64; 2],
}

impl Appraisal {
    pub fn is_outside(&self, judged: &Judged) -> bool {
        self.measure.has_limits && judged.is_outside()
    }
}

/// The worst-case pattern, arranged for drawing.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pattern {
    pub errors: ByBus,
    pub causes: Vec<Cause>,
    /// The share of the errors that move all loads together.
    pub common_share: f64,
}

/// One round of Benders decomposition, arranged for drawing, or how the search ended.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Round {
    /// From 1. A long search leaves some out.
    pub number: usize,
    /// The master's placement, or at the end the best.
    pub units: Vec<Unit>,
    pub pattern: ByBus,
    /// Each site, by its position in the overview, with its weight in the cut.
    pub weights: Vec<(usize, f64)>,
    /// What the master, the subproblem and the cut did. The end has one text only.
    pub story: Vec<String>,
    pub cuts: usize,
    pub seconds: f64,
    /// The error that no placement gets below, and that of the best so far.
    pub bounds: [f64; 2],
    pub standing: Standing,
}

/// One stage of a roll-out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Purchase {
    pub unit: Unit,
    /// These two are with the units before it.
    pub error: f64,
    pub spent: f64,
    /// The error of the best placement for that money or, if all prices are equal, of as many units.
    pub least_error: f64,
    pub is_proven: bool,
}

/// The teacher's table: the cells of each row with its link last, and the CSV.
pub type Marks = (Vec<Vec<String>>, String);

/// The largest size of each of the two quantities.
pub fn largest(values: &ByBus) -> [f64; 2] {
    [0, 1].map(|i| values.iter().flatten().map(|(_, pair)| pair[i].abs()).fold(0.0, f64::max))
}
