//! From a question to its outcome.

use pmuplan_grid::network::BusId;

use super::{Ledger, Problem, Standing, Watch, chosen, gives_proof, run, target};
use crate::reports::{Outcome, Status, worst_error};
use crate::scenario::{Goal, Method, Question, SearchSettings};
use crate::{Error, Result, Study};

impl Study {
    /// The best placement for a question, with a bound on every other.
    pub fn place(
        &self,
        question: &Question,
        settings: &SearchSettings,
        watch: &mut Watch,
    ) -> Result<Outcome> {
        let problem = Problem::new(self, question)?;
        Ok(self.answer(&problem, question.goal, &[], settings, watch)?.0)
    }

    /// [`place`](Self::place) for each number of units in turn, each within the time limit.
    ///
    /// They share their set-up, and an exact search starts from the best smaller answer so far.
    /// `finished` hears of each result; a stop ends the list early.
    pub fn sweep(
        &self,
        question: &Question,
        units: &[usize],
        settings: &SearchSettings,
        watch: &mut Watch,
        finished: &mut dyn FnMut(&Outcome),
    ) -> Result<Vec<Outcome>> {
        let problem = Problem::new(self, &Question { goal: Goal::Units(0), ..question.clone() })?;
        let shares_start = matches!(settings.method, Method::Auto | Method::Tree | Method::Benders);
        let (mut outcomes, mut start) = (Vec::new(), Vec::new());
        for &count in units {
            if !shares_start || start.len() > count {
                start.clear();
            }
            let (outcome, placement) = self.answer(
                &problem.with_budget(count as u64),
                Goal::Units(count),
                &start,
                settings,
                watch,
            )?;
            finished(&outcome);
            outcomes.push(outcome);
            start = placement;
            if watch.clock(f64::INFINITY).is_up() {
                break;
            }
        }
        Ok(outcomes)
    }

    fn answer(
        &self,
        problem: &Problem,
        goal: Goal,
        start: &[BusId],
        settings: &SearchSettings,
        watch: &mut Watch,
    ) -> Result<(Outcome, Vec<BusId>)> {
        check(settings)?;
        let clock = watch.clock(settings.time_limit_s);
        let method = chosen(settings.method, problem);
        // The margin lets a placement meet its own reported error, which is rounded.
        let needed =
            if let Goal::Target(error) = goal { Some(error.powi(-2) * (1.0 - 1e-9)) } else { None };
        let report = |standing: &Standing, is_cheapest: bool| Outcome {
            placement: self.names_of(&standing.placement),
            objective: standing.objective,
            worst_error: worst_error(standing.objective),
            bound: Some(standing.bound)
                .filter(|bound| bound.is_finite() && method != Method::Greedy),
            status: match gives_proof(method) {
                true if is_cheapest && standing.is_proven(settings.gap) => Status::Optimal,
                true => Status::TimeLimit,
                false if clock.is_up() => Status::TimeLimit,
                false => Status::Heuristic,
            },
            method,
            seconds: clock.seconds(),
            pmus: if let Goal::Units(units) = goal { Some(units) } else { None },
            cost: standing.placement.iter().fold(0.0, |sum, &bus| sum + problem.prices[bus]),
            target_met: needed.map(|needed| standing.objective >= needed),
            history: standing.history.clone(),
        };
        let mut tell = |standing: &Standing, is_cheapest| {
            // An exact search that is stopped must leave a bound with its last report.
            if standing.bound.is_finite() || !gives_proof(method) {
                watch.tell(|| report(standing, is_cheapest));
            }
        };
        let (problem, start, is_cheapest) = match needed {
            None => (problem.clone(), start.to_vec(), true),
            Some(needed) => {
                let found = target::cheapest(problem, needed, settings, clock, &mut |standing| {
                    tell(standing, false)
                })?;
                (
                    problem.with_budget(problem.cost(&found.placement)),
                    found.placement,
                    found.is_proven,
                )
            }
        };
        let mut listener = |standing: &Standing| tell(standing, is_cheapest);
        let mut ledger = Ledger::new(&problem, &start, settings.gap, clock, &mut listener);
        run(method, &mut ledger)?;
        let standing = ledger.close();
        Ok((report(&standing, is_cheapest), standing.placement))
    }
}

fn check(settings: &SearchSettings) -> Result<()> {
    if !(0.0..=10.0).contains(&settings.gap) {
        return Err(Error::setting(
            "gap",
            format!("it must be from 0 to 10, not {}", settings.gap),
        ));
    }
    if settings.time_limit_s.is_nan() || settings.time_limit_s < 0.0 {
        return Err(Error::setting(
            "time limit",
            format!("it must be 0 s or more, not {}", settings.time_limit_s),
        ));
    }
    Ok(())
}
