//! SwtControl: a switch that carries out its orders at the next solution.

use super::prelude::*;

/// Whether each phase is open; one entry stands for all.
pub type States = Vec<bool>;

pub fn parse_states(value: &Value) -> Outcome<States> {
    let open = |state: Value| match state.initial() {
        'o' | 't' => Ok(true),
        'c' => Ok(false),
        _ => Err(state.not("open or closed")),
    };
    value.items().take(limits::CONDUCTORS).map(open).collect()
}

/// Moves the phases of one terminal of an element.
pub fn operate(circuit: &mut Circuit, element: ObjectRef, terminal: usize, states: &[bool]) {
    for phase in 0..circuit.objects[element].model.phases() {
        if let Some(&open) = states.get(if states.len() == 1 { 0 } else { phase })
            && circuit.objects[element].wiring.is_open(terminal, phase) != open
        {
            circuit.switch(element, terminal, Some(phase), open);
        }
    }
}

#[derive(Clone)]
pub struct Switch {
    switched: Option<ObjectRef>,
    terminal: usize,
    /// As far as the control knows: `Open` and `Close` go behind its back.
    present: States,
    ordered: States,
    normal: Option<States>,
    locked: bool,
    /// An order came due while it was locked; OpenDSS then takes no more until a reset.
    stuck: bool,
    delay_s: f64,
}

impl Default for Switch {
    fn default() -> Self {
        Self {
            switched: None,
            terminal: 0,
            present: vec![false],
            ordered: vec![false],
            normal: None,
            locked: false,
            stuck: false,
            delay_s: 120.0,
        }
    }
}

impl Switch {
    /// The delay of the order that it has yet to carry out.
    pub fn due_s(&self) -> Option<f64> {
        (self.ordered != self.present && !self.stuck).then_some(self.delay_s)
    }

    pub fn carry_out(&mut self, circuit: &mut Circuit) {
        self.stuck = self.locked;
        if !self.locked {
            self.move_as_ordered(circuit);
        }
    }

    fn move_as_ordered(&mut self, circuit: &mut Circuit) {
        self.present = self.ordered.clone();
        if let Some(element) = self.switched {
            operate(circuit, element, self.terminal, &self.present);
        }
    }
}

impl Model for Switch {
    fn set(&mut self, property: &str, value: &Value, circuit: &mut Circuit) -> Outcome {
        match property {
            "switchedobj" => self.switched = circuit.find_or_warn(value)?,
            "switchedterm" => self.terminal = value.whole(1, limits::WINDINGS)? - 1,
            "delay" => self.delay_s = value.number()?,
            "lock" => self.locked = value.yes(),
            "reset" if value.yes() => {
                self.locked = false;
                self.reset(circuit);
            }
            "action" | "state" | "normal" => {
                if !self.locked {
                    self.ordered = parse_states(value)?;
                }
                if property == "normal" || self.normal.is_none() {
                    self.normal = Some(self.ordered.clone());
                }
                if property == "state" && !self.locked {
                    self.move_as_ordered(circuit);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn reset(&mut self, circuit: &mut Circuit) {
        if self.locked {
            return;
        }
        (self.ordered, self.stuck) = (self.normal.clone().unwrap_or(vec![false]), false);
        self.move_as_ordered(circuit);
    }
}

impl Element for Switch {
    fn add_to(&self, assembly: &mut Assembly, object: &Object) -> Outcome {
        if self.due_s().is_some() && !self.locked {
            assembly.warn(object, "controls are off, so its switch does not move, as in OpenDSS");
        }
        Ok(())
    }
}
