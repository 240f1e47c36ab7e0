//! Whose question is asked, and what it assumes.

use leptos::prelude::*;
use pmuplan_engine::scenario::{Preset, Tab};
use pmuplan_page::assumptions::sentence;
use pmuplan_page::observability;

use crate::browser::focus;
use crate::components::widgets::{block, button, choice, live, paragraph, steady, when};
use crate::state::App;

const PRESETS: &[(Preset, &str)] =
    &[(Preset::Planner, "A planner's question"), (Preset::Paper, "The paper's")];

pub(super) fn asking(app: App) -> AnyView {
    let store = app.store;
    let is_free = move || !store.view.read().challenge && store.view.read().lesson.is_none();
    // After a refusal the browser shows the option that was clicked, so the choice is drawn anew.
    let refusal = steady(move || app.notice.get());
    let switch = move || {
        live(move || {
            refusal.track();
            Some(untrack(|| {
                choice(
                    "Whose question",
                    PRESETS,
                    move || app.preset(),
                    move |preset| app.ask(preset),
                )
            }))
        })
    };
    let settings = move || {
        app.editing.set(None);
        let (tab, first) = match app.rules() {
            Some(_) => (Tab::Plan, "#tab-panel [role=switch]"),
            None => (Tab::Model, "#tab-panel select"),
        };
        store.look(|view| (view.tab, view.explanation) = (tab, None));
        focus(first);
    };
    let words = live(move || {
        let of_accuracy = || sentence(&store.conditions.get(), &store.question.get());
        Some(paragraph("", app.rules().map_or_else(of_accuracy, observability::assumptions)))
    });
    let change = when(is_free, move || button("Change", settings).class("inline").view());
    block("asking", vec![block("assumptions", vec![words, change]), when(is_free, switch)])
}
