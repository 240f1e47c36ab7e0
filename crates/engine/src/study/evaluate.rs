//! The accuracy of a given placement.

use nalgebra::{DVector, Vector2};
use pmuplan_grid::network::NodeId;

use super::{Solved, Study, Units};
use crate::Result;
use crate::algebra::{Rows, dot};
use crate::criterion::Evaluator;
use crate::lmi::Lmi;
use crate::model::{OutputId, Phasor};
use crate::reports::{Cause, Evaluation, WorstPattern, worst_error};
use crate::scenario::assumptions;

impl Study {
    /// With these new units, each `BUS` or `BUS/CIRCUIT+CIRCUIT@DEVICE`, besides the meters that exist.
    pub fn evaluate(&self, placement: &[String]) -> Result<Evaluation> {
        let units = self.units(self.new_meters(placement)?);
        let mut evaluator = self.evaluator(&units);
        let errors = self.solved.by_node(self.deviations(&mut evaluator.lmi));
        let objective = evaluator.assess_whole(0.0).objective;
        let Solved { network, names, conditions, .. } = &self.solved;
        let (OutputId { node, index }, _) = evaluator.lmi.worst_output();
        let worst = self.model.nodes[node].channels[self.model.nodes[node].judged[index]];
        Ok(Evaluation {
            placement: self.buses_of(&units.meters),
            units: self.described(&units.meters),
            assumptions: assumptions(conditions, None),
            worst_node: names.of_node(network, worst.node).next().unwrap_or_default(),
            worst_bus: names.of(worst.bus).to_owned(),
            objective,
            worst_error: worst_error(objective),
            errors,
        })
    }

    /// The combination of voltage errors that the placement sees least well, and its causes.
    pub fn worst_pattern(&self, placement: &[String]) -> Result<WorstPattern> {
        let units = self.units(self.new_meters(placement)?);
        let mode = self.evaluator(&units).mode();
        let loads = || {
            let nodes = self.model.nodes.iter().enumerate();
            nodes
                .flat_map(|(at, node)| node.loads.iter().map(move |load| (load, at)))
                .map(|(load, at)| (load, mode.errors.at(at)))
        };
        let pair =
            |rows: &Rows, errors: &[f64]| Vector2::from_fn(|part, _| dot(rows.row(part), errors));

        // The sign is arbitrary; people picture more load sooner than less.
        let extra_load: f64 = loads().map(|(load, errors)| pair(&load.demand_pu, errors).x).sum();
        let scale = worst_error(mode.objective).copysign(extra_load);
        let voltages = self.solved.state(&self.model).map(|(node, id)| {
            let error = self.model.error(id, mode.errors.at(id.node));
            (node, self.model.channel(id).polar_axes().map(|axis| scale * (error * axis.conj()).re))
        });

        let root = self.model.nodes.len() - 1;
        let common = self.model.nodes[root].common.energy(mode.errors.at(root));
        let total =
            common + loads().map(|(load, errors)| load.whitened.energy(errors)).sum::<f64>();
        let causes = loads().map(|(load, errors)| Cause {
            bus: self.solved.names.of(load.bus).to_owned(),
            share: load.whitened.energy(errors) / total,
            extra_demand_mva: (pair(&load.demand_pu, errors)
                * scale
                * self.solved.network.mva_per_unit())
            .into(),
        });
        let mut causes: Vec<_> = causes.filter(|cause| cause.share > 1e-12).collect();
        causes.sort_by(|a, b| b.share.total_cmp(&a.share));
        Ok(WorstPattern {
            errors: self.solved.by_node(voltages),
            causes,
            common_share: common / total,
        })
    }

    /// With all of these units in place, and none to be lost.
    pub(crate) fn evaluator<'a>(&'a self, units: &'a Units) -> Evaluator<'a> {
        let mut evaluator = self.bare_evaluator(units, false);
        evaluator.lmi.place(&units.candidates.ids());
        evaluator
    }

    /// With none of them in place.
    pub(super) fn bare_evaluator<'a>(
        &'a self,
        units: &'a Units,
        survive_loss: bool,
    ) -> Evaluator<'a> {
        let lmi = Lmi::new(&self.model, &units.candidates);
        Evaluator::new(lmi, self.solved.conditions.criterion, survive_loss)
    }

    /// Of each node's magnitude in p.u. and its angle in degrees.
    pub(crate) fn deviations(&self, lmi: &mut Lmi) -> Vec<(NodeId, [f64; 2])> {
        let mut deviations = Vec::new();
        lmi.covariances(
            |_| true,
            |at, covariance| {
                let tree_node = &self.model.nodes[at];
                for (index, channel) in tree_node.channels.iter().enumerate() {
                    if let Phasor::Voltage(node) = channel.phasor
                        && !self.solved.network.buses[channel.bus].is_source
                    {
                        let deviation = |axis| {
                            let row = DVector::from_iterator(
                                tree_node.size,
                                tree_node.along(index, axis),
                            );
                            row.dot(&(covariance * &row)).max(0.0).sqrt()
                        };
                        deviations.push((node, channel.polar_axes().map(deviation)));
                    }
                }
            },
        );
        deviations.sort_unstable_by_key(|deviation| deviation.0);
        deviations
    }
}
