//! Step 2 of the estimator: what meters read, and how well (eq. 5 to 8).

use index_vec::IndexVec;
use num_complex::Complex64;
use pmuplan_grid::network::{BusId, ElementId, NodeId};

use super::Step;
use crate::algebra::{Rows, form};
use crate::scenario::Noise;

/// Shares of the total load: the least current that relative noise scales with, and the
/// magnitude below which a SCADA reading has no gradient.
const CURRENT_FLOOR: f64 = 1e-3;
const NO_GRADIENT: f64 = 1e-6;
/// A neutral at exactly zero volts would otherwise be read without any noise.
const VOLTAGE_FLOOR_PU: f64 = 1e-5;

/// A phasor that a meter at `bus` reads.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Channel {
    pub bus: BusId,
    pub quantity: Quantity,
    /// At the solved power flow.
    pub value_pu: Complex64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Quantity {
    Voltage(NodeId),
    /// The current from the loads and generators at a node.
    Injection(NodeId),
    /// The current into a branch, through one of its conductors.
    Branch(ElementId, usize),
}

#[derive(Debug)]
pub(crate) struct Meters {
    pub noise: Noise,
    pub pmu_sigma: f64,
    pub scada_sigma: f64,
    /// `Σ|S|` over all connections.
    pub total_mva: f64,
    pub scada: IndexVec<BusId, bool>,
    pub installed: IndexVec<BusId, bool>,
}

impl Meters {
    /// Of the real part of a micro-PMU's reading, and of its imaginary part.
    pub fn pmu_deviation_pu(&self, channel: &Channel) -> f64 {
        self.pmu_sigma * self.scale_pu(channel)
    }

    /// Of a SCADA meter's reading of the magnitude; `None` where that has no gradient.
    pub fn scada_deviation_pu(&self, channel: &Channel) -> Option<f64> {
        (channel.value_pu.norm() > NO_GRADIENT * self.total_mva)
            .then(|| self.scada_sigma * self.scale_pu(channel))
    }

    fn scale_pu(&self, channel: &Channel) -> f64 {
        match (self.noise, channel.quantity) {
            (Noise::Absolute, _) => 1.0,
            (Noise::Relative, Quantity::Voltage(_)) => {
                channel.value_pu.norm().max(VOLTAGE_FLOOR_PU)
            }
            (Noise::Relative, _) => channel.value_pu.norm().max(CURRENT_FLOOR * self.total_mva),
        }
    }

    /// Fills in the forms and the units of a step from its channels.
    pub(super) fn weigh(&self, step: &mut Step) {
        let mut existing = Rows::new(step.size);
        for (index, channel) in step.channels.iter().enumerate() {
            let [real, imaginary] = [0, 1].map(|part| step.responses.row(2 * index + part));
            if let Some(deviation) =
                self.scada_deviation_pu(channel).filter(|_| self.scada[channel.bus])
            {
                let along = channel.value_pu / (channel.value_pu.norm() * deviation);
                existing
                    .push(real.iter().zip(imaginary).map(|(re, im)| along.re * re + along.im * im));
            }
            let deviation = self.pmu_deviation_pu(channel);
            for part in [real, imaginary]
                .into_iter()
                .filter(|part| deviation > 0.0 && part.iter().any(|&x| x != 0.0))
            {
                let rows = if self.installed[channel.bus] {
                    &mut existing
                } else {
                    unit_rows(&mut step.units, channel.bus, step.size)
                };
                rows.push(part.iter().map(|x| x / deviation));
            }
        }
        step.known = vec![0.0; form::len(step.size)];
        step.mass = step.known.clone();
        (step.shared..step.size).for_each(|own| step.known[form::at(own, own)] = 1.0);
        form::add_squares(&mut step.known, &existing, 1.0);
        form::add_squares(&mut step.mass, &step.voltages, 1.0);
    }
}

fn unit_rows(units: &mut Vec<(BusId, Rows)>, bus: BusId, size: usize) -> &mut Rows {
    let index = units.iter().position(|unit| unit.0 == bus).unwrap_or_else(|| {
        units.push((bus, Rows::new(size)));
        units.len() - 1
    });
    &mut units[index].1
}
