//! The two-step state estimator (eq. 1 to 9).
//!
//! Its first step is the study's power flow. The second (eq. 3) is done on the load errors `u`,
//! where the gain is one solve: `u = (I + AᵀA)⁻¹ Aᵀ r`, for the surprises `r` in the readings.

mod addresses;
mod estimate;
mod simulate;
#[cfg(test)]
mod tests;

use index_vec::{IndexVec, index_vec};
use num_complex::Complex64;
use pmuplan_grid::network::NodeId;

use crate::accuracy::{Elimination, Vector};
use crate::algebra::{Rows, dot, form};
use crate::model::{Channel, Meters, Model, Quantity, Step};
use crate::{Error, Result, Study};

/// A channel, by its step in the model and its place there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct ChannelRef {
    step: usize,
    index: usize,
}

/// One real number that a meter reads: the part of a channel that lies along `axis`. A magnitude
/// is, to first order, the part along the channel's solved value.
#[derive(Clone, Copy, Debug)]
struct Sensor {
    channel: ChannelRef,
    axis: Complex64,
    deviation_pu: f64,
}

impl Sensor {
    fn phasor(study: &Study, channel: ChannelRef) -> [Self; 2] {
        let deviation_pu = study.meters.pmu_deviation_pu(study.channel(channel));
        [Complex64::ONE, Complex64::I].map(|axis| Self { channel, axis, deviation_pu })
    }

    /// A SCADA meter's; `None` where the magnitude has no gradient.
    fn magnitude(study: &Study, at: ChannelRef) -> Option<Self> {
        let channel = study.channel(at);
        let deviation_pu = study.meters.scada_deviation_pu(channel)?;
        Some(Self { channel: at, axis: channel.value_pu / channel.value_pu.norm(), deviation_pu })
    }

    /// Its row of `A`.
    fn row(&self, step: &Step) -> impl Iterator<Item = f64> {
        let [real, imaginary] =
            [0, 1].map(|part| step.responses.row(2 * self.channel.index + part));
        let along = self.axis / self.deviation_pu;
        real.iter().zip(imaginary).map(move |(re, im)| along.re * re + along.im * im)
    }
}

impl Study {
    fn channel(&self, at: ChannelRef) -> &Channel {
        &self.model.steps[at.step].channels[at.index]
    }

    /// Bus by bus, in the file's order.
    fn channels(&self) -> Vec<ChannelRef> {
        let of_step = |(step, own): (usize, &Step)| {
            (0..own.channels.len()).map(move |index| ChannelRef { step, index })
        };
        let mut all: Vec<_> = self.model.steps.iter().enumerate().flat_map(of_step).collect();
        all.sort_by_key(|&at| {
            let order = match self.channel(at).quantity {
                Quantity::Voltage(node) => (0, 0, node.index()),
                Quantity::Injection(node) => (1, 0, node.index()),
                Quantity::Branch(element, conductor) => (2, element.index(), conductor),
            };
            (self.channel(at).bus, order)
        });
        all
    }

    /// The same model, knowing of these sensors in place of the study's meters.
    fn model_with(&self, sensors: &[Sensor]) -> Result<Model> {
        let none = || index_vec![false; self.meters.scada.len()];
        let meters = Meters { scada: none(), installed: none(), ..self.meters };
        let mut model = Model::new(&self.solved.network, &self.solved.flow, &self.prior, &meters)?;
        for sensor in sensors {
            let step = &mut model.steps[sensor.channel.step];
            let mut rows = Rows::new(step.size);
            rows.push(sensor.row(step));
            form::add_squares(&mut step.known, &rows, 1.0);
        }
        Ok(model)
    }
}

struct Estimator<'a> {
    study: &'a Study,
    sensors: &'a [Sensor],
    elimination: Elimination<'a>,
}

/// The load errors that best explain a set of readings.
struct Fit {
    errors: Vector,
    /// Each reading less the prior's, over its deviation.
    surprises: Vec<f64>,
}

impl<'a> Estimator<'a> {
    /// `elimination` must know of these sensors and no others.
    fn new(
        study: &'a Study,
        sensors: &'a [Sensor],
        mut elimination: Elimination<'a>,
    ) -> Result<Self> {
        if !elimination.reaches_at(0.0) {
            let cause = "the readings are too precise to weigh against the load guesses; raise \
                         their noise levels";
            return Err(Error::setting("meter noise", cause));
        }
        Ok(Self { study, sensors, elimination })
    }

    /// Takes a reading for each sensor.
    fn fit(&self, readings_pu: &[f64]) -> Fit {
        let (mut errors, mut surprises) = (Vector::zeros(&self.study.model), Vec::new());
        for (sensor, reading) in self.sensors.iter().zip(readings_pu) {
            let prior = (self.study.channel(sensor.channel).value_pu * sensor.axis.conj()).re;
            let (step, surprise) = (sensor.channel.step, (reading - prior) / sensor.deviation_pu);
            let row = sensor.row(&self.study.model.steps[step]);
            errors.at_mut(step).iter_mut().zip(row).for_each(|(x, a)| *x += surprise * a);
            surprises.push(surprise);
        }
        self.elimination.solve(&mut errors);
        Fit { errors, surprises }
    }

    /// Each reading less the estimate's, over its deviation.
    fn residuals(&self, fit: &Fit) -> Vec<f64> {
        let residual = |(sensor, surprise): (&Sensor, &f64)| {
            let step = sensor.channel.step;
            let row = sensor.row(&self.study.model.steps[step]);
            surprise - row.zip(fit.errors.at(step)).map(|(a, u)| a * u).sum::<f64>()
        };
        self.sensors.iter().zip(&fit.surprises).map(residual).collect()
    }

    fn voltages_pu(&self, fit: &Fit) -> IndexVec<NodeId, Complex64> {
        let Study { solved, model, .. } = self.study;
        let mut voltages: IndexVec<_, _> =
            solved.network.nodes.indices().map(|node| solved.flow.voltage_pu(node)).collect();
        for (at, step) in model.steps.iter().enumerate() {
            for (index, channel) in step.channels.iter().enumerate() {
                if let Quantity::Voltage(node) = channel.quantity {
                    let part = |part| dot(step.responses.row(2 * index + part), fit.errors.at(at));
                    voltages[node] += Complex64::new(part(0), part(1));
                }
            }
        }
        voltages
    }
}
