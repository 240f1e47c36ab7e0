//! How the demand of a connection follows its voltage.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::is_default;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Response {
    /// The voltage across the connection at which it draws its rated demand, on the bus's base.
    pub rated_pu: f64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub active: Law,
    #[serde(default, skip_serializing_if = "is_default")]
    pub reactive: Law,
    /// Without them the laws hold at every voltage.
    #[serde(default, skip_serializing_if = "is_default")]
    pub limits: Option<Limits>,
}

/// Power against voltage, each as a share of its rating.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Law {
    #[default]
    Constant,
    /// Shares of constant impedance and constant current; the rest is constant power.
    Zip([f64; 2]),
    Exponent(f64),
}

impl Law {
    pub const CURRENT: Self = Self::Zip([0.0, 1.0]);
    pub const IMPEDANCE: Self = Self::Zip([1.0, 0.0]);

    fn at(self, v: f64) -> f64 {
        match self {
            Self::Constant => 1.0,
            Self::Zip([z, i]) => z * v * v + i * v + (1.0 - z - i),
            Self::Exponent(exponent) => v.powf(exponent),
        }
    }
}

/// The voltages between which the laws hold, as shares of the rated voltage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    pub min: f64,
    /// Above this the connection is an impedance.
    pub max: f64,
    /// Below this the connection is its rated impedance. From here to `min` its current is linear.
    #[serde(skip_serializing_if = "is_default")]
    pub low: f64,
    /// The connection drops out around this voltage; 0 for never.
    #[serde(skip_serializing_if = "is_default")]
    pub cutoff: f64,
    #[serde(skip_serializing_if = "is_default")]
    pub beyond: Beyond,
}

/// The power from which a connection sets out just beyond `min` and `max`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Beyond {
    /// What the laws give there.
    #[default]
    Continuous,
    /// The rated power, whatever the laws give.
    Rated,
    /// The rated active power, and the reactive power of the rated reactance.
    RatedReactance,
    /// An inverter: its current grows no further below `min`, and `max` does not apply.
    CurrentLimit,
}

impl Response {
    /// Rated at the bus's nominal voltage, with these shares of constant impedance and constant
    /// current; the rest is constant power.
    pub fn zip(active: [f64; 2], reactive: [f64; 2]) -> Self {
        Self { rated_pu: 1.0, active: Law::Zip(active), reactive: Law::Zip(reactive), limits: None }
    }

    /// Whether the demand may be discontinuous at a voltage limit.
    pub fn jumps(&self) -> bool {
        self.limits
            .is_some_and(|limits| matches!(limits.beyond, Beyond::Rated | Beyond::RatedReactance))
    }

    /// The demand with `voltage_pu` across the connection, in the unit of `rated`.
    pub fn demand(&self, rated: Complex64, voltage_pu: f64) -> Complex64 {
        let v = voltage_pu / self.rated_pu;
        let share = |law: Law, reactive: bool| match self.limits {
            Some(limits) => limits.share(law, reactive, v),
            None => law.at(v),
        };
        Complex64::new(rated.re * share(self.active, false), rated.im * share(self.reactive, true))
    }
}

impl Limits {
    /// How sharply a connection drops out at its cutoff, as in OpenDSS.
    const CUTOFF_SLOPE: f64 = 500.0;

    fn share(self, law: Law, reactive: bool, v: f64) -> f64 {
        let at_limit = |limit: f64| match self.beyond {
            Beyond::Continuous | Beyond::CurrentLimit => law.at(limit),
            Beyond::RatedReactance if reactive => limit * limit,
            Beyond::Rated | Beyond::RatedReactance => 1.0,
        };
        let share = if self.beyond == Beyond::CurrentLimit {
            if v < self.min { at_limit(self.min) * v / self.min } else { law.at(v) }
        } else if v <= self.low {
            return v * v;
        } else if v <= self.min {
            let slope = (at_limit(self.min) / self.min - self.low) / (self.min - self.low);
            v * (self.low + slope * (v - self.low))
        } else if v > self.max {
            at_limit(self.max) * (v / self.max).powi(2)
        } else {
            law.at(v)
        };
        if self.cutoff > 0.0 {
            share * 0.5 * (1.0 + (Self::CUTOFF_SLOPE * (v - self.cutoff)).tanh())
        } else {
            share
        }
    }
}
