//! Fuse, Recloser and Relay. Each may stand open, but none trips.

use super::prelude::*;
use super::switch::{States, operate, parse_states};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Fuse,
    Recloser,
    Relay,
}

/// When a phase element or a ground element acts.
#[derive(Clone, Copy)]
struct Trip {
    amps: f64,
    /// The multiple of that at which its time-current curve starts; none without a curve.
    curve_start: Option<f64>,
    /// 0 for none.
    instant_amps: f64,
}

impl Trip {
    fn pickup_amps(self) -> Option<f64> {
        let timed = self.amps * self.curve_start?;
        Some(if self.instant_amps > 0.0 { timed.min(self.instant_amps) } else { timed })
    }
}

#[derive(Clone)]
pub struct Protection {
    kind: Kind,
    pub monitored: Option<ObjectRef>,
    pub monitored_terminal: usize,
    switched: Option<ObjectRef>,
    terminal: usize,
    present: States,
    normal: Option<States>,
    /// Phase and ground.
    trips: [Trip; 2],
    /// A relay may watch voltage, power or impedance instead.
    pub watches_current: bool,
}

impl Protection {
    pub fn new(kind: Kind) -> Self {
        let curve_start = match kind {
            Kind::Fuse => Some(2.0),
            Kind::Recloser => Some(1.0),
            Kind::Relay => None,
        };
        let trip = |curve_start| Trip { amps: 1.0, curve_start, instant_amps: 0.0 };
        Self {
            kind,
            monitored: None,
            monitored_terminal: 0,
            switched: None,
            terminal: 0,
            present: vec![false; limits::CONDUCTORS],
            normal: None,
            trips: [trip(curve_start), trip(None)],
            watches_current: true,
        }
    }

    /// The least current, in a phase and in all together, that would open it.
    pub fn pickup_amps(&self) -> [Option<f64>; 2] {
        self.trips.map(Trip::pickup_amps)
    }

    /// At each solution it learns what `Open`, `Close` and other controls have done.
    pub fn observe(&mut self, circuit: &Circuit) {
        let Some(element) = self.switched.map(|element| &circuit.objects[element]) else { return };
        for (phase, open) in self.present.iter_mut().enumerate() {
            *open = element.wiring.is_open(self.terminal, phase);
        }
    }

    /// A single state is that of a fuse's first phase, but of the whole of anything else.
    fn changed(
        &self,
        mut states: States,
        property: &str,
        value: &Value,
        circuit: &mut Circuit,
    ) -> Outcome<States> {
        match parse_states(value)?[..] {
            [open] if self.kind != Kind::Fuse || property == "action" => states.fill(open),
            ref given => {
                states[..given.len()].copy_from_slice(given);
                let phases =
                    self.switched.map_or(1, |element| circuit.objects[element].model.phases());
                if given == [true] && phases > 1 {
                    circuit.warn("as in OpenDSS, a single state is that of its first phase alone");
                }
            }
        }
        Ok(states)
    }
}

impl Model for Protection {
    fn set(&mut self, property: &str, value: &Value, circuit: &mut Circuit) -> Outcome {
        let trip = &mut self.trips[usize::from(property.starts_with("ground"))];
        match property {
            "monitoredobj" => [self.monitored, self.switched] = [circuit.find_or_warn(value)?; 2],
            "switchedobj" => self.switched = circuit.find_or_warn(value)?,
            "monitoredterm" => {
                [self.monitored_terminal, self.terminal] =
                    [value.whole(1, limits::WINDINGS)? - 1; 2]
            }
            "switchedterm" => self.terminal = value.whole(1, limits::WINDINGS)? - 1,
            "normal" => {
                let before = self.normal.take().unwrap_or(vec![false; limits::CONDUCTORS]);
                self.normal = Some(self.changed(before, property, value, circuit)?);
            }
            "action" | "state" => {
                self.present = self.changed(self.present.clone(), property, value, circuit)?;
                self.normal.get_or_insert_with(|| self.present.clone());
            }
            "type" => self.watches_current = value.initial() == 'c',
            "ratedcurrent" if self.kind != Kind::Fuse => {}
            "ratedcurrent" | "phasetrip" | "groundtrip" => trip.amps = value.number()?,
            "phaseinst" | "groundinst" => trip.instant_amps = value.number()?,
            "fusecurve" | "phasecurve" | "groundcurve" | "phasefast" | "groundfast" => {
                trip.curve_start = TimeCurrentCurve::start(value, circuit)?
            }
            _ => {}
        }
        Ok(())
    }

    /// Any edit forces its state on the element, even while it is disabled.
    fn finish_edit(&mut self, circuit: &mut Circuit) -> Outcome {
        if let Some(element) = self.switched {
            operate(circuit, element, self.terminal, &self.present);
        }
        Ok(())
    }

    fn reset(&mut self, circuit: &mut Circuit) {
        self.present = self.normal.clone().unwrap_or(vec![false; limits::CONDUCTORS]);
        if let Some(element) = self.switched {
            operate(circuit, element, self.terminal, &self.present);
        }
    }
}

impl Element for Protection {
    /// It has acted already, as the script ran.
    fn add_to(&self, assembly: &mut Assembly, object: &Object) -> Outcome {
        assembly
            .schedule
            .warn_at_any_hour(object, "whether it would trip is checked at the rated loads only");
        Ok(())
    }
}

/// TCC_Curve. Only the multiple of the rated current at which it starts matters here.
#[derive(Clone, Default)]
pub struct TimeCurrentCurve {
    start: Option<f64>,
}

impl TimeCurrentCurve {
    fn start(name: &Value, circuit: &Circuit) -> Outcome<Option<f64>> {
        if let Ok(curve) = circuit.find("TCC_Curve", name.text) {
            return Ok(circuit.model::<Self>(curve)?.start);
        }
        // The curves that OpenDSS has built in.
        Ok(match name.name()?.as_str() {
            "tlink" | "klink" => Some(2.0),
            "mod_inv" | "very_inv" | "ext_inv" => Some(1.1),
            "a" | "d" | "definite" => Some(1.0),
            _ => None,
        })
    }
}

impl Model for TimeCurrentCurve {
    fn set(&mut self, property: &str, value: &Value, _: &mut Circuit) -> Outcome {
        if property == "c_array" {
            self.start = value.numbers().ok().and_then(|multiples| multiples.first().copied());
        }
        Ok(())
    }
}
