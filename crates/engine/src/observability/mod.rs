//! Observability: whether every voltage can be computed from the units' readings, with no guess
//! of the loads. `docs/observability.md` gives the rules and the method.
//!
//! ```
//! use pmuplan_engine::builtin;
//! use pmuplan_engine::observability::Observer;
//! use pmuplan_engine::scenario::{Conditions, Question};
//!
//! let observer = Observer::new(&builtin::ieee33(), &Conditions::default())?;
//! let coverage = observer.check(&Question::default(), &["2".to_owned()])?;
//! assert_eq!(coverage.unseen.len(), 29);
//! # Ok::<(), pmuplan_engine::Error>(())
//! ```

mod compare;
#[cfg(feature = "observability")]
mod cover;
mod coverage;
mod equations;
mod judge;
#[cfg(feature = "observability")]
mod place;
mod rank;
#[cfg(feature = "observability")]
mod search;
#[cfg(all(test, feature = "observability"))]
mod tests;

use std::sync::Arc;

pub use compare::compare;
use coverage::Loss;
use equations::Equations;
use pmuplan_grid::network::listed;

use crate::reports::Coverage;
use crate::scenario::{Conditions, Goal, Observability, Question, Reads};
use crate::sensors::{Circuit, Instrument, Meter};
use crate::study::Wiring;
use crate::{Error, Feeder, Result};

/// A feeder and the units that exist on it, built once to answer many questions. Unlike a
/// [`Study`](crate::Study) it needs no power flow.
///
/// A question's rules are those of its [`Goal::Observable`], or the defaults under another goal.
#[derive(Debug)]
pub struct Observer {
    wiring: Wiring,
    /// Those that read phasors.
    existing: Vec<Meter>,
    /// The rest.
    uncounted: Vec<Meter>,
}

impl Observer {
    /// Of the conditions it takes the devices, the meters, the emptied and the watched buses, and
    /// the normal operating state. Noise and uncertainty play no part.
    pub fn new(feeder: &Feeder, conditions: &Conditions) -> Result<Self> {
        let wiring = Wiring::new(feeder, conditions)?;
        let mut meters = wiring.existing_meters()?;
        // One that is listed twice must not pass for its own spare.
        meters.sort_by_cached_key(|meter| (meter.bus, wiring.unit(meter).written));
        meters.dedup();
        let (existing, uncounted) =
            meters.into_iter().partition(|it| reads_phasors(&it.instrument));
        Ok(Self { wiring, existing, uncounted })
    }

    /// What was merged, left out, ignored or assumed of the feeder, a sentence each.
    pub fn warnings(&self) -> &[String] {
        &self.wiring.network().warnings
    }

    /// What these new units see, each `BUS` or `BUS/CIRCUIT+CIRCUIT@DEVICE`, with those that exist.
    pub fn check(&self, question: &Question, placement: &[String]) -> Result<Coverage> {
        let rules = rules(question)?;
        let meters = self.new_meters(rules, placement)?;
        let mut warnings = self.wiring.warnings_on(question, placement);
        warnings.extend(self.left_out(&meters));
        let prices = self.wiring.prices(&meters, question)?;
        let (cost, equations) = (prices.amount(prices.costs.iter().sum()), self.equations(rules));
        let loss = if question.survive_loss { Loss::Asked } else { Loss::Unasked };
        Ok(self.coverage(&equations, &meters, cost, loss, warnings))
    }

    fn equations(&self, rules: Observability) -> Equations<'_> {
        let wiring = &self.wiring;
        Equations::new(wiring.feeder(), wiring.network(), wiring.watched(), rules.zero_injection)
    }

    /// In the order of the buses, and without those that exist.
    fn new_meters(&self, rules: Observability, placement: &[String]) -> Result<Vec<Meter>> {
        let mut meters = Vec::new();
        for meter in self.wiring.meters(placement)? {
            if !self.existing.contains(&meter) {
                let instrument = limited(&meter.instrument, rules);
                let circuits = meter.circuits.or_else(|| {
                    instrument.device.circuits.map(|_| self.wiring.branches(meter.bus))
                });
                meters.push(self.wiring.wired(meter.bus, instrument, circuits)?);
            }
        }
        meters.sort_by_key(|meter| meter.bus);
        meters.dedup();
        if let Some(pair) = meters.windows(2).find(|pair| pair[0].bus == pair[1].bus) {
            let [first, second] = [0, 1].map(|which| self.wiring.unit(&pair[which]).written);
            let cause = format!("a bus takes one new unit, so choose {first} or {second}");
            return Err(Error::setting("placement", cause));
        }
        Ok(meters)
    }

    /// Warnings for the readings, of these meters and those that exist, that are not counted.
    fn left_out(&self, new: &[Meter]) -> Vec<String> {
        let all = || self.existing.iter().chain(&self.uncounted).chain(new);
        let those = |is_among: &dyn Fn(&Meter) -> bool, cause: &str| {
            let units =
                listed(all().filter(|it| is_among(it)).map(|it| self.wiring.unit(it).written));
            (!units.is_empty()).then(|| format!("{cause}: {units}."))
        };
        let spends_an_input_on_load = |meter: &Meter| {
            let Some(read) = &meter.circuits else { return false };
            let is_unread = |circuit: &Circuit| !read.contains(circuit);
            reads_phasors(&meter.instrument)
                && read.contains(&Circuit::Load)
                && self.wiring.branches(meter.bus).iter().any(is_unread)
        };
        let warnings = [
            those(&|it| !reads_phasors(&it.instrument), "Not counted, as they read no phasor"),
            those(&spends_an_input_on_load, "A load's current sees no bus, and is not counted"),
        ];
        warnings.into_iter().flatten().collect()
    }
}

fn rules(question: &Question) -> Result<Observability> {
    let Goal::Observable(rules) = question.goal else { return Ok(Observability::default()) };
    if rules.circuits == Some(0) {
        let cause = "give 1 or more; for voltages alone, define a device with circuits=0";
        return Err(Error::setting("circuits", cause));
    }
    Ok(rules)
}

fn reads_phasors(instrument: &Instrument) -> bool {
    instrument.device.reads == Reads::Phasor
}

/// The same, with no more inputs than the rules allow.
fn limited(instrument: &Arc<Instrument>, rules: Observability) -> Arc<Instrument> {
    let Some(most) = rules.circuits else { return instrument.clone() };
    let mut limited = Instrument::clone(instrument);
    limited.device.circuits = Some(limited.device.circuits.map_or(most, |own| own.min(most)));
    Arc::new(limited)
}
