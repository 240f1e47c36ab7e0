//! What the controls read from a power flow. Anything that is not supplied reads zero.

use std::collections::HashMap;

use num_complex::Complex64;

use crate::feeder::controls::{BranchEnd, Pick, Voltmeter};
use crate::feeder::{BusRef, Feeder, Terminal};
use crate::network::{ElementId, LoadConnectionId, Network};
use crate::powerflow::Solution;

pub(super) struct Instruments<'a> {
    /// As it was before any control acted.
    pub feeder: &'a Feeder,
    network: &'a Network,
    solution: &'a Solution,
    /// By their positions in the feeder.
    branches: HashMap<usize, ElementId>,
    connections: HashMap<usize, LoadConnectionId>,
}

impl BranchEnd {
    pub(super) fn find(self, feeder: &Feeder) -> Option<&Terminal> {
        feeder.branches.get(self.branch)?.terminals.get(self.terminal)
    }
}

impl Voltmeter {
    pub(super) fn fits(&self, feeder: &Feeder) -> bool {
        self.bus.0 < feeder.buses.len()
    }
}

impl Pick {
    /// The phase that it settles on (the first, for a mean), and its reading.
    pub(super) fn among(self, readings: &[Complex64]) -> (usize, Complex64) {
        let by_size = |&a: &usize, &b: &usize| readings[a].norm().total_cmp(&readings[b].norm());
        let phase = match self {
            Self::Phase(phase) => Some(phase),
            Self::Highest => (0..readings.len()).max_by(by_size),
            Self::Lowest => (0..readings.len()).min_by(by_size),
            Self::Mean => {
                let sum: f64 = readings.iter().map(|reading| reading.norm()).sum();
                return (0, (sum / readings.len() as f64).into());
            }
        };
        phase.and_then(|phase| Some((phase, *readings.get(phase)?))).unwrap_or_default()
    }
}

impl<'a> Instruments<'a> {
    pub fn new(feeder: &'a Feeder, network: &'a Network, solution: &'a Solution) -> Self {
        let elements = network.elements.iter_enumerated();
        let branches = elements.filter_map(|(id, element)| Some((element.branch?, id))).collect();
        let connections = network
            .connections
            .iter_enumerated()
            .map(|(id, connection)| (connection.origin, id))
            .collect();
        Self { feeder, network, solution, branches, connections }
    }

    fn voltage_pu(&self, bus: BusRef, number: u8) -> Complex64 {
        let node = self.network.node(bus, number);
        node.map(|node| self.solution.voltage_pu(node)).unwrap_or_default()
    }

    /// The phase that the meter picks, and its volts.
    pub fn volts(&self, meter: &Voltmeter) -> (usize, Complex64) {
        let across = |&[from, to]: &[u8; 2]| {
            (self.voltage_pu(meter.bus, from) - self.voltage_pu(meter.bus, to)) * meter.volts_per_pu
        };
        meter.pick.among(&meter.across.iter().map(across).collect::<Vec<_>>())
    }

    /// Into the branch, through each conductor of this end.
    pub fn currents_pu(&self, end: BranchEnd) -> Vec<Complex64> {
        let terminals = &self.feeder.branches[end.branch].terminals;
        let first: usize = terminals[..end.terminal].iter().map(|before| before.nodes.len()).sum();
        let current = |position| {
            let element = *self.branches.get(&end.branch)?;
            let mut conductors = self.network.elements[element].conductors.iter();
            let conductor = conductors.position(|conductor| conductor.position == position)?;
            Some(self.solution.current_pu(self.network, element, conductor))
        };
        let positions = first..first + terminals[end.terminal].nodes.len();
        positions.map(|position| current(position).unwrap_or_default()).collect()
    }

    /// Into the branch, at this end.
    pub fn power_mva(&self, end: BranchEnd) -> Complex64 {
        let terminal = &self.feeder.branches[end.branch].terminals[end.terminal];
        let conductors = terminal.nodes.iter().zip(self.currents_pu(end));
        let powers =
            conductors.map(|(&node, current)| self.voltage_pu(terminal.bus, node) * current.conj());
        powers.sum::<Complex64>() * self.network.mva_per_unit()
    }

    /// The voltage across a connection of the feeder, and the Mvar that it generates.
    pub fn connection(&self, position: usize) -> Option<(f64, f64)> {
        let connection = *self.connections.get(&position)?;
        let voltage_pu = self.solution.across_pu(&self.network.connections[connection]).norm();
        Some((voltage_pu, -self.solution.demands_pu[connection].im * self.network.mva_per_unit()))
    }
}
