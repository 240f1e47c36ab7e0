//! Why a placement is what it is: the worth of each unit and each free site, and a roll-out.

use pmuplan_grid::network::BusId;

use super::{Problem, Watch, heuristics};
use crate::reports::{SiteEffect, Stage, worst_error};
use crate::scenario::{Goal, Question, SearchSettings};
use crate::{Error, Result, Study};

impl Study {
    /// The worst-case error without each new unit, the most needed unit first.
    pub fn losses(&self, placement: &[String]) -> Result<Vec<SiteEffect>> {
        let units = self.new_units(placement)?;
        let mut elimination = self.elimination(&units);
        let effects = units.iter().map(|&unit| {
            elimination.set(unit, false);
            let objective = elimination.mode().objective;
            elimination.set(unit, true);
            (unit, objective)
        });
        let mut ranked = self.ranked(effects.collect());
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
        self.each_addition(self.new_units(placement)?, None, question, watch)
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
            (self.new_units(placement)?, self.solved.names.find("unit", unit)?);
        let slot = others.binary_search(&moved).map_err(|_| {
            Error::setting("unit", format!("the placement has no new unit at bus {unit}"))
        })?;
        others.remove(slot);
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
        let (problem, clock) = (Problem::new(self, question)?, watch.clock(f64::INFINITY));
        let (mut waiting, mut bought, mut order) =
            (self.new_units(placement)?, Vec::new(), Vec::new());
        let mut elimination = problem.elimination();
        let mut worst = problem.judge(&mut elimination, &bought, 0.0);
        while let Some(unit) =
            heuristics::best_addition(&problem, &mut elimination, &worst, waiting.clone(), clock)
        {
            waiting.retain(|&other| other != unit);
            bought.push(unit);
            worst = problem.judge(&mut elimination, &bought, worst.0.objective);
            order.push((self.solved.names.of(unit).to_owned(), worst_error(worst.0.objective)));
        }
        let counts: Vec<_> = (1..=order.len()).collect();
        let optima = self.sweep(question, &counts, settings, watch, &mut |_| {})?;
        Ok(order
            .into_iter()
            .zip(optima)
            .map(|((bus, worst_error), optimum)| Stage { bus, worst_error, optimum })
            .collect())
    }

    /// A unit that moves must stay within a budget; one more unit need not.
    fn each_addition(
        &self,
        mut units: Vec<BusId>,
        moved: Option<BusId>,
        question: &Question,
        watch: &mut Watch,
    ) -> Result<Vec<SiteEffect>> {
        let (problem, clock) = (Problem::new(self, question)?, watch.clock(f64::INFINITY));
        let left = match (question.goal, moved) {
            (Goal::Budget(_), Some(moved)) => {
                problem.budget.saturating_sub(problem.cost(&units)).max(problem.costs[moved])
            }
            _ => u64::MAX,
        };
        let is_free = |bus: &BusId| {
            !units.contains(bus) && Some(*bus) != moved && problem.costs[*bus] <= left
        };
        let sites = problem.sites.iter().copied().filter(is_free).collect();
        let mut elimination = problem.elimination();
        let (mode, _) = problem.judge(&mut elimination, &units, 0.0);
        let mut effects = Vec::new();
        for site in problem
            .by_value(&mode.cut(&self.model), sites)
            .into_iter()
            .take_while(|_| !clock.is_up())
        {
            units.push(site);
            elimination.place(&units);
            // Most sites of a large feeder change nothing that shows, and one test tells.
            let helps = elimination.reaches_at(mode.objective * (1.0 + 1e-7));
            effects.push((
                site,
                if helps {
                    problem.judge(&mut elimination, &units, mode.objective).0.objective
                } else {
                    mode.objective
                },
            ));
            units.pop();
        }
        Ok(self.ranked(effects))
    }

    fn ranked(&self, mut objectives: Vec<(BusId, f64)>) -> Vec<SiteEffect> {
        objectives.sort_by(|a, b| b.1.total_cmp(&a.1));
        let effect = |(bus, objective)| SiteEffect {
            bus: self.solved.names.of(bus).to_owned(),
            worst_error: worst_error(objective),
        };
        objectives.into_iter().map(effect).collect()
    }
}
