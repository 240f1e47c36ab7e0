//! A study: one feeder under one set of conditions, built once to answer many questions.

mod conditions;
mod doubts;
mod evaluate;
mod overview;

pub use overview::survey;
use pmuplan_grid::feeder::Feeder;
use pmuplan_grid::network::{BusId, Names, Network};
use pmuplan_grid::powerflow::Solution;

use crate::Result;
use crate::model::{Meters, Model, Prior};
use crate::scenario::Conditions;

/// A feeder with its power flow solved and its error model set up.
#[derive(Debug)]
pub struct Study {
    pub(crate) solved: Solved,
    pub(crate) prior: Prior,
    pub(crate) meters: Meters,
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
        let model = Model::new(&solved.network, &solved.flow, &prior, &meters)?;
        solved.network.warnings.extend(solved.doubts(&model)?);
        Ok(Self { solved, prior, meters, model })
    }

    /// The buses of these names that gain a unit: not those that have one already.
    pub(crate) fn new_units(&self, placement: &[String]) -> Result<Vec<BusId>> {
        let mut sites = self.solved.names.find_all("placement", placement)?;
        sites.retain(|&bus| !self.meters.installed[bus]);
        Ok(sites)
    }

    pub(crate) fn names_of(&self, sites: &[BusId]) -> Vec<String> {
        sites.iter().map(|&bus| self.solved.names.of(bus).to_owned()).collect()
    }
}
