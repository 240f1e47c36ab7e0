//! Scores placements against one question.

use crate::observability::Observer;
use crate::reports::{Status, Unit};
use crate::scenario::{Criterion, Goal, Quantity, Scenario, SearchSettings};
use crate::study::Wiring;
use crate::{Result, Study, Watch};

/// As under the planner's preset: the paper's gap may be out of reach for other criteria.
const PLANNERS_GAP: f64 = 0.01;

pub(super) struct Judge<'a> {
    asked: &'a Scenario,
    model: Model,
    sites: Vec<String>,
}

enum Model {
    Accuracy(Box<Study>),
    Observability(Box<Observer>),
}

impl<'a> Judge<'a> {
    pub fn new(asked: &'a Scenario) -> Result<Self> {
        let (feeder, Scenario { conditions, question, .. }) = (asked.load_feeder()?, asked);
        if let Goal::Observable(_) = question.goal {
            let wiring = Wiring::new(&feeder, conditions)?;
            let sites = wiring.sites(question)?.into_iter();
            let sites = sites.map(|bus| wiring.names().of(bus).to_owned()).collect();
            let model = Model::Observability(Observer::new(&feeder, conditions)?.into());
            return Ok(Self { asked, model, sites });
        }
        let study = Study::new(&feeder, conditions)?;
        Ok(Self { asked, sites: study.sites(question)?, model: Model::Accuracy(study.into()) })
    }

    /// That of a score.
    pub fn unit(&self) -> &'static str {
        let conditions = &self.asked.conditions;
        match conditions.quantity {
            _ if self.is_by_cost() => "cost",
            _ if !conditions.within.is_empty() => "share",
            Quantity::Current => "share",
            Quantity::Angle => "rad",
            _ => "p.u.",
        }
    }

    fn is_by_cost(&self) -> bool {
        matches!(self.asked.question.goal, Goal::Target(_) | Goal::Observable(_))
    }

    /// The search's score, if it meets the question, and whether that is proven. A link's own
    /// method, gap and time limit play no part.
    pub fn best(&self, time_limit_s: f64, watch: &mut Watch) -> Result<(Option<f64>, bool)> {
        let mut settings = SearchSettings { time_limit_s, ..SearchSettings::default() };
        if self.asked.conditions.judged_by() != Criterion::Eigenvalue {
            settings.gap = PLANNERS_GAP;
        }
        let (score, is_met, status) = match &self.model {
            Model::Accuracy(study) => {
                let found = study.place(&self.asked.question, &settings, watch)?;
                let score = if self.is_by_cost() { found.cost } else { found.worst_error };
                (score, found.target_met != Some(false), found.status)
            }
            Model::Observability(observer) => {
                let found = observer.place(&self.asked.question, &settings, watch)?;
                (found.coverage.cost, found.coverage.observable, found.status)
            }
        };
        Ok((is_met.then_some(score), is_met && status == Status::Optimal))
    }

    /// A placement's score, or the rule that it breaks.
    pub fn score(&self, placement: &[String]) -> Result<Result<f64, String>> {
        let question = &self.asked.question;
        let study = match &self.model {
            Model::Accuracy(study) => study,
            Model::Observability(observer) => {
                let seen = observer.check(question, placement)?;
                let is_fragile = question.survive_loss && !seen.indispensable.is_empty();
                return Ok(match seen.unseen.first() {
                    _ if let Some(fault) = self.not_on_offer(&seen.units) => Err(fault),
                    Some(bus) => Err(format!("it leaves bus {bus} unseen")),
                    None if is_fragile => Err("it does not survive the loss of a unit".into()),
                    None => Ok(seen.cost),
                });
            }
        };
        let (evaluation, cost) = (study.evaluate(placement)?, study.cost(placement, question)?);
        let losses = if question.survive_loss { study.losses(placement)? } else { Vec::new() };
        let errors = losses.iter().map(|loss| loss.worst_error);
        let (error, count) =
            (errors.fold(evaluation.worst_error, f64::max), evaluation.units.len());
        Ok(match question.goal {
            _ if let Some(fault) = self.not_on_offer(&evaluation.units) => Err(fault),
            Goal::Units(most) if count > most => Err(format!("it has {count} units, not {most}")),
            Goal::Budget(most) if cost > most => Err(format!("it costs {cost}, over {most}")),
            Goal::Target(most) if error > most * (1.0 + 1e-9) => Err("it misses the target".into()),
            Goal::Target(_) => Ok(cost),
            _ => Ok(error),
        })
    }

    fn not_on_offer(&self, units: &[Unit]) -> Option<String> {
        units.iter().find_map(|Unit { bus, device, .. }| {
            if !self.sites.contains(bus) {
                return Some(format!("bus {bus} may not take a unit"));
            }
            let mut offered = self.asked.conditions.devices.iter();
            let is_offered = offered.any(|name| name.eq_ignore_ascii_case(device));
            (!is_offered).then(|| format!("{device} is not on offer"))
        })
    }
}
