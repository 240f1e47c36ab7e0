//! Devices that change the network in answer to its power flow.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::inverter_control::InverterControl;
use super::is_default;
pub use super::voltmeter::{Pick, Voltmeter};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Control {
    Regulator(Regulator),
    Capacitor(CapacitorSwitch),
    ReactiveLimit(ReactiveLimit),
    Preset(Preset),
    Inverter(InverterControl),
}

/// Where an earlier solution has left a tap or a bank, and so where its control starts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Preset {
    Tap { tapped: BranchEnd, tap: f64 },
    Bank { shunt: usize, admittance_pu: Vec<Complex64> },
}

/// One terminal of one branch, by their positions.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct BranchEnd {
    pub branch: usize,
    pub terminal: usize,
}

/// A tap changer. Volts are those at its relay.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Regulator {
    pub name: String,
    /// The winding whose voltage and current the relay reads.
    pub winding: BranchEnd,
    /// The terminal, of the same branch, whose tap moves.
    pub tapped: usize,
    pub tap_range: [f64; 2],
    pub tap_step: f64,
    pub most_steps_at_once: u32,
    /// The winding's rated voltage.
    pub rated_volts: f64,
    pub voltmeter: Voltmeter,
    /// Regulated in place of the winding's own voltage.
    #[serde(default, skip_serializing_if = "is_default")]
    pub remote: Option<Voltmeter>,
    pub forward: Band,
    #[serde(default, skip_serializing_if = "is_default")]
    pub reverse: Option<Reverse>,
    /// The most that the winding's own voltage may be.
    #[serde(default, skip_serializing_if = "is_default")]
    pub limit_volts: Option<f64>,
    /// Of the controls that want to act, those with the shortest delay go first.
    pub delay_s: f64,
    /// The delay shrinks as the voltage strays further.
    #[serde(default, skip_serializing_if = "is_default")]
    pub inverse_time: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Band {
    pub centre_volts: f64,
    pub width_volts: f64,
    /// The line-drop compensator, in volts for one per unit of current.
    pub drop_volts: Complex64,
    /// If not zero, a compensator of magnitudes alone, which takes the other's place.
    #[serde(default, skip_serializing_if = "is_default")]
    pub scalar_drop_volts: f64,
}

/// What a regulator does when power flows back through it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Reverse {
    pub threshold_mw: f64,
    pub delay_s: f64,
    pub band: Band,
    /// It goes on regulating the same side, with the reverse band.
    pub cogeneration: bool,
    /// If set, it runs to the neutral tap after this delay and stays there.
    pub neutral_delay_s: Option<f64>,
    /// It has turned round already.
    #[serde(default, skip_serializing_if = "is_default")]
    pub engaged: bool,
}

/// A relay that switches the equal steps of a capacitor bank.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CapacitorSwitch {
    pub name: String,
    /// The bank's position among the shunts.
    pub shunt: usize,
    pub step_admittance_pu: Vec<Complex64>,
    pub steps: u32,
    pub steps_closed: u32,
    pub signal: Signal,
    /// The signal's values at which a step closes and opens.
    pub on: f64,
    pub off: f64,
    /// Outside these volts the bank switches whatever the signal says.
    pub voltage_override: Option<(Voltmeter, [f64; 2])>,
    pub on_delay_s: f64,
    pub off_delay_s: f64,
    /// Added to the delay in closing once the bank has opened.
    pub discharge_s: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Signal {
    Volts(Voltmeter),
    Amps {
        end: BranchEnd,
        phases: usize,
        pick: Pick,
        amps_per_pu: f64,
    },
    Mvar(BranchEnd),
    /// From 0 to 1 lagging, and on to 2 leading. No step closes on less than `least_mvar`.
    PowerFactor {
        end: BranchEnd,
        least_mvar: f64,
    },
    /// The hour of the day.
    Clock(f64),
}

/// The reactive power within which some connections can hold their voltage.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ReactiveLimit {
    /// Positions among the connections.
    pub connections: Vec<usize>,
    pub voltage_pu: f64,
    /// The least and the most that they generate together.
    pub range_mvar: [f64; 2],
}
