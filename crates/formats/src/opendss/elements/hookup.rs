//! What loads and generators share: equal connections in wye or delta at one bus.

use pmuplan_grid::feeder::{Beyond, Law, Limits, LoadConnection, Response};

use super::prelude::*;

#[derive(Clone)]
pub struct Hookup {
    pub phases: usize,
    pub delta: bool,
    pub kv: f64,
    pub limits: Limits,
    pub shapes: ShapeNames,
}

/// How the connections follow their voltage.
pub struct Behaviour {
    pub laws: [Law; 2],
    pub limits: Option<Limits>,
}

impl Behaviour {
    pub const IMPEDANCE: Self = Self { laws: [Law::IMPEDANCE; 2], limits: None };
}

impl Hookup {
    pub fn new(min: f64, max: f64, low: f64) -> Self {
        Self {
            phases: 3,
            delta: false,
            kv: 12.47,
            limits: Limits { min, max, low, ..Limits::default() },
            shapes: ShapeNames::default(),
        }
    }

    pub fn set(&mut self, property: &str, value: &Value, circuit: &mut Circuit) -> Outcome {
        match property {
            "bus1" => circuit.connect(0, value)?,
            "phases" => self.phases = value.conductors()?,
            "conn" => self.delta = value.is_delta()?,
            "kv" => self.kv = value.positive()?,
            "vminpu" => self.limits.min = value.number()?,
            "vmaxpu" => self.limits.max = value.number()?,
            "vlowpu" => self.limits.low = value.number()?.max(0.0),
            "daily" | "yearly" | "duty" => self.shapes.set(property, value)?,
            "balanced" if value.yes() => {
                circuit.warn("balanced=yes is not modelled; each phase makes equal power")
            }
            _ => {}
        }
        Ok(())
    }

    pub fn within_limits(&self, laws: [Law; 2], beyond: Beyond) -> Behaviour {
        if self.limits.max <= 0.0 {
            return Behaviour::IMPEDANCE;
        }
        Behaviour { laws, limits: Some(Limits { beyond, ..self.limits }) }
    }

    pub fn terminal(
        &self,
        assembly: &mut Assembly,
        object: &Object,
    ) -> pmuplan_grid::feeder::Terminal {
        let conductors = self.phases + usize::from(!self.delta || self.phases < 3);
        assembly.terminal(object.connection(0), self.phases, conductors)
    }

    /// Adds connections that draw `demand_kva` together, and gives their positions.
    pub fn add_connections(
        &self,
        assembly: &mut Assembly,
        object: &Object,
        demand_kva: Complex64,
        behaviour: &Behaviour,
    ) -> Outcome<std::ops::Range<usize>> {
        if !demand_kva.is_finite() {
            return Err("its figures give no finite power; is its power factor zero?".into());
        }
        assembly.circuit.budget.spend(8 * self.phases)?;
        let mut terminal = self.terminal(assembly, object);
        let (bus, mut delta) = (terminal.bus, self.delta);
        let wired = |at: usize| assembly.is_wired(bus, terminal.nodes[at]);
        if !delta && self.phases == 3 && wired(0) && !wired(3) {
            assembly.warn(object, "its star point floats, so it is connected in delta");
            terminal.nodes.pop();
            delta = true;
        }
        let nodes = terminal.nodes;
        let Behaviour { laws: [active, reactive], limits } =
            *if assembly.circuit.options.loads_are_admittances {
                &Behaviour::IMPEDANCE
            } else {
                behaviour
            };
        let rated_pu = phase_volts(self.kv, self.phases, delta) / assembly.base_volts(bus);
        let first = assembly.feeder.connections.len();
        for phase in 0..self.phases {
            let ends = [phase, if delta { (phase + 1) % nodes.len() } else { self.phases }];
            if ends.iter().any(|&end| object.wiring.is_open(0, end))
                || nodes[ends[0]] == nodes[ends[1]]
            {
                continue;
            }
            assembly.feeder.connections.push(LoadConnection {
                name: object.title(),
                bus,
                nodes: ends.map(|end| nodes[end]),
                demand_mva: demand_kva / (1e3 * self.phases as f64),
                response: Some(Response { rated_pu, active, reactive, limits }),
                holds: None,
            });
        }
        Ok(first..assembly.feeder.connections.len())
    }
}
