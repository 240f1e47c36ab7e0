//! The electrical network of a feeder: supplied buses and their nodes, admittances and connections.
//!
//! A vector over nodes is real, with the real and imaginary part of each node in turn.

mod admittance;
mod align;
mod build;
mod clusters;
mod earthing;
mod factor;
mod names;
mod supply;
mod validate;

use std::ops::Range;

pub use align::{number_alike, order_alike};
pub use clusters::{Cluster, Clusters};
pub use factor::{Blocks, Factor, Pivot};
use index_vec::IndexVec;
use nalgebra::DMatrix;
pub use names::{Names, listed};
use num_complex::Complex64;

use crate::double_double::DoubleDouble;
use crate::feeder::{BusRef, Response, VoltageHold};

index_vec::define_index_type! { pub struct BusId = u32; }
index_vec::define_index_type! { pub struct NodeId = u32; }
index_vec::define_index_type! { pub struct LoadConnectionId = u32; }
index_vec::define_index_type! { pub struct ElementId = u32; }

#[derive(Debug)]
pub struct Network {
    pub name: String,
    pub three_phase: bool,
    /// In the file's order, then one for the exact voltage behind each source impedance.
    pub buses: IndexVec<BusId, Bus>,
    pub nodes: IndexVec<NodeId, Node>,
    pub elements: IndexVec<ElementId, Element>,
    pub connections: IndexVec<LoadConnectionId, LoadConnection>,
    /// For each bus of the feeder; `None` if no source supplies it.
    pub bus_of: Vec<Option<BusId>>,
    /// Pairs of buses that only other operating states join. The order of elimination allows for them.
    pub closed_elsewhere: Vec<[BusId; 2]>,
    pub warnings: Vec<String>,
}

#[derive(Debug)]
pub struct Bus {
    /// The feeder's buses that it stands for: several if merged, none behind a source impedance.
    pub members: Vec<BusRef>,
    /// Empty if it is supplied only in another operating state.
    pub nodes: Range<NodeId>,
    pub connections: Vec<LoadConnectionId>,
    /// Its voltage is given.
    pub is_source: bool,
}

impl Bus {
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = NodeId> + use<> {
        (self.nodes.start.index()..self.nodes.end.index()).map(NodeId::new)
    }
}

#[derive(Debug)]
pub struct Node {
    pub bus: BusId,
    pub number: u8,
    /// The given voltage at a source; elsewhere the file's own solution, if any.
    pub voltage_pu: Option<Complex64>,
}

/// A branch or a shunt.
#[derive(Debug)]
pub struct Element {
    /// Its position in the feeder's branches; `None` for a shunt or a source's impedance.
    pub branch: Option<usize>,
    /// Those that are not earthed.
    pub conductors: Vec<Conductor>,
    /// From the conductors' voltages to the currents that enter the element.
    pub admittance: DMatrix<DoubleDouble>,
    /// Each once. With fewer than two, the element is a shunt.
    pub buses: Vec<BusId>,
}

#[derive(Clone, Copy, Debug)]
pub struct Conductor {
    pub node: NodeId,
    /// Its place among all the conductors of the element, earthed ones included.
    pub position: usize,
    pub tap: Complex64,
}

#[derive(Debug)]
pub struct LoadConnection {
    /// Its position in the feeder's connections.
    pub origin: usize,
    pub bus: BusId,
    /// `None` is the ground.
    pub ends: [Option<NodeId>; 2],
    pub demand_pu: Complex64,
    pub response: Option<Response>,
    pub holds: Option<VoltageHold>,
}

impl LoadConnection {
    /// Each end that is a node, with +1 where the connection draws its current and −1 where it returns it.
    pub fn incidence(&self) -> impl Iterator<Item = (NodeId, f64)> + use<> {
        self.ends.into_iter().zip([1.0, -1.0]).filter_map(|(node, sign)| Some((node?, sign)))
    }
}

impl Network {
    /// Each two buses that a branch joins, the lower first.
    pub fn pairs(&self) -> impl Iterator<Item = [BusId; 2]> {
        self.elements.iter().flat_map(|Element { buses, .. }| {
            (1..buses.len())
                .flat_map(move |far| (0..far).map(move |near| [buses[near], buses[far]]))
        })
    }

    /// The power of a connection in MVA, for each unit of its power in p.u.
    pub fn mva_per_unit(&self) -> f64 {
        if self.three_phase { 1.0 / 3.0 } else { 1.0 }
    }

    /// The place of a node among those of its bus.
    pub fn slot(&self, node: NodeId) -> usize {
        node.index() - self.buses[self.nodes[node].bus].nodes.start.index()
    }

    /// The node of this number at a bus of the feeder, if it is supplied.
    pub fn node(&self, bus: BusRef, number: u8) -> Option<NodeId> {
        self.buses[self.bus_of[bus.0]?].nodes().find(|&node| self.nodes[node].number == number)
    }
}
