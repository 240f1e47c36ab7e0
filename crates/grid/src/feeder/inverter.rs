//! Solar panels or a battery behind an inverter, and the power that its limits let through.
//!
//! Power is in kW and kvar, for all phases together, and is positive when generated.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::{Curve, LoadConnection, is_default};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Inverter {
    /// Positions among the feeder's connections. A phase that is open has none.
    pub connections: Vec<usize>,
    pub phases: usize,
    pub supply: Supply,
    pub kva: f64,
    /// Of the panels in full sun, or of the battery.
    pub rated_kw: f64,
    /// The share of `rated_kw` that it may not exceed.
    pub allowed_share: f64,
    /// It is off when its supply is less than this.
    pub cut_out_kw: f64,
    /// Against the supply, as a share of `kva`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub efficiency: Option<Curve>,
    pub reactive: Reactive,
    /// The most that it generates and absorbs.
    pub kvar_limits: [f64; 2],
    #[serde(default, skip_serializing_if = "is_default")]
    pub no_kvar_below_kw: f64,
    /// Below this the limits on kvar shrink in proportion.
    #[serde(default, skip_serializing_if = "is_default")]
    pub full_kvar_from_kw: f64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub kvar_needs_running: bool,
    /// At its kVA it gives up kvar, not kW.
    #[serde(default, skip_serializing_if = "is_default")]
    pub watt_priority: bool,
    /// At a limit it gives up both in proportion. This comes before `watt_priority`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub power_factor_priority: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Supply {
    Panels {
        dc_kw: f64,
    },
    Battery {
        /// Negative to charge, and zero to idle.
        ordered_kw: f64,
        /// What it draws while it idles.
        idling_kw: f64,
        is_full: bool,
        is_empty: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reactive {
    /// If negative, the kvar has the opposite sign to the kW.
    PowerFactor(f64),
    Kvar(f64),
}

/// What controls ask of an inverter, in place of its own settings.
#[derive(Clone, Copy, Debug, Default)]
pub struct Orders {
    pub kvar: Option<f64>,
    pub most_kw: Option<f64>,
    /// The power factor that `kvar` is meant to give.
    pub power_factor: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
pub struct Output {
    pub kw: f64,
    pub kvar: f64,
    /// At this kW.
    pub kvar_limits: [f64; 2],
}

/// The kvar that goes with `kw`. A negative power factor gives it the opposite sign.
pub fn kvar_at(kw: f64, power_factor: f64) -> f64 {
    if kw == 0.0 { 0.0 } else { kw * (power_factor.powi(-2) - 1.0).sqrt() * power_factor.signum() }
}

/// Of the limits on generating and on absorbing, the one that applies to `kvar`.
pub fn limit_on(kvar: f64, limits: [f64; 2]) -> f64 {
    limits[usize::from(kvar < 0.0)]
}

impl Inverter {
    fn efficiency_at(&self, kw: f64) -> f64 {
        self.efficiency.as_ref().map_or(1.0, |curve| curve.at(kw / self.kva))
    }

    /// What a battery delivers of its order; `None` while it idles, and for panels.
    pub fn battery_kw(&self) -> Option<f64> {
        let Supply::Battery { ordered_kw, is_full, is_empty, .. } = self.supply else {
            return None;
        };
        let is_able = (ordered_kw > 0.0 && !is_empty) || (ordered_kw < 0.0 && !is_full);
        // The cut-out is on the battery's side of the inverter, and the order on the network's.
        let least_kw =
            self.cut_out_kw * self.efficiency_at(self.cut_out_kw).powf(ordered_kw.signum());
        (is_able && ordered_kw.abs() >= least_kw).then_some(ordered_kw)
    }

    pub fn is_running(&self) -> bool {
        match self.supply {
            Supply::Panels { dc_kw } => dc_kw >= self.cut_out_kw,
            Supply::Battery { idling_kw, .. } => {
                self.battery_kw().is_some() || idling_kw >= self.cut_out_kw
            }
        }
    }

    pub fn has_panels(&self) -> bool {
        matches!(self.supply, Supply::Panels { .. })
    }

    pub fn is_idling(&self) -> bool {
        !self.has_panels() && self.battery_kw().is_none()
    }

    /// What its panels could deliver; nothing for a battery.
    pub fn panel_kw(&self) -> f64 {
        match self.supply {
            Supply::Panels { dc_kw } if self.is_running() => dc_kw * self.efficiency_at(dc_kw),
            Supply::Panels { dc_kw } => dc_kw,
            Supply::Battery { .. } => 0.0,
        }
    }

    /// The kvar that its kVA leaves beside so many kW, or the other way round.
    pub fn room_beside(&self, used: f64) -> f64 {
        (self.kva * self.kva - used * used).max(0.0).sqrt()
    }

    /// Before kvar takes any of its kVA.
    fn wanted_kw(&self, most_kw: Option<f64>) -> f64 {
        let allowed_kw = self.allowed_share * self.rated_kw;
        let most_kw = most_kw.unwrap_or(allowed_kw);
        match (self.supply, self.battery_kw()) {
            (Supply::Panels { .. }, _) if self.is_running() => self.panel_kw().min(most_kw),
            (Supply::Panels { .. }, _) => 0.0,
            (_, Some(kw)) => kw.abs().min(most_kw).min(allowed_kw).copysign(kw),
            (Supply::Battery { idling_kw, .. }, None) => -idling_kw / self.efficiency_at(idling_kw),
        }
    }

    fn kvar_limits_at(&self, kw: f64, asked_kvar: f64) -> [f64; 2] {
        let mut limits = self.kvar_limits;
        if self.is_idling() {
            return limits;
        }
        if kw.abs() < self.no_kvar_below_kw {
            return [0.0; 2];
        }
        if kw.abs() < self.full_kvar_from_kw && asked_kvar != 0.0 {
            limits[usize::from(asked_kvar < 0.0)] *= kw.abs() / self.full_kvar_from_kw;
        }
        limits
    }

    pub fn output(&self, orders: Orders) -> Output {
        let mut kw = self.wanted_kw(orders.most_kw);
        let asked = match orders.kvar.map_or(self.reactive, Reactive::Kvar) {
            _ if self.kvar_needs_running && !self.is_running() => 0.0,
            Reactive::PowerFactor(factor) => kvar_at(kw, factor),
            Reactive::Kvar(kvar) => kvar,
        };
        let kvar_limits = self.kvar_limits_at(kw, asked);
        let mut kvar = asked.abs().min(limit_on(asked, kvar_limits)).copysign(asked);

        let keeps_factor = self.power_factor_priority && !self.is_idling();
        let meant_kvar = orders.power_factor.map_or(asked, |factor| kvar_at(kw, factor));
        let at_limit = kvar.abs() >= limit_on(asked, self.kvar_limits) * (1.0 - 1e-9);
        if keeps_factor && at_limit && meant_kvar != 0.0 {
            kw *= (kvar / meant_kvar).abs();
        }
        let excess = kw.hypot(kvar) / self.kva;
        if excess > 1.0 {
            (kw, kvar) = match orders.power_factor {
                Some(factor) if keeps_factor => {
                    let kw = (self.kva * factor).copysign(kw);
                    (kw, self.room_beside(kw).copysign(kvar))
                }
                None if keeps_factor => (kw / excess, kvar / excess),
                _ if self.watt_priority || self.is_idling() => {
                    (kw.abs().min(self.kva).copysign(kw), self.room_beside(kw).copysign(kvar))
                }
                _ => (self.room_beside(kvar).copysign(kw), kvar.abs().min(self.kva).copysign(kvar)),
            };
        }
        Output { kw, kvar, kvar_limits }
    }

    /// Shares `output` among its phases.
    pub fn deliver(&self, output: Output, connections: &mut [LoadConnection]) {
        let demand_mva = -Complex64::new(output.kw, output.kvar) / (1e3 * self.phases as f64);
        for &at in &self.connections {
            connections[at].demand_mva = demand_mva;
        }
    }

    pub fn fits(&self, connections: &[LoadConnection]) -> bool {
        self.connections.iter().all(|&at| at < connections.len())
    }
}
