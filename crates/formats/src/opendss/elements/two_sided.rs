//! What capacitors and reactors share: phases in delta, to ground, or on to a second terminal.

use pmuplan_grid::feeder::{GROUND, Terminal};

use super::prelude::*;

#[derive(Clone)]
pub struct TwoSided {
    pub phases: usize,
    pub delta: bool,
    kv: f64,
    pub base_hz: f64,
    /// Its rating in series; 0 for none.
    amperes: f64,
}

impl TwoSided {
    pub fn new(options: &Options) -> Self {
        Self {
            phases: 3,
            delta: false,
            kv: 12.47,
            base_hz: options.base_frequency_hz,
            amperes: 0.0,
        }
    }

    pub fn set(&mut self, property: &str, value: &Value, circuit: &mut Circuit) -> Outcome {
        match property {
            "bus1" => {
                // A second terminal at the same bus is a star point, which a new bus1 earths again.
                if let Some(object) = circuit.active.map(|active| &mut circuit.objects[active])
                    && object.connection(0).bus == object.connection(1).bus
                {
                    object.wiring.connect(1, None);
                }
                circuit.connect(0, value)?;
            }
            "bus2" => circuit.connect(1, value)?,
            "phases" => self.phases = value.conductors()?,
            "conn" => self.delta = value.is_delta()?,
            "kv" => self.kv = value.positive()?,
            "normamps" => self.amperes = value.number().unwrap_or(0.0),
            "basefreq" => self.base_hz = value.positive()?,
            _ => {}
        }
        Ok(())
    }

    /// The reactance of each phase, when all together are rated `kvar`.
    pub fn rated_ohms(&self, kvar: f64) -> f64 {
        phase_volts(self.kv, self.phases, self.delta).powi(2) * self.phases as f64 / (kvar * 1e3)
    }

    pub fn is_in_series(&self, object: &Object) -> bool {
        let far = object.wiring.connection(1);
        !self.delta && far.is_some_and(|far| far.bus != object.connection(0).bus)
    }

    pub fn levels(&self, object: &Object) -> Vec<Level> {
        vec![Level::SAME; 1 + usize::from(self.is_in_series(object))]
    }

    /// As a shunt whose phases have these admittances: its conductors and its primitive matrix.
    pub fn shunt(
        &self,
        assembly: &mut Assembly,
        object: &Object,
        siemens: &Matrix,
    ) -> (Terminal, Matrix) {
        let phases = self.phases;
        let corners = if self.delta && phases < 3 { phases + 1 } else { phases };
        let mut terminal = assembly.terminal(object.connection(0), phases, corners);
        if self.delta {
            let ends: Vec<_> = (0..phases).map(|phase| [phase, (phase + 1) % corners]).collect();
            return (terminal, matrix::between(corners, &ends, siemens));
        }
        let star = object.wiring.connection(1).map(|star| star.nodes(phases, phases));
        terminal.nodes.extend(star.unwrap_or(vec![GROUND; phases]));
        (terminal, matrix::in_series(siemens))
    }

    pub fn add_to(&self, assembly: &mut Assembly, object: &Object, siemens: &Matrix) -> Outcome {
        let phases = self.phases;
        if self.is_in_series(object) {
            let ends = [0, 1].map(|end| assembly.terminal(object.connection(end), phases, phases));
            return assembly.rated(Some(self.amperes), |assembly| {
                assembly.add_admittance(object, ends.into(), matrix::in_series(siemens))
            });
        }
        let (terminal, mut primitive) = self.shunt(assembly, object, siemens);
        // An open conductor keeps its row, as zeros, so that a control can close the bank.
        for open in (0..primitive.nrows()).filter(|&at| {
            let (side, conductor) = if self.delta { (0, at) } else { (at / phases, at % phases) };
            object.wiring.is_open(side, conductor)
        }) {
            primitive = matrix::eliminate(&primitive, open)
                .insert_row(open, Complex64::ZERO)
                .insert_column(open, Complex64::ZERO);
        }
        assembly.add_shunt(object, terminal, &primitive)
    }
}
