//! Storage: a battery behind an inverter, in the state that the script leaves it.

use super::inverter::Inverter;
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
    inverter: Inverter,
    kva_given: bool,
    state: State,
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
                self.rated_kw = value.positive()?;
                if !self.kva_given {
                    self.inverter.kva = self.rated_kw;
                }
            }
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
            "%charge" => self.charge_rate = value.percent()?,
            "%discharge" => self.discharge_rate = value.percent()?,
            "%idlingkw" => self.idling_rate = value.percent()?,
            "%kwrated" => self.highest_rate = value.percent()?,
            "kwhrated" => {
                (self.rated_kwh, self.stored) = (value.positive()?, 1.0);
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

    fn phases(&self) -> usize {
        self.inverter.hookup.phases
    }
}

impl Element for Storage {
    fn add_to(&self, assembly: &mut Assembly, object: &Object) -> Outcome {
        let rate = match self.state {
            State::Charging if self.stored < 1.0 => Some(-self.charge_rate.min(self.highest_rate)),
            State::Discharging if self.stored > self.reserve.unwrap_or_default() => {
                Some(self.discharge_rate.min(self.highest_rate))
            }
            _ => None,
        };
        let working_kw =
            rate.map(|rate| rate * self.rated_kw).filter(|kw| self.inverter.runs_on(kw.abs()));
        let idling_kw = self.idling_rate * self.rated_kw;
        let kw = working_kw
            .unwrap_or(-idling_kw / self.inverter.efficiency(idling_kw, assembly.circuit)?);
        self.inverter.add_to(assembly, object, [kw, self.rated_kw], working_kw.is_some())
    }
}
