//! Why a placement is what it is: the worth of each unit and each free site, and a roll-out.

use std::collections::{HashMap, HashSet};

use super::{Study, Units};
use crate::model::CandidateId;
use crate::reports::{SiteEffect, Stage, worst_error};
use crate::scenario::{Goal, Question, SearchSettings};
use crate::search::best_addition;
use crate::sensors::Meter;
use crate::{Error, Result, Watch};

impl Study {
    /// The worst-case error without each new unit, the most needed unit first.
    pub fn losses(&self, placement: &[String]) -> Result<Vec<SiteEffect>> {
        let units = self.units(self.new_meters(placement)?);
        let mut evaluator = self.evaluator(&units);
        let without =
            |unit| (unit, evaluator.toggled(unit, |rest| rest.assess_whole(0.0).objective));
        let mut ranked = self.ranked(&units, units.meters.indices().map(without).collect());
        ranked.reverse();
        Ok(ranked)
    }

    /// The worst-case error with one more unit at each site that the question allows, best
    /// first. A stop leaves out the sites not yet tried, which are the least promising.
    pub fn additions(
        &self,
        placement: &[String],
        question: &Question,
        watch: &mut Watch,
    ) -> Result<Vec<SiteEffect>> {
        self.each_addition(self.new_meters(placement)?, None, question, watch)
    }

    /// The worst-case error with `unit` moved to each other site, best first.
    pub fn alternatives(
        &self,
        placement: &[String],
        unit: &str,
        question: &Question,
        watch: &mut Watch,
    ) -> Result<Vec<SiteEffect>> {
        let (mut others, moved) =
            (self.new_meters(placement)?, self.solved.names.find("unit", unit));
        let moved = moved.or_else(|_| self.solved.meter("unit", unit).map(|meter| meter.bus))?;
        let slot = others.iter().position(|meter| meter.bus == moved).ok_or_else(|| {
            Error::setting("unit", format!("the placement has no new unit at bus {unit}"))
        })?;
        let moved = others.remove(slot);
        self.each_addition(others, Some(moved), question, watch)
    }

    /// An order in which to buy the units, each the one that helps most at its stage, beside the
    /// best placement of as many units.
    pub fn rollout(
        &self,
        placement: &[String],
        question: &Question,
        settings: &SearchSettings,
        watch: &mut Watch,
    ) -> Result<Vec<Stage>> {
        let (units, clock) = (self.units(self.new_meters(placement)?), watch.clock(f64::INFINITY));
        let (mut waiting, mut bought, mut order) = (units.ids(), Vec::new(), Vec::new());
        let mut evaluator = self.bare_evaluator(&units, question.survive_loss);
        let mut present = evaluator.assess(&bought, 0.0);
        while let Some(unit) = best_addition(&mut evaluator, &present, waiting.clone(), clock) {
            waiting.retain(|&other| other != unit);
            bought.push(unit);
            present = evaluator.assess(&bought, present.objective);
            order.push((self.solved.unit(&units.meters[unit]), worst_error(present.objective)));
        }
        let counts: Vec<_> = (1..=order.len()).collect();
        let optima = self.sweep(question, &counts, settings, watch, &mut |_| {})?;
        Ok(order
            .into_iter()
            .zip(optima)
            .map(|((unit, worst_error), optimum)| Stage {
                bus: unit.bus.clone(),
                unit,
                worst_error,
                optimum,
            })
            .collect())
    }

    /// A unit that moves must stay within a budget; one more unit need not.
    fn each_addition(
        &self,
        kept: Vec<Meter>,
        moved: Option<Meter>,
        question: &Question,
        watch: &mut Watch,
    ) -> Result<Vec<SiteEffect>> {
        let clock = watch.clock(f64::INFINITY);
        let mut placement: Vec<CandidateId> = (0..kept.len()).map(Into::into).collect();
        let mut meters: Vec<_> = kept.into_iter().chain(moved.clone()).collect();
        let (taken, mut free) = (meters.len(), self.allowed_meters(question)?);
        free.retain(|meter| meters.iter().all(|other| other.bus != meter.bus));
        meters.extend(free);
        let prices = self.prices(&meters, question)?;
        let left = match (question.goal, moved) {
            (Goal::Budget(budget), Some(_)) => {
                let spent = prices.costs[..placement.len()].iter().sum();
                prices.within(budget).saturating_sub(spent).max(prices.costs[placement.len()])
            }
            _ => u128::MAX,
        };
        let units = self.units(meters);
        let mut evaluator = self.bare_evaluator(&units, question.survive_loss);
        let present = evaluator.assess(&placement, 0.0);
        let options = units.meters.indices().skip(taken);
        let options = options.filter(|id| prices.costs[id.index()] <= left).collect();
        let ceilings = evaluator.ceilings(&present, options);
        let (mut effects, mut best_at) = (Vec::new(), HashMap::new());
        for (option, ceiling) in ceilings.into_iter().rev().take_while(|_| !clock.is_up()) {
            let best = best_at.entry(units.meters[option].bus).or_insert(0.0);
            if ceiling <= *best {
                continue;
            }
            placement.push(option);
            evaluator.place(&placement);
            // Most sites of a large feeder change nothing that shows, and one test tells.
            let objective = match evaluator.exceeds(present.objective * (1.0 + 1e-7)) {
                true => evaluator.assess(&placement, present.objective).objective,
                false => present.objective,
            };
            *best = objective.max(*best);
            effects.push((option, objective));
            placement.pop();
        }
        Ok(self.ranked(&units, effects))
    }

    /// The best at each bus.
    fn ranked(&self, units: &Units, mut objectives: Vec<(CandidateId, f64)>) -> Vec<SiteEffect> {
        objectives.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut buses = HashSet::new();
        objectives.retain(|&(unit, _)| buses.insert(units.meters[unit].bus));
        let effect = |(unit, objective): (CandidateId, f64)| SiteEffect {
            bus: self.solved.names.of(units.meters[unit].bus).to_owned(),
            unit: self.solved.unit(&units.meters[unit]),
            worst_error: worst_error(objective),
        };
        objectives.into_iter().map(effect).collect()
    }
}
