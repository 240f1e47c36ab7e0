//! SwtControl, Fuse, Recloser and Relay. None trips in a snapshot, but each may stand open.

use super::prelude::*;

#[derive(Clone, Default)]
pub struct Switch {
    /// Titles, since the element need not exist before its state is set.
    monitored: Option<String>,
    switched: Option<String>,
    terminal: usize,
    /// Whether each phase is to open; one entry stands for all.
    pending: Vec<bool>,
    /// A SwtControl moves to its normal position, unless it is locked.
    remote: bool,
    locked: bool,
    /// The pending states are an order for the next solution, which a lock still stops.
    ordered: bool,
}

impl Switch {
    pub fn remote() -> Self {
        Self { remote: true, ..Self::default() }
    }
}

impl Model for Switch {
    fn set(&mut self, property: &str, value: &Value, _: &mut Circuit) -> Outcome {
        match property {
            "monitoredobj" => (self.monitored, self.switched) = (Some(value.name()?), None),
            "switchedobj" => self.switched = Some(value.name()?),
            "monitoredterm" | "switchedterm" => {
                self.terminal = value.whole(1, limits::WINDINGS)? - 1
            }
            "lock" => self.locked = value.yes(),
            "normal" if !self.remote => {}
            "action" | "state" | "normal" if !self.locked => {
                self.ordered = property != "state";
                let states = value.items().take(limits::CONDUCTORS);
                self.pending = states.map(|state| matches!(state.initial(), 'o' | 't')).collect();
            }
            _ => {}
        }
        Ok(())
    }

    fn finish_edit(&mut self, circuit: &mut Circuit) -> Outcome {
        let Some(title) = self.switched.as_ref().or(self.monitored.as_ref()) else { return Ok(()) };
        let states = std::mem::take(&mut self.pending);
        if self.locked && self.ordered {
            return Ok(());
        }
        for (phase, &open) in states.iter().enumerate() {
            let only = Some(phase).filter(|_| states.len() > 1);
            circuit.switch(circuit.find_titled(title)?, self.terminal, only, open);
        }
        Ok(())
    }
}

impl Element for Switch {
    /// It has acted already, as the script ran.
    fn add_to(&self, _: &mut Assembly, _: &Object) -> Outcome {
        Ok(())
    }
}
