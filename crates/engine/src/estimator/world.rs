//! Made-up truth: random loads, their power flow, and noisy readings of it.

use num_complex::Complex64;
use pmuplan_grid::powerflow::{Loading, Variations, Varied};
use rand::Rng;
use rand_pcg::Pcg32;

use super::metered::Metered;
use crate::model::{COMMON_ERRORS, Phasor};
use crate::sensors::{Measurand, Meter};
use crate::{Error, Result, Study};

/// If the first this many draws have no power flow, few ever will.
pub(super) const HOPELESS: usize = 100;

pub(super) fn no_power_flow(draws: usize) -> Error {
    let cause = format!("none of {draws} draws of the loads has a power flow; lower it");
    Error::setting("load uncertainty", cause)
}

/// What a meter gives for one channel.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    /// A phasor, a complex power or a magnitude.
    pub value_pu: Complex64,
    /// The true one at its node.
    pub voltage_pu: Complex64,
}

pub(super) struct World<'a> {
    study: &'a Study,
    variations: Variations<'a>,
    pub metered: Vec<Metered>,
    /// The share by which every source's voltage is not as in the feeder's file.
    source_error: f64,
    loads: Pcg32,
    noise: Pcg32,
}

impl<'a> World<'a> {
    pub fn new(study: &'a Study, units: &[Meter], seed: u64) -> Result<Self> {
        Self::with_source_error(study, units, seed, 0.0)
    }

    /// The error changes its sign with each draw.
    pub fn with_source_error(
        study: &'a Study,
        units: &[Meter],
        seed: u64,
        source_error: f64,
    ) -> Result<Self> {
        let sources_vary = study.prior.source_sigma > 0.0 || source_error != 0.0;
        Ok(Self {
            source_error,
            study,
            variations: Variations::new(&study.solved.network, &study.solved.flow, sources_vary)?,
            metered: study.metered(&study.meters_with(units)),
            loads: Pcg32::new(seed, 1),
            noise: Pcg32::new(seed, 2),
        })
    }

    /// One for each of `metered`, from the next draw that has a power flow.
    pub fn samples(&mut self) -> Result<Vec<Sample>> {
        let nodes: Vec<_> = self.metered.iter().map(|own| own.channel.node).collect();
        let observe = |truth: &Varied, readings: &[f64]| {
            (
                nodes.iter().map(|&node| truth.voltage_pu(node)).collect::<Vec<_>>(),
                readings.to_vec(),
            )
        };
        let drawn = (0..HOPELESS).find_map(|_| self.draw(observe));
        let (voltages, readings) = drawn.ok_or_else(|| no_power_flow(HOPELESS))?;
        let mut readings = readings.into_iter();
        let sample = |(own, voltage_pu): (&Metered, _)| {
            let parts = own.sensors.iter().zip(&mut readings).map(|(sensor, part)| {
                match sensor.measurand {
                    Measurand::Component(axis) | Measurand::Power(axis) => axis * part,
                    Measurand::Magnitude => part.into(),
                }
            });
            Sample { value_pu: parts.sum(), voltage_pu }
        };
        Ok(self.metered.iter().zip(voltages).map(sample).collect())
    }

    /// Shows `observe` the truth and each sensor's reading, if the draw has a power flow.
    pub fn draw<T>(&mut self, observe: impl FnOnce(&Varied, &[f64]) -> T) -> Option<T> {
        let loading = self.loading();
        let truth = self.variations.solve(&loading)?;
        let mut readings = Vec::new();
        for Metered { channel, sensors, .. } in &self.metered {
            let value = match channel.phasor {
                Phasor::Voltage(node) => truth.voltage_pu(node),
                Phasor::Injection(node) => truth.injection_pu(node),
                Phasor::Branch(id, conductor) => {
                    channel.value_pu + truth.extra_current_pu(id, conductor)
                }
            };
            let (noise, voltage) = (normal_pair(&mut self.noise), truth.voltage_pu(channel.node));
            let noisy = sensors.iter().zip([noise.re, noise.im]);
            readings.extend(
                noisy.map(|(sensor, noise)| {
                    sensor.value(value, voltage) + noise * sensor.deviation_pu
                }),
            );
        }
        Some(observe(&truth, &readings))
    }

    fn loading(&mut self) -> Loading {
        let Study { solved, prior, .. } = self.study;
        let mut shifts_pu = Vec::new();
        let sources_vary = prior.source_sigma > 0.0 || self.source_error != 0.0;
        for source in solved.network.buses.iter().filter(|bus| bus.is_source && sources_vary) {
            let mut share = self.source_error;
            if prior.source_sigma > 0.0 {
                share += prior.source_sigma * normal_pair(&mut self.loads).re;
            }
            shifts_pu
                .extend(source.nodes().map(|node| (node, solved.flow.voltage_pu(node) * share)));
        }
        self.source_error = -self.source_error;
        let common: [f64; COMMON_ERRORS] = match prior.correlation > 0.0 {
            true => std::array::from_fn(|_| normal_pair(&mut self.loads).re),
            false => Default::default(),
        };
        let demands = solved.flow.demands_pu.iter_enumerated().map(|(id, &guess)| {
            let ([active, reactive], shared, which) = prior.changes_pu(id, guess);
            let own = normal_pair(&mut self.loads);
            guess + active * own.re + reactive * own.im + shared * common[which]
        });
        Loading { demands_pu: demands.collect(), shifts_pu }
    }
}

/// Two independent standard normal numbers, by the method of Box and Muller.
fn normal_pair(random: &mut Pcg32) -> Complex64 {
    let radius = (-2.0 * (1.0 - random.random::<f64>()).ln()).sqrt();
    Complex64::from_polar(radius, std::f64::consts::TAU * random.random::<f64>())
}
