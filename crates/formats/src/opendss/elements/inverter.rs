//! What PVSystem and Storage share: an inverter with limits on its kVA and its kvar.

use pmuplan_grid::feeder::{Beyond, Law};

use super::Curve;
use super::hookup::{Behaviour, Hookup};
use super::prelude::*;

#[derive(Clone, Copy)]
enum Reactive {
    PowerFactor(f64),
    Kvar(f64),
}

#[derive(Clone)]
pub struct Inverter {
    pub hookup: Hookup,
    pub kva: f64,
    reactive: Reactive,
    /// The most that it generates and absorbs.
    kvar_limits: [Option<f64>; 2],
    /// Stands in for those: the kVA as last given, which a battery's rated kW does not change.
    usual_kvar_limit: f64,
    /// Shares of its kVA at which it starts and stops.
    cut_in: f64,
    cut_out: f64,
    pub running: bool,
    efficiency: Option<ObjectRef>,
    /// Shares of the rated kW below which it makes no kvar, and less than its limit.
    no_kvar_below: f64,
    full_kvar_from: f64,
    kvar_needs_running: bool,
    keeps_watts: bool,
    keeps_power_factor: bool,
    is_impedance: bool,
    limits_current: bool,
}

impl Inverter {
    pub fn new(kva: f64, cut: f64) -> Self {
        Self {
            hookup: Hookup::new(0.9, 1.1, 0.0),
            kva,
            reactive: Reactive::PowerFactor(1.0),
            kvar_limits: [None; 2],
            usual_kvar_limit: kva,
            cut_in: cut,
            cut_out: cut,
            running: true,
            efficiency: None,
            no_kvar_below: 0.0,
            full_kvar_from: 0.0,
            kvar_needs_running: false,
            keeps_watts: false,
            keeps_power_factor: false,
            is_impedance: false,
            limits_current: false,
        }
    }

    pub fn set(&mut self, property: &str, value: &Value, circuit: &mut Circuit) -> Outcome {
        match property {
            "kva" => [self.kva, self.usual_kvar_limit] = [value.positive()?; 2],
            "pf" => self.reactive = Reactive::PowerFactor(value.power_factor()?),
            "kvar" => self.reactive = Reactive::Kvar(value.number()?),
            "kvarmax" => self.kvar_limits[0] = Some(value.number()?.abs()),
            "kvarmaxabs" => self.kvar_limits[1] = Some(value.number()?.abs()),
            "%cutin" => self.cut_in = value.percent()?,
            "%cutout" => self.cut_out = value.percent()?,
            "effcurve" => self.efficiency = Some(circuit.find("XYCurve", value.text)?),
            "%pminnovars" => self.no_kvar_below = value.percent()?,
            "%pminkvarmax" => self.full_kvar_from = value.percent()?,
            "varfollowinverter" => self.kvar_needs_running = value.yes(),
            "wattpriority" => self.keeps_watts = value.yes(),
            "pfpriority" => self.keeps_power_factor = value.yes(),
            "limitcurrent" => self.limits_current = value.yes(),
            "model" => self.is_impedance = value.whole(1, 2)? == 2,
            "controlmode" if value.choice("gfl gfm")? == "gfm" => {
                circuit.warn("grid forming is not modelled; it follows the grid");
            }
            _ => self.hookup.set(property, value, circuit)?,
        }
        Ok(())
    }

    pub fn runs_on(&self, kw: f64) -> bool {
        kw >= self.kva * if self.running { self.cut_out } else { self.cut_in }
    }

    pub fn efficiency(&self, kw: f64, circuit: &Circuit) -> Outcome<f64> {
        Curve::value(self.efficiency, kw / self.kva, circuit)
    }

    /// The kW and kvar that it generates when asked for `kw`.
    fn output(&self, mut kw: f64, rated_kw: f64, running: bool) -> Complex64 {
        let asked = match self.reactive {
            _ if kw.abs() < self.no_kvar_below * rated_kw
                || (self.kvar_needs_running && !running) =>
            {
                0.0
            }
            Reactive::PowerFactor(factor) => kvar_at(kw, factor),
            Reactive::Kvar(kvar) => kvar,
        };
        let [generating, absorbing] = self.kvar_limits;
        let limit = if asked < 0.0 { absorbing.or(generating) } else { generating }
            .unwrap_or(self.usual_kvar_limit);
        let ramp = (kw.abs() / (self.full_kvar_from * rated_kw)).abs().min(1.0);
        let kvar = asked.abs().min(limit * ramp).copysign(asked);
        if self.keeps_power_factor && kvar != asked && ramp == 1.0 {
            kw *= kvar / asked;
        }
        let (output, kva) = (Complex64::new(kw, kvar), self.kva);
        let rest = |used: f64| (kva * kva - used * used).max(0.0).sqrt();
        if output.norm() <= kva {
            output
        } else if self.keeps_power_factor {
            output * (kva / output.norm())
        } else if self.keeps_watts {
            Complex64::new(kw.abs().min(kva).copysign(kw), rest(kw).copysign(kvar))
        } else {
            Complex64::new(rest(kvar).copysign(kw), kvar.abs().min(kva).copysign(kvar))
        }
    }

    pub fn add_to(
        &self,
        assembly: &mut Assembly,
        object: &Object,
        [kw, rated_kw]: [f64; 2],
        running: bool,
    ) -> Outcome {
        let beyond = if self.limits_current { Beyond::CurrentLimit } else { Beyond::Continuous };
        let behaviour = if self.is_impedance {
            Behaviour::IMPEDANCE
        } else {
            self.hookup.within_limits([Law::Constant; 2], beyond)
        };
        self.hookup
            .add_connections(assembly, object, -self.output(kw, rated_kw, running), &behaviour)
            .map(drop)
    }
}
