//! Storage: a battery behind an inverter, in the state that the script leaves it.

use pmuplan_grid::feeder::inverter::Supply;

use super::inverter::{Backing, Inverter};
use super::prelude::*;

#[derive(Clone, Copy)]
enum State {
    Charging,
    Idling,
    Discharging,
}

/// Rates are shares of the rated kW.
#[derive(Clone)]
pub struct Storage {
    pub inverter: Inverter,
    kva_given: bool,
    state: State,
    follows_shape: bool,
    rated_kw: f64,
    charge_rate: f64,
    discharge_rate: f64,
    idling_rate: f64,
    highest_rate: f64,
    rated_kwh: f64,
    /// Shares of the rated kWh.
    stored: f64,
    /// OpenDSS keeps none until this or the rated kWh is given.
    reserve: Option<f64>,
}

impl Default for Storage {
    fn default() -> Self {
        Self {
            inverter: Inverter::new(25.0, 0.0),
            kva_given: false,
            state: State::Idling,
            follows_shape: false,
            rated_kw: 25.0,
            charge_rate: 1.0,
            discharge_rate: 1.0,
            idling_rate: 0.01,
            highest_rate: 1.0,
            rated_kwh: 50.0,
            stored: 1.0,
            reserve: None,
        }
    }
}

impl Model for Storage {
    fn set(&mut self, property: &str, value: &Value, circuit: &mut Circuit) -> Outcome {
        self.kva_given |= property == "kva";
        match property {
            "kwrated" => {
                self.rated_kw = value.size()?;
                if !self.kva_given {
                    self.inverter.kva = self.rated_kw;
                }
            }
            "kw" if self.rated_kw == 0.0 => self.state = State::Idling,
            "kw" => match value.number()? / self.rated_kw {
                rate if rate > 0.0 => {
                    (self.state, self.discharge_rate) = (State::Discharging, rate)
                }
                rate if rate < 0.0 => (self.state, self.charge_rate) = (State::Charging, -rate),
                _ => self.state = State::Idling,
            },
            "state" => {
                self.state = match value.initial() {
                    'c' => State::Charging,
                    'd' => State::Discharging,
                    _ => State::Idling,
                }
            }
            "dispmode" => self.follows_shape = value.initial() == 'f',
            "%charge" => self.charge_rate = value.percent()?,
            "%discharge" => self.discharge_rate = value.percent()?,
            "%idlingkw" => self.idling_rate = value.percent()?,
            "%kwrated" => self.highest_rate = value.percent()?,
            "kwhrated" => {
                (self.rated_kwh, self.stored) = (value.size()?, 1.0);
                self.reserve.get_or_insert(0.2);
            }
            "kwhstored" => self.stored = value.number()? / self.rated_kwh,
            "%stored" => self.stored = value.percent()?,
            "%reserve" => self.reserve = Some(value.percent()?),
            "chargetrigger" | "dischargetrigger" if value.number()? != 0.0 => {
                circuit.warn("dispatch by triggers is not modelled; it keeps its state");
            }
            _ => self.inverter.set(property, value, circuit)?,
        }
        Ok(())
    }

    fn finish_edit(&mut self, circuit: &mut Circuit) -> Outcome {
        self.inverter.running = self.inverter.backed_by(self.backing(), circuit)?.is_running();
        Ok(())
    }

    fn phases(&self) -> usize {
        self.inverter.hookup.phases
    }
}

impl Storage {
    fn backing(&self) -> Backing {
        let rate = match self.state {
            State::Charging => -self.charge_rate,
            State::Idling => 0.0,
            State::Discharging => self.discharge_rate,
        };
        let supply = Supply::Battery {
            ordered_kw: rate * self.rated_kw,
            idling_kw: self.idling_rate * self.rated_kw,
            is_full: self.stored >= 1.0 || self.rated_kwh == 0.0,
            is_empty: self.stored <= self.reserve.unwrap_or_default() || self.rated_kwh == 0.0,
        };
        Backing { supply, rated_kw: self.rated_kw, allowed_share: self.highest_rate }
    }
}

impl Element for Storage {
    fn add_to(&self, assembly: &mut Assembly, object: &Object) -> Outcome {
        let Some(inverter) = self.inverter.add_to(assembly, object, self.backing())? else {
            return Ok(());
        };
        if self.follows_shape {
            let shape = assembly.schedule.follow(
                assembly.circuit,
                object,
                "LoadShape",
                &self.inverter.hookup.shapes,
            );
            let shape = shape.map(|shape| shape.position);
            assembly.schedule.followers.push(Follower::Battery { inverter, shape });
            if !matches!(self.state, State::Idling) {
                let remark = "with no hour it keeps its state and its rate, where OpenDSS \
                    discharges it in full";
                assembly.warn(object, remark);
            }
        }
        let remark =
            "it holds the energy that the script gives it, whatever the earlier hours took";
        assembly.schedule.warn_at_any_hour(object, remark);
        Ok(())
    }
}
