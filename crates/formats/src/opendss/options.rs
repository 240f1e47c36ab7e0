//! The settings that hold for a whole circuit.

use super::Outcome;
use super::value::Value;

#[derive(Clone, Copy, PartialEq)]
pub enum EarthModel {
    /// The first terms of Carson's series.
    Carson,
    FullCarson,
    /// Deri's complex depth, with the skin effect in each conductor.
    Deri,
}

impl EarthModel {
    pub fn parse(value: &Value) -> Outcome<Self> {
        match value.initial() {
            'c' => Ok(Self::Carson),
            'f' => Ok(Self::FullCarson),
            'd' => Ok(Self::Deri),
            _ => Err(value.not("one of Carson, FullCarson, Deri")),
        }
    }
}

/// Which of their shapes the elements follow.
#[derive(Clone, Copy, PartialEq)]
pub enum Period {
    Daily,
    Yearly,
    Duty,
}

impl Period {
    /// `None` for a mode that follows no shapes.
    pub fn of_mode(mode: &Value) -> Option<Self> {
        match mode.choice("daily yearly dutycycle").ok()? {
            "yearly" => Some(Self::Yearly),
            "dutycycle" => Some(Self::Duty),
            _ => Some(Self::Daily),
        }
    }
}

#[derive(Clone)]
pub struct Options {
    /// Of the solution.
    pub frequency_hz: f64,
    /// At which new objects' figures are given.
    pub base_frequency_hz: f64,
    pub earth_model: EarthModel,
    pub load_multiplier: f64,
    pub generation_multiplier: f64,
    pub loads_are_admittances: bool,
    pub year: f64,
    pub growth_a_year: f64,
    pub hour: f64,
    /// That of the last mode to have one.
    pub period: Option<Period>,
    pub voltage_bases_kv: Vec<f64>,
    pub controls_on: bool,
    pub allow_duplicates: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            frequency_hz: 60.0,
            base_frequency_hz: 60.0,
            earth_model: EarthModel::Deri,
            load_multiplier: 1.0,
            generation_multiplier: 1.0,
            loads_are_admittances: false,
            year: 0.0,
            growth_a_year: 0.025,
            hour: 0.0,
            period: None,
            voltage_bases_kv: Vec::new(),
            controls_on: true,
            allow_duplicates: false,
        }
    }
}

impl Options {
    pub fn growth(&self) -> f64 {
        if self.year == 0.0 { 1.0 } else { (1.0 + self.growth_a_year).powf(self.year - 1.0) }
    }
}
