//! The estimator on random loads, the true power flow and noisy readings.

use super::update::{Equation, Estimator};
use super::world::{HOPELESS, World, no_power_flow};
use crate::clock::Clock;
use crate::reports::Simulation;
use crate::scenario::assumptions;
use crate::sensors::Sensor;
use crate::{Error, Result, Study, Watch};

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
        let (model, mut world) = (&self.model, World::new(self, &units.meters.raw, seed)?);
        let sensors: Vec<_> = world.metered.iter().flat_map(|own| own.sensors.clone()).collect();
        let equation = |sensor: &Sensor| Equation {
            node: sensor.channel.node,
            row: sensor.row(model).collect(),
        };
        let equations: Vec<_> = sensors.iter().map(equation).collect();
        let innovation = |(sensor, reading): (&Sensor, &f64)| {
            let channel = model.channel(sensor.channel);
            (reading - sensor.value(channel.value_pu, channel.voltage_pu)) / sensor.deviation_pu
        };
        let state: Vec<_> = self.solved.state(model).collect();
        let mut estimator = Estimator::new(&equations, self.lmi(&units))?;
        let predicted = self.deviations(&mut estimator.lmi);
        let mut squares: Vec<_> = predicted.iter().map(|&(node, _)| (node, [0.0; 2])).collect();
        let (mut solved, mut unsolved) = (0, 0);
        while solved + unsolved < trials
            && if solved == 0 { unsolved < HOPELESS } else { !clock.is_up() }
        {
            let outcome = world.draw(|truth, readings| {
                let innovations: Vec<_> = sensors.iter().zip(readings).map(innovation).collect();
                let errors = estimator.fit(&innovations).errors;
                for ((_, [magnitude, angle]), &(node, id)) in squares.iter_mut().zip(&state) {
                    let estimate = model.channel(id).value_pu + model.error(id, errors.at(id.node));
                    let truth = truth.voltage_pu(node);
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
}
