//! What the planner asks, and how hard to search for the answer.

use std::collections::BTreeMap;

use pmuplan_grid::feeder::is_default;
use serde::{Deserialize, Serialize};

use super::{KvRange, Observability};

/// A planning question.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Question {
    pub goal: Goal,
    /// Buses that cannot take a unit.
    pub forbid: Vec<String>,
    /// What a unit costs at a bus, times its device's cost. [`Goal::Units`] counts units instead.
    pub costs: BTreeMap<String, f64>,
    /// What it costs at a bus that is not listed. Default 1.
    #[serde(skip_serializing_if = "is_one")]
    pub default_cost: f64,
    /// Judge a placement by what remains after the worst loss of one new unit.
    pub survive_loss: bool,
    /// If there are any, only these buses may take a unit.
    #[serde(skip_serializing_if = "is_default")]
    pub only: Vec<String>,
    /// Only the buses at these levels may.
    #[serde(skip_serializing_if = "is_default")]
    pub site_kv: Option<KvRange>,
    /// Only the buses with at least this many phases may; a balanced model's have three. Default 1.
    #[serde(skip_serializing_if = "is_one")]
    pub site_phases: usize,
}

impl Default for Question {
    fn default() -> Self {
        Self {
            goal: Goal::default(),
            forbid: Vec::new(),
            costs: BTreeMap::new(),
            default_cost: 1.0,
            survive_loss: false,
            only: Vec::new(),
            site_kv: None,
            site_phases: 1,
        }
    }
}

pub(super) fn is_one<T: From<u8> + PartialEq>(value: &T) -> bool {
    *value == T::from(1)
}

impl Question {
    /// The best placement of at most `units` new units, anywhere.
    pub fn units(units: usize) -> Self {
        Self { goal: Goal::Units(units), ..Self::default() }
    }

    pub(crate) fn narrows_sites(&self) -> bool {
        !self.only.is_empty() || self.site_kv.is_some() || self.site_phases > 1
    }
}

/// What limits a placement.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Goal {
    /// The best placement of at most this many new units.
    Units(usize),
    /// The best placement that costs at most this.
    Budget(f64),
    /// The cheapest placement whose worst-case error is at most this, in p.u.; the best of those.
    Target(f64),
    /// The cheapest placement from which every voltage can be computed, which an
    /// [`Observer`](crate::observability::Observer) finds.
    Observable(Observability),
}

impl Default for Goal {
    fn default() -> Self {
        Self::Units(4)
    }
}

/// How to search.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SearchSettings {
    pub method: Method,
    /// A placement is optimal when none exceeds its objective by more than this share. Default 10⁻⁴.
    pub gap: f64,
    /// Default 60.
    pub time_limit_s: f64,
}

impl Default for SearchSettings {
    fn default() -> Self {
        Self { method: Method::Auto, gap: 1e-4, time_limit_s: 60.0 }
    }
}

/// A search method; `docs/searches.md` describes each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// The fastest exact method that applies.
    #[default]
    Auto,
    Tree,
    Benders,
    BendersClassic,
    CuttingPlane,
    BranchAndBound,
    Greedy,
    Relaxation,
    Enumerate,
}

impl Method {
    /// Its name in JSON and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Tree => "tree",
            Self::Benders => "benders",
            Self::BendersClassic => "benders-classic",
            Self::CuttingPlane => "cutting-plane",
            Self::BranchAndBound => "branch-and-bound",
            Self::Greedy => "greedy",
            Self::Relaxation => "relaxation",
            Self::Enumerate => "enumerate",
        }
    }
}
