//! A placement as a work order.

use super::Study;
use crate::Result;
use crate::model::Phasor;
use crate::reports::{GeoJson, OrderLine, WorkOrder};
use crate::scenario::{Question, assumptions_in_words};
use crate::sensors::Meter;

impl Study {
    /// What to install for these new units, and at what price.
    pub fn work_order(&self, placement: &[String], question: &Question) -> Result<WorkOrder> {
        let (meters, evaluation) = (self.new_meters(placement)?, self.evaluate(placement)?);
        let prices = self.prices(&meters, question)?;
        let line = |(meter, &cost): (&Meter, _)| {
            let site = self.solved.bus_overview(meter.bus);
            OrderLine {
                unit: self.solved.unit(meter),
                description: meter.instrument.device.describe(),
                phases: self.phases_read(meter),
                price: prices.amount(cost),
                errors: evaluation.errors_at(&site, self.solved.network.three_phase),
                site,
            }
        };
        Ok(WorkOrder {
            lines: meters.iter().zip(&prices.costs).map(line).collect(),
            total: prices.amount(prices.costs.iter().sum()),
            assumptions: assumptions_in_words(&self.solved.conditions, Some(question)),
            is_geographic: self.solved.feeder.is_geographic,
        })
    }

    /// These new units on a map of the feeder. It fails if the feeder has no coordinates.
    pub fn geojson(&self, placement: &[String], question: &Question) -> Result<GeoJson> {
        GeoJson::new(&self.overview(), &self.work_order(placement, question)?)
    }

    fn phases_read(&self, meter: &Meter) -> String {
        let network = &self.solved.network;
        let reads_current = meter.circuits.as_ref().is_none_or(|circuits| !circuits.is_empty());
        let channels = self.model.channels_of[meter.bus].iter().map(|&id| self.model.channel(id));
        let clamped = channels.filter(|channel| match channel.phasor {
            Phasor::Voltage(_) => !reads_current,
            Phasor::Injection(_) => meter.reads(channel, network) && channel.value_pu.norm() > 0.0,
            Phasor::Branch(..) => meter.reads(channel, network),
        });
        let numbers: Vec<_> = clamped.map(|channel| network.nodes[channel.node].number).collect();
        let is_read = |number| !network.three_phase || numbers.contains(&number);
        (1..).zip("ABC".chars()).filter(|phase| is_read(phase.0)).map(|phase| phase.1).collect()
    }
}
