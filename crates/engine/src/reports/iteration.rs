//! One round of Benders decomposition, for those who want to see it work.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::{Unit, WorstPattern};

/// A solution of the master, the subproblem's answer to it, and the cut that follows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Iteration {
    /// The master's placement, which need not spend the budget.
    pub units: Vec<Unit>,
    /// Of that placement, after the worst loss if one must be survived.
    pub worst_error: f64,
    /// What that placement sees least well. Under the criterion `average`, no cut comes from it.
    pub pattern: WorstPattern,
    /// The cut: in any placement that reaches `target`, the weights of the buses sum to 1 or more.
    /// None is above 1, and a bus with several candidates has the weight of its best.
    pub weights: IndexMap<String, f64>,
    /// The objective that the master was asked for. It is above the incumbent's, and far above it
    /// in a round that only serves to lower the bound.
    pub target: f64,
    /// How many cuts the search has made, this round's included.
    pub cuts: usize,
    /// The incumbent's objective, which is the lower bound.
    pub objective: f64,
    /// The upper bound.
    pub bound: f64,
    /// The search's own time, without that spent on these reports.
    pub seconds: f64,
}
