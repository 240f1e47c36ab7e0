//! The figures of two placements side by side.

use leptos::prelude::*;
use pmuplan_engine::reports::Unit;
use pmuplan_page::drawing::numbers::{degrees, money, percent};
use pmuplan_page::protocol::Appraisal;

use crate::components::stage::bus_card::unit_in_words;
use crate::components::widgets::{block, button, live, section, table, when};
use crate::state::App;

pub(super) fn comparison(app: App) -> AnyView {
    let store = app.store;
    let swap = move || {
        let (kept, current) = (store.view.get().compare, app.units());
        store.edit(|scenario| (scenario.placement, scenario.view.compare) = (kept, Some(current)));
    };
    let close = move || store.edit(|scenario| scenario.view.compare = None);
    when(
        move || store.view.read().compare.is_some(),
        move || {
            let actions = vec![
                button("Swap", swap).class("small").view(),
                button("Stop comparing", close).class("small").view(),
            ];
            section("Side by side", vec![live(move || figures(app)), block("row", actions)])
        },
    )
}

fn figures(app: App) -> Option<AnyView> {
    let (kept, current) = (app.answers.compared.latest()?, app.answers.drawn()?);
    let grid = app.answers.grid.get()?;
    let column = |this: &Appraisal, other: &Appraisal| {
        let [magnitude, angle] = this.largest;
        let is_shared = |unit: &&Unit| {
            other.units.iter().any(|rival| {
                (&rival.bus, &rival.device, &rival.circuits)
                    == (&unit.bus, &unit.device, &unit.circuits)
            })
        };
        let name = |unit: &Unit| match other.placement.contains(&unit.bus) {
            true => format!("{} ({})", grid.title_of(&unit.bus), unit_in_words(&grid, unit)),
            false => grid.title_of(&unit.bus).to_owned(),
        };
        let only: Vec<_> = this.units.iter().filter(|unit| !is_shared(unit)).map(name).collect();
        [
            this.measure.show(this.worst_error),
            percent(magnitude),
            degrees(angle),
            this.placement.len().to_string(),
            money(this.cost),
            if only.is_empty() { "–".into() } else { only.join(", ") },
        ]
    };
    let names = [
        current.measure.name(),
        "Worst magnitude",
        "Worst angle",
        "Units",
        "Cost",
        "Sites of its own",
    ];
    let pairs = column(&kept, &current).into_iter().zip(column(&current, &kept));
    let rows = names
        .into_iter()
        .zip(pairs)
        .map(|(name, (a, b))| [name.into(), a, b].map(IntoAny::into_any).into());
    Some(table("Two placements", &["Measure", "A, kept", "B, current"], rows.collect()))
}
