//! What the engine says about the scenario. All of it follows the store by itself.

use std::sync::Arc;
use std::time::Duration;

use leptos::prelude::*;
use pmuplan_engine::reports::{Comparison, Coverage, Outcome, SiteEffect, written};
use pmuplan_engine::scenario::{Explanation, Goal, Method};
use pmuplan_page::observability::rules;
use pmuplan_page::protocol::{Appraisal, Pattern, Request, Survey};
use pmuplan_page::verdict::{Best, Standing};

use super::sweep::{shortcut, units_by_any_method};
use super::{Grid, Replay, Store, Sweep};
use crate::engine::{Job, Lane, Task};

/// A search that ends within this shows only its result, so that nothing flickers.
const PATIENCE: Duration = Duration::from_millis(150);
/// A placement of a running search stays on screen at least this long.
const GLANCE: Duration = Duration::from_millis(60);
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
    /// The same, without waiting for the last placement to be drawn.
    pub(super) found: Memo<Option<Best>>,
    pub replay: Replay,
    /// The units on screen, as the engine writes them, once they are known.
    pub placement: Memo<Option<Vec<String>>>,
    pub appraisal: Task<Appraisal>,
    /// Of the placement that is kept for comparison.
    pub compared: Task<Appraisal>,
    /// The placement to explain: none while a search is still moving it.
    pub at_rest: Memo<Option<Vec<String>>>,
    pub sweep: Sweep,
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
        let replay = Replay::new(store);
        let is_hidden =
            Memo::new(move |_| store.view.get().challenge || replay.shown.get().is_some());
        let search_job = Memo::new(move |_| {
            let wanted =
                store.ready.get() && !is_hidden.get() && store.view.read().stopped.is_none();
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

        let sweep = Sweep::new(store, grid, search, slow, is_hidden);

        let found = Memo::new(move |_| {
            let (view, curve) = (store.view.get(), sweep.curve());
            let mut found = match view.stopped {
                _ if is_hidden.get() => return None,
                Some(stopped) => Best::from_stopped(&stopped),
                None if is_observing() => match (observing.current(), observing.running()) {
                    (found, false) => Arc::unwrap_or_clone(found?),
                    _ if !slow.get() => return None,
                    (found, true) => found.map_or(Best::PENDING, Arc::unwrap_or_clone),
                },
                None if !search.running() => Best::from_outcome(&*search.current()?, true),
                None if let Some(proven) = shortcut(store, &curve) => proven,
                None if !slow.get() => return None,
                None => {
                    search.current().map_or(Best::PENDING, |own| Best::from_outcome(&own, false))
                }
            };
            if let Some(count) =
                units_by_any_method(store).filter(|_| found.standing != Standing::Proven)
            {
                found.improve(&curve.best(count));
            }
            Some(found)
        });
        let is_drawing = RwSignal::new(false);
        let best = paced(found, is_drawing);
        Effect::new(move || {
            let timed_out = best.get().filter(|best| best.standing == Standing::TimedOut);
            if let Some(best) = timed_out.filter(|_| store.view.read_untracked().stopped.is_none())
            {
                untrack(|| store.look(|view| view.stopped = Some(best.to_stopped())));
            }
        });

        let placement = Memo::new(move |_| {
            if replay.shown.get().is_some() {
                return Some(
                    replay.frame.get().map_or_else(Vec::new, |at| written(&at.round.units)),
                );
            }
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
            let is_due = !is_hidden.get() && !is_searching();
            let units =
                written(&coverage.current().filter(|seen| seen.observable && is_due)?.units);
            let mut settings = store.search.get();
            (settings.method, settings.time_limit_s) = (Method::Auto, COMPARISON_LIMIT_S);
            Some(store.job(Request::Compare(units, store.question.get(), settings)))
        });
        let appraisal = Task::new(Lane::Quick, move || {
            appraisal_job.get().filter(|job| job.feeder == *store.feeder.read())
        });
        let is_appraising = Memo::new(move |_| appraisal.running());
        Effect::new(move || match is_appraising.get() {
            true => is_drawing.set(true),
            false => set_timeout(move || is_drawing.set(is_appraising.get_untracked()), GLANCE),
        });
        let at_rest = Memo::new(move |_| {
            let is_moving = best.get().is_some_and(|best| best.standing == Standing::Searching);
            placement
                .get()
                .filter(|_| !is_hidden.get() && (!is_moving || store.own.read().is_some()))
        });
        let explained = move |explanation| {
            at_rest.get().filter(|_| store.view.read().explanation == Some(explanation))
        };
        Self {
            grid,
            search,
            observing,
            coverage,
            comparison,
            best,
            placement,
            found,
            replay,
            appraisal,
            compared: Task::new(Lane::Quick, move || appraise(store.view.get().compare)),
            at_rest,
            sweep,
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

    /// Whether a search has run for long enough to be noticed, and has not ended.
    pub fn is_searching(self) -> bool {
        self.best.get().is_some_and(|best| best.standing == Standing::Searching)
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
        let of_rounds = || self.replay.runs.iter().find_map(|run| run.error());
        let of_searches =
            || self.search.error().or_else(|| self.observing.error()).or_else(of_rounds);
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

/// Follows `found`. While a search runs, each placement stays until it has been drawn, or on a
/// large feeder the next would always come first and none would show.
fn paced(found: Memo<Option<Best>>, is_drawing: RwSignal<bool>) -> Memo<Option<Best>> {
    Memo::new(move |last: Option<&Option<Best>>| {
        let (next, is_searching) =
            (found.get()?, |best: &Best| best.standing == Standing::Searching);
        let last = last.and_then(Option::as_ref).filter(|last| is_searching(last));
        let held = last.filter(|_| is_searching(&next) && is_drawing.get());
        Some(held.cloned().unwrap_or(next))
    })
}
