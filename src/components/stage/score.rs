//! The error of the placement on screen, and the verdict on it.

use leptos::prelude::*;
use pmuplan_engine::scenario::{Activity, Goal, Method, Scenario, Screen};
use pmuplan_page::drawing::numbers::{phase_name, significant, units};
use pmuplan_page::measure::Measure;
use pmuplan_page::observability;
use pmuplan_page::protocol::Appraisal;
use pmuplan_page::verdict::{Best, Tone, Verdict, limit};

use super::headline::{Headline, headline};
use crate::components::widgets::{button, steady, when};
use crate::state::{App, Grid};

/// A figure and a verdict that belong together.
#[derive(Clone, PartialEq)]
pub struct Score {
    pub title: String,
    pub measure: Measure,
    pub error: f64,
    /// In place of the error, if the goal is observability: "12 of 14".
    pub seen: Option<String>,
    /// The bus that has this error, and the words for it, as in "bus 18, phase B".
    pub worst: Option<(String, String)>,
    /// The error with no new unit.
    pub baseline: f64,
    pub verdict: Verdict,
}

impl Score {
    /// `None` while the answers have yet to catch up with the scenario.
    pub fn of(app: App) -> Option<Self> {
        let App { store, answers, .. } = app;
        let (appraisal, scenario, grid) =
            (answers.settled()?, store.scenario(), answers.grid.get()?);
        let (placement, error) = (&appraisal.placement, appraisal.worst_error);
        if app.rules().is_some() {
            return Self::of_coverage(app, &appraisal, grid.survey.baseline.worst_error);
        }
        let verdict = if store.view.read().challenge {
            let sentence = format!(
                "Do the best you can {}. You have placed {}.",
                limit(&scenario),
                units(placement.len())
            );
            Verdict { tone: Tone::Own, label: "Challenge", sentence }
        } else if store.own.read().is_some() {
            let best = answers.best.get();
            let mut verdict =
                Verdict::of_own(&scenario, placement, error, appraisal.cost, best.as_ref());
            verdict.sentence +=
                &beyond_the_search(&grid, &appraisal, &scenario).unwrap_or_default();
            verdict
        } else {
            let best = Best { cost: Some(appraisal.cost), ..answers.best.get()? };
            Verdict::of_search(&scenario, &best)
        };
        let measure = appraisal.measure;
        let loss = if scenario.question.survive_loss { ", one unit lost" } else { "" };
        let worst = appraisal.worst.and_then(|(bus, node)| {
            let name = grid.buses().get(bus)?.name.clone();
            let words = match grid.overview().three_phase {
                _ if let Some(far) =
                    appraisal.judged.first().and_then(|own| own.toward.as_ref()) =>
                {
                    format!("line {} – {}", grid.title_of(&name), grid.title_of(far))
                }
                true => format!("bus {}, phase {}", grid.title_of(&name), phase_name(node)),
                false => format!("bus {}", grid.title_of(&name)),
            };
            Some((name, words))
        });
        let state = if appraisal.states.is_empty() { "" } else { ", worst state" };
        let baseline = grid.survey.baseline.worst_error;
        Some(Self {
            title: format!("{}{state}{loss}", measure.name()),
            measure,
            error,
            seen: None,
            worst,
            baseline,
            verdict,
        })
    }

    fn of_coverage(app: App, appraisal: &Appraisal, baseline: f64) -> Option<Self> {
        let (coverage, question) = (app.answers.coverage.current()?, app.store.question.get());
        let best = app.answers.best.get();
        let mut verdict = match app.store.own.read().is_some() || app.store.view.read().challenge {
            true => observability::of_own(&question, &coverage, best.as_ref()),
            false => observability::of_search(&question, &coverage, &best?),
        };
        if app.store.view.read().challenge {
            verdict.label = "Challenge";
        }
        Some(Self {
            title: "Buses seen".into(),
            measure: appraisal.measure,
            error: appraisal.worst_error,
            seen: Some(observability::buses_seen(&coverage)),
            worst: None,
            baseline,
            verdict,
        })
    }

    pub fn value(&self) -> String {
        self.seen.clone().unwrap_or_else(|| self.measure.show(self.error))
    }

    /// "7.5 times less than with no new unit".
    pub fn improvement(&self) -> String {
        match self.baseline / self.error {
            _ if self.seen.is_some() => {
                format!("{} {}", self.measure.name(), self.measure.show(self.error))
            }
            ratio if ratio >= 1.1 => {
                format!("{}× less than with no new unit", significant(ratio, 2))
            }
            ratio if ratio > 1.001 => format!("down from {}", self.measure.show(self.baseline)),
            _ => "as with no new unit".into(),
        }
    }
}

/// A sentence on the first unit that the search could not have chosen.
fn beyond_the_search(grid: &Grid, appraisal: &Appraisal, scenario: &Scenario) -> Option<String> {
    appraisal.units.iter().find_map(|unit| {
        if !scenario.conditions.devices.iter().any(|name| name.eq_ignore_ascii_case(&unit.device)) {
            return Some(format!(" The search may not buy {}.", unit.device));
        }
        let reason = grid.exclusion(grid.find(&unit.bus)?, &scenario.question)?;
        Some(format!(" Bus {} {reason}.", grid.title_of(&unit.bus)))
    })
}

pub(super) fn score(app: App) -> AnyView {
    let answers = app.answers;
    // The last score stays through the moment that the next one takes.
    let score = Memo::new(move |last: Option<&Option<Score>>| {
        let waiting = answers.busy() && answers.appraisal.latest().is_some();
        Score::of(app).or_else(|| last.filter(|_| waiting).cloned().flatten())
    });
    let content = steady(move || {
        let mut headline = match score.get() {
            Some(score) => Headline {
                value: score.value(),
                remark: score.improvement(),
                title: score.title,
                worst: score.worst,
                verdict: score.verdict,
                ..Headline::default()
            },
            None => Headline { title: app.measure().name().into(), ..Headline::default() },
        };
        let Verdict { tone, label, sentence } = &mut headline.verdict;
        // An earlier question's proof must not stand beside a search that is under way.
        let is_outdated = answers.is_searching() && !matches!(tone, Tone::Working | Tone::Own);
        if answers.error().is_some() {
            (*tone, *label) = (Tone::Caution, if label.is_empty() { "No result" } else { *label });
        } else if label.is_empty() || is_outdated {
            (*tone, *label) = (Tone::Working, "Working");
            *sentence = match answers.grid.get() {
                Some(_) => "Looking for a first placement.",
                None => "Setting up the model.",
            }
            .into();
        }
        if *tone == Tone::Working && app.rules().is_none() {
            headline.progress = answers.best.get().and_then(|best| Some(1.0 - best.room()?));
        }
        Headline { is_changing: answers.busy(), ..headline }
    });
    headline(app, content, actions(app))
}

fn actions(app: App) -> Vec<AnyView> {
    let App { store, answers, .. } = app;
    let stopped = move || store.view.read().stopped.is_some();
    let challenge = move || store.view.read().challenge;
    let tried = move || match (store.own.get(), store.question.read().goal) {
        (Some(own), Goal::Units(count)) => own.len() >= count.min(answers.sweep.most_units.get()),
        (own, _) => own.is_some_and(|own| !own.is_empty()),
    };
    let rounds = move || match store.search.read().method {
        _ if challenge() || store.own.read().is_some() || app.rules().is_some() => None,
        Method::BendersClassic => Some(Activity::ClassicCuts),
        Method::Benders => Some(Activity::LazyCuts),
        _ => None,
    };
    let show_optimum = move || store.edit(|scenario| scenario.placement = None);
    let resume = move || store.look(|view| view.stopped = None);
    vec![
        when(
            move || store.own.read().is_some() && !challenge(),
            move || button("Show the optimum", show_optimum).view(),
        ),
        when(
            move || rounds().is_some(),
            move || button("See its rounds", move || app.go_to(Screen::Planner, rounds())).view(),
        ),
        when(
            move || answers.is_searching(),
            move || button("Stop", move || app.stop_search()).class("primary").view(),
        ),
        when(stopped, move || button("Search again", resume).view()),
        when(challenge, move || {
            button("Check my answer", move || app.check_answer())
                .class("primary")
                .enabled(tried)
                .view()
        }),
    ]
}
