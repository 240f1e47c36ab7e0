//! A study: one feeder under one set of conditions, built once to answer many questions.

mod conditions;
mod doubts;
mod evaluate;
mod explain;
mod idle;
mod meters;
mod order;
mod overview;
mod place;
mod plausibility;
mod selection;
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
use crate::scenario::Conditions;
use crate::sensors::{self, Circuit, Instrument, Meter, Sensor};

/// A feeder with its power flow solved and its error model set up.
#[derive(Debug)]
pub struct Study {
    pub(crate) solved: Solved,
    pub(crate) prior: Prior,
    /// Those that exist.
    pub(crate) meters: Vec<Meter>,
    pub(crate) model: Model,
}

/// A feeder at its operating point.
#[derive(Debug)]
pub(crate) struct Solved {
    /// With the loads as the conditions leave them.
    pub feeder: Feeder,
    /// The feeder's connections from here on are the tiny loads of `ZibMethod::Substitute`.
    pub first_substitute: usize,
    pub conditions: Conditions,
    pub network: Network,
    pub names: Names,
    pub flow: Solution,
    pub circuits: IndexVec<BusId, Vec<Circuit>>,
    /// The devices that may be bought; there is at least one.
    pub offered: Vec<Arc<Instrument>>,
    pub watched: IndexVec<BusId, bool>,
}

impl Study {
    /// Takes time and memory in proportion to the size of a radial feeder.
    pub fn new(feeder: &Feeder, conditions: &Conditions) -> Result<Self> {
        let mut solved = Solved::new(feeder, conditions)?;
        let (prior, meters) = (solved.prior()?, solved.existing_meters()?);
        let mut model = solved.unmetered_model(&prior)?;
        let existing: Vec<Sensor> =
            meters.iter().flat_map(|meter| meter.sensors(&model, &solved.network)).collect();
        sensors::install(&mut model, &existing);
        model.rounding = solved.rounding(&model);
        solved.network.warnings.extend(solved.doubts(&model)?);
        Ok(Self { solved, prior, meters, model })
    }
}

impl Solved {
    /// The nodes whose voltages are estimated, in order, each with its channel.
    pub fn state(&self, model: &Model) -> impl Iterator<Item = (NodeId, ChannelId)> {
        model.voltages().filter(|&(_, id)| !self.network.buses[model.channel(id).bus].is_source)
    }

    pub fn unmetered_model(&self, prior: &Prior) -> Result<Model> {
        Model::new(&self.network, &self.flow, prior, |channel| self.outputs(channel))
    }
}
