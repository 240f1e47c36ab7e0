//! What PVSystem and Storage share: an inverter with limits on its kVA and its kvar.

use pmuplan_grid::feeder::inverter::{self as grid, Orders, Reactive, Supply};
use pmuplan_grid::feeder::{Beyond, Law};

use super::hookup::{Behaviour, Hookup};
use super::prelude::*;
use super::{Curve, PvSystem, Storage};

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
    pub keeps_power_factor: bool,
    is_impedance: bool,
    limits_current: bool,
}

/// What lies behind an inverter.
pub struct Backing {
    pub supply: Supply,
    pub rated_kw: f64,
    pub allowed_share: f64,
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

    /// That of a PVSystem or a Storage.
    pub fn of(object: &Object) -> Option<&Self> {
        let of_panels = object.model::<PvSystem>().map(|panels| &panels.inverter);
        of_panels.or_else(|| Some(&object.model::<Storage>()?.inverter))
    }

    pub fn of_mut(object: ObjectRef, circuit: &mut Circuit) -> Outcome<&mut Self> {
        if circuit.model::<PvSystem>(object).is_ok() {
            return Ok(&mut circuit.model_mut::<PvSystem>(object)?.inverter);
        }
        Ok(&mut circuit.model_mut::<Storage>(object)?.inverter)
    }

    pub fn set(&mut self, property: &str, value: &Value, circuit: &mut Circuit) -> Outcome {
        match property {
            "kva" => [self.kva, self.usual_kvar_limit] = [value.size()?; 2],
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
            "model" => match circuit.model_number(value, 3)? {
                Some(3) => return Err("model 3, a user's own program, is not modelled".into()),
                Some(model) => self.is_impedance = model == 2,
                None => {}
            },
            "controlmode" if value.choice("gfl gfm")? == "gfm" => {
                circuit.warn("grid forming is not modelled; it follows the grid");
            }
            _ => self.hookup.set(property, value, circuit)?,
        }
        Ok(())
    }

    /// With no connections yet.
    pub fn backed_by(&self, backing: Backing, circuit: &Circuit) -> Outcome<grid::Inverter> {
        let Backing { supply, rated_kw, allowed_share } = backing;
        let generating = self.kvar_limits[0].unwrap_or(self.usual_kvar_limit);
        Ok(grid::Inverter {
            connections: Vec::new(),
            phases: self.hookup.phases,
            supply,
            kva: self.kva,
            rated_kw,
            allowed_share,
            cut_out_kw: self.kva * if self.running { self.cut_out } else { self.cut_in },
            efficiency: self.efficiency.map(|curve| Curve::of(curve, circuit)).transpose()?,
            reactive: self.reactive,
            kvar_limits: [generating, self.kvar_limits[1].unwrap_or(generating)],
            no_kvar_below_kw: self.no_kvar_below * rated_kw,
            full_kvar_from_kw: self.full_kvar_from * rated_kw,
            kvar_needs_running: self.kvar_needs_running,
            watt_priority: self.keeps_watts,
            power_factor_priority: self.keeps_power_factor,
        })
    }

    /// Gives its position among the feeder's inverters, unless it has no size.
    pub fn add_to(
        &self,
        assembly: &mut Assembly,
        object: &Object,
        backing: Backing,
    ) -> Outcome<Option<usize>> {
        if self.kva == 0.0 {
            assembly.warn(object, "it has no size, and is left out");
            return Ok(None);
        }
        let beyond = if self.limits_current { Beyond::CurrentLimit } else { Beyond::Continuous };
        let behaviour = if self.is_impedance {
            Behaviour::IMPEDANCE
        } else {
            self.hookup.within_limits([Law::Constant; 2], beyond)
        };
        let mut inverter = self.backed_by(backing, assembly.circuit)?;
        let output = inverter.output(Orders::default());
        let demand_kva = -Complex64::new(output.kw, output.kvar);
        inverter.connections =
            self.hookup.add_connections(assembly, object, demand_kva, &behaviour)?.collect();
        let [generating, absorbing] = inverter.kvar_limits;
        if matches!(self.reactive, Reactive::PowerFactor(factor) if factor.abs() < 1.0)
            && generating != absorbing
        {
            let remark = "its limits on kvar differ, and each holds in its own direction; \
                OpenDSS jumps to the one once its power factor takes it past the other";
            let kvar = output.kvar.abs();
            if generating.min(absorbing) < kvar && kvar < generating.max(absorbing) {
                assembly.warn(object, remark);
            } else {
                assembly.schedule.warn_at_any_hour(object, remark);
            }
        }
        let position = assembly.feeder.inverters.len();
        assembly.inverter_of.insert(object.position, position);
        assembly.feeder.inverters.push(inverter);
        Ok(Some(position))
    }
}
