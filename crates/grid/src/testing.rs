//! Random networks, for the property tests of this crate and of those built on it.

use num_complex::Complex64;
use rand::Rng;
use rand_pcg::Pcg64;

use crate::feeder::{
    Branch, BranchModel, Bus, BusRef, Feeder, GROUND, LoadConnection, Shunt, Source, Terminal,
};

/// What kind of network to draw. Every kind has shunts, taps, zero injections and unloaded leaves.
#[derive(Clone, Copy, Debug)]
pub struct Kind {
    pub buses: usize,
    /// Branches beyond those of a tree.
    pub ties: usize,
    /// The orders of magnitude that the loads span, and the impedances too.
    pub decades: f64,
    pub three_phase: bool,
}

impl Kind {
    pub const RADIAL: Self = Self { buses: 12, ties: 0, decades: 1.0, three_phase: false };
    pub const MESHED: Self = Self { ties: 3, ..Self::RADIAL };
    pub const EXTREME: Self = Self { decades: 8.0, ..Self::RADIAL };
    pub const THREE_PHASE: Self = Self { buses: 8, three_phase: true, ..Self::RADIAL };
}

/// Its buses are named 0, 1, …
pub fn feeder(kind: Kind, random: &mut Pcg64) -> Feeder {
    let sources = if random.random_bool(0.3) { 2 } else { 1 };
    let all_phases = if kind.three_phase { vec![1, 2, 3] } else { vec![1] };
    let mut phases = vec![all_phases; sources];
    let mut feeder =
        Feeder { name: "random".into(), three_phase: kind.three_phase, ..Feeder::default() };
    feeder.buses = (0..kind.buses)
        .map(|bus| Bus { name: bus.to_string(), kv: 11.0, ..Bus::default() })
        .collect();
    for (bus, nodes) in phases.iter().enumerate() {
        let magnitude = random.random_range(1.0..1.03);
        let voltage_pu = nodes
            .iter()
            .map(|&node| {
                Complex64::from_polar(magnitude, (120.0 - 120.0 * f64::from(node)).to_radians())
            })
            .collect();
        feeder.sources.push(Source {
            terminal: Terminal::new(BusRef(bus), nodes.clone()),
            voltage_pu,
            impedance_pu: None,
        });
    }
    for bus in sources..kind.buses {
        let parent = if random.random_bool(0.5) { bus - 1 } else { random.random_range(0..bus) };
        let mut nodes = phases[parent].clone();
        if random.random_bool(0.25) {
            nodes = vec![nodes[random.random_range(0..nodes.len())]];
        }
        let mut branch = line(kind, [parent, bus], &nodes, random);
        if random.random_bool(0.15) {
            branch.terminals[0].tap = Complex64::from_polar(
                random.random_range(0.97..1.03),
                random.random_range(-0.02..0.02),
            );
        }
        feeder.branches.push(branch);
        if random.random_bool(0.15) {
            let admittance_pu = vec![Complex64::new(0.0, random.random_range(0.0..0.2))];
            feeder.shunts.push(Shunt {
                terminal: Terminal::new(BusRef(bus), vec![nodes[0]]),
                admittance_pu,
            });
        }
        if bus + 1 == kind.buses || random.random_bool(0.75) {
            feeder.connections.extend(loads(kind, bus, &nodes, random));
        }
        phases.push(nodes);
    }
    for _ in 0..kind.ties {
        let ends = [random.random_range(sources..kind.buses), random.random_range(0..kind.buses)];
        let common: Vec<_> =
            phases[ends[0]].iter().copied().filter(|node| phases[ends[1]].contains(node)).collect();
        if ends[0] != ends[1] && !common.is_empty() {
            // A long line, so that taps in the loop drive no absurd current.
            feeder.branches.push(line(Kind { decades: 0.3, ..kind }, ends, &common, random));
        }
    }
    feeder
}

fn spread(kind: Kind, random: &mut Pcg64) -> f64 {
    10f64.powf(-kind.decades * random.random::<f64>())
}

fn line(kind: Kind, ends: [usize; 2], nodes: &[u8], random: &mut Pcg64) -> Branch {
    let is_switch = kind.decades >= 1.0 && random.random_bool(0.1);
    let size = if is_switch { 1e-10 } else { 0.015 * spread(kind, random) };
    let own = Complex64::from_polar(size, random.random_range(0.2..1.4));
    let matrix = |own: Complex64, coupling: f64| {
        (0..nodes.len().pow(2))
            .map(|entry| if entry.is_multiple_of(nodes.len() + 1) { own } else { own * coupling })
            .collect()
    };
    let charging_pu =
        if random.random_bool(0.2) { matrix(Complex64::new(0.0, 0.01), -0.2) } else { Vec::new() };
    let terminals = ends.map(|bus| Terminal::new(BusRef(bus), nodes.to_vec())).to_vec();
    Branch {
        name: String::new(),
        terminals,
        model: BranchModel::Pi { impedance_pu: matrix(own, 0.35), charging_pu },
    }
}

/// A load on each phase, to ground or to the next phase, and sometimes a generator.
fn loads(kind: Kind, bus: usize, nodes: &[u8], random: &mut Pcg64) -> Vec<LoadConnection> {
    let is_delta = nodes.len() == 3 && random.random_bool(0.3);
    let mut connections = Vec::new();
    for &node in nodes {
        let size = 0.6 * spread(kind, random) / if kind.three_phase { 3.0 } else { 1.0 };
        let angle = if random.random_bool(0.15) { 0.0 } else { random.random_range(-0.3..0.7) };
        let nodes = [node, if is_delta { node % 3 + 1 } else { GROUND }];
        connections.push(LoadConnection {
            nodes,
            ..LoadConnection::balanced(BusRef(bus), Complex64::from_polar(size, angle))
        });
        if random.random_bool(0.15) {
            connections.push(LoadConnection {
                nodes,
                ..LoadConnection::balanced(
                    BusRef(bus),
                    Complex64::new(-size * random.random::<f64>(), 0.0),
                )
            });
        }
    }
    connections
}
