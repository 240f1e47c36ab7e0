//! The estimator on random loads, the true power flow and noisy readings.

use num_complex::Complex64;
use pmuplan_formats::readings::{self, Kind};
use pmuplan_grid::network::BusId;
use pmuplan_grid::powerflow::{Loading, Variations, Varied};
use rand::Rng;
use rand_pcg::Pcg32;

use super::addresses::Addresses;
use super::{ChannelRef, Estimator, Sensor};
use crate::model::Quantity;
use crate::reports::Simulation;
use crate::search::Clock;
use crate::{Error, Result, Study, Watch};

/// If the first this many draws have no power flow, few ever will.
const HOPELESS: usize = 100;

impl Study {
    /// The errors that the estimator makes with new units at these buses, beside those predicted.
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
        let sites = self.new_units(placement)?;
        let mut world = World::new(self, &sites, seed)?;
        let sensors: Vec<_> = world.meters.iter().flat_map(|meter| meter.1.clone()).collect();
        let mut estimator = Estimator::new(self, &sensors, self.elimination(&sites))?;
        let predicted = self.deviations(&mut estimator.elimination);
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
            *(if outcome.is_some() { &mut solved } else { &mut unsolved }) += 1;
        }
        if solved == 0 {
            return Err(no_power_flow(unsolved));
        }
        let rms =
            |(node, sums): (_, [f64; 2])| (node, sums.map(|sum| (sum / solved as f64).sqrt()));
        Ok(Simulation {
            placement: self.names_of(&sites),
            trials: solved,
            unsolved,
            predicted: self.solved.by_node(predicted),
            observed: self.solved.by_node(squares.into_iter().map(rms)),
        })
    }

    /// The readings of the first trial of [`simulate`](Self::simulate), as a file for
    /// [`estimate`](Self::estimate).
    pub fn simulated_readings(&self, placement: &[String], seed: u64) -> Result<String> {
        let mut world = World::new(self, &self.new_units(placement)?, seed)?;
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

    pub(super) fn has_meter(&self, kind: Kind, bus: BusId, new_units: &[BusId]) -> bool {
        match kind {
            Kind::Pmu => self.meters.installed[bus] || new_units.binary_search(&bus).is_ok(),
            Kind::Scada => self.meters.scada[bus],
        }
    }

    /// What such meters would read.
    pub(super) fn meter_channels(
        &self,
        has: impl Fn(Kind, BusId) -> bool,
    ) -> Vec<(Kind, ChannelRef)> {
        let both = |at| [(Kind::Pmu, at), (Kind::Scada, at)];
        let is_read = |&(kind, at): &(Kind, ChannelRef)| {
            has(kind, self.channel(at).bus) && !self.sensors(kind, at).is_empty()
        };
        self.channels().into_iter().flat_map(both).filter(is_read).collect()
    }

    fn sensors(&self, kind: Kind, at: ChannelRef) -> Vec<Sensor> {
        let mut sensors = match kind {
            Kind::Pmu => Sensor::phasor(self, at).to_vec(),
            Kind::Scada => Sensor::magnitude(self, at).into_iter().collect(),
        };
        sensors.retain(|sensor| sensor.deviation_pu > 0.0);
        sensors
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
    fn new(study: &'a Study, sites: &[BusId], seed: u64) -> Result<Self> {
        let channels = study.meter_channels(|kind, bus| study.has_meter(kind, bus, sites));
        let sources_vary = study.prior.source_sigma > 0.0;
        Ok(Self {
            study,
            variations: Variations::new(&study.solved.network, &study.solved.flow, sources_vary)?,
            meters: channels
                .into_iter()
                .map(|(kind, at)| (kind, study.sensors(kind, at)))
                .collect(),
            loads: Pcg32::new(seed, 1),
            noise: Pcg32::new(seed, 2),
        })
    }

    /// Shows `observe` the truth and each sensor's reading, if the draw has a power flow.
    fn draw<T>(&mut self, observe: impl FnOnce(&Varied, &[f64]) -> T) -> Option<T> {
        let loading = self.loading();
        let truth = self.variations.solve(&loading)?;
        let mut readings = Vec::new();
        for (kind, sensors) in &self.meters {
            let channel = self.study.channel(sensors[0].channel);
            let value = match channel.quantity {
                Quantity::Voltage(node) => truth.voltage_pu(node),
                Quantity::Injection(node) => truth.injection_pu(node),
                Quantity::Branch(id, conductor) => {
                    channel.value_pu + truth.extra_current_pu(id, conductor)
                }
            };
            let noise = normal_pair(&mut self.noise) * sensors[0].deviation_pu;
            match kind {
                Kind::Pmu => readings.extend([value.re + noise.re, value.im + noise.im]),
                Kind::Scada => readings.push(value.norm() + noise.re),
            }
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
        let demands =
            solved.flow.demands_pu.iter().zip(&prior.connection_sigmas).map(|(guess, sigma)| {
                let error = normal_pair(&mut self.loads) * sigma;
                guess + Complex64::new(error.re * guess.re.abs(), error.im * guess.im.abs())
            });
        Loading { demands_pu: demands.collect(), shifts_pu }
    }
}

/// Two independent standard normal numbers, by the method of Box and Muller.
fn normal_pair(random: &mut Pcg32) -> Complex64 {
    let radius = (-2.0 * (1.0 - random.random::<f64>()).ln()).sqrt();
    Complex64::from_polar(radius, std::f64::consts::TAU * random.random::<f64>())
}
