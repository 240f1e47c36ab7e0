//! InvControl: volt-var, volt-watt, watt-pf and watt-var.

use std::ops::RangeInclusive;

use pmuplan_grid::feeder::controls::{Pick, Voltmeter};
use pmuplan_grid::feeder::inverter_control::{
    InverterControl, ReactiveMode, Stepping, VarReference, VoltWatt, WattReference,
};
use pmuplan_grid::feeder::{self as grid, GROUND};

use super::super::wiring::Connection;
use super::Curve;
use super::fleet::{Fleet, Unit, voltmeter, voltmeters_to_ground};
use super::inverter::Inverter;
use super::prelude::*;

#[derive(Clone)]
pub struct InvControl {
    fleet: Fleet,
    /// One of OpenDSS's modes or combined modes; empty for none.
    mode: &'static str,
    volt_var: Option<ObjectRef>,
    volt_watt: Option<ObjectRef>,
    volt_watt_charging: Option<ObjectRef>,
    watt_pf: Option<ObjectRef>,
    watt_var: Option<ObjectRef>,
    var_reference: VarReference,
    watt_reference: WattReference,
    /// In place of each inverter's own terminal, with the volts that count as 1 at each.
    watched: Vec<Connection>,
    watched_volts: Vec<f64>,
    pick: Pick,
    stepping: Stepping,
    steps_exponentially: bool,
    limits_rate: bool,
    averages_voltage: bool,
    has_hysteresis: bool,
}

impl Default for InvControl {
    fn default() -> Self {
        Self {
            fleet: Fleet::new(&["PVSystem", "Storage"]),
            mode: "",
            volt_var: None,
            volt_watt: None,
            volt_watt_charging: None,
            watt_pf: None,
            watt_var: None,
            var_reference: VarReference::Available,
            watt_reference: WattReference::Rated,
            watched: Vec::new(),
            watched_volts: Vec::new(),
            pick: Pick::Mean,
            stepping: Stepping {
                var_step: None,
                watt_step: None,
                voltage_tolerance_pu: 1e-4,
                var_tolerance: 0.025,
                watt_tolerance: 0.01,
            },
            steps_exponentially: false,
            limits_rate: false,
            averages_voltage: false,
            has_hysteresis: false,
        }
    }
}

impl Model for InvControl {
    fn set(&mut self, property: &str, value: &Value, circuit: &mut Circuit) -> Outcome {
        let curve = || circuit.find("XYCurve", value.text).map(Some);
        // -1 leaves the step to OpenDSS.
        let step = || value.number().map(|step| (step != -1.0).then_some(step));
        match property {
            "derlist" | "pvsystemlist" => self.fleet.list(value, circuit)?,
            "mode" => {
                self.mode =
                    value.loose_choice("voltvar voltwatt dynamicreaccurr wattpf wattvar avr gfm")?
            }
            "combimode" => self.mode = value.loose_choice("vv_vw vv_drc")?,
            "vvc_curve1" => self.volt_var = curve()?,
            "voltwatt_curve" => self.volt_watt = curve()?,
            "voltwattch_curve" => self.volt_watt_charging = curve()?,
            "wattpf_curve" => self.watt_pf = curve()?,
            "wattvar_curve" => self.watt_var = curve()?,
            "refreactivepower" => self.var_reference = var_reference(value)?,
            "vv_refreactivepower" => circuit
                .warn("as in OpenDSS, VV_RefReactivePower is passed over; use RefReactivePower"),
            "voltwattyaxis" => self.watt_reference = watt_reference(value)?,
            "monbus" => {
                self.watched =
                    value.items().map(|bus| Connection::parse(&bus)).collect::<Outcome<_>>()?
            }
            "monbusesvbase" => self.watched_volts = value.numbers()?,
            "monvoltagecalc" => self.pick = pick(value)?,
            "deltaq_factor" => self.stepping.var_step = step()?,
            "deltap_factor" => self.stepping.watt_step = step()?,
            "voltagechangetolerance" => self.stepping.voltage_tolerance_pu = value.number()?,
            "varchangetolerance" => self.stepping.var_tolerance = value.number()?,
            "activepchangetolerance" => self.stepping.watt_tolerance = value.number()?,
            "controlmodel" => self.steps_exponentially = value.whole(0, 1)? == 1,
            "rateofchangemode" => self.limits_rate = value.initial() != 'i',
            "voltage_curvex_ref" => {
                self.averages_voltage = value.loose_choice("rated avg ravg")? != "rated"
            }
            "hysteresis_offset" => self.has_hysteresis = value.number()? != 0.0,
            _ => {}
        }
        Ok(())
    }

    /// Only two modes allow a priority for the power factor, and OpenDSS checks after every line.
    fn finish_edit(&mut self, circuit: &mut Circuit) -> Outcome {
        let allows_priority = self.allows_power_factor_priority();
        for &member in self.fleet.fix(circuit)? {
            Inverter::of_mut(member, circuit)?.keeps_power_factor &= allows_priority;
        }
        Ok(())
    }

    fn copied_over(&mut self, before: &dyn Any) {
        if let Some(before) = before.downcast_ref::<Self>() {
            (self.fleet, self.var_reference) = (before.fleet.clone(), before.var_reference);
        }
    }
}

fn var_reference(value: &Value) -> Outcome<VarReference> {
    Ok(match value.loose_choice("varaval varmax")? {
        "varaval" => VarReference::Available,
        _ => VarReference::Maximum,
    })
}

fn watt_reference(value: &Value) -> Outcome<WattReference> {
    Ok(match value.loose_choice("pavailablepu pmpppu pctpmpppu kvaratingpu")? {
        "pavailablepu" => WattReference::Available,
        "pmpppu" => WattReference::Rated,
        "pctpmpppu" => WattReference::Allowed,
        _ => WattReference::Kva,
    })
}

fn pick(value: &Value) -> Outcome<Pick> {
    if value.number().is_ok() {
        return Ok(Pick::Phase(value.conductors()? - 1));
    }
    Ok(match value.loose_choice("avg max min")? {
        "avg" => Pick::Mean,
        "max" => Pick::Highest,
        _ => Pick::Lowest,
    })
}

fn curve_within(
    curve: Option<ObjectRef>,
    property: &str,
    range: RangeInclusive<f64>,
    circuit: &Circuit,
) -> Outcome<grid::Curve> {
    let curve = Curve::of(curve.ok_or_else(|| format!("its mode needs a {property}"))?, circuit)?;
    if curve.0.iter().any(|[_, y]| !range.contains(y)) {
        let (least, most) = range.into_inner();
        return Err(format!("the values of its {property} must be from {least} to {most}"));
    }
    Ok(curve)
}

impl InvControl {
    pub fn stops_short(&self) -> bool {
        self.stepping.stops_short()
    }

    fn allows_power_factor_priority(&self) -> bool {
        matches!(self.mode, "voltwatt" | "wattpf")
    }

    fn reactive_mode(&self, circuit: &Circuit) -> Outcome<Option<ReactiveMode>> {
        let curve =
            |curve, property, most: f64| curve_within(curve, property, -most..=most, circuit);
        let reference = self.var_reference;
        Ok(Some(match self.mode {
            "voltvar" | "vv_vw" | "vv_drc" => {
                ReactiveMode::VoltVar(curve(self.volt_var, "vvc_curve1", f64::MAX)?, reference)
            }
            // It answers changes of voltage, and a snapshot has none.
            "dynamicreaccurr" => ReactiveMode::VoltVar(grid::Curve::constant(0.0), reference),
            "wattvar" => {
                ReactiveMode::WattVar(curve(self.watt_var, "wattvar_curve", 1.0)?, reference)
            }
            "wattpf" => ReactiveMode::WattPf(curve(self.watt_pf, "wattpf_curve", 1.0)?),
            _ => return Ok(None),
        }))
    }

    fn volt_watt_mode(&self, circuit: &Circuit) -> Outcome<Option<VoltWatt>> {
        if !matches!(self.mode, "voltwatt" | "vv_vw") {
            return Ok(None);
        }
        // One of the two curves is enough.
        let curve = |curve: Option<_>, other: Option<_>, property| match (curve, other) {
            (None, Some(_)) => Ok(grid::Curve::constant(1.0)),
            _ => curve_within(curve, property, 0.0..=1.0, circuit),
        };
        Ok(Some(VoltWatt {
            generating: curve(self.volt_watt, self.volt_watt_charging, "voltwatt_curve")?,
            charging: curve(self.volt_watt_charging, self.volt_watt, "voltwattCH_curve")?,
            reference: self.watt_reference,
        }))
    }

    fn watched_voltmeters(
        &self,
        assembly: &mut Assembly,
        object: &Object,
    ) -> Outcome<Vec<Voltmeter>> {
        let mut voltmeters = Vec::new();
        for (at, watched) in self.watched.iter().enumerate() {
            let volts = self.watched_volts.get(at).filter(|&&volts| volts > 0.0);
            let volts =
                *volts.ok_or("MonBusesVbase must give the volts of each entry of MonBus")?;
            let (name, nodes) = (&watched.bus, watched.nodes(1, 2));
            let bus = assembly.find_bus(name);
            let bus = bus.filter(|&bus| nodes.iter().all(|&node| assembly.is_wired(bus, node)));
            let bus =
                bus.ok_or_else(|| format!("MonBus: the circuit has no such node at {name}"))?;
            assembly.circuit.budget.spend(assembly.nodes.len() / 64)?;
            let in_order: Vec<_> = assembly.nodes.iter().filter(|node| node.0 == bus).collect();
            let is_misplaced = |&node: &u8| {
                node != GROUND && in_order.get(usize::from(node) - 1) != Some(&&(bus, node))
            };
            if nodes.iter().any(is_misplaced) {
                let remark = "it watches the nodes that MonBus names; OpenDSS takes their numbers \
                    for places among the nodes of the bus, and watches others";
                assembly.warn(object, remark);
            }
            voltmeters.push(voltmeter(assembly, bus, [nodes[0], nodes[1]], volts));
        }
        if !voltmeters.is_empty() && matches!(self.pick, Pick::Phase(_)) {
            let remark = "it watches the entry of MonBus that MonVoltageCalc gives; \
                OpenDSS watches the next one";
            assembly.warn(object, remark);
        }
        Ok(voltmeters)
    }

    fn own_voltmeters(&self, unit: &Unit, assembly: &mut Assembly) -> Vec<Voltmeter> {
        let hookup = &unit.inverter.hookup;
        let (phases, rated_volts) =
            (unit.phases(assembly), phase_volts(hookup.kv, hookup.phases, false));
        let follows_voltage = !matches!(self.mode, "wattpf" | "wattvar");
        if follows_voltage && rated_volts > 1.3 * assembly.base_volts(phases.0) {
            let remark = "as in OpenDSS, its control reads the voltage to ground, which is far \
                below its rated kV; MonBus can name the two nodes to read across";
            assembly.warn(unit.object, remark);
        }
        voltmeters_to_ground(assembly, phases, rated_volts)
    }

    fn warn_of_unit(&self, assembly: &mut Assembly, unit: &Unit) {
        let inverter = &assembly.feeder.inverters[unit.position];
        let limits_differ = inverter.kvar_limits[0] != inverter.kvar_limits[1];
        let remark = match (self.mode, inverter.has_panels()) {
            ("wattpf" | "wattvar", false) => {
                "as in OpenDSS, its control reads the curve at zero power"
            }
            ("wattvar", true) if limits_differ && self.var_reference == VarReference::Maximum => {
                "its limits on kvar differ, and each holds in its own direction; OpenDSS's \
                 watt-var mixes them up at its full kVA"
            }
            ("voltwatt" | "vv_vw", false) if self.watt_reference == WattReference::Available => {
                "its available power is whatever it delivers, so volt-watt turns it down at \
                 every step; where that ends may differ from OpenDSS"
            }
            _ => return,
        };
        assembly.warn(unit.object, remark);
    }

    fn warn_of_limits(&self, assembly: &mut Assembly, object: &Object) {
        match self.mode {
            "" => assembly.warn(object, "it has no mode, so as in OpenDSS it does nothing"),
            "avr" | "gfm" => assembly.warn(object, "its mode is not modelled, so it is left out"),
            _ => {}
        }
        if self.limits_rate {
            assembly.warn(object, "its rate of change is not modelled; it settles on its curves");
        }
        if self.steps_exponentially {
            let remark = "ControlModel=1 is not modelled; it takes the linear model's steps";
            assembly.warn(object, remark);
        }
        let is_dynamic = matches!(self.mode, "dynamicreaccurr" | "vv_drc");
        if is_dynamic || self.averages_voltage || self.has_hysteresis {
            let remark = "it acts as in a snapshot, with no memory of the earlier hours' voltages";
            assembly.schedule.warn_at_any_hour(object, remark);
        }
    }
}

impl Element for InvControl {
    /// OpenDSS reports a faulty control, and solves without it.
    fn add_to(&self, assembly: &mut Assembly, object: &Object) -> Outcome {
        let before = assembly.feeder.controls.len();
        if let Err(cause) = self.add_controls(assembly, object) {
            assembly.feeder.controls.truncate(before);
            assembly.warn(object, &format!("{cause}; it is left out"));
        }
        assembly.circuit.budget.spend(0)
    }
}

impl InvControl {
    fn add_controls(&self, assembly: &mut Assembly, object: &Object) -> Outcome {
        let circuit = assembly.circuit;
        self.warn_of_limits(assembly, object);
        let units = self.fleet.units(assembly, object)?;
        if units.is_empty() || matches!(self.mode, "" | "avr" | "gfm") {
            return Ok(());
        }
        let watched = self.watched_voltmeters(assembly, object)?;
        for unit in units {
            let voltmeters = match &watched[..] {
                [] => self.own_voltmeters(&unit, assembly),
                _ => watched.clone(),
            };
            if matches!(self.pick, Pick::Phase(phase) if phase >= voltmeters.len()) {
                return Err(format!(
                    "MonVoltageCalc is past the phases of {}",
                    unit.object.title()
                ));
            }
            self.warn_of_unit(assembly, &unit);
            if !self.fleet.is_fixed() && !self.allows_power_factor_priority() {
                assembly.feeder.inverters[unit.position].power_factor_priority = false;
            }
            let control = InverterControl {
                name: object.title(),
                inverter: unit.position,
                voltmeters,
                pick: self.pick,
                reactive: self.reactive_mode(circuit)?,
                volt_watt: self.volt_watt_mode(circuit)?,
                stepping: self.stepping,
            };
            unit.add_control(assembly, control)?;
        }
        Ok(())
    }
}
