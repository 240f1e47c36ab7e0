//! Guided lessons. Each step sets up a scenario on the open feeder, and reads its figures from the
//! engine's answers, so that a lesson holds for any feeder.

mod findings;
mod script;

use leptos::prelude::*;
use pmuplan_engine::scenario::{Classroom, Preset, Question, Scenario, SearchSettings, Tab, View};
use pmuplan_page::assumptions::{as_in_paper, preset};

use crate::state::classroom::{set_aside, taken_back};
use crate::state::{App, Tool};
pub use script::LESSONS;

pub struct Lesson {
    /// Links hold this, so it may never change.
    pub name: &'static str,
    pub title: &'static str,
    pub summary: &'static str,
    pub steps: &'static [Step],
}

pub struct Step {
    pub text: &'static str,
    /// What the answers on screen show, in a sentence.
    pub finding: fn(App) -> Option<String>,
    pub figure: Option<fn(App) -> AnyView>,
    /// The next step builds on this one's answer, so it has to wait for it.
    pub waits: bool,
    pub tool: Tool,
    /// Starts from a scenario with no units, the paper's question and the default search.
    set_up: fn(&mut Scenario, &Previous),
}

/// What was on screen before a step.
struct Previous {
    units: Vec<String>,
    compare: Option<Vec<String>>,
    error: Option<f64>,
}

impl Lesson {
    pub fn enter(&self, app: App, index: usize) {
        let (step, before) = (&self.steps[index], app.store.scenario());
        let error = app.answers.drawn().map(|shown| shown.worst_error);
        let previous = Previous { units: app.units(), compare: before.view.compare.clone(), error };
        let mut classroom = Classroom::default();
        classroom.set_aside = match before.view.lesson {
            Some(_) => before.classroom.set_aside,
            None => set_aside(before),
        };

        app.store.edit(|scenario| {
            scenario.classroom = classroom;
            scenario.conditions = as_in_paper(&scenario.conditions);
            (scenario.question, scenario.search) = (Question::units(1), SearchSettings::default());
            scenario.placement = Some(Vec::new());
            scenario.view = plain_view(&scenario.view, Tab::Learn);
            scenario.view.lesson = Some((self.name.into(), index));
            (step.set_up)(scenario, &previous);
        });
    }
}

/// Brings back the work from before the lesson.
pub fn leave(app: App) {
    app.store.edit(|scenario| match taken_back(scenario) {
        Some(work) => *scenario = work,
        None => {
            (scenario.view, scenario.classroom) =
                (plain_view(&scenario.view, Tab::Learn), Classroom::default())
        }
    });
}

/// The same question with nothing placed and the optimum hidden.
pub fn challenge(scenario: &Scenario) -> Scenario {
    let mut challenge = scenario.clone();
    challenge.classroom = Classroom::default();
    challenge.placement = Some(Vec::new());
    challenge.search = SearchSettings::default();
    // The paper's gap may be out of reach for a planner's question.
    if preset(&scenario.conditions) == Preset::Planner {
        challenge.search.gap = scenario.search.gap;
    }
    challenge.view = plain_view(&scenario.view, Tab::Plan);
    challenge.view.challenge = true;
    challenge
}

/// Keeps only how the feeder is drawn.
fn plain_view(view: &View, tab: Tab) -> View {
    let mut plain = View::default();
    (plain.tab, plain.angle, plain.schematic) = (tab, view.angle, view.schematic);
    plain.fold = view.fold;
    plain
}
