//! What meters read, and how well (eq. 5 to 8). Prediction, estimation and simulation all take a
//! reading's value, gradient and deviation from here.

use num_complex::Complex64;
use pmuplan_grid::network::BusId;

use crate::algebra::{Rows, form};
use crate::model::{ChannelId, Model, Phasor};
use crate::scenario::Noise;

/// Shares of the total load: the least current that relative noise scales with, and the
/// magnitude below which a magnitude has no gradient.
const CURRENT_FLOOR: f64 = 1e-3;
const NO_GRADIENT: f64 = 1e-6;
/// A neutral at exactly zero volts would otherwise be read without any noise.
const VOLTAGE_FLOOR_PU: f64 = 1e-5;

/// A kind of meter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Device {
    pub reads: Reads,
    pub level: f64,
    pub noise: Noise,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reads {
    Phasor,
    Magnitude,
}

/// A device at a bus.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Meter {
    pub bus: BusId,
    pub device: Device,
}

/// One real number that a meter reads.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sensor {
    pub channel: ChannelId,
    measurand: Measurand,
    pub deviation_pu: f64,
}

#[derive(Clone, Copy, Debug)]
enum Measurand {
    /// The part of the phasor along this unit vector.
    Component(Complex64),
    Magnitude,
}

impl Device {
    /// Those with which it reads a channel; none if the reading would tell nothing.
    pub fn sensors(&self, model: &Model, id: ChannelId) -> impl Iterator<Item = Sensor> + use<> {
        let size = model.channel(id).value_pu.norm();
        let scale = match (self.noise, model.channel(id).phasor) {
            (Noise::Absolute, _) => 1.0,
            (Noise::Relative, Phasor::Voltage(_)) => size.max(VOLTAGE_FLOOR_PU),
            (Noise::Relative, _) => size.max(CURRENT_FLOOR * model.total_mva),
        };
        let measurands = match self.reads {
            Reads::Phasor => {
                [Complex64::ONE, Complex64::I].map(|axis| Some(Measurand::Component(axis)))
            }
            Reads::Magnitude => {
                [(size > NO_GRADIENT * model.total_mva).then_some(Measurand::Magnitude), None]
            }
        };
        let deviation_pu = self.level * scale;
        let sensors = measurands.into_iter().flatten().filter(move |_| deviation_pu > 0.0);
        sensors.map(move |measurand| Sensor { channel: id, measurand, deviation_pu })
    }
}

impl Meter {
    pub fn sensors(&self, model: &Model) -> impl Iterator<Item = Sensor> {
        model.channels_of[self.bus].iter().flat_map(|&id| self.device.sensors(model, id))
    }
}

impl Sensor {
    /// What it reads, without noise, when its channel holds this phasor.
    pub fn value(&self, phasor: Complex64) -> f64 {
        match self.measurand {
            Measurand::Component(axis) => (phasor * axis.conj()).re,
            Measurand::Magnitude => phasor.norm(),
        }
    }

    /// Its row of `A`: the gradient at the solved power flow, over the deviation.
    pub fn row(&self, model: &Model) -> impl Iterator<Item = f64> {
        let axis = match self.measurand {
            Measurand::Component(axis) => axis,
            Measurand::Magnitude => model.channel(self.channel).direction(),
        };
        model.nodes[self.channel.node].along(self.channel.index, axis / self.deviation_pu)
    }
}

/// Adds the sensors of meters that exist to the model's information matrix (eq. 9).
pub(crate) fn install(model: &mut Model, sensors: &[Sensor]) {
    for sensor in sensors {
        let mut rows = Rows::new(model.nodes[sensor.channel.node].size);
        rows.push(sensor.row(model));
        form::add_squares(&mut model.nodes[sensor.channel.node].information, &rows, 1.0);
    }
}
