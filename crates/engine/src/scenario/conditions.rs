//! What a study is built from, besides the feeder: the meters in place and the error model.

use std::collections::BTreeMap;

use pmuplan_grid::powerflow::Regulators;
use serde::{Deserialize, Serialize};

/// Buses go by the feeder's own names, in any letter case.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Conditions {
    pub noise: Noise,
    /// Standard deviation of a load's P and Q, as a share of each. Default 0.5.
    pub load_sigma: f64,
    /// `load_sigma` for single loads, by the name of the load or of its bus.
    pub load_sigma_at: BTreeMap<String, f64>,
    /// Standard deviation of each source's voltage magnitude, as a share of it. Default 0.
    pub source_sigma: f64,
    /// Noise level of a SCADA reading. Default 0.05.
    pub scada_sigma: f64,
    /// Noise level of a micro-PMU reading. Default 0.01.
    pub pmu_sigma: f64,
    /// Buses with a SCADA meter.
    pub scada: Vec<String>,
    /// Buses that have a micro-PMU already.
    pub installed: Vec<String>,
    /// Buses whose loads and generators are removed.
    pub zib: Vec<String>,
    pub zib_method: ZibMethod,
    pub regulators: Regulators,
}

impl Default for Conditions {
    fn default() -> Self {
        Self {
            noise: Noise::default(),
            load_sigma: 0.5,
            load_sigma_at: BTreeMap::new(),
            source_sigma: 0.0,
            scada_sigma: 0.05,
            pmu_sigma: 0.01,
            scada: Vec::new(),
            installed: Vec::new(),
            zib: Vec::new(),
            zib_method: ZibMethod::default(),
            regulators: Regulators::default(),
        }
    }
}

/// What a meter's noise level is measured against.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Noise {
    /// A share of the reading, as instruments are rated.
    #[default]
    Relative,
    /// Per unit on 1 MVA, whatever the reading.
    Absolute,
}

/// How a bus with no load or generation enters the study.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ZibMethod {
    /// Its injection is exactly zero.
    #[default]
    Exact,
    /// It has a tiny, well-known load: the paper's method.
    Substitute,
    /// As `Exact`, but it cannot take a unit: the paper's "linear transformation".
    Eliminate,
}
