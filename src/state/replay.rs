//! Benders decomposition as the user steps through it. Classic and lazy cuts run side by side.

use std::sync::Arc;
use std::time::Duration;

use leptos::prelude::*;
use pmuplan_engine::scenario::{Activity, Goal, Method, Screen};
use pmuplan_page::protocol::{Request, Round};

use super::Store;
use crate::engine::{Lane, Task};

/// From its second step on, this lesson shows the rounds of classic cuts.
pub const LESSON_ON_BOUNDS: &str = "bound";
/// Play dwells on each part of this many rounds, and then goes round by round.
const SLOW_ROUNDS: usize = 2;
const SLOW_STEP: Duration = Duration::from_millis(2200);
const QUICK_STEP: Duration = Duration::from_millis(350);
/// Play skips rounds, so as to take about this many steps at most.
const MOST_QUICK_STEPS: usize = 100;

pub type Run = Task<Vec<Arc<Round>>>;

#[derive(Clone, Copy)]
pub struct Replay {
    /// Which of the runs is on the stage, if either is.
    pub shown: Memo<Option<usize>>,
    /// Classic cuts, and lazy ones.
    pub runs: [Run; 2],
    pub frame: Memo<Option<Frame>>,
    pub playing: RwSignal<bool>,
    position: RwSignal<(usize, usize)>,
}

#[derive(Clone, PartialEq)]
pub struct Frame {
    pub round: Arc<Round>,
    /// Of the round, among those that the page holds.
    pub index: usize,
    /// 0 for the master, 1 for the subproblem and 2 for the cut.
    pub part: usize,
}

impl Replay {
    pub(super) fn new(store: Store) -> Self {
        let shown = Memo::new(move |_| {
            let (view, activity) = (store.view.get(), store.scenario().classroom.activity);
            let is_taught =
                view.lesson.is_some_and(|(name, step)| name == LESSON_ON_BOUNDS && step > 0);
            match activity {
                _ if view.challenge || !store.ready.get() => None,
                Some(Activity::ClassicCuts) => Some(0),
                Some(Activity::LazyCuts) => Some(1),
                None if is_taught && view.screen == Screen::Planner => Some(0),
                _ => None,
            }
        });
        let job = move |method| {
            let (question, mut settings) = (store.question.get(), store.search.get());
            settings.method = method;
            // A target takes many searches, and observability another method.
            let is_one_search = matches!(question.goal, Goal::Units(_) | Goal::Budget(_));
            shown.get().filter(|_| is_one_search)?;
            Some(store.job(Request::Rounds(question, settings)))
        };
        let runs = [(Lane::Search, Method::BendersClassic), (Lane::Curve, Method::Benders)]
            .map(|(lane, method)| Task::growing(lane, move || job(method)));
        let position = RwSignal::new((0, 0));
        let frame = Memo::new(move |_| {
            let (rounds, (index, part)): (Arc<Vec<Arc<Round>>>, (usize, usize)) =
                (runs[shown.get()?].current()?, position.get());
            let index = index.min(rounds.len().checked_sub(1)?);
            let round = rounds[index].clone();
            Some(Frame { part: part.min(round.story.len() - 1), round, index })
        });
        let replay = Self { shown, runs, frame, playing: RwSignal::new(false), position };

        let subject = Memo::new(move |_| (shown.get(), job(Method::Benders)));
        Effect::new(move || {
            subject.track();
            replay.go_to(0, 0);
        });
        Effect::new(move |timer: Option<Option<TimeoutHandle>>| {
            timer.flatten().inspect(|timer| timer.clear());
            let pause = if position.get().0 < SLOW_ROUNDS { SLOW_STEP } else { QUICK_STEP };
            replay
                .playing
                .get()
                .then(|| set_timeout_with_handle(move || replay.play_on(), pause).ok())?
        });
        replay
    }

    /// Those of the run on the stage, so far.
    pub fn rounds(self) -> Arc<Vec<Arc<Round>>> {
        self.shown.get().and_then(|run| self.runs[run].current()).unwrap_or_default()
    }

    pub fn is_running(self) -> bool {
        self.runs.iter().any(|run| run.running())
    }

    pub fn is_at_end(self) -> bool {
        let is_last =
            |at: Frame| at.index + 1 == self.rounds().len() && at.part + 1 == at.round.story.len();
        self.frame.get().is_none_or(is_last)
    }

    /// Pauses there.
    pub fn go_to(self, index: usize, part: usize) {
        self.playing.set(false);
        self.position.set((index, part));
    }

    pub fn step(self) {
        self.playing.set(false);
        self.advance();
    }

    pub fn step_back(self) {
        match self.frame.get() {
            Some(Frame { index, part: 0, .. }) if index > 0 => self.go_to(index - 1, 2),
            Some(Frame { index, part, .. }) => self.go_to(index, part.saturating_sub(1)),
            None => {}
        }
    }

    pub fn play_or_pause(self) {
        let is_playing = self.playing.get();
        if !is_playing {
            if self.is_at_end() { self.position.set((0, 0)) } else { self.advance() }
        }
        self.playing.set(!is_playing);
    }

    fn advance(self) {
        match self.frame.get().filter(|_| !self.is_at_end()) {
            Some(Frame { index, part: 2, .. }) => self.position.set((index + 1, 0)),
            Some(Frame { index, part, .. }) => self.position.set((index, part + 1)),
            // The next round is still to come, and the timer must run again.
            None => self.position.notify(),
        }
    }

    fn play_on(self) {
        let (last, is_growing) = (
            self.rounds().len().saturating_sub(1),
            self.shown.get().is_some_and(|run| self.runs[run].running()),
        );
        match self.frame.get() {
            _ if self.is_at_end() && !is_growing => self.playing.set(false),
            Some(Frame { index, .. }) if index >= SLOW_ROUNDS => {
                self.position.set((last.min(index + last.div_ceil(MOST_QUICK_STEPS)), 2));
            }
            _ => self.advance(),
        }
    }
}
