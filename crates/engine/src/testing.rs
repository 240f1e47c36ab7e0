//! Random networks and conditions for property tests.

pub(crate) use pmuplan_grid::testing::Kind;
use pmuplan_grid::testing::feeder;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use crate::scenario::{Conditions, Noise};
use crate::{Feeder, Study};

/// A feeder whose buses are named 0, 1, …, with meters on it.
pub(crate) struct Case {
    pub feeder: Feeder,
    pub conditions: Conditions,
    /// For whatever else a test draws.
    pub random: Pcg64,
}

impl Case {
    pub fn new(kind: Kind, seed: u64) -> Self {
        let mut random = Pcg64::seed_from_u64(seed);
        let feeder = feeder(kind, &mut random);
        let mut case = Self { feeder, conditions: Conditions::default(), random };
        case.conditions.noise =
            if seed.is_multiple_of(2) { Noise::Relative } else { Noise::Absolute };
        case.conditions.scada = case.some_buses(0.2);
        // The last bus always has a load, so that something is uncertain.
        case.conditions.zib = case.some_buses(0.1);
        case.conditions.zib.retain(|name| *name != (kind.buses - 1).to_string());
        case
    }

    /// Each bus with this probability.
    pub fn some_buses(&mut self, probability: f64) -> Vec<String> {
        let chosen = self.feeder.buses.iter().filter(|_| self.random.random_bool(probability));
        chosen.map(|bus| bus.name.clone()).collect()
    }

    pub fn study(&self) -> Study {
        Study::new(&self.feeder, &self.conditions).unwrap()
    }
}
