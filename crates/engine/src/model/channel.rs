//! The phasors that a meter could read (eq. 5 to 8).

use num_complex::Complex64;
use pmuplan_grid::network::{BusId, ElementId, NodeId};

/// A channel, by its node of the elimination tree and its place there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ChannelId {
    pub node: usize,
    pub index: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Channel {
    pub bus: BusId,
    pub phasor: Phasor,
    /// At the solved power flow.
    pub value_pu: Complex64,
}

/// Ordered as a file of readings lists them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Phasor {
    Voltage(NodeId),
    /// The current from the loads and generators at a node.
    Injection(NodeId),
    /// The current into a branch, through one of its conductors.
    Branch(ElementId, usize),
}

impl Channel {
    /// The unit vector along its solved value.
    pub fn direction(&self) -> Complex64 {
        Complex64::cis(self.value_pu.arg())
    }
}
