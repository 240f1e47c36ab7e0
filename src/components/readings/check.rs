//! Whether the readings fit, and which are suspect.

use leptos::prelude::*;
use pmuplan_engine::scenario::Treatment;
use pmuplan_page::readings::Suspicion;

use crate::components::chip::bus_chip;
use crate::components::icons::{self, icon};
use crate::components::widgets::{block, choice, help, live, paragraph, section, when};
use crate::state::App;

const TREATMENTS: &[(Treatment, &str)] = &[
    (Treatment::Keep, "Keep the rows"),
    (Treatment::Drop, "Drop them"),
    (Treatment::Correct, "Correct them"),
];
/// A fault in the whole file concerns every bus, and its message names the first of them.
const MOST_CHIPS: usize = 8;

pub(super) fn check(app: App) -> AnyView {
    let readings = app.readings;
    let verdict = live(move || {
        let shown = readings.drawn()?;
        let (class, symbol) =
            if shown.alarm { ("fit alarm", icons::CAUTION) } else { ("fit", icons::CHECK) };
        Some(block(class, vec![icon(symbol), paragraph("", shown.verdict.clone())]))
    });
    let suspects = live(move || {
        let shown = readings.drawn()?;
        Some(shown.suspects.iter().map(|own| suspect(app, own)).collect::<Vec<_>>().into_any())
    });
    let has_meters = move || {
        readings.drawn().is_some_and(|shown| shown.suspects.iter().any(|own| !own.buses.is_empty()))
    };
    let treatment = when(has_meters, move || {
        choice(
            "What to do with suspect rows",
            TREATMENTS,
            move || readings.view.get().unwrap_or_default().treatment,
            move |treatment| app.show_readings(&|view| view.treatment = treatment),
        )
    });
    let notes = live(move || {
        let shown = readings.drawn()?;
        Some(shown.notes.iter().chain([&shown.fit]).map(help).collect::<Vec<_>>().into_any())
    });
    let verdict = view! { <div role="status">{verdict}</div> }.into_any();
    section("Check", vec![verdict, suspects, treatment, notes])
}

fn suspect(app: App, Suspicion { title, message, buses }: &Suspicion) -> AnyView {
    let chips = buses.iter().take(MOST_CHIPS).map(|bus| bus_chip(app, bus));
    let heading = block("row", [paragraph("title", title)].into_iter().chain(chips).collect());
    block("note suspect", vec![heading, paragraph("", message)])
}
