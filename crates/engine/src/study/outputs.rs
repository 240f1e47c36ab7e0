//! The errors that are judged: the rows of `L`.

use std::collections::BTreeSet;

use num_complex::Complex64;
use pmuplan_grid::feeder::Rating;
use pmuplan_grid::network::{ElementId, listed};

use super::Solved;
use crate::model::{Channel, Model, OutputId, Phasor};
use crate::scenario::{Conditions, Quantity};
use crate::{Error, Result};

/// A node below this is a neutral, whose magnitude and angle mean little.
const LEAST_LIVE_PU: f64 = 0.2;
/// A current below this share of the total load has no direction.
const LEAST_CURRENT: f64 = 1e-6;

/// Each quantity that is judged, and what its errors are multiplied by.
pub(super) fn weights(conditions: &Conditions) -> Result<Vec<(Quantity, f64)>> {
    if let Some(mva) = conditions.rating_mva.filter(|&mva| Rating::stated(mva).is_none()) {
        return Err(Error::setting("rating", format!("it must be above 0 MVA, not {mva}")));
    }
    let limits = conditions.within.weights(conditions.confidence)?;
    Ok(if limits.is_empty() { vec![(conditions.quantity, 1.0)] } else { limits })
}

impl Solved {
    /// The axes along which a channel's error is judged, each as long as its weight.
    pub(super) fn outputs(&self, channel: &Channel) -> Vec<(Quantity, Complex64)> {
        let (along, size, mut axes) = (channel.direction(), channel.value_pu.norm(), Vec::new());
        for &(quantity, weight) in &self.weights {
            let own = match (quantity, channel.phasor) {
                (Quantity::Current, Phasor::Branch(element, conductor))
                    if self.is_judged_current(channel) =>
                {
                    self.rating(element, conductor)
                        .map(|rating| along / rating.current_pu())
                        .into_iter()
                        .collect()
                }
                (Quantity::Current, _) | (_, Phasor::Injection(_) | Phasor::Branch(..)) => {
                    Vec::new()
                }
                _ if !self.watched[channel.bus] => Vec::new(),
                (Quantity::Voltage, _) => vec![along, Complex64::I * along],
                _ if size < LEAST_LIVE_PU => Vec::new(),
                (Quantity::Magnitude, _) => vec![along],
                (Quantity::Angle, _) => vec![Complex64::I * along / size],
            };
            axes.extend(own.into_iter().map(|axis| (quantity, axis * weight)));
        }
        axes
    }

    /// The channel and the quantity of an output.
    pub(super) fn output<'m>(&self, model: &'m Model, id: OutputId) -> (&'m Channel, Quantity) {
        let node = &model.nodes[id.node];
        let earlier =
            node.judged[..id.index].iter().filter(|&&other| other == node.judged[id.index]);
        let channel = &node.channels[node.judged[id.index]];
        (channel, self.outputs(channel)[earlier.count()].0)
    }

    /// A source's voltage is not estimated, but the currents that leave it are.
    fn is_judged_current(&self, channel: &Channel) -> bool {
        let is_whole = self.conditions.watch.is_empty() && self.conditions.watch_kv.is_none();
        let is_named = !self.network.buses[channel.bus].members.is_empty();
        (self.watched[channel.bus] || is_whole && is_named)
            && channel.value_pu.norm() > LEAST_CURRENT * self.total_mva
    }

    fn rating(&self, element: ElementId, conductor: usize) -> Option<Rating> {
        let element = &self.network.elements[element];
        let position = element.conductors[conductor].position;
        let own =
            element.branch.and_then(|branch| self.feeder.branches[branch].rating_of(position));
        own.or(self.conditions.rating_mva.map(Rating::StatedPu))
    }

    /// Warnings of the branches that are not judged, or judged by a default.
    pub(super) fn rating_doubts(&self, model: &Model) -> Result<Vec<String>> {
        if self.weights.iter().all(|judged| judged.0 != Quantity::Current) {
            return Ok(Vec::new());
        }
        let [mut unrated, mut by_default, mut stated] = [(); 3].map(|()| BTreeSet::new());
        let channels = model.nodes.iter().flat_map(|node| &node.channels);
        for channel in channels.filter(|channel| self.is_judged_current(channel)) {
            if let Phasor::Branch(element, conductor) = channel.phasor {
                match self.rating(element, conductor) {
                    None if self.network.elements[element].branch.is_none() => false,
                    None => unrated.insert(element),
                    Some(Rating::DefaultPu(_)) => by_default.insert(element),
                    Some(Rating::StatedPu(_)) => stated.insert(element),
                };
            }
        }
        if by_default.is_empty() && stated.is_empty() {
            let cause =
                "no watched branch that carries a current has one; give one in MVA for them all";
            return Err(Error::setting("rating", cause));
        }
        let name = |&element: &ElementId| {
            let ends = self.network.elements[element].buses.iter().map(|&bus| self.names.of(bus));
            ends.collect::<Vec<_>>().join("/")
        };
        let doubts = [
            (unrated, "Branches with no rating, whose currents are not judged"),
            (by_default, "Lines with no rating of their own, judged by the default of 400 A"),
        ];
        let doubts = doubts.into_iter().filter(|doubt| !doubt.0.is_empty());
        Ok(doubts
            .map(|(all, text)| format!("{text} ({}): {}.", all.len(), listed(all.iter().map(name))))
            .collect())
    }
}
