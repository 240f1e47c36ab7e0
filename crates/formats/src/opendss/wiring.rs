//! Where the terminals of an element connect, and which of their conductors are open.

use pmuplan_grid::feeder::GROUND;

use super::value::Value;
use super::{Outcome, limits};

/// `bus.1.2.3`
#[derive(Clone, Default)]
pub struct Connection {
    pub bus: String,
    nodes: Vec<u8>,
}

impl Connection {
    pub fn parse(value: &Value) -> Outcome<Self> {
        let text = value.name()?;
        let mut parts = text.split('.').map(str::trim);
        let bus = parts.next().filter(|bus| !bus.is_empty());
        let nodes = parts.take_while(|node| !node.is_empty()).map(|node| node.parse().ok());
        match (bus, nodes.take(limits::CONDUCTORS + 1).collect()) {
            (Some(bus), Some(nodes)) => Ok(Self { bus: bus.into(), nodes }),
            _ => Err(value.not("a bus name followed by node numbers from 0 to 255")),
        }
    }

    pub fn to_bus(bus: String) -> Self {
        Self { bus, nodes: Vec::new() }
    }

    /// Unless the script says otherwise, phases go to nodes 1, 2, … and the rest to ground.
    pub fn nodes(&self, phases: usize, conductors: usize) -> Vec<u8> {
        let usual = |conductor| if conductor < phases { conductor as u8 + 1 } else { GROUND };
        (0..conductors).map(|at| self.nodes.get(at).copied().unwrap_or(usual(at))).collect()
    }
}

/// Terminals and conductors count from 0.
#[derive(Clone, Default)]
pub struct Wiring {
    connections: Vec<Option<Connection>>,
    /// For each terminal, a bit for each open conductor.
    open: [u64; limits::WINDINGS],
}

impl Wiring {
    pub fn connect(&mut self, terminal: usize, connection: Option<Connection>) {
        self.connections.resize(self.connections.len().max(terminal + 1), None);
        self.connections[terminal] = connection;
    }

    pub fn connection(&self, terminal: usize) -> Option<&Connection> {
        self.connections.get(terminal)?.as_ref()
    }

    pub fn switch(&mut self, terminal: usize, conductors: std::ops::Range<usize>, open: bool) {
        let bits = conductors.fold(0, |bits, conductor| bits | 1 << conductor);
        self.open[terminal] =
            if open { self.open[terminal] | bits } else { self.open[terminal] & !bits };
    }

    pub fn is_open(&self, terminal: usize, conductor: usize) -> bool {
        self.open[terminal] >> conductor & 1 == 1
    }

    pub fn is_all_closed(&self) -> bool {
        self.open.iter().all(|&bits| bits == 0)
    }
}
