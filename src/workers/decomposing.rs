//! Runs Benders decomposition, and tells of its rounds in pictures and in words.

use std::collections::HashMap;

use pmuplan_engine::reports::{BusOverview, Iteration, Outcome, Unit};
use pmuplan_engine::scenario::{Method, Question, SearchSettings};
use pmuplan_engine::{Result, Watch};

use super::report;
use super::solving::Case;
use crate::drawing::numbers::{count, duration};
use crate::measure::Measure;
use crate::protocol::Round;
use crate::verdict::Standing;

/// The page holds every round that it is sent. Past this many buses in all, or this many rounds,
/// it gets only those that find a better placement, and a thinning sample of the rest.
const MOST_BUSES_SENT: usize = 200_000;
const MOST_ROUNDS_SENT: usize = 2_000;
const REPORT_INTERVAL_MS: f64 = 60.0;
const MOST_NAMED: usize = 8;

/// Reports the rounds as they come, and returns those that are left, with the end.
pub(super) fn rounds(
    case: &Case,
    question: &Question,
    search: &SearchSettings,
) -> Result<Vec<Round>> {
    let narrator = Narrator::new(case, search.method);
    let all_until = (MOST_BUSES_SENT / case.overview.buses.len()).clamp(20, MOST_ROUNDS_SENT);
    let (mut unsent, mut sent_at_ms) = (Vec::new(), 0.0);
    let (mut number, mut next_kept, mut objective) = (0, 1, 0.0);
    let (mut cuts, mut seconds, mut told_at_ms) = (0, 0.0, js_sys::Date::now());
    let mut watch = Watch::default().on_iteration(|iteration| {
        number += 1;
        if number >= next_kept || iteration.objective > objective {
            next_kept = number + if number < all_until { 1 } else { number / 20 };
            unsent.push(narrator.round(number, iteration));
        }
        if !unsent.is_empty() && js_sys::Date::now() >= sent_at_ms + REPORT_INTERVAL_MS {
            report(&std::mem::take(&mut unsent));
            sent_at_ms = js_sys::Date::now();
        }
        (cuts, objective) = (iteration.cuts, iteration.objective);
        (seconds, told_at_ms) = (iteration.seconds, js_sys::Date::now());
    });
    let outcome = case.study.place(question, search, &mut watch)?;
    drop(watch);
    // The outcome's own time includes that of the reports, which would skew the race.
    let seconds = outcome.seconds.min(seconds + (js_sys::Date::now() - told_at_ms) / 1e3);
    unsent.push(narrator.end(number + 1, cuts, seconds, outcome));
    Ok(unsent)
}

struct Narrator<'a> {
    case: &'a Case,
    method: Method,
    measure: Measure,
    positions: HashMap<&'a str, usize>,
}

impl<'a> Narrator<'a> {
    fn new(case: &'a Case, method: Method) -> Self {
        let positions = case.overview.buses.iter().map(|bus| bus.name.as_str()).zip(0..).collect();
        Self { case, method, measure: Measure::of(&case.conditions), positions }
    }

    fn round(&self, number: usize, iteration: &Iteration) -> Round {
        let weights = iteration.weights.iter();
        let weights =
            weights.filter_map(|(bus, &weight)| Some((*self.positions.get(&**bus)?, weight)));
        Round {
            number,
            units: iteration.units.clone(),
            pattern: self.case.by_bus(&iteration.pattern.errors),
            weights: weights.collect(),
            story: vec![self.master(iteration), self.subproblem(iteration), self.cut(iteration)],
            cuts: iteration.cuts,
            seconds: iteration.seconds,
            bounds: [iteration.bound, iteration.objective].map(error_of),
            standing: Standing::Searching,
        }
    }

    fn master(&self, Iteration { units, .. }: &Iteration) -> String {
        let reason = match self.method {
            _ if units.is_empty() => {
                return "The search starts with no unit, to learn what is least well known.".into();
            }
            Method::BendersClassic => {
                "starts afresh, and picks the placement that its cuts rate best"
            }
            _ => "goes on through its tree, to a placement that its cuts allow",
        };
        format!("The master {reason}: {}.", self.sites(units))
    }

    fn subproblem(&self, iteration: &Iteration) -> String {
        let causes = iteration.pattern.causes.first();
        let cause =
            causes.map(|cause| format!(", which bus {} adds most to", self.title(&cause.bus)));
        format!(
            "The subproblem finds this placement's error, {}, and the pattern of voltage errors \
             that it sees least well{}.",
            self.measure.show(iteration.worst_error),
            cause.unwrap_or_default()
        )
    }

    fn cut(&self, Iteration { weights, target, .. }: &Iteration) -> String {
        let enough = weights.values().filter(|&&weight| weight >= 1.0).count();
        let favoured = match weights.iter().max_by(|a, b| a.1.total_cmp(b.1)) {
            _ if enough > 1 => format!(" {enough} sites weigh that much alone."),
            Some((bus, _)) => format!(" Bus {} weighs most.", self.title(bus)),
            None => String::new(),
        };
        format!(
            "The cut weighs each site by how well it sees that pattern. To get below {}, a \
             placement needs 100\u{a0}% in all.{favoured}",
            self.measure.show(error_of(*target))
        )
    }

    fn end(&self, number: usize, cuts: usize, seconds: f64, outcome: Outcome) -> Round {
        let standing = Standing::of(outcome.status, outcome.stopped_by, true);
        let bounds = [outcome.bound.map_or(0.0, error_of), outcome.worst_error];
        let result = match standing {
            Standing::Proven => {
                format!("no placement is left that gets below {}", self.measure.show(bounds[0]))
            }
            _ => "the search has ended without a proof".into(),
        };
        let story = format!(
            "After {} and {}, {result}. The best has {}.",
            count(cuts, "cut", "cuts"),
            duration(seconds),
            self.sites(&outcome.units)
        );
        let (units, pattern, weights) = (outcome.units, Vec::new(), Vec::new());
        Round {
            number,
            units,
            pattern,
            weights,
            story: vec![story],
            cuts,
            seconds,
            bounds,
            standing,
        }
    }

    fn sites(&self, units: &[Unit]) -> String {
        let names: Vec<_> = units.iter().map(|unit| self.title(&unit.bus)).collect();
        match names.len() {
            1 => format!("bus {}", names[0]),
            2..=MOST_NAMED => format!("buses {}", names.join(", ")),
            many => count(many, "unit", "units"),
        }
    }

    fn title<'n>(&'n self, bus: &'n str) -> &'n str {
        self.positions
            .get(bus)
            .map(|&at| &self.case.overview.buses[at])
            .map_or(bus, BusOverview::title)
    }
}

fn error_of(objective: f64) -> f64 {
    objective.sqrt().recip()
}
