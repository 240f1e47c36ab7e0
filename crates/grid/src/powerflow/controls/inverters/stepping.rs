//! OpenDSS's way to the curves: a share of the distance after each power flow, until within
//! the tolerances. Its usual tolerances stop it short, and the same steps stop at the same place.

use super::targets::{Sample, VarTarget, WattTarget};
use crate::double_double::DoubleDouble;
use crate::feeder::inverter::Orders;
use crate::feeder::inverter_control::{InverterControl, ReactiveMode};

/// Closer than this makes no difference to any result.
const LEAST_VOLTAGE_TOLERANCE_PU: f64 = 1e-8;
const LEAST_POWER_TOLERANCE: f64 = 1e-7;

/// What one control remembers from its last step.
pub(super) struct Stepper {
    /// `None` before the first step.
    voltage_pu: Option<f64>,
    voltage_change_pu: Option<f64>,
    var_step: f64,
    watt_step: f64,
    kvar: f64,
    watt_share: f64,
    /// Volt-watt has begun to hold the power down.
    is_limiting: bool,
    /// Whether it had begun came down to two equal figures.
    pub was_tied: bool,
    /// It ended further from a curve than its tolerance.
    fell_short: bool,
}

impl Default for Stepper {
    /// OpenDSS's starting values.
    fn default() -> Self {
        Self {
            voltage_pu: None,
            voltage_change_pu: None,
            var_step: 0.5,
            watt_step: 0.5,
            kvar: -1.0,
            watt_share: 0.0,
            is_limiting: false,
            was_tied: false,
            fell_short: false,
        }
    }
}

impl Stepper {
    /// Whether it changed the orders.
    pub fn step(
        &mut self,
        control: &InverterControl,
        sample: Sample,
        (vars, watts): (Option<VarTarget>, Option<WattTarget>),
        orders: &mut Orders,
    ) -> bool {
        let settings = control.stepping;
        let change_pu = (sample.voltage_pu - self.voltage_pu.unwrap_or_default()).abs();
        let moved = change_pu > settings.voltage_tolerance_pu.max(LEAST_VOLTAGE_TOLERANCE_PU);
        if self.voltage_pu.is_some() && !moved && !self.fell_short {
            return false;
        }
        self.fell_short = false;
        if let Some(target) = watts {
            self.step_watts(settings.watt_step, change_pu, target, sample.output.kw);
            orders.most_kw = Some(self.watt_share * target.reference_kw);
            let tolerance = settings.watt_tolerance.max(LEAST_POWER_TOLERANCE);
            self.fell_short |= (target.share - self.watt_share).abs() > tolerance;
        }
        if let (Some(target), Some(mode)) = (vars, &control.reactive) {
            let step = match mode {
                ReactiveMode::WattPf(_) | ReactiveMode::WattVar(..) => 1.0,
                _ => settings.var_step.unwrap_or_else(|| self.adapt_var_step(change_pu)),
            };
            self.kvar += step * (target.kvar - self.kvar);
            orders.kvar = Some(self.kvar);
            orders.power_factor = target.power_factor;
            orders.most_kw = target.most_kw.or(orders.most_kw);

            let delivered = sample.inverter.output(*orders).kvar;
            let mut short_kvar = delivered - target.kvar;
            if !matches!(mode, ReactiveMode::Droop(_)) {
                (self.kvar, short_kvar) = (delivered, delivered.abs() - target.kvar.abs());
            }
            let tolerance = settings.var_tolerance.max(LEAST_POWER_TOLERANCE);
            self.fell_short |= short_kvar.abs() > tolerance * target.reference_kvar;
        }
        self.voltage_pu = Some(sample.voltage_pu);
        true
    }

    fn step_watts(&mut self, step: Option<f64>, change_pu: f64, target: WattTarget, kw: f64) {
        let present = (kw / target.reference_kw).abs();
        self.was_tied |=
            !self.is_limiting && target.share < 1.0 && (target.share - present).abs() < 1e-12;
        self.is_limiting |= target.share < 1.0 && target.share <= present;
        if !self.is_limiting {
            self.watt_share = target.share;
            return;
        }
        if self.voltage_pu.is_none() {
            self.watt_share = present;
        }
        let step = step.unwrap_or_else(|| self.adapt_watt_step(change_pu));
        self.watt_share += step * (target.share - self.watt_share);
    }

    /// Shorter steps while the voltage is slow to calm down, and longer ones while it is quick.
    fn adapt_var_step(&mut self, change_pu: f64) -> f64 {
        let (step, calming) = (self.var_step, self.calming(change_pu));
        let twentieths = match calming {
            Some(ratio) if ratio > 0.8 && step >= 0.2 => -2.0,
            Some(ratio) if ratio > 0.6 && step >= 0.2 => -1.0,
            Some(ratio) if ratio < 0.2 && step < 0.9 => 2.0,
            Some(ratio) if ratio < 0.4 && step < 0.9 => 1.0,
            _ => 0.0,
        };
        self.var_step = lengthened(step, twentieths);
        self.var_step
    }

    fn adapt_watt_step(&mut self, change_pu: f64) -> f64 {
        let (step, calming) = (self.watt_step, self.calming(change_pu));
        let twentieths = match calming {
            Some(ratio) if ratio > 0.9 && step >= 0.2 => -2.0,
            Some(ratio) if ratio > 0.8 && step >= 0.1 => -1.0,
            Some(ratio) if ratio < 0.2 && step < 0.9 => 1.0,
            _ => 0.0,
        };
        self.watt_step = lengthened(step, twentieths);
        self.watt_step
    }

    /// This change of voltage over the last one.
    fn calming(&mut self, change_pu: f64) -> Option<f64> {
        self.voltage_change_pu.replace(change_pu).map(|last_pu| change_pu / last_pu)
    }
}

/// With a single rounding, as in OpenDSS: the last bit decides whether a step has reached 0.2.
fn lengthened(step: f64, twentieths: f64) -> f64 {
    (DoubleDouble::from(step) + DoubleDouble::from(twentieths) / DoubleDouble::from(20.0)).rounded()
}
