//! The scenario, which is all of the user's work, and its history.

use leptos::prelude::*;
use pmuplan_engine::scenario::{
    Conditions, FeederChoice, Question, Scenario, SearchSettings, View,
};
use pmuplan_page::protocol::{FIRST_FEEDER, Request};

use super::address::{self, Entry};
use super::recent::Work;
use crate::browser::now_ms;
use crate::engine::Job;

const MOST_UNDO_STEPS: usize = 200;
/// Moves of a slider this close together are one step.
const GESTURE_PAUSE_MS: f64 = 700.0;

/// Its parts are for reading; each notifies only when it changes.
#[derive(Clone, Copy)]
pub struct Store {
    pub feeder: Memo<FeederChoice>,
    pub conditions: Memo<Conditions>,
    pub question: Memo<Question>,
    pub search: Memo<SearchSettings>,
    /// The user's own placement, if one is shown in place of the search's.
    pub own: Memo<Option<Vec<String>>>,
    pub view: Memo<View>,
    /// False until the first scenario has been let in.
    pub ready: Memo<bool>,
    history: RwSignal<History>,
}

struct History {
    past: Vec<(Scenario, Work)>,
    present: Scenario,
    work: Work,
    future: Vec<(Scenario, Work)>,
    started: bool,
    slid_at_ms: f64,
}

impl Store {
    pub(super) fn new() -> Self {
        let history = RwSignal::new(History {
            past: Vec::new(),
            present: Scenario::new(FIRST_FEEDER),
            work: Work::new(true),
            future: Vec::new(),
            started: false,
            slid_at_ms: 0.0,
        });
        Self {
            feeder: Memo::new(move |_| history.read().present.feeder.clone()),
            conditions: Memo::new(move |_| history.read().present.conditions.clone()),
            question: Memo::new(move |_| history.read().present.question.clone()),
            search: Memo::new(move |_| history.read().present.search),
            own: Memo::new(move |_| history.read().present.placement.clone()),
            view: Memo::new(move |_| history.read().present.view.clone()),
            ready: Memo::new(move |_| history.read().started),
            history,
        }
    }

    pub fn scenario(self) -> Scenario {
        self.history.read().present.clone()
    }

    /// A request about the present feeder and conditions.
    pub fn job(self, request: Request) -> Job {
        Job { feeder: self.feeder.get(), conditions: self.conditions.get(), request }
    }

    /// Makes a change that Undo and Back take back.
    pub fn edit(self, change: impl FnOnce(&mut Scenario)) {
        let mut next = self.scenario();
        change(&mut next);
        self.commit(next, false);
    }

    /// As [`Self::edit`], for a control that changes many times in one gesture.
    pub fn slide(self, change: impl FnOnce(&mut Scenario)) {
        let mut next = self.scenario();
        change(&mut next);
        self.commit(next, true);
    }

    /// Changes what is shown, which the address keeps but which is no step to undo.
    pub fn look(self, change: impl FnOnce(&mut View)) {
        change(&mut self.history.write().present.view);
        self.write_address(Entry::Same);
    }

    pub(super) fn write_address(self, entry: Entry) {
        address::write(self.scenario(), self.work(), entry);
    }

    fn work(self) -> Work {
        self.history.read_untracked().work
    }

    fn commit(self, mut next: Scenario, sliding: bool) {
        let present = self.scenario();
        let same_search = (&next.feeder, &next.conditions, &next.question, next.search)
            == (&present.feeder, &present.conditions, &present.question, present.search);
        if !same_search {
            next.view.stopped = None;
        }
        if next == present {
            return;
        }
        if sliding && now_ms() - self.history.read().slid_at_ms < GESTURE_PAUSE_MS {
            self.history.write().present = next;
            self.write_address(Entry::Same);
        } else {
            self.replace(next, self.work(), Entry::New);
        }
        self.history.write().slid_at_ms = if sliding { now_ms() } else { 0.0 };
    }

    /// Puts a whole scenario in place of the present one, which Undo brings back.
    pub(super) fn replace(self, next: Scenario, work: Work, entry: Entry) {
        self.history.update(|history| {
            let before = std::mem::replace(&mut history.present, next);
            let before = (before, std::mem::replace(&mut history.work, work));
            if std::mem::replace(&mut history.started, true) {
                history.past.push(before);
            }
            if history.past.len() > MOST_UNDO_STEPS {
                history.past.remove(0);
            }
            history.future.clear();
            history.slid_at_ms = 0.0;
        });
        self.write_address(entry);
    }

    pub fn can_undo(self) -> bool {
        !self.history.read().past.is_empty()
    }

    pub fn can_redo(self) -> bool {
        !self.history.read().future.is_empty()
    }

    pub fn undo(self) {
        self.travel(true);
    }

    pub fn redo(self) {
        self.travel(false);
    }

    fn travel(self, back: bool) {
        self.history.update(|History { past, present, work, future, slid_at_ms, .. }| {
            let (from, to) = if back { (past, future) } else { (future, past) };
            if let Some(step) = from.pop() {
                to.push((std::mem::replace(present, step.0), std::mem::replace(work, step.1)));
                *slid_at_ms = 0.0;
                address::write(present.clone(), *work, Entry::New);
            }
        });
    }
}
