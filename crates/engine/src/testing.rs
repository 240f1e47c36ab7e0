//! Random networks and conditions for property tests.

use std::iter::successors;

use num_complex::Complex64;
use pmuplan_grid::feeder::{Branch, BranchModel, BusRef, Rating};
pub(crate) use pmuplan_grid::testing::Kind;
use pmuplan_grid::testing::feeder;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use crate::scenario::{Conditions, Criterion, Noise, OperatingState, Quantity, Question};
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

    /// With random devices, existing meters, correlation, criterion, quantity and watched buses.
    pub fn planners(kind: Kind, seed: u64) -> Self {
        let mut case = Self::new(kind, seed);
        let Self { conditions, random, .. } = &mut case;
        for name in ["a", "b"] {
            let reads = ["phasor", "phasor", "power", "magnitude"].choose(random).unwrap();
            let circuits = ["0", "1", "1", "1", "2", "all"].choose(random).unwrap();
            let [v, v_angle, i, i_angle] = [(); 4].map(|()| random.random_range(0.001..0.02));
            let cost = f64::from(random.random_range(5..25)) / 10.0;
            let text = format!(
                "{name}:reads={reads},circuits={circuits},voltage={v}/{v_angle},\
                 current={i}/{i_angle},cost={cost}"
            );
            conditions.defined.push(text.parse().unwrap());
        }
        let devices = *[&["a"][..], &["a"], &["a", "b"], &["paper", "b"]].choose(random).unwrap();
        conditions.devices = devices.iter().map(|&name| name.to_owned()).collect();
        conditions.head_meter = random.random_bool(0.5).then(|| "feeder-head".into());
        conditions.load_correlation = *[0.0, 0.2, 0.7].choose(random).unwrap();
        conditions.source_sigma = *[0.0, 0.01].choose(random).unwrap();
        let criteria =
            [Criterion::Worst, Criterion::Eigenvalue, Criterion::Worst, Criterion::Average];
        conditions.criterion = *criteria.choose(random).unwrap();
        conditions.quantity =
            *[Quantity::Voltage, Quantity::Magnitude, Quantity::Angle].choose(random).unwrap();
        if random.random_bool(0.4) {
            case.conditions.watch = case.some_buses(0.4);
            case.conditions.watch.push((kind.buses - 1).to_string());
        }
        if seed % 5 >= 3 {
            let Self { conditions, random, feeder } = &mut case;
            conditions.rating_mva = Some(random.random_range(0.5..5.0));
            feeder.branches[1].rate(|_| Rating::stated(0.3));
            conditions.quantity = Quantity::Current;
        }
        if seed % 5 == 4 {
            case.conditions.within = "magnitude=0.002,angle=0.1,current=0.1".parse().unwrap();
        }
        case.conditions.meters = case.some_units(0.1);
        case
    }

    /// Other loads, branch exchanges, loops and outages, and at times a normal state that is switched.
    pub fn add_states(&mut self) {
        let Self { feeder, conditions, random } = self;
        let name = |branch: &Branch| {
            format!("{}/{}", branch.terminals[0].bus.0, branch.terminals[1].bus.0)
        };
        let mut ties = Vec::new();
        for _ in 0..2 {
            let mut tie = feeder.branches.choose(random).unwrap().clone();
            let wired = feeder.branches.iter().map(|branch| &branch.terminals[1]);
            let alike: Vec<_> = wired.filter(|end| end.nodes == tie.terminals[1].nodes).collect();
            tie.terminals[0] = (*alike.choose(random).unwrap()).clone();
            let size = tie.terminals[0].nodes.len();
            let entry = |at: usize| Complex64::new(0.01, 0.02) * f64::from(at % (size + 1) == 0);
            let impedance_pu = (0..size * size).map(entry).collect();
            tie.model = BranchModel::Pi { impedance_pu, charging_pu: Vec::new() };
            let joins = |branch: &Branch| {
                branch
                    .terminals
                    .iter()
                    .all(|end| tie.terminals.iter().any(|own| own.bus == end.bus))
            };
            let mut all = feeder.branches.iter().chain(feeder.ties.iter().map(|tie| &tie.branch));
            if tie.terminals[0].bus != tie.terminals[1].bus && !all.any(joins) {
                ties.push(name(&tie));
                feeder.add_tie(tie, None);
            }
        }
        // The way to the last bus stays closed, so that the normal state has something to judge.
        let parent = |bus| feeder.branches.iter().find(|own| own.terminals[1].bus == bus);
        let last = parent(BusRef(feeder.buses.len() - 1));
        let needed: Vec<_> = successors(last, |branch| parent(branch.terminals[0].bus)).collect();
        let spare: Vec<_> = feeder.branches.iter().filter(|own| !needed.contains(own)).collect();
        if random.random_bool(0.25) {
            conditions.open.extend(spare.choose(random).map(|branch| name(branch)));
        }
        for number in 0..random.random_range(1..=3) {
            let mut state = OperatingState::named(&format!("s{number}"));
            state.load = *[1.0, 1.0, 0.4, 1.2].choose(random).unwrap();
            state.generation = *[1.0, 0.0, 3.0].choose(random).unwrap();
            state.close.extend(ties.get(number).cloned());
            if random.random_bool(0.7) {
                state.open.push(name(feeder.branches.choose(random).unwrap()));
            }
            conditions.states.push(state);
        }
    }

    /// At each bus with this probability, one of the units that could be bought.
    pub fn some_units(&mut self, probability: f64) -> Vec<String> {
        let study = self.study();
        let meters = study.allowed_meters(&Question::default()).unwrap();
        let drawn = |site: &[_]| {
            let meter = site.choose(&mut self.random)?;
            self.random.random_bool(probability).then(|| study.solved.unit(meter).written)
        };
        meters.chunk_by(|a, b| a.bus == b.bus).filter_map(drawn).collect()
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
