//! A study: one feeder under one set of conditions, built once to answer many questions.

mod after_faults;
mod carry_over;
mod conditions;
mod doubts;
mod evaluate;
mod explain;
mod idle;
mod iteration;
mod meters;
mod order;
mod outputs;
mod overview;
mod place;
mod plausibility;
mod selection;
mod states;
#[cfg(test)]
mod tests;
mod units;
mod wiring;

use std::sync::Arc;

use index_vec::IndexVec;
pub use overview::survey;
use pmuplan_grid::feeder::Feeder;
use pmuplan_grid::network::{BusId, Names, Network, NodeId};
use pmuplan_grid::powerflow::Solution;
pub(crate) use units::Units;
pub(crate) use wiring::Wiring;

use crate::Result;
use crate::model::{ChannelId, Model, Prior};
use crate::scenario::{Conditions, Quantity};
use crate::sensors::{self, Circuit, Instrument, Meter, Sensor};

/// A feeder with its power flow solved and its error model set up.
#[derive(Debug)]
pub struct Study {
    /// This and the next three are of the normal state.
    pub(crate) solved: Solved,
    pub(crate) prior: Prior,
    /// Those that exist.
    pub(crate) meters: Vec<Meter>,
    pub(crate) model: Model,
    /// One for each further operating state. All have the same buses.
    others: Vec<Study>,
}

/// A feeder at its operating point.
#[derive(Debug)]
pub(crate) struct Solved {
    /// The name of its operating state.
    pub name: String,
    /// With the loads as the conditions leave them.
    pub feeder: Feeder,
    /// The feeder's connections from here on are the tiny loads of `ZibMethod::Substitute`.
    pub first_substitute: usize,
    pub conditions: Conditions,
    pub network: Network,
    pub names: Names,
    pub flow: Solution,
    /// Those that any state closes.
    pub circuits: IndexVec<BusId, Vec<Circuit>>,
    /// The devices that may be bought; there is at least one.
    pub offered: Vec<Arc<Instrument>>,
    pub watched: IndexVec<BusId, bool>,
    /// Each quantity that is judged, and what its errors are multiplied by.
    weights: Vec<(Quantity, f64)>,
    /// `Σ|S|` over all load connections.
    total_mva: f64,
}

impl Study {
    /// Takes time and memory in proportion to the size of a radial feeder.
    pub fn new(feeder: &Feeder, conditions: &Conditions) -> Result<Self> {
        let mut states = Solved::each_state(feeder, conditions)?;
        let mut study = Self::in_state(states.remove(0), false)?.expect("it is not optional");
        for solved in states {
            let name = solved.name.clone();
            match Self::in_state(solved, true).map_err(|error| states::blamed(&name, &error))? {
                Some(other) => study.add_state(other),
                None => study.solved.network.warnings.push(format!(
                    "State '{name}' is left out, as nothing that is judged is uncertain in it."
                )),
            }
        }
        Ok(study)
    }

    /// `None` if the state `is_optional` and has nothing to judge.
    fn in_state(mut solved: Solved, is_optional: bool) -> Result<Option<Self>> {
        let (prior, meters) = (solved.prior()?, solved.existing_meters()?);
        let mut model = solved.unmetered_model(&prior)?;
        if is_optional && !model.is_uncertain() {
            return Ok(None);
        }
        let existing: Vec<Sensor> =
            meters.iter().flat_map(|meter| meter.sensors(&model, &solved.network)).collect();
        sensors::install(&mut model, &existing);
        model.rounding = solved.rounding(&model);
        solved.network.warnings.extend(solved.rating_doubts(&model)?);
        solved.network.warnings.extend(solved.doubts(&model)?);
        Ok(Some(Self { solved, prior, meters, model, others: Vec::new() }))
    }
}

impl Solved {
    /// The nodes whose voltages are estimated, in order, each with its channel.
    pub fn state(&self, model: &Model) -> impl Iterator<Item = (NodeId, ChannelId)> {
        model.voltages().filter(|&(_, id)| !self.network.buses[model.channel(id).bus].is_source)
    }

    pub fn unmetered_model(&self, prior: &Prior) -> Result<Model> {
        Model::new(&self.network, &self.flow, prior, |channel| {
            self.outputs(channel).into_iter().map(|output| output.1).collect()
        })
    }
}
