//! The accuracy of a given placement.

use nalgebra::Vector2;

use super::Study;
use crate::Result;
use crate::accuracy::Elimination;
use crate::network::{BusId, NodeId};
use crate::reports::{Evaluation, worst_error};

impl Study {
    /// With new units at these buses, besides the installed ones.
    pub fn evaluate(&self, placement: &[String]) -> Result<Evaluation> {
        let sites = self.new_units(placement)?;
        let mut elimination = self.elimination(&sites);
        let deviations = elimination.covariances().into_iter().map(|(node, covariance)| {
            (node, self.polar_axes(node).map(|axis| axis.dot(&(covariance * axis)).max(0.0).sqrt()))
        });
        let errors = self.solved.by_node(deviations);
        let objective = elimination.mode().objective;
        Ok(Evaluation {
            placement: self.names_of(&sites),
            objective,
            worst_error: worst_error(objective),
            errors,
        })
    }

    pub(crate) fn elimination(&self, sites: &[BusId]) -> Elimination<'_> {
        let mut elimination = Elimination::new(&self.model);
        elimination.place(sites);
        elimination
    }

    /// The gradients of a node's magnitude in p.u. and of its angle in degrees.
    pub(crate) fn polar_axes(&self, node: NodeId) -> [Vector2<f64>; 2] {
        let (magnitude, angle) = self.solved.flow.voltage_pu(node).to_polar();
        let (sin, cos) = angle.sin_cos();
        // A neutral at zero volts has no angle; keep its figure finite, for JSON.
        [
            Vector2::new(cos, sin),
            Vector2::new(-sin, cos) * magnitude.max(1e-12).recip().to_degrees(),
        ]
    }
}
