//! The estimator on random loads, the true power flow and noisy readings.

use num_complex::Complex64;
use pmuplan_formats::readings::{self, Kind};
use pmuplan_grid::powerflow::{Loading, Variations, Varied};
use rand::Rng;
use rand_pcg::Pcg32;

use super::Estimator;
use super::addresses::Addresses;
use crate::clock::Clock;
use crate::model::{COMMON_ERRORS, Phasor};
use crate::reports::Simulation;
use crate::scenario::assumptions;
use crate::sensors::{Meter, Sensor};
use crate::{Error, Result, Study, Watch};

/// If the first this many draws have no power flow, few ever will.
const HOPELESS: usize = 100;

impl Study {
    /// The errors that the estimator makes with these new units, beside those predicted.
    ///
    /// The loads depend on the seed alone, so that placements can be compared on the same draws.
    /// A stop ends it with the trials done so far.
    pub fn simulate(
        &self,
        placement: &[String],
        trials: usize,
        seed: u64,
        watch: &Watch,
    ) -> Result<Simulation> {
        self.simulate_until(placement, trials, seed, watch.clock(f64::INFINITY))
    }

    pub(crate) fn simulate_until(
        &self,
        placement: &[String],
        trials: usize,
        seed: u64,
        clock: Clock,
    ) -> Result<Simulation> {
        if trials == 0 {
            return Err(Error::setting("trials", "there must be at least one"));
        }
        let units = self.units(self.new_meters(placement)?);
        let mut world = World::new(self, &units.meters.raw, seed)?;
        let sensors: Vec<_> = world.meters.iter().flat_map(|meter| meter.1.clone()).collect();
        let mut estimator = Estimator::new(self, &sensors, self.lmi(&units))?;
        let predicted = self.deviations(&mut estimator.lmi);
        let mut squares: Vec<_> = predicted.iter().map(|&(node, _)| (node, [0.0; 2])).collect();
        let (mut solved, mut unsolved) = (0, 0);
        while solved + unsolved < trials
            && if solved == 0 { unsolved < HOPELESS } else { !clock.is_up() }
        {
            let outcome = world.draw(|truth, readings| {
                let estimates = estimator.voltages_pu(&estimator.fit(readings));
                for (node, [magnitude, angle]) in &mut squares {
                    let (estimate, truth) = (estimates[*node], truth.voltage_pu(*node));
                    *magnitude += (estimate.norm() - truth.norm()).powi(2);
                    *angle += (estimate * truth.conj()).arg().to_degrees().powi(2);
                }
            });
            if outcome.is_some() { solved += 1 } else { unsolved += 1 }
        }
        if solved == 0 {
            return Err(no_power_flow(unsolved));
        }
        let rms =
            |(node, sums): (_, [f64; 2])| (node, sums.map(|sum| (sum / solved as f64).sqrt()));
        Ok(Simulation {
            placement: self.buses_of(&units.meters),
            assumptions: assumptions(&self.solved.conditions, None),
            trials: solved,
            unsolved,
            predicted: self.solved.by_node(predicted),
            observed: self.solved.by_node(squares.into_iter().map(rms)),
        })
    }

    /// The readings of the first trial of [`simulate`](Self::simulate), as a file for
    /// [`estimate`](Self::estimate).
    pub fn simulated_readings(&self, placement: &[String], seed: u64) -> Result<String> {
        let units = self.new_meters(placement)?;
        self.check_file_can_hold(&units)?;
        let mut world = World::new(self, &units, seed)?;
        let readings = (0..HOPELESS).find_map(|_| world.draw(|_, readings| readings.to_vec()));
        let mut readings = readings.ok_or_else(|| no_power_flow(HOPELESS))?.into_iter();
        let (addresses, mut file) = (Addresses::new(self), readings::heading());
        for (kind, sensors) in &world.meters {
            let parts = [Complex64::ONE, Complex64::I].into_iter().take(sensors.len());
            let value = parts.zip(&mut readings).map(|(axis, part)| axis * part).sum();
            file += &addresses.row(*kind, sensors[0].channel, value);
        }
        Ok(file)
    }
}

fn no_power_flow(draws: usize) -> Error {
    let cause = format!("none of {draws} draws of the loads has a power flow; lower it");
    Error::setting("load uncertainty", cause)
}

struct World<'a> {
    study: &'a Study,
    variations: Variations<'a>,
    /// The sensors on each channel that a meter reads.
    meters: Vec<(Kind, Vec<Sensor>)>,
    loads: Pcg32,
    noise: Pcg32,
}

impl<'a> World<'a> {
    fn new(study: &'a Study, units: &[Meter], seed: u64) -> Result<Self> {
        let sources_vary = study.prior.source_sigma > 0.0;
        Ok(Self {
            study,
            variations: Variations::new(&study.solved.network, &study.solved.flow, sources_vary)?,
            meters: study.readings_of(study.meters.iter().chain(units)),
            loads: Pcg32::new(seed, 1),
            noise: Pcg32::new(seed, 2),
        })
    }

    /// Shows `observe` the truth and each sensor's reading, if the draw has a power flow.
    fn draw<T>(&mut self, observe: impl FnOnce(&Varied, &[f64]) -> T) -> Option<T> {
        let loading = self.loading();
        let truth = self.variations.solve(&loading)?;
        let mut readings = Vec::new();
        for (_, sensors) in &self.meters {
            let channel = self.study.model.channel(sensors[0].channel);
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
        for source in
            solved.network.buses.iter().filter(|bus| bus.is_source && prior.source_sigma > 0.0)
        {
            let share = prior.source_sigma * normal_pair(&mut self.loads).re;
            shifts_pu
                .extend(source.nodes().map(|node| (node, solved.flow.voltage_pu(node) * share)));
        }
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
