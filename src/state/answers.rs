//! What the engine says about the scenario. All of it follows the store by itself.

use std::sync::Arc;
use std::time::Duration;

use leptos::prelude::*;
use pmuplan_engine::reports::{Comparison, Coverage, Outcome, SiteEffect, Status, written};
use pmuplan_engine::scenario::{Explanation, Goal, Method, Question};
use pmuplan_page::observability::rules;
use pmuplan_page::protocol::{Appraisal, Pattern, Request, Survey};
use pmuplan_page::verdict::{Best, Standing};

use super::{Grid, Store};
use crate::engine::{Job, Lane, Task};

/// A search that ends within this shows only its result, so that nothing flickers.
const PATIENCE: Duration = Duration::from_millis(150);
/// Each point of the curve gets this long at most, and a large feeder a multiple of it.
const CURVE_POINT_LIMIT_S: f64 = 1.5;
const BUSES_PER_LIMIT: f64 = 600.0;
/// For the placement for accuracy that an observable one is set beside.
const COMPARISON_LIMIT_S: f64 = 10.0;

#[derive(Clone, Copy)]
pub struct Answers {
    pub grid: Memo<Option<Grid>>,
    pub search: Task<Outcome>,
    /// In its place, if the goal is observability.
    pub observing: Task<Best>,
    /// With that goal, what the units on screen see, and what they leave beside units placed for accuracy.
    pub coverage: Task<Coverage>,
    pub comparison: Task<Comparison>,
    /// What the search has, or had when it stopped; `None` while it is hidden or about to end.
    pub best: Memo<Option<Best>>,
    /// The units on screen, as the engine writes them, once they are known.
    pub placement: Memo<Option<Vec<String>>>,
    pub appraisal: Task<Appraisal>,
    /// Of the placement that is kept for comparison.
    pub compared: Task<Appraisal>,
    /// The end of the slider, and of the curve.
    pub most_units: Memo<usize>,
    pub curve: Task<Vec<Outcome>>,
    pub additions: Task<Vec<SiteEffect>>,
    pub pattern: Task<Pattern>,
    survey: Task<Survey>,
    store: Store,
}

impl Answers {
    pub(super) fn new(store: Store) -> Self {
        let survey =
            Task::new(Lane::Quick, move || store.ready.get().then(|| store.job(Request::Survey)));
        let grid = Memo::new(move |_| survey.latest().map(Grid::new));

        let is_observing = move || rules(&store.question.read()).is_some();
        let search_job = Memo::new(move |_| {
            let view = store.view.read();
            let wanted = store.ready.get() && !view.challenge && view.stopped.is_none();
            let request = if is_observing() { Request::Observe } else { Request::Place };
            wanted.then(|| store.job(request(store.question.get(), store.search.get())))
        });
        let search = Task::<Outcome>::new(Lane::Search, move || {
            search_job.get().filter(|_| !is_observing())
        });
        let observing =
            Task::<Best>::new(Lane::Search, move || search_job.get().filter(|_| is_observing()));
        let is_searching = move || search.running() || observing.running();
        let slow = outlasts_patience(search_job);

        let most_units = Memo::new(move |_| {
            let question = store.question.get();
            slider_end(grid.get().map_or(0, |grid| grid.candidates(&question)), question.goal)
        });
        let curve_job = curve_job(store, grid, most_units, search, slow);
        let curve = Task::<Vec<Outcome>>::new(Lane::Curve, move || curve_job.get());

        let best = Memo::new(move |_| {
            let view = store.view.get();
            match view.stopped {
                _ if view.challenge => None,
                Some(stopped) => Some(Best::from_stopped(&stopped)),
                None if is_observing() => match (observing.current(), observing.running()) {
                    (found, false) => found.map(Arc::unwrap_or_clone),
                    (found, true) => {
                        slow.get().then(|| found.map_or(Best::PENDING, Arc::unwrap_or_clone))
                    }
                },
                None if !search.running() => Some(Best::from_outcome(&*search.current()?, true)),
                // A proof from the curve lets the answer keep up with the slider.
                None if let Some(known) = proven_on(curve, &store.question.read()) => Some(known),
                None => slow.get().then(|| {
                    search
                        .current()
                        .map_or(Best::PENDING, |outcome| Best::from_outcome(&outcome, false))
                }),
            }
        });
        Effect::new(move || {
            let timed_out = best.get().filter(|best| best.standing == Standing::TimedOut);
            if let Some(best) = timed_out.filter(|_| store.view.read_untracked().stopped.is_none())
            {
                untrack(|| store.look(|view| view.stopped = Some(best.to_stopped())));
            }
        });

        let placement = Memo::new(move |_| {
            let hidden = store.view.read().challenge.then(Vec::new);
            store.own.get().or(hidden).or_else(|| Some(best.get()?.placement))
        });
        let appraise = move |placement: Option<Vec<String>>| {
            // The goal plays no part, so a new one need not start it again.
            let mut question = store.question.get();
            question.goal = Goal::default();
            Some(store.job(Request::Appraise(placement?, question, store.view.get().state)))
        };
        let appraisal_job = held_while(is_searching, move || appraise(placement.get()));
        let coverage_job = held_while(is_searching, move || {
            Some(store.job(Request::Check(placement.get()?, store.question.get())))
        });
        let coverage = Task::<Coverage>::new(Lane::Quick, move || {
            coverage_job.get().filter(|job| is_observing() && job.feeder == *store.feeder.read())
        });
        let comparison = Task::new(Lane::Curve, move || {
            let is_due = !store.view.read().challenge && !is_searching();
            let units =
                written(&coverage.current().filter(|seen| seen.observable && is_due)?.units);
            let mut settings = store.search.get();
            (settings.method, settings.time_limit_s) = (Method::Auto, COMPARISON_LIMIT_S);
            Some(store.job(Request::Compare(units, store.question.get(), settings)))
        });
        let explained = move |explanation| {
            let view = store.view.read();
            placement.get().filter(|_| view.explanation == Some(explanation) && !view.challenge)
        };
        Self {
            grid,
            search,
            observing,
            coverage,
            comparison,
            best,
            placement,
            appraisal: Task::new(Lane::Quick, move || {
                appraisal_job.get().filter(|job| job.feeder == *store.feeder.read())
            }),
            compared: Task::new(Lane::Quick, move || appraise(store.view.get().compare)),
            most_units,
            curve,
            additions: Task::new(Lane::Background, move || {
                let placement = explained(Explanation::Additions)?;
                Some(store.job(Request::Additions(placement, store.question.get())))
            }),
            pattern: Task::new(Lane::Background, move || {
                Some(store.job(Request::Pattern(explained(Explanation::Pattern)?)))
            }),
            survey,
            store,
        }
    }

    /// The appraisal to draw: the last one, or that of no units before there is any.
    pub fn drawn(self) -> Option<Arc<Appraisal>> {
        self.appraisal.latest().or_else(|| Some(Arc::new(self.grid.get()?.survey.baseline.clone())))
    }

    /// The appraisal of exactly what is asked now.
    pub fn settled(self) -> Option<Arc<Appraisal>> {
        self.placement.get().and(self.appraisal.current())
    }

    /// Whether anything on the stage is still to change.
    pub fn busy(self) -> bool {
        !self.store.ready.get()
            || self.survey.running()
            || self.search.running()
            || self.observing.running()
            || self.coverage.running()
            || self.appraisal.running()
            || self.compared.running()
    }

    /// Why the scenario has no answer.
    pub fn error(self) -> Option<String> {
        let of_placements = || self.appraisal.error().or_else(|| self.compared.error());
        let of_searches = || self.search.error().or_else(|| self.observing.error());
        self.survey
            .error()
            .or_else(of_searches)
            .or_else(of_placements)
            .or_else(|| self.coverage.error())
    }
}

/// Follows `job`, but keeps the last one through a gap for as long as `waiting` holds.
fn held_while(
    waiting: impl Fn() -> bool + Send + Sync + 'static,
    job: impl Fn() -> Option<Job> + Send + Sync + 'static,
) -> Memo<Option<Job>> {
    Memo::new(move |last: Option<&Option<Job>>| {
        job().or_else(|| last.filter(|_| waiting()).cloned().flatten())
    })
}

/// Whether `job` has stayed the same for longer than [`PATIENCE`].
fn outlasts_patience(job: Memo<Option<Job>>) -> Memo<bool> {
    let lasted = RwSignal::new(None);
    Effect::new(move |timer: Option<Option<TimeoutHandle>>| {
        timer.flatten().inspect(|timer| timer.clear());
        let started = job.get();
        lasted.set(None);
        set_timeout_with_handle(move || lasted.set(started), PATIENCE).ok()
    });
    Memo::new(move |_| lasted.read().is_some() && *lasted.read() == *job.read())
}

/// The curve waits for the search to end or prove slow, and does not start after Stop.
fn curve_job(
    store: Store,
    grid: Memo<Option<Grid>>,
    most_units: Memo<usize>,
    search: Task<Outcome>,
    slow: Memo<bool>,
) -> Memo<Option<Job>> {
    Memo::new(move |last: Option<&Option<Job>>| {
        let (view, most) = (store.view.get(), most_units.get());
        if view.challenge || most == 0 || rules(&store.question.read()).is_some() {
            return None;
        }
        let (mut question, mut settings) = (store.question.get(), store.search.get());
        question.goal = Goal::default();
        (question.costs, question.default_cost) = (Default::default(), 1.0);
        settings.method = Method::Auto;
        let buses = grid.get().map_or(0, |grid| grid.buses().len()) as f64;
        settings.time_limit_s = CURVE_POINT_LIMIT_S * (buses / BUSES_PER_LIMIT).clamp(1.0, 8.0);
        let job = Some(store.job(Request::Sweep(question, settings, curve_counts(most))));
        let halted = view.stopped.is_some_and(|stopped| !stopped.timed_out);
        if last == Some(&job) || !(halted || (search.running() && !slow.get())) {
            job
        } else {
            None
        }
    })
}

fn proven_on(curve: Task<Vec<Outcome>>, question: &Question) -> Option<Best> {
    let Goal::Units(count) = question.goal else { return None };
    let points = curve.current()?;
    let point =
        points.iter().find(|point| point.pmus == Some(count) && point.status == Status::Optimal)?;
    Some(Best { seconds: None, ..Best::from_outcome(point, true) })
}

/// Far enough to show the curve flatten, and to reach the present goal.
fn slider_end(candidates: usize, goal: Goal) -> usize {
    let mut end = match candidates {
        0..=50 => 16,
        51..=200 => 24,
        _ => 40,
    };
    while matches!(goal, Goal::Units(count) if count > end) && end < candidates {
        end *= 2;
    }
    end.min(candidates)
}

/// Every number of units up to twelve, and about twelve more beyond.
fn curve_counts(most: usize) -> Vec<usize> {
    let stride = most.saturating_sub(12).div_ceil(12).max(1);
    (1..=most).filter(|&count| count <= 12 || (most - count).is_multiple_of(stride)).collect()
}
