//! The units on screen, and their figures.

use leptos::prelude::*;
use pmuplan_engine::reports::Unit;
use pmuplan_engine::scenario::{Goal, Preset};
use pmuplan_page::assumptions::is_papers;
use pmuplan_page::drawing::numbers::{money, significant};

use super::bus_chip;
use crate::browser::focus;
use crate::components::icons;
use crate::components::widgets::{block, button, facts, help, live, section, steady, table};
use crate::state::{App, Slot};

pub(super) fn placement(app: App) -> AnyView {
    let App { store, answers, .. } = app;
    let shown =
        steady(move || answers.drawn().map(|shown| shown.units.clone()).unwrap_or_default());
    let is_paper = steady(move || app.preset() == Preset::Paper);
    let list = live(move || match &shown.get()[..] {
        [] => Some(help("No new units.")),
        units if is_paper.get() && units.iter().all(is_papers) => Some(block(
            "chips placement",
            units.iter().map(|unit| bus_chip(app, &unit.bus)).collect(),
        )),
        units => Some(block("placement", vec![wired(app, units)?])),
    });
    let figures = live(move || {
        let (appraisal, question) = (answers.drawn()?, store.question.get());
        let mut figures = vec![("Objective", significant(appraisal.worst_error.powi(-2), 5))];
        let best = answers.best.get().filter(|_| {
            store.own.read().is_none() && matches!(question.goal, Goal::Units(_) | Goal::Budget(_))
        });
        figures
            .extend(best.and_then(|best| best.bound).map(|bound| ("Bound", significant(bound, 5))));
        figures.push(match appraisal.cost == appraisal.placement.len() as f64 {
            true => ("Units", appraisal.placement.len().to_string()),
            false => ("Cost", money(appraisal.cost)),
        });
        Some(block("figures", vec![facts(figures)]))
    });
    let keep = move || store.edit(|scenario| scenario.view.compare = Some(app.units()));
    let any = move || !shown.read().is_empty();
    let actions = vec![
        button("Keep to compare", keep).class("small").view(),
        button("Clear", move || app.place(Vec::new())).class("small").enabled(any).view(),
    ];
    let terms = live(move || {
        Some(help(format!(
            "The objective is 1 / error², with the error in {}. No placement's is above the bound.",
            app.measure().engine_unit()
        )))
    });
    section("Placement", vec![list, figures, terms, block("row", actions)])
}

fn wired(app: App, units: &[Unit]) -> Option<AnyView> {
    let grid = app.answers.grid.get()?;
    let rows = units.iter().filter_map(|unit| {
        let bus = grid.find(&unit.bus)?;
        let edit = move || {
            app.editing.set(Some(Slot::Unit(bus)));
            focus(".editor select");
        };
        Some(vec![
            bus_chip(app, &unit.bus),
            unit.device.clone().into_any(),
            grid.in_words(bus, &unit.circuits).into_any(),
            button(format!("Change the unit at {}", grid.title_of(&unit.bus)), edit)
                .icon_only(icons::PENCIL)
                .view(),
        ])
    });
    Some(table("New units", &["Bus", "Device", "Reads", "Edit"], rows.collect()))
}
