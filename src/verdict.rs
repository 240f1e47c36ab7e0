//! Says in words how good a placement is, and how sure that is.

use pmuplan_engine::reports::{Outcome, Status, StoppedBy, written};
use pmuplan_engine::scenario::{Goal, Question, Scenario, Stopped};
use serde::{Deserialize, Serialize};

use crate::drawing::numbers::{duration, money, significant, units};
use crate::measure::Measure;

/// A search's best placement, and what is known about it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Best {
    pub standing: Standing,
    /// Its units, as the engine writes them.
    pub placement: Vec<String>,
    /// In p.u. or radians; `None` until there is a placement.
    pub worst_error: Option<f64>,
    /// On the objective; for observability, on the cost.
    pub bound: Option<f64>,
    pub seconds: Option<f64>,
    /// `None` for a search that a link has only the sites of.
    pub cost: Option<f64>,
    /// For observability, buses that no allowed placement sees.
    pub unseeable: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Standing {
    Proven,
    Searching,
    Stopped,
    TimedOut,
    /// Rounding errors are larger than the gap.
    Imprecise,
    OutOfMemory,
    Heuristic,
}

impl Standing {
    pub fn of(status: Status, stopped_by: Option<StoppedBy>, finished: bool) -> Self {
        match (status, stopped_by) {
            _ if !finished => Self::Searching,
            (Status::Optimal | Status::Infeasible, _) => Self::Proven,
            (Status::TimeLimit, Some(StoppedBy::Precision)) => Self::Imprecise,
            (Status::TimeLimit, Some(StoppedBy::Memory)) => Self::OutOfMemory,
            (Status::TimeLimit, _) => Self::TimedOut,
            _ => Self::Heuristic,
        }
    }

    pub fn badge(self) -> (Tone, &'static str) {
        match self {
            Self::Proven => (Tone::Proven, "Proven optimal"),
            Self::Searching => (Tone::Working, "Searching"),
            Self::Stopped => (Tone::Caution, "Stopped, not proven"),
            Self::TimedOut => (Tone::Caution, "Out of time, not proven"),
            Self::Imprecise => (Tone::Caution, "Rounding prevents a proof"),
            Self::OutOfMemory => (Tone::Caution, "Out of memory, not proven"),
            Self::Heuristic => (Tone::Caution, "Not proven"),
        }
    }
}

impl Best {
    pub const PENDING: Self = Self {
        standing: Standing::Searching,
        placement: Vec::new(),
        worst_error: None,
        bound: None,
        seconds: None,
        cost: None,
        unseeable: Vec::new(),
    };

    pub fn from_outcome(outcome: &Outcome, finished: bool) -> Self {
        Self {
            standing: Standing::of(outcome.status, outcome.stopped_by, finished),
            placement: written(&outcome.units),
            worst_error: Some(outcome.worst_error),
            bound: outcome.bound.filter(|bound| bound.is_finite()),
            seconds: Some(outcome.seconds),
            cost: Some(outcome.cost),
            ..Self::PENDING
        }
    }

    pub fn from_stopped(stopped: &Stopped) -> Self {
        Self {
            standing: if stopped.timed_out { Standing::TimedOut } else { Standing::Stopped },
            placement: stopped.placement.clone(),
            worst_error: stopped.worst_error,
            bound: stopped.bound,
            ..Self::PENDING
        }
    }

    pub fn to_stopped(&self) -> Stopped {
        let mut stopped = Stopped::default();
        stopped.placement.clone_from(&self.placement);
        stopped.worst_error = self.worst_error.filter(|error| error.is_finite());
        stopped.bound = self.bound;
        stopped.timed_out = self.standing == Standing::TimedOut;
        stopped
    }

    /// No placement has a smaller error than this.
    pub fn floor(&self) -> Option<f64> {
        self.bound.map(|bound| bound.sqrt().recip())
    }

    /// The share of its error that another placement could at most remove.
    pub fn room(&self) -> Option<f64> {
        Some((1.0 - self.floor()? / self.worst_error?).max(0.0))
    }

    /// Takes what is better in another answer to the same question.
    pub fn improve(&mut self, other: &Self) {
        self.take_placement(other);
        self.take_bound(other);
    }

    pub(crate) fn take_placement(&mut self, other: &Self) {
        let error = |best: &Self| best.worst_error.unwrap_or(f64::INFINITY);
        if error(other) < error(self) * (1.0 - 1e-9) {
            self.placement.clone_from(&other.placement);
            (self.worst_error, self.cost) = (other.worst_error, other.cost);
        }
    }

    pub(crate) fn take_bound(&mut self, other: &Self) {
        self.bound = self.bound.into_iter().chain(other.bound).reduce(f64::min);
    }
}

/// A label and a sentence about the placement on screen.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Verdict {
    pub tone: Tone,
    pub label: &'static str,
    pub sentence: String,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Tone {
    Proven,
    #[default]
    Working,
    Caution,
    Own,
    /// Of one step in a search that is being followed.
    Step,
}

impl Verdict {
    /// Of the search's own placement.
    pub fn of_search(scenario: &Scenario, best: &Best) -> Self {
        let (question, tolerance) = (&scenario.question, scenario.search.gap);
        let (tone, label) = match best.standing {
            Standing::Proven if misses_target(question, best.worst_error) => {
                let has_limits = Measure::of(&scenario.conditions).has_limits;
                (
                    Tone::Caution,
                    if has_limits { "Limits out of reach" } else { "Target out of reach" },
                )
            }
            Standing::Proven if tolerance > 0.01 => (Tone::Proven, "Proven within the gap"),
            other => other.badge(),
        };
        let sentence = match best.standing {
            Standing::Proven if tolerance > 0.01 && !matches!(question.goal, Goal::Target(_)) => {
                unproven(scenario, best)
            }
            Standing::Proven => proven(scenario, best),
            _ => unproven(scenario, best),
        };
        Self { tone, label, sentence }
    }

    /// Of a placement that the user made at these buses, whose error is `error` and whose cost is `spent`.
    pub fn of_own(
        scenario: &Scenario,
        placement: &[String],
        error: f64,
        spent: f64,
        best: Option<&Best>,
    ) -> Self {
        let (question, measure) = (&scenario.question, Measure::of(&scenario.conditions));
        let forbidden = |bus: &&String| question.forbid.iter().any(|f| f.eq_ignore_ascii_case(bus));
        let sentence = match (question.goal, best) {
            _ if placement.is_empty() => "No new units yet. Click a bus to place one.".into(),
            _ if let Some(bus) = placement.iter().find(forbidden) => {
                format!("It has a unit at bus {bus}, which cannot be used.")
            }
            (Goal::Budget(budget), _) if spent > budget => {
                format!("Yours costs {}, over the budget of {}.", money(spent), money(budget))
            }
            (Goal::Target(target), _) => {
                let result = if error <= target { "meets" } else { "misses" };
                let rival = best.filter(|best| best.standing == Standing::Proven);
                let rival = rival.map(|best| proven(scenario, best)).unwrap_or_default();
                format!(
                    "Yours {result} {} with {}. {rival}",
                    aim(scenario),
                    outlay(placement, Some(spent))
                )
            }
            (_, Some(best @ Best { worst_error: Some(least), .. })) => {
                let rival = match best.standing {
                    // The search may stop within its gap, and has only the devices on offer.
                    Standing::Proven if error < 0.9995 * least => "the search's best",
                    Standing::Proven => "the best possible",
                    _ => "the best found so far",
                };
                format!(
                    "Yours is {} {rival} {} ({}).",
                    ratio(error, *least),
                    limit(scenario),
                    measure.show(*least)
                )
            }
            _ => format!("{}.", outlay(placement, Some(spent))),
        };
        Self { tone: Tone::Own, label: "Your placement", sentence }
    }
}

fn rough_percent(share: f64) -> String {
    format!("{}\u{a0}%", significant(share * 100.0, 2))
}

/// "1.8 times", "0.4 % above", "as good as".
fn ratio(error: f64, least: f64) -> String {
    match error / least {
        ratio if ratio >= 1.1 => format!("{} times", significant(ratio, 2)),
        ratio if ratio > 1.0005 => format!("{} above", rough_percent(ratio - 1.0)),
        ratio if ratio < 0.9995 => "better than".into(),
        _ => "as good as".into(),
    }
}

fn misses_target(question: &Question, error: Option<f64>) -> bool {
    matches!((question.goal, error), (Goal::Target(target), Some(error)) if error > target * (1.0 + 1e-9))
}

fn asks_for_limits(scenario: &Scenario) -> bool {
    scenario.question.goal == Goal::Target(1.0) && !scenario.conditions.within.is_empty()
}

fn aim(scenario: &Scenario) -> &'static str {
    if asks_for_limits(scenario) { "the limits" } else { "the target" }
}

/// "with 4 units", "for a budget of 10".
pub fn limit(scenario: &Scenario) -> String {
    let measure = Measure::of(&scenario.conditions);
    match scenario.question.goal {
        Goal::Units(count) => format!("with {}", units(count)),
        Goal::Budget(budget) => format!("for a budget of {}", money(budget)),
        _ if asks_for_limits(scenario) => "for these limits".into(),
        Goal::Target(target) => format!("for a target of {}", measure.show(target)),
        Goal::Observable(_) => "for observability".into(),
        _ => String::new(),
    }
}

/// "4 units", "4 units costing 7.5".
pub(crate) fn outlay(placement: &[String], cost: Option<f64>) -> String {
    match cost.filter(|&cost| cost != placement.len() as f64) {
        Some(cost) => format!("{} costing {}", units(placement.len()), money(cost)),
        None => units(placement.len()),
    }
}

fn proven(scenario: &Scenario, best: &Best) -> String {
    let (question, measure) = (&scenario.question, Measure::of(&scenario.conditions));
    let outlay = outlay(&best.placement, best.cost);
    let margin = match best.room() {
        Some(share) if share > 2e-4 => format!(" by more than {}", rough_percent(share)),
        _ => String::new(),
    };
    let (verb, goal) = match question.goal {
        Goal::Target(target) if !asks_for_limits(scenario) => {
            (["reach", "reaches"], measure.show(target))
        }
        _ => (["meet", "meets"], "the limits".into()),
    };
    let claim = match question.goal {
        Goal::Target(_) if misses_target(question, best.worst_error) => format!(
            "No placement {} {goal}. The best that can be reached is {}, with {outlay}.",
            verb[1],
            measure.show(best.worst_error.unwrap_or(f64::NAN))
        ),
        Goal::Target(_) if best.placement.is_empty() => {
            format!("The feeder is within {goal} with no new unit.")
        }
        Goal::Target(_) => {
            let is_counted = question.costs.is_empty()
                && question.default_cost > 0.0
                && scenario.conditions.devices.len() == 1
                && best.cost != Some(0.0);
            let less = if is_counted { "fewer cannot" } else { "nothing cheaper does" };
            format!("It takes {outlay} to {} {goal}; {less}.", verb[0])
        }
        Goal::Units(0) => "This is the feeder with no new unit.".into(),
        Goal::Units(_) => format!("No placement does better{margin} {}.", limit(scenario)),
        _ => format!("Nothing beats these {outlay}{margin} {}.", limit(scenario)),
    };
    match best.seconds {
        Some(seconds) => format!("{claim} Proved in {}.", duration(seconds)),
        None => claim,
    }
}

fn unproven(scenario: &Scenario, best: &Best) -> String {
    let (question, measure) = (&scenario.question, Measure::of(&scenario.conditions));
    let outlay = outlay(&best.placement, best.cost);
    match (best.worst_error, best.floor().zip(best.room())) {
        _ if best.standing == Standing::Searching && best.placement.is_empty() => {
            "Looking for a first placement.".into()
        }
        (None, _) => "The search had not found a placement yet.".into(),
        _ if misses_target(question, best.worst_error) => {
            format!("The best so far, with {outlay}, misses {}.", aim(scenario))
        }
        _ if asks_for_limits(scenario) => {
            format!("The limits are met with {outlay}; less may be enough.")
        }
        _ if matches!(question.goal, Goal::Target(_)) => {
            format!("The target is reached with {outlay}; less may be enough.")
        }
        (_, Some((floor, room))) => format!(
            "Best so far with {outlay}. None can be below {}, which is {} less.",
            measure.show(floor),
            rough_percent(room)
        ),
        _ => format!("Found with {outlay}. Without a bound, a better placement may exist."),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn best(standing: Standing) -> Best {
        let placement = vec!["3".into(), "8".into()];
        Best {
            standing,
            placement,
            worst_error: Some(0.01),
            bound: Some(12_100.0),
            ..Best::PENDING
        }
    }

    fn asking(goal: Goal) -> Scenario {
        let mut scenario = Scenario::new("ieee33");
        scenario.question.goal = goal;
        scenario
    }

    #[test]
    fn a_proof_within_a_gap_says_how_much_it_leaves_open() {
        let proven = Best { bound: Some(10_100.0), ..best(Standing::Proven) };
        let verdict = Verdict::of_search(&asking(Goal::Units(2)), &proven);
        assert_eq!(
            verdict.sentence,
            "No placement does better by more than 0.50\u{a0}% with 2 units."
        );
    }

    #[test]
    fn only_a_proof_is_called_the_best_possible() {
        let question = asking(Goal::Units(2));
        let own = ["4".into(), "5".into()];
        let sentence =
            |standing| Verdict::of_own(&question, &own, 0.018, 2.0, Some(&best(standing))).sentence;
        assert!(sentence(Standing::Proven).starts_with("Yours is 1.8 times the best possible"));
        for standing in
            [Standing::Searching, Standing::Stopped, Standing::TimedOut, Standing::Heuristic]
        {
            assert!(sentence(standing).contains("best found so far"));
            assert_ne!(Verdict::of_search(&question, &best(standing)).tone, Tone::Proven);
        }
    }

    #[test]
    fn a_cent_over_a_large_budget_is_over_it() {
        let question = asking(Goal::Budget(25e6));
        let verdict = Verdict::of_own(&question, &["4".into()], 0.018, 25_000_000.01, None);
        assert_eq!(verdict.sentence, "Yours costs 25,000,000.01, over the budget of 25,000,000.");
    }

    #[test]
    fn a_stopped_search_keeps_its_gap_and_loses_any_proof() {
        let restored = Best::from_stopped(&best(Standing::Proven).to_stopped());
        assert_eq!(restored.standing, Standing::Stopped);
        assert_eq!(
            Verdict::of_search(&asking(Goal::Units(2)), &restored).sentence,
            "Best so far with 2 units. None can be below 0.909\u{a0}%, which is 9.1\u{a0}% less."
        );
    }
}
