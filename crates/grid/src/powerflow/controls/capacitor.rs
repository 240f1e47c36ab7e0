//! A capacitor bank's relay.

use super::{Device, Instruments, Move, Standing, State};
use crate::feeder::Feeder;
use crate::feeder::controls::{CapacitorSwitch, Signal};

impl CapacitorSwitch {
    /// Whether the signal calls for a step to close, and for one to open.
    fn calls(&self, is_closed: bool, instruments: &Instruments) -> [bool; 2] {
        let rising = |value: f64| [value > self.on, value < self.off];
        let falling = |value: f64| [value < self.on, value > self.off];
        match &self.signal {
            Signal::Volts(meter) => falling(instruments.volts(meter).1.norm()),
            Signal::Amps { end, phases, pick, amps_per_pu } => {
                let mut currents = instruments.currents_pu(*end);
                currents.truncate(*phases);
                rising(pick.among(&currents).1.norm() * amps_per_pu)
            }
            Signal::Mvar(end) => rising(instruments.power_mva(*end).im),
            Signal::PowerFactor { end, least_mvar } => {
                let power = instruments.power_mva(*end);
                let factor = if power.norm() == 0.0 { 1.0 } else { power.re.abs() / power.norm() };
                let [close, open] = falling(if power.im < 0.0 { 2.0 - factor } else { factor });
                let least_mvar = least_mvar / if is_closed { self.steps.into() } else { 1.0 };
                [close && power.im > least_mvar, open]
            }
            Signal::Clock(hour) if self.on < self.off => {
                let due = (self.on..self.off).contains(hour);
                [due, !due]
            }
            Signal::Clock(hour) => [*hour >= self.on, (self.off..self.on).contains(hour)],
        }
    }
}

impl Device for CapacitorSwitch {
    fn name<'a>(&'a self, _: &'a Feeder) -> &'a str {
        &self.name
    }

    fn start(&self, feeder: &Feeder) -> Option<State> {
        feeder.shunts.get(self.shunt)?;
        let fits = match &self.signal {
            Signal::Volts(meter) => meter.fits(feeder),
            Signal::Amps { end, .. } | Signal::Mvar(end) | Signal::PowerFactor { end, .. } => {
                end.find(feeder).is_some()
            }
            Signal::Clock(_) => true,
        };
        let fits = fits && self.voltage_override.iter().all(|(meter, _)| meter.fits(feeder));
        fits.then_some(State { position: self.steps_closed.into(), flag: false })
    }

    fn next(&self, state: State, instruments: &Instruments) -> Option<Move> {
        let is_closed = state.position > 0;
        let [mut close, mut open] = self.calls(is_closed, instruments);
        if let Some((meter, [least, most])) = &self.voltage_override {
            let volts = instruments.volts(meter).1.norm();
            close |= !is_closed && volts < *least;
            open |= is_closed && volts > *most;
        }
        if open && is_closed {
            let to = State { position: state.position - 1, flag: self.steps == 1 };
            Some(Move { to, delay_s: self.off_delay_s })
        } else if close && state.position < self.steps.into() {
            let delay_s = self.on_delay_s + if state.flag { self.discharge_s } else { 0.0 };
            Some(Move { to: State { position: state.position + 1, ..state }, delay_s })
        } else {
            None
        }
    }

    fn standing(&self, state: State) -> Option<Standing> {
        Some(Standing::Bank { shunt: self.shunt, steps_closed: state.position as u32 })
    }

    fn apply(&self, state: State, feeder: &mut Feeder) {
        let closed = self.step_admittance_pu.iter().map(|entry| entry * state.position as f64);
        feeder.shunts[self.shunt].admittance_pu = closed.collect();
    }
}
