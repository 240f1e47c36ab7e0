//! The phasors that a meter could read (eq. 5 to 8).

use num_complex::Complex64;
use pmuplan_grid::network::{BusId, ElementId, NodeId};

/// A channel, by its node of the elimination tree and its place there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ChannelId {
    pub node: usize,
    pub index: usize,
}

/// A row of `L`, likewise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct OutputId {
    pub node: usize,
    pub index: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Channel {
    pub bus: BusId,
    pub node: NodeId,
    pub phasor: Phasor,
    /// At the solved power flow, as is the voltage of its node.
    pub value_pu: Complex64,
    pub voltage_pu: Complex64,
    /// Where the error of that voltage is among its tree node's; `None` if it has no error.
    pub(super) voltage_row: Option<usize>,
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

    /// For a voltage, the gradients of its magnitude in p.u. and of its angle in degrees.
    pub fn polar_axes(&self) -> [Complex64; 2] {
        // A neutral at zero volts has no angle; keep its figure finite, for JSON.
        let degrees = self.value_pu.norm().max(1e-12).recip().to_degrees();
        [self.direction(), Complex64::I * self.direction() * degrees]
    }
}
