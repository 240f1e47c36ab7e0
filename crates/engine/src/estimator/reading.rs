//! A row of a file, once it has found its channels.

use num_complex::Complex64;
use pmuplan_formats::readings::Measured;

use super::addresses::{Address, Input};
use crate::model::Model;
use crate::sensors::{Measurand, Sensor};

/// What a row gives of its phasor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Part {
    Phasor,
    Magnitude,
    Active,
    Reactive,
}

impl Part {
    pub fn is_power(self) -> bool {
        matches!(self, Self::Active | Self::Reactive)
    }
}

pub(super) struct Reading {
    pub line: usize,
    /// The same for the rows of one meter.
    pub meter: usize,
    pub address: Address,
    pub part: Part,
    /// Two for a phasor. For a power, one on each channel of the total.
    pub sensors: Vec<Sensor>,
    /// The device's deviation as a share of what it reads; 0 if its noise is absolute.
    pub level: f64,
    /// Real, unless it is a phasor.
    pub value_pu: Complex64,
}

/// What the estimator is to take for each reading; `None` leaves it out.
pub(super) type Values = Vec<Option<Complex64>>;

impl Reading {
    pub fn is_voltage(&self) -> bool {
        self.address.input == Input::Voltage
    }

    pub fn measured(&self) -> Measured {
        match self.part {
            Part::Active => Measured::ActivePower,
            Part::Reactive => Measured::ReactivePower,
            _ => self.address.input.measured(),
        }
    }

    /// For each number that it holds, the sensors whose values add up to that.
    pub fn numbers(&self) -> std::slice::Chunks<'_, Sensor> {
        self.sensors.chunks(if self.part == Part::Phasor { 1 } else { self.sensors.len() })
    }

    /// The largest of its numbers', at the prior.
    pub fn deviation_pu(&self) -> f64 {
        let deviation = |sensors: &[Sensor]| sensors.iter().map(|own| own.deviation_pu).sum();
        self.numbers().map(deviation).fold(0.0, f64::max)
    }

    /// What it would be, were the prior right.
    pub fn prior_pu(&self, model: &Model) -> Complex64 {
        let value = |sensor: &Sensor| {
            let channel = model.channel(sensor.channel);
            let axis =
                if let Measurand::Component(axis) = sensor.measurand { axis } else { 1.0.into() };
            axis * sensor.value(channel.value_pu, channel.voltage_pu)
        };
        self.sensors.iter().map(value).sum()
    }

    /// Its magnitude at the prior; for P or Q, the apparent power.
    pub fn size_pu(&self, model: &Model) -> f64 {
        let size = |sensor: &Sensor| {
            let channel = model.channel(sensor.channel);
            channel.value_pu.norm()
                * if self.part.is_power() { channel.voltage_pu.norm() } else { 1.0 }
        };
        self.numbers().take(1).flatten().map(size).sum()
    }
}
