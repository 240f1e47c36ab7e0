//! Changes of settings that the engine may refuse. A refused one changes nothing.

use leptos::prelude::*;
use pmuplan_engine::Feeder;
use pmuplan_engine::scenario::{Goal, Preset, Primary, Scenario};
use pmuplan_page::assumptions::is_named_as_papers;
use pmuplan_page::protocol::Request;
use wasm_bindgen_futures::spawn_local;

use super::App;
use crate::engine::{Job, Lane};

pub type Change = Box<dyn Fn(&mut Scenario)>;

/// An opened file starts from the planner's question.
pub(super) fn for_planner(feeder: Feeder) -> Scenario {
    let (primary, mut scenario) = (Primary::of(&feeder), Scenario::new(feeder));
    scenario.apply_with(Preset::Planner, primary);
    scenario
}

/// Asks whether every name and setting of the scenario holds for its feeder.
pub(super) fn admission(scenario: &Scenario) -> Job {
    let stopped = scenario.view.stopped.as_ref().map(|stopped| stopped.placement.clone());
    let placements = [scenario.placement.clone(), scenario.view.compare.clone(), stopped];
    let request = Request::Admit {
        placements: placements.into_iter().flatten().collect(),
        question: scenario.question.clone(),
    };
    Job { feeder: scenario.feeder.clone(), conditions: scenario.conditions.clone(), request }
}

impl App {
    /// Makes the change once the engine has accepted it, and tells `done` why if it has not.
    pub fn propose(self, change: Change, done: Box<dyn FnOnce(Option<String>)>) {
        let Some(grid) = self.answers.grid.get_untracked() else { return };
        let change = move |scenario: &mut Scenario| {
            let before = scenario.conditions.clone();
            change(scenario);
            // A target was a share of the limits, and would now mean another thing.
            let lost_limits = !before.within.is_empty() && scenario.conditions.within.is_empty();
            if lost_limits && matches!(scenario.question.goal, Goal::Target(_)) {
                scenario.question.goal = Goal::default();
            }
            if before.devices.first() != scenario.conditions.devices.first() {
                let placements = scenario.placement.iter_mut().chain(&mut scenario.view.compare);
                for unit in placements.flatten().chain(&mut scenario.conditions.meters) {
                    grid.pin_device(unit, &before);
                }
            }
        };
        let mut next = untrack(|| self.store.scenario());
        next.view.stopped = None;
        change(&mut next);
        *self.pending.write() += 1;
        spawn_local(async move {
            let refusal = admission(&next).run::<()>(Lane::Quick).await.err();
            // Other changes may have come meanwhile, and must be kept.
            if refusal.is_none() && next.feeder == self.store.feeder.get_untracked() {
                self.store.edit(change);
            }
            *self.pending.write() -= 1;
            done(refusal);
        });
    }

    /// As [`Self::propose`], for a control that has no place of its own for a refusal.
    pub fn try_edit(self, change: impl Fn(&mut Scenario) + 'static) {
        self.propose(Box::new(change), Box::new(move |refusal| self.notice.set(refusal)));
    }

    /// Asks the paper's question or a planner's, and shows its optimum.
    pub fn ask(self, preset: Preset) {
        let Some(primary) = self.answers.grid.get().map(|grid| grid.survey.primary) else { return };
        self.try_edit(move |scenario| {
            scenario.apply_with(preset, primary);
            if preset == Preset::Paper {
                scenario.conditions.within = Default::default();
                scenario.conditions.defined.retain(|device| !is_named_as_papers(device));
            }
            (scenario.placement, scenario.view.unit) = (None, None);
        });
    }
}
