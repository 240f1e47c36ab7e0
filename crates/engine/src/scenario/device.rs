//! Kinds of meter, and the catalogue. To add a device, add a line to [`CATALOGUE`].

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// The paper's micro-PMU and SCADA meter, whose noise the conditions give.
pub(crate) const PAPER: &str = "paper";
pub(crate) const SCADA: &str = "scada";

/// Links name these, so none may ever change. A deviation is the limit of an instrument
/// transformer's IEC 61869 class over √3, rounded; a power has those of both transformers.
const CATALOGUE: &[&str] = &[
    "pmu-0.2:circuits=1,voltage=0.0012/0.0017,current=0.0012/0.0017",
    "pmu-0.5:circuits=1,voltage=0.003/0.0035,current=0.003/0.005",
    "pmu-1:circuits=1,voltage=0.006/0.007,current=0.006/0.01",
    "pmu2-0.2:circuits=2,voltage=0.0012/0.0017,current=0.0012/0.0017",
    "pmu2-0.5:circuits=2,voltage=0.003/0.0035,current=0.003/0.005",
    "power-0.5:reads=power,circuits=1,voltage=0.003,current=0.006",
    "power-1:reads=power,circuits=1,voltage=0.006,current=0.012",
    "voltmeter-0.5:reads=magnitude,circuits=0,voltage=0.003",
    "feeder-head:reads=power,voltage=0.005,current=0.02",
];

/// A kind of meter. As text, `NAME:reads=phasor,circuits=1,voltage=0.003/0.0035,cost=3`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Device {
    pub name: String,
    pub reads: Reads,
    /// How many circuits of its bus it can read; `None` for all.
    pub circuits: Option<usize>,
    /// Standard deviations of a voltage: a share of its magnitude, and radians.
    pub voltage: [f64; 2],
    /// The same for a current. The first also serves for P and Q.
    pub current: [f64; 2],
    /// A unit's price is this times its site's cost.
    pub cost: f64,
}

impl Default for Device {
    fn default() -> Self {
        Self {
            name: String::new(),
            reads: Reads::default(),
            circuits: None,
            voltage: [0.01; 2],
            current: [0.01; 2],
            cost: 1.0,
        }
    }
}

/// What a device reads of each voltage and current.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Reads {
    #[default]
    Phasor,
    Magnitude,
    /// The magnitude of each voltage, and P and Q in each conductor.
    Power,
}

impl Device {
    /// The devices that need no definition, other than `paper` and `scada`.
    pub fn catalogue() -> Vec<Self> {
        let parse = |text: &&str| Self::parse(text, &[]).expect("the catalogue is well formed");
        CATALOGUE.iter().map(parse).collect()
    }

    /// In a planner's words, as in "micro-PMU on one circuit (0.3 %)".
    pub fn describe(&self) -> String {
        let kind = match (self.reads, self.circuits) {
            (Reads::Phasor, _) => "micro-PMU",
            (_, Some(0)) => "voltmeter",
            (Reads::Magnitude, _) => "voltmeter and ammeter",
            (Reads::Power, _) => "power meter",
        };
        let inputs = match (self.reads, self.circuits) {
            (Reads::Phasor, Some(0)) => " on voltages alone".into(),
            (_, Some(0)) => String::new(),
            (_, Some(1)) => " on one circuit".into(),
            (_, Some(count)) => format!(" on {count} circuits"),
            (_, None) => " on every circuit".into(),
        };
        let [voltage, current] = [self.voltage[0], self.current[0]].map(percent);
        match self.circuits == Some(0) || voltage == current {
            true => format!("{kind}{inputs} ({voltage})"),
            false if self.reads == Reads::Power => {
                format!("{kind}{inputs} (voltage {voltage}, power {current})")
            }
            false => format!("{kind}{inputs} (voltage {voltage}, current {current})"),
        }
    }

    /// Fails for a name or a figure that cannot be used.
    pub fn check(&self) -> Result<()> {
        let refuse = |cause: String| Err(fault(&self.name, &cause));
        let is_reserved = |c: char| c.is_whitespace() || c.is_control() || "/+@,:=\"".contains(c);
        if self.name.is_empty() || self.name.contains(is_reserved) {
            return refuse("a name must be one word, without / + @ , : = or quotes".into());
        }
        let mut levels = self.voltage.iter().chain(&self.current);
        if let Some(level) = levels.find(|level| !(1e-9..=1e3).contains(*level)) {
            return refuse(format!("a deviation must be from 0.000000001 to 1000, not {level}"));
        }
        if self.cost != 0.0 && !(1e-6..=1e12).contains(&self.cost) {
            return refuse(format!("it must cost 0, or from 0.000001 to 10¹², not {}", self.cost));
        }
        Ok(())
    }

    /// What the text leaves out is as in the device of that name among `known`, if there is one.
    fn parse(text: &str, known: &[Self]) -> Result<Self> {
        let (name, settings) = text.split_once(':').ok_or_else(|| {
            fault(text, "write a name, ':' and settings, as in one:circuits=1,voltage=0.003")
        })?;
        let name = name.trim();
        let base = known.iter().find(|device| device.name.eq_ignore_ascii_case(name));
        let mut device = Self { name: name.to_owned(), ..base.cloned().unwrap_or_default() };
        let mut seen = Vec::new();
        for setting in settings.split(',').filter(|setting| !setting.trim().is_empty()) {
            let setting = setting.to_lowercase();
            let (key, value) = setting.split_once('=').unwrap_or((&setting, ""));
            let key = key.trim().to_owned();
            if seen.contains(&key) {
                return Err(fault(name, &format!("'{key}' is given twice")));
            }
            device.set(&key, value.trim()).map_err(|cause| fault(name, &cause))?;
            seen.push(key);
        }
        device.check().map(|()| device)
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        let wrong = |choices: &str| format!("{key} must be {choices}, not '{value}'");
        let levels = || {
            let (magnitude, angle) = value.split_once('/').unwrap_or((value, value));
            let both = magnitude.trim().parse().ok().zip(angle.trim().parse().ok());
            let choices = "a share such as 0.003, or a share and radians such as 0.003/0.0035";
            both.map(<[f64; 2]>::from).ok_or_else(|| wrong(choices))
        };
        match (key, value) {
            ("reads", "phasor") => self.reads = Reads::Phasor,
            ("reads", "magnitude") => self.reads = Reads::Magnitude,
            ("reads", "power") => self.reads = Reads::Power,
            ("reads", _) => return Err(wrong("phasor, magnitude or power")),
            ("circuits", "all") => self.circuits = None,
            ("circuits", _) => {
                self.circuits = Some(value.parse().map_err(|_| wrong("0, a whole number or all"))?);
            }
            ("voltage", _) => self.voltage = levels()?,
            ("current", _) => self.current = levels()?,
            ("cost", _) => self.cost = value.parse().map_err(|_| wrong("a number"))?,
            _ => {
                let choices = "reads, circuits, voltage, current and cost";
                return Err(format!("it has no setting '{key}'; the settings are {choices}"));
            }
        }
        Ok(())
    }
}

impl FromStr for Device {
    type Err = Error;

    /// A name from the catalogue keeps the settings that are not given.
    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text, &Self::catalogue())
    }
}

impl fmt::Display for Device {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { name, voltage: [v, v_angle], current: [i, i_angle], cost, .. } = self;
        let reads = format!("{:?}", self.reads).to_lowercase();
        let circuits = self.circuits.map_or("all".into(), |count| count.to_string());
        write!(formatter, "{name}:reads={reads},circuits={circuits},")?;
        write!(formatter, "voltage={v}/{v_angle},current={i}/{i_angle},cost={cost}")
    }
}

fn fault(name: &str, cause: &str) -> Error {
    Error::setting("device", format!("'{name}': {cause}"))
}

/// Without the stray digits of a binary product.
pub(super) fn percent(share: f64) -> String {
    format!("{} %", (share * 1e12).round() / 1e10)
}
