//! The accuracy of a given placement.

use nalgebra::Vector2;
use pmuplan_grid::network::{BusId, NodeId};

use super::Study;
use crate::Result;
use crate::accuracy::Elimination;
use crate::algebra::{Rows, dot};
use crate::reports::{Cause, Evaluation, WorstPattern, worst_error};

impl Study {
    /// With new units at these buses, besides the installed ones.
    pub fn evaluate(&self, placement: &[String]) -> Result<Evaluation> {
        let sites = self.new_units(placement)?;
        let mut elimination = self.elimination(&sites);
        let errors = self.solved.by_node(self.deviations(&mut elimination));
        let objective = elimination.mode().objective;
        Ok(Evaluation {
            placement: self.names_of(&sites),
            objective,
            worst_error: worst_error(objective),
            errors,
        })
    }

    /// The combination of voltage errors that the placement sees least well, and its causes.
    pub fn worst_pattern(&self, placement: &[String]) -> Result<WorstPattern> {
        let mode = self.elimination(&self.new_units(placement)?).mode();
        let steps = || {
            self.model.steps.iter().enumerate().map(|(index, step)| (step, mode.errors.at(index)))
        };
        let loads =
            || steps().flat_map(|(step, errors)| step.loads.iter().map(move |load| (load, errors)));
        let pair = |rows: &Rows, first: usize, errors: &[f64]| {
            Vector2::from_fn(|part, _| dot(rows.row(first + part), errors))
        };

        // The sign is arbitrary; people picture more load sooner than less.
        let extra_load: f64 =
            loads().map(|(load, errors)| pair(&load.demand_pu, 0, errors).x).sum();
        let scale = worst_error(mode.objective).copysign(extra_load);
        let mut voltages = Vec::new();
        for (step, errors) in steps() {
            voltages.extend(step.nodes.iter().enumerate().map(|(slot, &node)| {
                (
                    node,
                    self.polar_axes(node)
                        .map(|axis| scale * axis.dot(&pair(&step.voltages, 2 * slot, errors))),
                )
            }));
        }
        voltages.sort_unstable_by_key(|voltage| voltage.0);

        let total: f64 = loads().map(|(load, errors)| load.whitened.energy(errors)).sum();
        let causes = loads().map(|(load, errors)| Cause {
            bus: self.solved.names.of(load.bus).to_owned(),
            share: load.whitened.energy(errors) / total,
            extra_demand_mva: (pair(&load.demand_pu, 0, errors)
                * scale
                * self.solved.network.mva_per_unit())
            .into(),
        });
        let mut causes: Vec<_> = causes.filter(|cause| cause.share > 1e-12).collect();
        causes.sort_by(|a, b| b.share.total_cmp(&a.share));
        Ok(WorstPattern { errors: self.solved.by_node(voltages), causes })
    }

    pub(crate) fn elimination(&self, sites: &[BusId]) -> Elimination<'_> {
        let mut elimination = Elimination::new(&self.model);
        elimination.place(sites);
        elimination
    }

    /// Of each node's magnitude in p.u. and its angle in degrees.
    pub(crate) fn deviations(&self, elimination: &mut Elimination) -> Vec<(NodeId, [f64; 2])> {
        let deviations = elimination.covariances().into_iter().map(|(node, covariance)| {
            (node, self.polar_axes(node).map(|axis| axis.dot(&(covariance * axis)).max(0.0).sqrt()))
        });
        deviations.collect()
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
