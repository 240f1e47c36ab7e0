//! What only lessons and classes use. It is no part of the view, because an older release must
//! refuse a hand-in sooner than open it as if nobody had signed it.

use pmuplan_grid::feeder::is_default;
use serde::{Deserialize, Serialize};

/// Every field has a default, which links and files leave out.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Classroom {
    /// What the page shows in place of the planner.
    #[serde(skip_serializing_if = "is_default")]
    pub activity: Option<Activity>,
    /// Who hands in the scenario's placement.
    #[serde(skip_serializing_if = "is_default")]
    pub student: String,
    /// The page has shown the optimum of this challenge. Anyone can write a link, so it is no proof.
    #[serde(skip_serializing_if = "is_default")]
    pub optimum_shown: bool,
    /// The link of the work that a lesson has set aside. Its feeder only stands in for this scenario's.
    #[serde(skip_serializing_if = "is_default")]
    pub set_aside: String,
}

/// A screen for teaching.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Activity {
    /// The rounds of `benders-classic`.
    ClassicCuts,
    /// The rounds of `benders`.
    LazyCuts,
    /// The teacher's table of hand-ins.
    Marking,
}
