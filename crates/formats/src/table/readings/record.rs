//! The rows of a table of readings, as plain data.

use serde::{Deserialize, Serialize};

/// What the column `meter` calls the paper's micro-PMU and its SCADA meter.
pub const PMU: &str = "pmu";
pub const SCADA: &str = "scada";

/// A file of readings, before it is matched to a feeder.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Table {
    pub file: String,
    /// As its first line gives it.
    pub version: Option<u32>,
    pub records: Vec<Record>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub line: usize,
    /// [`PMU`], [`SCADA`] or the name of a device.
    pub meter: String,
    /// Tells meters of one device at one bus apart; from 1.
    pub copy: u8,
    pub bus: String,
    pub measured: Measured,
    pub node: Option<u8>,
    pub toward: String,
    pub circuit: Option<Circuit>,
    pub magnitude: Option<f64>,
    pub unit: Unit,
    pub angle_degrees: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Measured {
    Voltage,
    Injection,
    Current,
    ActivePower,
    ReactivePower,
}

impl Measured {
    pub fn name(self) -> &'static str {
        match self {
            Self::Voltage => "voltage",
            Self::Injection => "injection",
            Self::Current => "current",
            Self::ActivePower => "p",
            Self::ReactivePower => "q",
        }
    }

    pub fn is_power(self) -> bool {
        matches!(self, Self::ActivePower | Self::ReactivePower)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Circuit {
    /// Among those side by side, from 1.
    Number(usize),
    /// The loads of all coupled busbar sections together.
    All,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Unit {
    Pu,
    /// Volts, amperes, watts or vars, as the quantity has it, times 10 to this power.
    Si(i32),
}

impl Unit {
    pub fn name(self, measured: Measured) -> String {
        let Self::Si(power) = self else { return "pu".into() };
        let prefix = match power {
            0 => "",
            3 => "k",
            _ => "M",
        };
        format!("{prefix}{}", symbol(measured))
    }
}

pub(super) fn symbol(measured: Measured) -> &'static str {
    match measured {
        Measured::Voltage => "V",
        Measured::Injection | Measured::Current => "A",
        Measured::ActivePower => "W",
        Measured::ReactivePower => "var",
    }
}
