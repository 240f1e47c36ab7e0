//! The two-step state estimator (eq. 1 to 9).
//!
//! Its first step is the study's power flow. The second (eq. 3) is done on the load errors `u`,
//! where the gain is one solve: `u = (I + AᵀA)⁻¹ Aᵀ r`, for the innovations `r` in the readings.

mod addresses;
mod estimate;
mod simulate;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use index_vec::IndexVec;
use num_complex::Complex64;
use pmuplan_formats::readings::Kind;
use pmuplan_grid::network::NodeId;

use crate::lmi::{Lmi, Vector};
use crate::model::ChannelId;
use crate::scenario::Reads;
use crate::sensors::{Instrument, Meter, Sensor};
use crate::{Error, Result, Study};

impl Study {
    /// The sensors on each channel that these meters read, in the order of a file of readings.
    fn readings_of<'m>(&self, meters: impl Iterator<Item = &'m Meter>) -> Vec<(Kind, Vec<Sensor>)> {
        let mut readings = Vec::new();
        for meter in meters {
            let is_pmu = meter.instrument.device.reads == Reads::Phasor;
            let kind = if is_pmu { Kind::Pmu } else { Kind::Scada };
            let sensors: Vec<_> = meter.sensors(&self.model, &self.solved.network).collect();
            readings.extend(
                sensors.chunk_by(|a, b| a.channel == b.channel).map(|own| (kind, own.to_vec())),
            );
        }
        let place = |id: ChannelId| (self.model.channel(id).bus, self.model.channel(id).phasor);
        readings.sort_by_key(|(kind, sensors)| (place(sensors[0].channel), *kind == Kind::Scada));
        readings
    }

    fn instrument_of(&self, kind: Kind) -> Arc<Instrument> {
        let [pmu, scada] = self.solved.papers_instruments();
        if kind == Kind::Pmu { pmu } else { scada }
    }

    /// A file of readings knows only the paper's two devices, and would give others their noise.
    fn check_file_can_hold(&self, units: &[Meter]) -> Result<()> {
        let known = self.solved.papers_instruments();
        match self.meters.iter().chain(units).find(|meter| !known.contains(&meter.instrument)) {
            None => Ok(()),
            Some(meter) => {
                let unit = self.solved.unit(meter).written;
                let cause = format!("a file holds those of paper and scada, and none of {unit}");
                Err(Error::setting("readings", cause))
            }
        }
    }
}

struct Estimator<'a> {
    study: &'a Study,
    sensors: &'a [Sensor],
    lmi: Lmi<'a>,
}

/// The load errors that best explain a set of readings.
struct Fit {
    errors: Vector,
    /// Each reading less the prior's, over its deviation.
    innovations: Vec<f64>,
}

impl<'a> Estimator<'a> {
    /// `lmi` must know of these sensors and no others.
    fn new(study: &'a Study, sensors: &'a [Sensor], mut lmi: Lmi<'a>) -> Result<Self> {
        if !lmi.is_feasible_at(0.0) {
            let cause = "the readings are too precise to weigh against the load guesses; raise \
                         their noise levels";
            return Err(Error::setting("meter noise", cause));
        }
        Ok(Self { study, sensors, lmi })
    }

    /// Takes a reading for each sensor.
    fn fit(&self, readings_pu: &[f64]) -> Fit {
        let model = &self.study.model;
        let (mut errors, mut innovations) = (Vector::zeros(model), Vec::new());
        for (sensor, reading) in self.sensors.iter().zip(readings_pu) {
            let channel = model.channel(sensor.channel);
            let prior = sensor.value(channel.value_pu, channel.voltage_pu);
            let innovation = (reading - prior) / sensor.deviation_pu;
            let pulled = errors.at_mut(sensor.channel.node).iter_mut();
            pulled.zip(sensor.row(model)).for_each(|(x, a)| *x += innovation * a);
            innovations.push(innovation);
        }
        self.lmi.solve(&mut errors);
        Fit { errors, innovations }
    }

    /// Each reading less the estimate's, over its deviation.
    fn residuals(&self, fit: &Fit) -> Vec<f64> {
        let residual = |(sensor, innovation): (&Sensor, &f64)| {
            innovation
                - sensor
                    .row(&self.study.model)
                    .zip(fit.errors.at(sensor.channel.node))
                    .map(|(a, u)| a * u)
                    .sum::<f64>()
        };
        self.sensors.iter().zip(&fit.innovations).map(residual).collect()
    }

    fn voltages_pu(&self, fit: &Fit) -> IndexVec<NodeId, Complex64> {
        let Study { solved, model, .. } = self.study;
        let mut voltages: IndexVec<_, _> =
            solved.network.nodes.indices().map(|node| solved.flow.voltage_pu(node)).collect();
        for (node, id) in model.voltages() {
            voltages[node] += model.error(id, fit.errors.at(id.node));
        }
        voltages
    }
}
