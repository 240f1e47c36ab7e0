//! The tabs beside the feeder.

mod buses;
mod compare;
mod curve;
mod devices;
pub mod explain;
pub mod feeder;
mod judged;
mod learn;
mod limits;
mod lists;
mod model;
pub mod observe;
mod placement;
mod plan;
mod states;

use leptos::prelude::*;
use pmuplan_engine::reports::Unit;
use pmuplan_engine::scenario::{Explanation, Tab};
use pmuplan_page::assumptions::is_papers;
use web_sys::KeyboardEvent;

use super::Part;
use super::chip::bus_chip;
use super::stage::bus_card::unit_in_words;
use super::widgets::{block, help, live};
use crate::browser::focus;
use crate::state::App;
pub(super) use plan::unit_slider;

const TABS: [(Tab, &str, Part); 5] = [
    (Tab::Plan, "Plan", plan::plan),
    (Tab::Explain, "Explain", explain::explain),
    (Tab::Model, "Model", model::model),
    (Tab::Feeder, "Feeder", feeder::feeder),
    (Tab::Learn, "Learn", learn::learn),
];

pub fn panel(app: App) -> AnyView {
    let open = Memo::new(move |_| {
        let tab = app.store.view.read().tab;
        TABS.iter().position(|entry| entry.0 == tab).unwrap_or(0)
    });
    let select = move |index: usize| {
        app.editing.set(None);
        app.store.look(|view| {
            view.tab = TABS[index].0;
            view.explanation = (view.tab == Tab::Explain).then_some(Explanation::Losses);
        });
    };
    let on_key = move |event: KeyboardEvent| {
        select(match event.key().as_str() {
            "ArrowRight" => (open.get() + 1) % TABS.len(),
            "ArrowLeft" => (open.get() + TABS.len() - 1) % TABS.len(),
            "Home" => 0,
            "End" => TABS.len() - 1,
            _ => return,
        });
        event.prevent_default();
        focus("[role=tab][aria-selected=true]");
    };
    let tabs = TABS.iter().enumerate().map(|(index, entry)| {
        view! {
            <button
                type="button"
                role="tab"
                aria-controls="tab-panel"
                aria-selected=move || (open.get() == index).to_string()
                tabindex=move || if open.get() == index { "0" } else { "-1" }
                on:click=move |_| select(index)
            >
                {entry.1}
            </button>
        }
    });
    view! {
        <section class="panel" aria-label="Controls">
            <div role="tablist" aria-label="Controls" on:keydown=on_key>{tabs.collect_view()}</div>
            <div role="tabpanel" id="tab-panel" tabindex="0" aria-label=move || TABS[open.get()].1>
                {live(move || { let part = TABS[open.get()].2; Some(untrack(|| part(app))) })}
            </div>
        </section>
    }
    .into_any()
}

/// A unit's bus, over its device and circuits where those are a choice.
fn unit_chip(app: App, unit: &Unit) -> AnyView {
    let chip = bus_chip(app, &unit.bus);
    match app.answers.grid.get().filter(|_| !is_papers(unit)) {
        Some(grid) => block("unit-chip", vec![chip, help(unit_in_words(&grid, unit))]),
        None => chip,
    }
}
