//! The settings of a smart inverter: OpenDSS's InvControl and ExpControl.

use serde::{Deserialize, Serialize};

use super::voltmeter::{Pick, Voltmeter};
use super::{Curve, is_default};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct InverterControl {
    pub name: String,
    /// A position among the feeder's inverters.
    pub inverter: usize,
    /// Each reads 1 at the rated voltage.
    pub voltmeters: Vec<Voltmeter>,
    pub pick: Pick,
    #[serde(default, skip_serializing_if = "is_default")]
    pub reactive: Option<ReactiveMode>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub volt_watt: Option<VoltWatt>,
    pub stepping: Stepping,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum ReactiveMode {
    VoltVar(Curve, VarReference),
    /// Against the panels' power, as a share of the lesser of the rated kW and kVA.
    WattVar(Curve, VarReference),
    /// Against the panels' power, as a share of the rated kW.
    WattPf(Curve),
    Droop(Droop),
}

/// The kvar that 1 on a curve stands for.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum VarReference {
    /// What the kVA leaves beside the present kW.
    Available,
    /// The inverter's limit on kvar.
    Maximum,
}

/// Reactive power that falls in a straight line with the voltage. Figures are shares of the kVA.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Droop {
    /// Where it gives its `bias`; without one, at the voltage that it finds within `range_pu`.
    pub setpoint_pu: Option<f64>,
    pub range_pu: [f64; 2],
    pub slope: f64,
    pub bias: f64,
    /// The most that it generates and absorbs.
    pub limits: [f64; 2],
    pub var_priority: bool,
}

/// The most active power, against the voltage.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct VoltWatt {
    pub generating: Curve,
    pub charging: Curve,
    pub reference: WattReference,
}

/// The kW that 1 on a curve stands for.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum WattReference {
    Available,
    Rated,
    /// The allowed share of the rated kW.
    Allowed,
    Kva,
}

/// How OpenDSS approaches the curves, which decides how far short of them it stops.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stepping {
    /// The share of the way that each step goes. Without one, the share adapts.
    pub var_step: Option<f64>,
    pub watt_step: Option<f64>,
    /// It stops when a step moves the voltage by less than this, and the powers are this near
    /// their curves, as shares of their references.
    pub voltage_tolerance_pu: f64,
    pub var_tolerance: f64,
    pub watt_tolerance: f64,
}

impl Stepping {
    /// Whether other steps, or another start, could end at a voltage that differs noticeably.
    pub fn stops_short(&self) -> bool {
        self.voltage_tolerance_pu > 1e-6
    }
}
