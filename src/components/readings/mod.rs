//! The estimate from meter readings: where they come from, their check, and the voltages.

mod check;
pub mod voltages;

use leptos::prelude::*;
use pmuplan_engine::scenario::{Fault, ReadingsView, Treatment};
use wasm_bindgen_futures::spawn_local;
use web_sys::HtmlInputElement;

use super::fields::field;
use super::widgets::{block, button, help, live, paragraph, section, steady, when};
use crate::browser::{download, files};
use crate::engine::Lane;
use crate::state::App;

pub fn readings(app: App) -> AnyView {
    let estimate = app.readings.estimate;
    let outcome = live(move || match estimate.error() {
        Some(error) => Some(view! { <p class="problem" role="alert">{error}</p> }.into_any()),
        None if app.readings.drawn().is_some() => None,
        None => estimate.running().then(|| paragraph("help waiting", "Working it out…")),
    });
    let results = when(
        move || app.readings.drawn().is_some(),
        move || vec![check::check(app), voltages::voltages(app)].into_any(),
    );
    vec![section("Meter readings", vec![sources(app), outcome]), results].into_any()
}

fn sources(app: App) -> AnyView {
    let view = move || app.readings.view.get().unwrap_or_default();
    let on_change = move |event| {
        let input: HtmlInputElement = event_target(&event);
        app.open_readings(files::picked(input.files()));
        input.set_value("");
    };
    let picker = view! {
        <label class="button primary small">
            "Open readings"
            <input type="file" class="unseen" on:change=on_change />
        </label>
    };
    let blank = button("Blank sheet", move || save(app, ReadingsView::default(), " readings"));
    let simulate = button("Simulate", move || {
        app.show_readings(&|view| {
            view.seed = Some(view.seed.map_or(1, |seed| seed.wrapping_add(1)));
            view.treatment = Treatment::Keep;
        });
    });
    let seed = steady(move || view().seed);
    let about = live(move || {
        Some(help(match (seed.get(), app.readings.file.read().as_ref()) {
            (Some(seed), _) => {
                format!("Simulated set {seed}, with random loads and noise.")
            }
            (None, Some((name, _))) => format!("From {name}, which stays out of links."),
            (None, None) => "Readings give an estimate of every voltage, and show a meter that is \
                wired wrongly. Fill in the blank sheet and drop it anywhere on the page."
                .into(),
        }))
    });
    let simulation = when(
        move || seed.read().is_some(),
        move || {
            let titles = Fault::ALL.iter().map(|fault| fault.title());
            let chosen = move || Fault::ALL.iter().position(|&fault| Some(fault) == view().fault);
            let choose = move |index: usize| {
                app.show_readings(&|view| {
                    view.fault = index.checked_sub(1).map(|at| Fault::ALL[at])
                });
            };
            let fault = field("Fault to put in", "", "").menu(
                ["None"].into_iter().chain(titles).map(String::from).collect(),
                Signal::derive(move || Some(chosen().map_or(0, |at| at + 1))),
                Callback::new(choose),
            );
            let keep =
                button("Download this set", move || save(app, view(), " simulated readings"));
            vec![fault, block("row", vec![keep.class("small").view()])].into_any()
        },
    );
    let actions = [blank, simulate].map(|action| action.class("small").view());
    let actions = block("row", [picker.into_any()].into_iter().chain(actions).collect());
    vec![actions, about, simulation].into_any()
}

fn save(app: App, view: ReadingsView, suffix: &'static str) {
    let job = app.sheet_job(view);
    spawn_local(async move {
        match job.run::<String>(Lane::Background).await {
            Ok(csv) => download::csv(&file_name(app, suffix), &csv),
            Err(cause) => app.refuse(&cause),
        }
    });
}

fn file_name(app: App, suffix: &str) -> String {
    let title = app.answers.grid.get_untracked().map(|grid| grid.title().to_owned());
    download::file_name(&(title.unwrap_or_default() + suffix), ".csv")
}
