//! What a placement sees, the cheapest that sees everything, and what that buys in accuracy.

use serde::{Deserialize, Serialize};

use super::{Outcome, Status, StoppedBy, Unit};

/// How a voltage is known, from the most direct way to none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Seen {
    /// A unit at the bus reads it.
    Unit,
    /// A neighbour's unit reads the circuit that leads to it.
    Neighbour,
    /// It follows from the equations of zero injections, or of a transformer's windings.
    Equation,
    Unseen,
}

/// One bus of a [`Coverage`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BusSight {
    pub bus: String,
    /// In three phases, as its least directly seen node is.
    pub seen: Seen,
    /// The buses whose units see some node of it without an equation, itself included.
    pub by: Vec<String>,
    /// In three phases, the numbers of its nodes that are unseen.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unseen_nodes: Vec<u8>,
    /// It gives an equation, at one node or more.
    pub zero_injection: bool,
}

/// What a placement sees, together with the units that exist.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Coverage {
    /// The buses of the new units, in the file's order.
    pub placement: Vec<String>,
    pub units: Vec<Unit>,
    /// The sum of their prices.
    pub cost: f64,
    /// No watched bus is unseen.
    pub observable: bool,
    /// The watched buses that are.
    pub unseen: Vec<String>,
    /// The units, new or existing, whose loss would leave a further watched node unseen. An
    /// observable placement with none of these survives any one loss.
    pub indispensable: Vec<Unit>,
    /// Every bus, as [`Overview::buses`](super::Overview::buses) lists them.
    pub buses: Vec<BusSight>,
    /// What was not counted, and where the numerical rank disagrees with the count.
    pub warnings: Vec<String>,
}

/// The result of a search for the cheapest observable placement, or its state on the way.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ObservablePlacement {
    /// Of the best placement; of no new unit, if none was found.
    #[serde(flatten)]
    pub coverage: Coverage,
    /// No placement that meets the question costs less. `None` if there is none at any cost.
    pub bound: Option<f64>,
    pub status: Status,
    /// Given when a search has ended with the status `time-limit`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stopped_by: Option<StoppedBy>,
    /// With the status `infeasible`, buses that no allowed placement sees all of.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unseeable: Vec<String>,
    pub seconds: f64,
}

/// A placement for observability beside one for accuracy, from the same devices, sites and prices.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The error that the given placement leaves, in p.u. or radians; with `survive_loss`, after
    /// the worst loss of one new unit.
    pub worst_error: f64,
    /// The error that `accurate` was to reach: the one above, or a stated limit.
    pub target: f64,
    /// The cheapest placement that reaches it.
    pub accurate: Outcome,
}
