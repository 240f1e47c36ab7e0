//! Smart inverters, which move towards their curves after each power flow.

mod damping;
mod stepping;
mod targets;

use damping::Damper;
use indexmap::IndexSet;
use stepping::Stepper;
use targets::Sample;

use super::Instruments;
use crate::feeder::inverter::{Orders, Reactive};
use crate::feeder::inverter_control::{InverterControl, ReactiveMode};
use crate::feeder::{Control, Feeder};
use crate::network::listed;

/// After so many rounds in a row, OpenDSS's steps give way to damped ones.
const MOST_PLAIN_ROUNDS: usize = 200;
const MOST_ROUNDS: usize = 1_000;

#[derive(Default)]
pub(super) struct Inverters<'a> {
    units: Vec<Unit<'a>>,
    /// For each inverter of the feeder.
    orders: Vec<Orders>,
    rounds: usize,
    rounds_in_a_row: usize,
    is_damped: bool,
}

struct Unit<'a> {
    control: &'a InverterControl,
    stepper: Stepper,
    damper: Damper,
    /// A droop's, once it has one.
    setpoint_pu: Option<f64>,
    is_moving: bool,
    /// It was still moving when OpenDSS's steps were given up, and those would have ended elsewhere.
    hunted: bool,
    starved: bool,
}

impl<'a> Inverters<'a> {
    /// `None` if a control refers to something that the feeder lacks.
    pub fn new(feeder: &'a Feeder) -> Option<Self> {
        let mut units = Vec::new();
        for control in &feeder.controls {
            let Control::Inverter(control) = control else { continue };
            let inverter = feeder.inverters.get(control.inverter)?;
            if !inverter.fits(&feeder.connections)
                || !control.voltmeters.iter().all(|meter| meter.fits(feeder))
            {
                return None;
            }
            if !inverter.connections.is_empty() {
                units.push(Unit::new(control));
            }
        }
        let orders = vec![Orders::default(); feeder.inverters.len()];
        Some(Self { units, orders, ..Self::default() })
    }

    pub fn is_empty(&self) -> bool {
        self.units.is_empty()
    }

    /// Lets each control answer a power flow. Returns whether any has new orders to deliver.
    pub fn step(&mut self, instruments: &Instruments) -> bool {
        if self.rounds == MOST_ROUNDS {
            return false;
        }
        if self.rounds_in_a_row == MOST_PLAIN_ROUNDS && !self.is_damped {
            self.is_damped = true;
            let matters = self.units.iter().any(|unit| unit.control.stepping.stops_short());
            self.units.iter_mut().for_each(|unit| unit.hunted = matters && unit.is_moving);
        }
        let mut orders = self.orders.clone();
        for unit in &mut self.units {
            let at = unit.control.inverter;
            let inverter = &instruments.feeder.inverters[at];
            let read = |meter| instruments.volts(meter).1;
            let readings: Vec<_> = unit.control.voltmeters.iter().map(read).collect();
            let sample = Sample {
                inverter,
                output: inverter.output(self.orders[at]),
                voltage_pu: unit.control.pick.among(&readings).1.norm(),
                borrows_headroom: !self.is_damped,
            };
            unit.is_moving = unit.step(sample, self.is_damped, &mut orders[at]);
        }
        if !self.units.iter().any(|unit| unit.is_moving) {
            self.rounds_in_a_row = 0;
            return false;
        }
        self.orders = orders;
        self.rounds += 1;
        self.rounds_in_a_row += 1;
        true
    }

    pub fn deliver(&self, feeder: &mut Feeder) {
        for at in self.units.iter().map(|unit| unit.control.inverter) {
            let inverter = &feeder.inverters[at];
            inverter.deliver(inverter.output(self.orders[at]), &mut feeder.connections);
        }
    }

    pub fn warnings(&self) -> Vec<String> {
        let about = |applies: fn(&Unit) -> bool, remark: &str| {
            let units = self.units.iter().filter(|unit| applies(unit));
            let names: IndexSet<_> = units.map(|unit| unit.control.name.as_str()).collect();
            (!names.is_empty()).then(|| format!("{}: {remark}.", listed(names)))
        };
        let unsettled = about(
            |unit| unit.is_moving,
            "it does not settle, and a curve may be too steep; the inverters are left where they \
             had got to",
        );
        let hunted = about(
            |unit| unit.hunted,
            "it does not settle soon by OpenDSS's steps, so damped steps put the inverters on \
             their curves",
        );
        let starved = about(
            |unit| unit.starved,
            "an inverter at its full kVA has no kvar available; what it then gives in OpenDSS \
             depends on rounding",
        );
        let tied = about(
            |unit| unit.stepper.was_tied && unit.control.stepping.stops_short(),
            "volt-watt starts exactly at an inverter's limit, where rounding decides OpenDSS's \
             steps, and it may stop a little elsewhere",
        );
        [unsettled.or(hunted), starved, tied].into_iter().flatten().collect()
    }
}

impl<'a> Unit<'a> {
    fn new(control: &'a InverterControl) -> Self {
        let (stepper, damper) = Default::default();
        Self {
            control,
            stepper,
            damper,
            setpoint_pu: None,
            is_moving: false,
            hunted: false,
            starved: false,
        }
    }

    fn step(&mut self, mut sample: Sample, is_damped: bool, orders: &mut Orders) -> bool {
        let (control, inverter) = (self.control, sample.inverter);
        if !inverter.is_running() && (inverter.kvar_needs_running || control.reactive.is_none()) {
            return false;
        }
        // A droop drops the inverter's power factor before it looks for room.
        if let (Some(ReactiveMode::Droop(_)), None, Reactive::PowerFactor(_)) =
            (&control.reactive, orders.kvar, inverter.reactive)
        {
            sample.output = inverter.output(Orders { kvar: Some(0.0), ..*orders });
        }
        self.starved |= control.reactive.as_ref().is_some_and(|mode| sample.is_starved(mode));
        let setpoint_pu = self.find_setpoint(sample.voltage_pu);
        let targets = (
            control.reactive.as_ref().map(|mode| sample.var_target(mode, setpoint_pu)),
            control.volt_watt.as_ref().map(|mode| sample.watt_target(mode)),
        );
        if is_damped {
            self.damper.step(sample, targets, orders)
        } else {
            self.stepper.step(control, sample, targets, orders)
        }
    }

    /// A droop with no setpoint follows the voltage, until that leaves its range.
    fn find_setpoint(&mut self, voltage_pu: f64) -> f64 {
        if let Some(ReactiveMode::Droop(droop)) = &self.control.reactive {
            let within_pu = voltage_pu.max(droop.range_pu[0]).min(droop.range_pu[1]);
            let reached = (within_pu != voltage_pu).then_some(within_pu);
            self.setpoint_pu = self.setpoint_pu.or(droop.setpoint_pu).or(reached);
        }
        self.setpoint_pu.unwrap_or(voltage_pu)
    }
}
