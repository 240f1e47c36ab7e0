//! Lessons that set work aside, challenges, and what is handed in.

use std::hash::{DefaultHasher, Hash, Hasher};

use leptos::prelude::*;
use pmuplan_engine::scenario::{Activity, Scenario, Screen};
use pmuplan_page::protocol::FIRST_FEEDER;

use super::App;
use crate::browser::{recall_in_tab, remember_in_tab};

const HAND_INS: &str = "hand-ins";

/// The links that a teacher has pasted in this tab.
pub(super) fn hand_ins() -> RwSignal<String> {
    let text = RwSignal::new(recall_in_tab(HAND_INS).unwrap_or_default());
    Effect::new(move || remember_in_tab(HAND_INS, &text.read()));
    text
}

/// The scenario without its feeder, to be kept within a lesson's.
pub fn set_aside(mut work: Scenario) -> String {
    work.feeder = FIRST_FEEDER.into();
    work.to_link()
}

/// The work that a lesson has set aside, if there was any.
pub fn taken_back(lesson: &Scenario) -> Option<Scenario> {
    let mut work = Scenario::from_link(&lesson.classroom.set_aside).ok()?;
    work.feeder = lesson.feeder.clone();
    Some(work)
}

impl App {
    /// Changes what fills the window.
    pub fn go_to(self, screen: Screen, activity: Option<Activity>) {
        self.welcome.set(false);
        self.store.edit(|scenario| {
            (scenario.view.screen, scenario.classroom.activity) = (screen, activity)
        });
    }

    /// Ends a challenge, and shows how the answer compares.
    pub fn check_answer(self) {
        self.store.edit(|scenario| {
            (scenario.view.challenge, scenario.classroom.optimum_shown) = (false, true)
        });
    }

    /// The scenario as a student hands it in.
    pub fn hand_in(self) -> Scenario {
        let mut scenario = self.store.scenario();
        let noted = || recall_in_tab(&self.question_key()?);
        scenario.classroom.optimum_shown |= noted().is_some();
        scenario
    }

    /// Notes each question whose optimum this tab shows, since Undo would take back a note in the scenario.
    pub(super) fn note_optima(self) {
        let shown = Memo::new(move |_| {
            let is_shown =
                self.answers.best.read().is_some() || self.answers.replay.frame.read().is_some();
            is_shown.then(|| self.question_key())?
        });
        Effect::new(move || _ = shown.get().map(|key| remember_in_tab(&key, "")));
    }

    fn question_key(self) -> Option<String> {
        let (grid, mut hasher) = (self.answers.grid.get()?, DefaultHasher::new());
        let conditions = serde_json::to_string(&*self.store.conditions.read()).ok()?;
        let question = serde_json::to_string(&*self.store.question.read()).ok()?;
        (&grid.overview().name, grid.buses().len(), conditions, question).hash(&mut hasher);
        Some(format!("shown.{}", hasher.finish()))
    }
}
