//! What was understood of the feeder.

use leptos::prelude::*;
use pmuplan_engine::reports::Overview;
use pmuplan_page::drawing::numbers::{count, power};

use super::buses::buses;
use crate::components::widgets::{facts, help, live, paragraph, section};
use crate::state::App;

pub(super) fn feeder(app: App) -> AnyView {
    let summary = live(move || {
        let grid = app.answers.grid.get()?;
        let overview = grid.overview();
        let mut content =
            vec![paragraph("feeder-name", overview.name.clone()), facts(summary(overview))];
        content.extend(overview.warnings.iter().map(|note| paragraph("note", note)));
        content.push(help(overview.credit.clone()));
        Some(section("What was understood", content))
    });
    vec![summary, buses(app)].into_any()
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
