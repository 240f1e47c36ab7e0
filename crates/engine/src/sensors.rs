//! What meters read, and how well (eq. 5 to 8). Prediction, estimation and simulation all take a
//! reading's value, gradient and deviation from here.

use std::sync::Arc;

use num_complex::Complex64;
use pmuplan_grid::network::{BusId, Network};

use crate::algebra::{Rows, form};
use crate::model::{Channel, ChannelId, Model, Phasor};
use crate::scenario::{Device, Noise, Reads};

/// Shares of the total load: the least current that relative noise scales with, and the
/// magnitude below which a magnitude has no gradient.
const CURRENT_FLOOR: f64 = 1e-3;
const NO_GRADIENT: f64 = 1e-6;
/// A neutral at exactly zero volts would otherwise be read without any noise.
const VOLTAGE_FLOOR_PU: f64 = 1e-5;

/// A device, with what its noise levels are measured against.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Instrument {
    pub device: Device,
    pub noise: Noise,
}

/// The currents at a bus that one input of a meter takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Circuit {
    /// All conductors toward this neighbour.
    Toward(BusId),
    /// What its loads and generators inject.
    Load,
}

impl Circuit {
    /// `None` for a voltage.
    pub fn of(channel: &Channel, network: &Network) -> Option<Self> {
        match channel.phasor {
            Phasor::Voltage(_) => None,
            Phasor::Injection(_) => Some(Self::Load),
            Phasor::Branch(element, _) => {
                let mut ends = network.elements[element].buses.iter().copied();
                ends.find(|&bus| bus != channel.bus).map(Self::Toward)
            }
        }
    }
}

/// A device at a bus.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Meter {
    pub bus: BusId,
    pub instrument: Arc<Instrument>,
    /// In order; `None` if it reads every current there.
    pub circuits: Option<Vec<Circuit>>,
}

/// One real number that a meter reads.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sensor {
    pub channel: ChannelId,
    pub measurand: Measurand,
    pub deviation_pu: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Measurand {
    /// The part of the phasor along this unit vector.
    Component(Complex64),
    Magnitude,
    /// The same part of the complex power that a current carries.
    Power(Complex64),
}

impl Instrument {
    /// Those with which it reads a channel; none if the reading would tell nothing.
    pub fn sensors(&self, model: &Model, id: ChannelId) -> impl Iterator<Item = Sensor> + use<> {
        let channel = model.channel(id);
        let (size, is_voltage) =
            (channel.value_pu.norm(), matches!(channel.phasor, Phasor::Voltage(_)));
        let ([along, across], floor) = match is_voltage {
            true => (self.device.voltage, VOLTAGE_FLOOR_PU),
            false => (self.device.current, CURRENT_FLOOR * model.total_mva),
        };
        let (scale, floor) = if self.noise == Noise::Absolute { (1.0, 0.0) } else { (size, floor) };
        let readings = match self.device.reads {
            Reads::Phasor => {
                // Noise that is the same in every direction can be drawn along any two axes.
                let axis = if along == across { Complex64::ONE } else { channel.direction() };
                [(axis, along), (Complex64::I * axis, across)].map(|(axis, level)| {
                    let least = along.max(across) * floor;
                    Some((Measurand::Component(axis), (level * scale).max(least)))
                })
            }
            Reads::Power if !is_voltage => {
                let deviation = along * channel.voltage_pu.norm() * scale.max(floor);
                [Complex64::ONE, Complex64::I].map(|axis| Some((Measurand::Power(axis), deviation)))
            }
            Reads::Magnitude | Reads::Power => {
                let has_gradient = size > NO_GRADIENT * model.total_mva;
                [has_gradient.then_some((Measurand::Magnitude, along * scale.max(floor))), None]
            }
        };
        let readings = readings.into_iter().flatten().filter(|reading| reading.1 > 0.0);
        readings.map(move |(measurand, deviation_pu)| Sensor {
            channel: id,
            measurand,
            deviation_pu,
        })
    }
}

impl Meter {
    pub fn reads(&self, channel: &Channel, network: &Network) -> bool {
        match (&self.circuits, Circuit::of(channel, network)) {
            (Some(chosen), Some(circuit)) => chosen.contains(&circuit),
            _ => true,
        }
    }

    pub fn sensors(&self, model: &Model, network: &Network) -> impl Iterator<Item = Sensor> {
        let channels = model.channels_of[self.bus].iter().copied();
        let read = channels.filter(|&id| self.reads(model.channel(id), network));
        read.flat_map(|id| self.instrument.sensors(model, id))
    }
}

impl Sensor {
    /// What it reads, without noise, when its channel holds this phasor and its node this voltage.
    pub fn value(&self, phasor: Complex64, voltage: Complex64) -> f64 {
        match self.measurand {
            Measurand::Component(axis) => (phasor * axis.conj()).re,
            Measurand::Magnitude => phasor.norm(),
            Measurand::Power(axis) => (voltage * phasor.conj() * axis.conj()).re,
        }
    }

    /// Its row of `A`: the gradient at the solved power flow, over the deviation.
    pub fn row(&self, model: &Model) -> impl Iterator<Item = f64> {
        self.row_at(model, *model.channel(self.channel))
    }

    /// The same where its channel holds other values.
    pub fn row_at(&self, model: &Model, channel: Channel) -> impl Iterator<Item = f64> {
        let (node, index) = (&model.nodes[self.channel.node], self.channel.index);
        let (axis, voltage_axis) = match self.measurand {
            Measurand::Component(axis) => (axis, None),
            Measurand::Magnitude => (channel.direction(), None),
            Measurand::Power(axis) => {
                (channel.voltage_pu * axis.conj(), Some(channel.value_pu * axis))
            }
        };
        let mut by_voltage =
            voltage_axis.and_then(|axis| node.voltage_along(index, axis / self.deviation_pu));
        let row = node.along(index, axis / self.deviation_pu);
        row.map(move |x| x + by_voltage.as_mut().and_then(Iterator::next).unwrap_or(0.0))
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
