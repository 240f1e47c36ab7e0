//! How the demand of a leg follows its voltage.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Response {
    /// The voltage across the leg at which it draws its rated demand, on the bus's base.
    pub rated_pu: f64,
    /// Shares of constant impedance and constant current in the active power.
    pub active: [f64; 2],
    /// The same for the reactive power.
    pub reactive: [f64; 2],
}

impl Response {
    /// Rated at the bus's nominal voltage, with these shares of constant impedance and constant
    /// current; the rest is constant power.
    pub fn zip(active: [f64; 2], reactive: [f64; 2]) -> Self {
        Self { rated_pu: 1.0, active, reactive }
    }

    /// The demand with `voltage_pu` across the leg, in the unit of `rated`.
    pub fn demand(&self, rated: Complex64, voltage_pu: f64) -> Complex64 {
        let v = voltage_pu / self.rated_pu;
        let factor = |[z, i]: [f64; 2]| z * v * v + i * v + (1.0 - z - i);
        Complex64::new(rated.re * factor(self.active), rated.im * factor(self.reactive))
    }
}
