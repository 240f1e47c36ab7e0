//! What a study is built from, besides the feeder: the devices, the meters in place, the error
//! model and what is judged.

use std::collections::BTreeMap;

use pmuplan_grid::feeder::is_default;
use pmuplan_grid::powerflow::Regulators;
use serde::{Deserialize, Serialize};

use super::device::{PAPER, SCADA};
use super::{Device, KvRange, Limits, OperatingState, Reads};
use crate::{Error, Result};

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
    // Those below are left out at their defaults, so that an older release refuses only the
    // files that use them.
    /// Loads and generation follow their shapes to this hour. Without it, they are as rated.
    #[serde(skip_serializing_if = "is_default")]
    pub hour: Option<f64>,
    /// Between the errors of any two loads, and of any two generators. Default 0.
    #[serde(skip_serializing_if = "is_default")]
    pub load_correlation: f64,
    /// Devices besides those of the catalogue, or in their place.
    #[serde(skip_serializing_if = "is_default")]
    pub defined: Vec<Device>,
    /// The names of the devices that may be bought. A unit that names none is the first.
    /// Default `paper`.
    #[serde(skip_serializing_if = "is_papers")]
    pub devices: Vec<String>,
    /// Meters that exist, each written `BUS/CIRCUIT+CIRCUIT@DEVICE`.
    #[serde(skip_serializing_if = "is_default")]
    pub meters: Vec<String>,
    /// The device of a meter that exists wherever a source feeds the primary.
    #[serde(skip_serializing_if = "is_default")]
    pub head_meter: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub criterion: Criterion,
    #[serde(skip_serializing_if = "is_default")]
    pub quantity: Quantity,
    /// If there are any, only these buses are judged.
    #[serde(skip_serializing_if = "is_default")]
    pub watch: Vec<String>,
    /// Only the buses at these levels are judged.
    #[serde(skip_serializing_if = "is_default")]
    pub watch_kv: Option<KvRange>,
    /// If there are any, they take the place of the criterion and the quantity, and an error is
    /// the share of its limit that it takes.
    #[serde(skip_serializing_if = "is_default")]
    pub within: Limits,
    /// The probability with which each error must be within its limit. Default 0.95.
    #[serde(skip_serializing_if = "is_usual_confidence")]
    pub confidence: f64,
    /// For the branches that the feeder does not rate.
    #[serde(skip_serializing_if = "is_default")]
    pub rating_mva: Option<f64>,
    /// Branches that are open in the normal state though not in the feeder, each as `FROM/TO`.
    #[serde(skip_serializing_if = "is_default")]
    pub open: Vec<String>,
    /// Ties that are closed in it.
    #[serde(skip_serializing_if = "is_default")]
    pub close: Vec<String>,
    /// The MW and Mvar that a bus consumes, in place of the feeder's figures.
    #[serde(skip_serializing_if = "is_default")]
    pub loads: BTreeMap<String, [f64; 2]>,
    /// Besides the normal one. A placement counts as in its worst state.
    #[serde(skip_serializing_if = "is_default")]
    pub states: Vec<OperatingState>,
}

const USUAL_CONFIDENCE: f64 = 0.95;

fn is_usual_confidence(confidence: &f64) -> bool {
    *confidence == USUAL_CONFIDENCE
}

fn is_papers(devices: &[String]) -> bool {
    devices == [PAPER]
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
            hour: None,
            load_correlation: 0.0,
            defined: Vec::new(),
            devices: vec![PAPER.into()],
            meters: Vec::new(),
            head_meter: None,
            criterion: Criterion::default(),
            quantity: Quantity::default(),
            watch: Vec::new(),
            watch_kv: None,
            within: Limits::default(),
            confidence: USUAL_CONFIDENCE,
            rating_mva: None,
            open: Vec::new(),
            close: Vec::new(),
            loads: BTreeMap::new(),
            states: Vec::new(),
        }
    }
}

impl Conditions {
    /// The criterion in force: with limits, `worst`.
    pub fn judged_by(&self) -> Criterion {
        if self.within.is_empty() { self.criterion } else { Criterion::Worst }
    }

    pub(super) fn uses_hours(&self) -> bool {
        self.hour.is_some() || self.states.iter().any(|state| state.hour.is_some())
    }

    /// Every device that can be named: those defined, the catalogue, then `paper` and `scada`.
    pub fn catalogue(&self) -> Vec<Device> {
        let mut devices = self.defined.clone();
        for device in Device::catalogue().into_iter().chain(self.papers_devices()) {
            if !devices.iter().any(|other| other.name.eq_ignore_ascii_case(&device.name)) {
                devices.push(device);
            }
        }
        devices
    }

    /// The one of this name, in any letter case; the error lists the names that there are.
    pub fn device(&self, name: &str) -> Result<Device> {
        let is_it = |device: &Device| device.name.eq_ignore_ascii_case(name.trim());
        let mut all = self.defined.iter().cloned().chain(self.papers_devices());
        all.find(is_it).or_else(|| Device::catalogue().into_iter().find(is_it)).ok_or_else(|| {
            let devices = self.catalogue();
            let names = devices.iter().map(|device| &*device.name).collect::<Vec<_>>().join(", ");
            Error::setting("device", format!("there is no '{name}'; choose from {names}"))
        })
    }

    /// The micro-PMU and the SCADA meter.
    pub(crate) fn papers_devices(&self) -> [Device; 2] {
        [(PAPER, Reads::Phasor, self.pmu_sigma), (SCADA, Reads::Magnitude, self.scada_sigma)].map(
            |(name, reads, level)| Device {
                name: name.into(),
                reads,
                voltage: [level; 2],
                current: [level; 2],
                ..Device::default()
            },
        )
    }
}

/// How the errors of all that is judged become one figure. The objective is 1 over that.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Criterion {
    /// The largest eigenvalue of their covariance, as in the paper: E-optimality.
    #[default]
    Eigenvalue,
    /// Their largest variance: M-optimality.
    Worst,
    /// Their mean variance: A-optimality.
    Average,
}

/// What is judged at each watched bus.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Quantity {
    /// The error along the voltage and across it, in p.u.
    #[default]
    Voltage,
    /// The first of those. Neutrals are left out.
    Magnitude,
    /// The error of the angle, in radians. Neutrals are left out.
    Angle,
    /// The error of the current's magnitude in each conductor of each branch, over its rating.
    Current,
}

/// What the noise levels of the devices `paper` and `scada` are measured against.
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
