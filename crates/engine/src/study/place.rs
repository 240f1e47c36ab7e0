//! From a question to its outcome.

use std::cell::RefCell;

use super::{Study, Units};
use crate::model::CandidateId;
use crate::money::{Cost, Prices};
use crate::reports::{Outcome, Status, worst_error};
use crate::scenario::{Goal, Method, Question, SearchSettings, assumptions};
use crate::search::{
    Incumbent, Problem, Round, SearchState, cheapest, check_takes, chosen, gives_proof, run,
};
use crate::{Error, Result, Watch};

impl Study {
    /// The best placement for a question, with a bound on every other.
    pub fn place(
        &self,
        question: &Question,
        settings: &SearchSettings,
        watch: &mut Watch,
    ) -> Result<Outcome> {
        let offer = self.offer(question)?;
        let problem = self.problem(&offer.0, &offer.1, question)?;
        Ok(self.answer(&offer, &problem, question, &[], settings, watch)?.0)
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
        let (offer, goal) = (self.offer(question)?, Goal::Units(usize::MAX));
        let problem = self.problem(&offer.0, &offer.1, &Question { goal, ..question.clone() })?;
        let shares_start = matches!(settings.method, Method::Auto | Method::Tree | Method::Benders);
        let (mut outcomes, mut start) = (Vec::new(), Vec::new());
        for &count in units {
            if !shares_start || start.len() > count {
                start.clear();
            }
            let (outcome, placement) = self.answer(
                &offer,
                &problem.with_budget(count as Cost),
                &Question { goal: Goal::Units(count), ..question.clone() },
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

    /// The units that a question allows, and their prices.
    pub(crate) fn offer(&self, question: &Question) -> Result<(Units, Prices)> {
        let meters = self.allowed_meters(question)?;
        let prices = self.prices(&meters, question)?;
        Ok((self.units(meters), prices))
    }

    fn answer(
        &self,
        (units, prices): &(Units, Prices),
        problem: &Problem,
        question: &Question,
        start: &[CandidateId],
        settings: &SearchSettings,
        watch: &mut Watch,
    ) -> Result<(Outcome, Vec<CandidateId>)> {
        check(settings)?;
        check_takes(settings.method, problem)?;
        let (clock, goal) = (watch.clock(settings.time_limit_s), question.goal);
        let assumptions = assumptions(&self.solved.conditions, Some(question));
        let method = chosen(settings.method, problem);
        // The margin lets a placement meet its own reported error, which is rounded.
        let needed =
            if let Goal::Target(error) = goal { Some(error.powi(-2) * (1.0 - 1e-9)) } else { None };
        let report = |incumbent: &Incumbent, is_cheapest: bool| Outcome {
            placement: self.buses_of(incumbent.placement.iter().map(|&id| &units.meters[id])),
            units: self.described(incumbent.placement.iter().map(|&id| &units.meters[id])),
            assumptions: assumptions.clone(),
            objective: incumbent.objective,
            worst_error: worst_error(incumbent.objective),
            bound: Some(incumbent.bound)
                .filter(|bound| bound.is_finite() && method != Method::Greedy),
            status: match gives_proof(method) {
                true if is_cheapest && incumbent.is_proven(settings.gap) => Status::Optimal,
                true => Status::TimeLimit,
                false if clock.is_up() => Status::TimeLimit,
                false => Status::Heuristic,
            },
            stopped_by: None,
            method,
            seconds: clock.seconds(),
            pmus: if let Goal::Units(count) = goal { Some(count) } else { None },
            cost: prices
                .amount(incumbent.placement.iter().map(|id| prices.costs[id.index()]).sum()),
            target_met: needed.map(|needed| incumbent.objective >= needed),
            history: incumbent.history.clone(),
        };
        let (is_followed, watch) = (watch.follows_iterations(), RefCell::new(watch));
        let tell = |incumbent: &Incumbent, is_cheapest| {
            // An exact search that is stopped must leave a bound with its last report.
            if incumbent.bound.is_finite() || !gives_proof(method) {
                watch.borrow_mut().tell(|| report(incumbent, is_cheapest));
            }
        };
        let (problem, start, cost_unproven) = match needed {
            None => (problem.clone(), start.to_vec(), None),
            Some(needed) => {
                let found = cheapest(problem, needed, settings, clock, &mut |incumbent| {
                    tell(incumbent, false)
                })?;
                (
                    problem.with_budget(problem.cost(&found.placement)),
                    found.placement,
                    found.stopped_by,
                )
            }
        };
        let is_cheapest = cost_unproven.is_none();
        let mut listener = |incumbent: &Incumbent| tell(incumbent, is_cheapest);
        let (mut cuts, mut reporting_s) = (0, 0.0);
        let mut follower = |round: &Round, incumbent: &Incumbent| {
            let started_s = clock.seconds();
            cuts += round.new_cuts;
            watch.borrow_mut().tell_iteration(|| {
                self.iteration((units, &problem), round, incumbent, cuts, started_s - reporting_s)
            });
            reporting_s += clock.seconds() - started_s;
        };
        let mut state = SearchState::new(&problem, &start, settings.gap, clock, &mut listener);
        if is_followed {
            state.follow(&mut follower);
        }
        run(method, &mut state)?;
        let stopped_by = cost_unproven.unwrap_or_else(|| state.stopped_by());
        let incumbent = state.close();
        let mut outcome = report(&incumbent, is_cheapest);
        outcome.stopped_by = (outcome.status == Status::TimeLimit).then_some(stopped_by);
        Ok((outcome, incumbent.placement))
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
