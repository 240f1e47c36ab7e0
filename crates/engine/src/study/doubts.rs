//! Warnings and refusals for an error model that is unlikely to be what the user meant.

use super::Solved;
use crate::algebra::{dot, form};
use crate::model::{ChannelId, Model};
use crate::scenario::SearchSettings;
use crate::{Error, Result};

/// Past this, double precision cannot weigh the readings against the prior.
const MAX_ROUNDING: f64 = 1e-2;

impl Solved {
    /// The prior is 1 in every direction, and is added to and taken from the largest entry of the
    /// information matrix, which is at most that with a unit everywhere.
    pub(super) fn rounding(&self, model: &Model) -> f64 {
        let defined =
            self.conditions.defined.iter().filter_map(|own| self.instrument(&own.name).ok());
        let others: Vec<_> = defined.filter(|own| !self.offered.contains(own)).collect();
        let instruments = || self.offered.iter().chain(&others);
        let mut largest = 0.0;
        for (at, node) in model.nodes.iter().enumerate() {
            let mut diagonal: Vec<_> =
                (0..node.size).map(|i| node.information[form::at(i, i)]).collect();
            let channels = (0..node.channels.len()).map(|index| ChannelId { node: at, index });
            let sensors =
                |channel| instruments().flat_map(move |each| each.sensors(model, channel));
            for sensor in channels.flat_map(sensors) {
                diagonal.iter_mut().zip(sensor.row(model)).for_each(|(sum, x)| *sum += x * x);
            }
            largest = diagonal
                .into_iter()
                .map(|x| if x.is_nan() { f64::INFINITY } else { x })
                .fold(largest, f64::max);
        }
        (4.0 * f64::EPSILON * largest).max(model.rounding)
    }

    pub(super) fn doubts(&self, model: &Model) -> Result<Vec<String>> {
        if !model.is_uncertain() {
            let is_whole = self.conditions.watch.is_empty() && self.conditions.watch_kv.is_none();
            let cause = format!(
                "no {}voltage is uncertain, so there is nothing to measure: it has no load or \
                 generation away from its sources, or their deviation is zero",
                if is_whole { "" } else { "watched " }
            );
            return Err(Error::network(&self.network.name, cause));
        }
        match self.unearthed(model) {
            Some(cause) if model.rounding > MAX_ROUNDING => {
                Err(Error::network(&self.network.name, cause))
            }
            None if model.rounding > MAX_ROUNDING => {
                let cause = "the meters are over a million times more precise than the load \
                             guesses, which is beyond this arithmetic; raise their noise levels, \
                             or use relative noise";
                Err(Error::setting("meter noise", cause))
            }
            unearthed => Ok(unearthed.into_iter().chain(too_precise(model)).collect()),
        }
    }

    /// The prior holds currents fixed, so one to ground where nothing is earthed has no way back.
    fn unearthed(&self, model: &Model) -> Option<String> {
        let deviation = |id| model.response(id).map(|row| dot(row, row)).iter().sum::<f64>().sqrt();
        let deviations = self.state(model).map(|(node, id)| (node, deviation(id)));
        let (node, deviation_pu) =
            deviations.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|least| least.1 > 2.0)?;
        let name = self.names.of_node(&self.network, node).next()?;
        Some(format!(
            "Before any meter, the voltage at {name} is uncertain by {deviation_pu:.0} p.u., which \
             swamps all else. Most likely a load or generator there is connected to \
             ground on a section with no earth; if so, connect it in delta or make its bus a \
             zero-injection one."
        ))
    }
}

fn too_precise(model: &Model) -> Option<String> {
    let least_gap = 2.1 * model.rounding;
    (least_gap > SearchSettings::default().gap).then(|| {
        format!(
            "The meters are so much more precise than the load guesses that rounding matters: \
             a search can prove a gap of about {least_gap:.1e}, and no less."
        )
    })
}
