//! ExpControl: reactive power that droops with the voltage.

use pmuplan_grid::feeder::controls::Pick;
use pmuplan_grid::feeder::inverter_control::{Droop, InverterControl, ReactiveMode, Stepping};

use super::fleet::{Fleet, voltmeters_to_ground};
use super::prelude::*;

/// For the voltage and for kvar alike. A script cannot change it.
const TOLERANCE: f64 = 1e-4;

#[derive(Clone)]
pub struct ExpControl {
    fleet: Fleet,
    droop: Droop,
    /// Zero has it find its own.
    setpoint_pu: f64,
    /// OpenDSS hands the setpoint to the inverters once, when it fixes its list of them.
    handed_pu: f64,
    step: f64,
    /// Over time, the setpoint follows the voltage.
    drifts: bool,
}

impl Default for ExpControl {
    fn default() -> Self {
        let droop = Droop {
            setpoint_pu: None,
            range_pu: [0.95, 1.05],
            slope: 50.0,
            bias: 0.0,
            limits: [0.44; 2],
            var_priority: false,
        };
        let fleet = Fleet::new(&["PVSystem"]);
        Self { fleet, droop, setpoint_pu: 1.0, handed_pu: 1.0, step: 0.7, drifts: true }
    }
}

impl Model for ExpControl {
    fn set(&mut self, property: &str, value: &Value, circuit: &mut Circuit) -> Outcome {
        let droop = &mut self.droop;
        match property {
            "vreg" => self.setpoint_pu = value.size()?,
            "slope" => droop.slope = value.positive()?,
            "vregmin" => droop.range_pu[0] = value.size()?,
            "vregmax" => droop.range_pu[1] = value.size()?,
            "qmaxlag" => droop.limits[0] = value.positive()?,
            "qmaxlead" => droop.limits[1] = value.positive()?,
            "qbias" => droop.bias = value.number()?,
            "preferq" => droop.var_priority = value.yes(),
            "vregtau" => self.drifts = value.number()? != 0.0,
            "deltaq_factor" => self.step = value.number()?,
            "pvsystemlist" | "derlist" => self.fleet.list(value, circuit)?,
            _ => {}
        }
        Ok(())
    }

    fn finish_edit(&mut self, circuit: &mut Circuit) -> Outcome {
        if !self.fleet.is_fixed() {
            self.handed_pu = self.setpoint_pu;
        }
        self.fleet.fix(circuit).map(drop)
    }

    fn copied_over(&mut self, before: &dyn Any) {
        if let Some(before) = before.downcast_ref::<Self>() {
            self.fleet = before.fleet.clone();
        }
    }
}

impl Element for ExpControl {
    fn add_to(&self, assembly: &mut Assembly, object: &Object) -> Outcome {
        let units = self.fleet.units(assembly, object)?;
        let setpoint_pu = (self.setpoint_pu > 0.0).then_some(self.handed_pu);
        if setpoint_pu.is_some_and(|handed_pu| handed_pu != self.setpoint_pu) {
            let remark = "as in OpenDSS, Vreg counts only on the line that gives it its inverters";
            assembly.warn(object, remark);
        }
        if setpoint_pu.is_none() && units.len() > 1 {
            let remark = "with Vreg=0 each inverter finds its own setpoint; OpenDSS stops them \
                all looking once one is outside VregMin and VregMax";
            assembly.warn(object, remark);
        }
        if self.drifts {
            assembly
                .schedule
                .warn_at_any_hour(object, "its Vreg does not drift over the earlier hours");
        }
        let stepping = Stepping {
            var_step: Some(self.step),
            watt_step: None,
            voltage_tolerance_pu: TOLERANCE,
            var_tolerance: TOLERANCE,
            watt_tolerance: TOLERANCE,
        };
        for unit in units {
            let phases = unit.phases(assembly);
            let base_volts = assembly.base_volts(phases.0);
            let control = InverterControl {
                name: object.title(),
                inverter: unit.position,
                voltmeters: voltmeters_to_ground(assembly, phases, base_volts),
                pick: Pick::Mean,
                reactive: Some(ReactiveMode::Droop(Droop { setpoint_pu, ..self.droop })),
                volt_watt: None,
                stepping,
            };
            unit.add_control(assembly, control)?;
        }
        Ok(())
    }
}
