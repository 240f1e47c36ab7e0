//! What was understood of the feeder.

use leptos::prelude::*;
use pmuplan_engine::reports::Overview;
use pmuplan_engine::scenario::Tab;
use pmuplan_page::drawing::numbers::{count, power};

use super::buses::buses;
use crate::components::widgets::{block, button, facts, help, live, paragraph, section};
use crate::state::App;

const FIRST_NOTES: usize = 2;

pub(super) fn feeder(app: App) -> AnyView {
    let summary = live(move || {
        let grid = app.answers.grid.get()?;
        let overview = grid.overview();
        let mut content = vec![paragraph("feeder-name", grid.title()), facts(summary(overview))];
        content.extend(overview.warnings.iter().map(|note| paragraph("note", note)));
        content.push(help(overview.credit.clone()));
        Some(section("What was understood", content))
    });
    vec![summary, buses(app)].into_any()
}

/// A short form of the summary, for a feeder that has just been read.
pub(super) fn just_opened(app: App) -> AnyView {
    live(move || {
        app.opening.fresh.get().filter(|fresh| *fresh == app.store.feeder.get())?;
        let grid = app.answers.grid.get()?;
        let warnings = &grid.overview().warnings;
        let mut content = vec![facts(summary(grid.overview()))];
        content.extend(app.opening.carried.get().map(|text| paragraph("note carried", text)));
        content.extend(warnings.iter().take(FIRST_NOTES).map(|note| paragraph("note", note)));
        let mut actions =
            vec![button("Got it", move || app.opening.fresh.set(None)).class("small").view()];
        if warnings.len() > FIRST_NOTES {
            let all = move || app.store.look(|view| view.tab = Tab::Feeder);
            actions.push(
                button(format!("All {} notes", warnings.len()), all).class("quiet small").view(),
            );
        }
        content.push(block("row", actions));
        Some(section("What was understood", content))
    })
}

pub fn summary(overview: &Overview) -> Vec<(&'static str, String)> {
    let total =
        |[mw, mvar]: [f64; 2]| format!("{}, {}", power(mw), power(mvar).replace('W', "var"));
    let sources = overview.buses.iter().filter(|bus| bus.source).count();
    let shape =
        if overview.loops == 0 { "radial".into() } else { count(overview.loops, "loop", "loops") };
    let model = if overview.three_phase { "Three-phase" } else { "Balanced" };
    vec![
        (
            "Size",
            format!(
                "{}, {}",
                count(overview.buses.len(), "bus", "buses"),
                count(sources, "source", "sources")
            ),
        ),
        ("Network", format!("{model}, {shape}")),
        ("Load", total(overview.load_mva)),
        (
            "Generation",
            if overview.generation_mva == [0.0; 2] {
                "None".into()
            } else {
                total(overview.generation_mva)
            },
        ),
        (
            "Lowest voltage",
            format!("{:.4} p.u. at {}", overview.lowest_voltage_pu, overview.lowest_voltage_node),
        ),
    ]
}
