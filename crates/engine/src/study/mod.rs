//! A study: one feeder under one set of conditions, built once to answer many questions.

mod conditions;
mod doubts;
mod evaluate;
mod explain;
mod overview;
mod place;
#[cfg(test)]
mod tests;
mod units;

use num_complex::Complex64;
pub use overview::survey;
use pmuplan_grid::feeder::Feeder;
use pmuplan_grid::network::{Names, Network, NodeId};
use pmuplan_grid::powerflow::Solution;
pub(crate) use units::Units;

use crate::Result;
use crate::model::{Channel, ChannelId, Model, Phasor, Prior};
use crate::scenario::Conditions;
use crate::sensors::{self, Meter, Sensor};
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
}

impl Study {
    /// Takes time and memory in proportion to the size of a radial feeder.
    pub fn new(feeder: &Feeder, conditions: &Conditions) -> Result<Self> {
        let mut solved = Solved::new(feeder, conditions)?;
        let (prior, meters) = (solved.prior()?, solved.meters()?);
        let mut model = solved.unmetered_model(&prior)?;
        let existing: Vec<Sensor> = meters.iter().flat_map(|meter| meter.sensors(&model)).collect();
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
        let outputs = |channel: &Channel| match channel.phasor {
            Phasor::Voltage(_) if !self.network.buses[channel.bus].is_source => {
                vec![channel.direction(), Complex64::I * channel.direction()]
            }
            _ => Vec::new(),
        };
        Model::new(&self.network, &self.flow, prior, outputs)
    }
}
