//! The accuracy of a given placement.

use nalgebra::{DVector, Vector2};
use pmuplan_grid::network::NodeId;

use super::{Solved, Study, Units};
use crate::Result;
use crate::algebra::{Rows, dot};
use crate::criterion::Evaluator;
use crate::lmi::{Lmi, Mode};
use crate::model::{OutputId, Phasor};
use crate::reports::{Cause, Evaluation, Judged, StateError, WorstPattern, worst_error};
use crate::scenario::{Quantity, assumptions};
use crate::sensors::Circuit;

impl Study {
    /// With these new units, each `BUS` or `BUS/CIRCUIT+CIRCUIT@DEVICE`, besides the meters that exist.
    /// The errors are those of the placement's worst operating state.
    pub fn evaluate(&self, placement: &[String]) -> Result<Evaluation> {
        self.evaluate_in(placement, None)
    }

    /// The same, with the errors of the operating state of this name, or else of the worst.
    pub fn evaluate_in(&self, placement: &[String], state: Option<&str>) -> Result<Evaluation> {
        let units = self.units(self.new_meters(placement)?);
        let criterion = self.solved.conditions.judged_by();
        let alone = |state| {
            let mut evaluator = Evaluator::new(&[state], criterion, false);
            evaluator.place(&units.ids());
            (evaluator.assess_whole(0.0).objective, evaluator)
        };
        let mut each: Vec<_> = self.with_units(&units).into_iter().map(alone).collect();
        let is_worse = |worst: usize, at: usize| each[at].0 < each[worst].0 * (1.0 - 1e-9);
        let worst =
            (0..each.len()).fold(0, |worst, at| if is_worse(worst, at) { at } else { worst });
        let shown = state.map_or(Ok(worst), |name| self.state_number(name))?;
        let states = self.states().zip(&each).enumerate().filter(|_| each.len() > 1);
        let states = states.map(|(at, (state, &(objective, _)))| StateError {
            name: state.solved.name.clone(),
            objective,
            worst_error: worst_error(objective),
            is_worst: at == worst,
        });
        let (states, objective) = (states.collect::<Vec<_>>(), each[worst].0);

        let (study, lmi) = (self.numbered(shown), each[shown].1.lmi(0));
        let Solved { network, names, conditions, name, .. } = &study.solved;
        let mut variances = lmi.variances();
        variances.sort_by(|a, b| b.1.total_cmp(&a.1));
        let (worst, _) = study.solved.output(&study.model, variances[0].0);
        Ok(Evaluation {
            placement: self.buses_of(&units.meters),
            units: self.described(&units.meters),
            assumptions: assumptions(conditions, None),
            state: (!states.is_empty()).then(|| name.clone()),
            states,
            worst_node: names.of_node(network, worst.node).next().unwrap_or_default(),
            judged: study.judged(&variances),
            worst_bus: names.of(worst.bus).to_owned(),
            objective,
            worst_error: worst_error(objective),
            errors: study.solved.by_node(study.deviations(lmi)),
        })
    }

    /// From the variances of the outputs, the largest first.
    fn judged(&self, variances: &[(OutputId, f64)]) -> Vec<Judged> {
        let Solved { network, names, conditions, .. } = &self.solved;
        if conditions.within.is_empty() && conditions.quantity != Quantity::Current {
            return Vec::new();
        }
        let mut seen = std::collections::BTreeSet::new();
        let judged = |&(output, variance): &(OutputId, f64)| {
            let (channel, quantity) = self.solved.output(&self.model, output);
            let circuit = Circuit::of(channel, network);
            seen.insert((channel.bus, circuit, quantity as u8)).then(|| Judged {
                quantity,
                bus: names.of(channel.bus).to_owned(),
                toward: circuit.map(|circuit| self.solved.circuit_name(channel.bus, circuit)),
                error: variance.max(0.0).sqrt(),
            })
        };
        variances.iter().filter_map(judged).collect()
    }

    /// The combination of voltage errors that the placement sees least well, and its causes, in
    /// its worst operating state.
    pub fn worst_pattern(&self, placement: &[String]) -> Result<WorstPattern> {
        let units = self.units(self.new_meters(placement)?);
        let mut evaluator = self.evaluator(&units);
        let state = if self.others.is_empty() { 0 } else { evaluator.assess_whole(0.0).state };
        Ok(self.numbered(state).pattern(&evaluator.mode(state)))
    }

    pub(super) fn pattern(&self, mode: &Mode) -> WorstPattern {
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
        WorstPattern { errors: self.solved.by_node(voltages), causes, common_share: common / total }
    }

    /// The normal state with all of these units in place.
    pub(crate) fn lmi<'a>(&'a self, units: &'a Units) -> Lmi<'a> {
        let mut lmi = Lmi::new(&self.model, &units.candidates[0]);
        lmi.place(&units.ids());
        lmi
    }

    /// With all of these units in place, and none to be lost.
    pub(crate) fn evaluator<'a>(&'a self, units: &'a Units) -> Evaluator<'a> {
        let mut evaluator = self.bare_evaluator(units, false);
        evaluator.place(&units.ids());
        evaluator
    }

    /// With none of them in place.
    pub(super) fn bare_evaluator<'a>(
        &'a self,
        units: &'a Units,
        survive_loss: bool,
    ) -> Evaluator<'a> {
        Evaluator::new(&self.with_units(units), self.solved.conditions.judged_by(), survive_loss)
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
