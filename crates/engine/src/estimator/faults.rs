//! Puts one fault into each set of simulated readings, as it would arise at the terminals.

use std::collections::BTreeMap;

use itertools::Itertools;
use num_complex::Complex64;
use rand::Rng;
use rand::seq::IndexedRandom;
use rand_pcg::Pcg32;

use super::addresses::Addresses;
use super::world::{Sample, World};
use crate::scenario::{Fault, Reads};
use crate::sensors::Meter;
use crate::{Error, Result, Study};

/// The share by which a source's voltage is off.
const SOURCE_ERROR: f64 = 0.05;
/// That of a bad voltage reading: more than a tap explains, and less than √3.
const GROSS_ERROR: std::ops::Range<f64> = 0.2..0.3;
/// A channel is idle below this voltage, or this share of the feeder's load. No fault shows there.
const IDLE: [f64; 2] = [0.2, 1e-3];

pub(super) struct Saboteur<'a> {
    pub world: World<'a>,
    fault: Fault,
    /// The channels that one fault could strike, by their places in the world's `metered`.
    targets: Vec<Vec<usize>>,
    random: Pcg32,
}

impl<'a> Saboteur<'a> {
    pub fn new(study: &'a Study, units: &[Meter], seed: u64, fault: Fault) -> Result<Self> {
        Self::if_possible(study, units, seed, fault)?.ok_or_else(|| {
            let need = match fault {
                Fault::ExchangedPhases => "a meter of phasors or powers on two phases",
                Fault::ReversedPolarity => "a meter of a current's phasor or of a power",
                _ => "a meter",
            };
            Error::setting("fault", format!("to simulate this one, there must be {need}"))
        })
    }

    /// `None` if none of the meters could have this fault.
    pub fn if_possible(
        study: &'a Study,
        units: &[Meter],
        seed: u64,
        fault: Fault,
    ) -> Result<Option<Self>> {
        let source_error = if fault == Fault::TapOrSource { SOURCE_ERROR } else { 0.0 };
        let world = World::with_source_error(study, units, seed, source_error)?;
        let targets = targets(study, &world, fault);
        Ok((!targets.is_empty()).then(|| Self {
            world,
            fault,
            targets,
            random: Pcg32::new(seed, 3),
        }))
    }

    /// The next set, and the channels that were struck.
    pub fn samples(&mut self) -> Result<(Vec<Sample>, Vec<usize>)> {
        let mut samples = self.world.samples()?;
        let target = self.targets.choose(&mut self.random).expect("there is a target").clone();
        let is_high = self.random.random_bool(0.5);
        let factor = match self.fault {
            Fault::ReversedPolarity => -1.0,
            Fault::WrongScale => {
                if is_high {
                    1e3
                } else {
                    1e-3
                }
            }
            Fault::DeadMeter => 0.0,
            Fault::BadReading => {
                1.0 + self.random.random_range(GROSS_ERROR) * if is_high { 1.0 } else { -1.0 }
            }
            Fault::TapOrSource | Fault::ExchangedPhases => 1.0,
        };
        target.iter().for_each(|&at| samples[at].value_pu *= factor);
        if let (Fault::ExchangedPhases, &[a, b]) = (self.fault, &target[..]) {
            // A power meter multiplies each current by the voltage on its own terminal.
            let is_power = self.world.metered[a].reads == Reads::Power;
            let voltage =
                |at: usize| if is_power { samples[at].voltage_pu } else { Complex64::ONE };
            let ratio = voltage(a) / voltage(b);
            (samples[a].value_pu, samples[b].value_pu) =
                (samples[b].value_pu * ratio, samples[a].value_pu / ratio);
        }
        Ok((samples, target))
    }
}

fn targets(study: &Study, world: &World, fault: Fault) -> Vec<Vec<usize>> {
    let (metered, addresses) = (&world.metered, Addresses::new(&study.solved));
    let is_live = |at: &usize| {
        let least =
            if metered[*at].is_voltage() { IDLE[0] } else { IDLE[1] * study.model.total_mva };
        metered[*at].channel.value_pu.norm() > least
    };
    let has_direction = |at: &usize| match metered[*at].reads {
        Reads::Phasor => true,
        Reads::Power => !metered[*at].is_voltage(),
        Reads::Magnitude => false,
    };
    let (mut meters, mut inputs) = (BTreeMap::<_, Vec<_>>::new(), BTreeMap::<_, Vec<_>>::new());
    for (at, own) in metered.iter().enumerate() {
        let address = addresses.of(own.channel.phasor);
        meters.entry(own.meter).or_default().push(at);
        if address.node <= Some(3) {
            inputs.entry((own.meter, address.input)).or_default().push(at);
        }
    }
    let (voltages, currents): (Vec<_>, Vec<_>) =
        (0..metered.len()).filter(is_live).partition(|&at| metered[at].is_voltage());
    let mut targets: Vec<Vec<usize>> = match fault {
        Fault::ReversedPolarity => {
            currents.into_iter().filter(has_direction).map(|at| vec![at]).collect()
        }
        Fault::ExchangedPhases => {
            let pairs = |input: Vec<usize>| input.into_iter().filter(has_direction).combinations(2);
            inputs.into_values().flat_map(pairs).collect()
        }
        Fault::WrongScale => inputs.into_values().collect(),
        Fault::DeadMeter => meters.into_values().collect(),
        Fault::TapOrSource => vec![voltages],
        Fault::BadReading => voltages.into_iter().map(|at| vec![at]).collect(),
    };
    targets.retain(|target| target.iter().any(is_live));
    targets
}
