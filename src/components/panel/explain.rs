//! Why the placement is as it is.

use std::sync::Arc;

use leptos::prelude::*;
use pmuplan_engine::reports::{SiteEffect, Stage, Status};
use pmuplan_engine::scenario::{Criterion, Explanation};
use pmuplan_page::drawing::numbers::{ordinal, percent, power, significant};
use pmuplan_page::protocol::Request;

use super::{bus_chip, unit_chip};
use crate::components::readings::readings;
use crate::components::stage::paint::gain;
use crate::components::widgets::{
    bar, block, button, choice, help, live, paragraph, section, table, when,
};
use crate::engine::{Lane, Task};
use crate::state::App;

/// Of a ranking of buses, this many are listed and numbered on the feeder.
const LISTED: usize = 6;
/// Each stage of a roll-out needs a search of its own, which gets this long at most.
const STAGE_LIMIT_S: f64 = 2.0;
/// `None` stands for the estimate from readings.
const KINDS: &[(Option<Explanation>, &str)] = &[
    (Some(Explanation::Losses), "Each unit"),
    (Some(Explanation::Additions), "Next unit"),
    (Some(Explanation::Pattern), "Blind spot"),
    (Some(Explanation::Rollout), "Roll-out"),
    (None, "Readings"),
];

pub(super) fn explain(app: App) -> AnyView {
    let store = app.store;
    let kind = Memo::new(move |_| {
        let view = store.view.read();
        view.explanation.or(view.readings.is_none().then_some(Explanation::Losses))
    });
    let challenge = Memo::new(move |_| store.view.read().challenge);
    let content = live(move || {
        let (kind, challenge) = (kind.get(), challenge.get());
        Some(untrack(|| match kind {
            _ if challenge => section(
                "Hidden for now",
                vec![help("Explanations open once you have checked your answer.")],
            ),
            Some(Explanation::Losses) => losses(app),
            Some(Explanation::Additions) => additions(app),
            Some(Explanation::Pattern) => pattern(app),
            Some(Explanation::Rollout) => rollout(app),
            None => readings(app),
        }))
    });
    let kinds = choice(
        "What to explain",
        KINDS,
        move || kind.get(),
        move |kind| match kind {
            Some(_) => store.look(|view| view.explanation = kind),
            None => app.show_readings(&|_| {}),
        },
    );
    vec![block("group", vec![kinds]), content].into_any()
}

/// What a task has found, or what it is waiting for.
fn awaited<T: serde::de::DeserializeOwned + Send + Sync + 'static>(
    task: Task<T>,
    show: impl Fn(Arc<T>) -> Option<AnyView> + Send + Sync + 'static,
) -> AnyView {
    live(move || match task.current() {
        Some(answer) if task.running() => {
            let note = help("Still trying sites. These are the best so far.");
            Some(vec![Some(note), show(answer)].into_any())
        }
        Some(answer) => show(answer),
        None if let Some(error) = task.error() => Some(paragraph("problem", error)),
        None => task.running().then(|| paragraph("help waiting", "Working it out…")),
    })
}

/// Numbers these buses on the feeder for as long as the calling part is shown.
fn number_on_feeder(app: App, buses: impl Fn() -> Option<Vec<String>> + Send + Sync + 'static) {
    Effect::new(move || app.numbered.set(buses().unwrap_or_default()));
    on_cleanup(move || app.numbered.set(Vec::new()));
}

fn first_buses(sites: &[SiteEffect]) -> Vec<String> {
    sites.iter().take(LISTED).map(|site| site.bus.clone()).collect()
}

fn ranked(index: usize, chip: AnyView) -> AnyView {
    block("ranked", vec![paragraph("rank", ordinal(index + 1)), chip])
}

/// "+12 %" or "×3.4": `error` beside `reference`.
fn change(error: f64, reference: f64) -> String {
    match error / reference {
        ratio if ratio >= 2.0 => format!("×{}", significant(ratio, 2)),
        ratio if (ratio - 1.0).abs() < 5e-4 => "same".into(),
        ratio => format!(
            "{}{}\u{a0}%",
            if ratio > 1.0 { "+" } else { "" },
            significant((ratio - 1.0) * 100.0, 2)
        ),
    }
}

fn placed(app: App) -> Option<Vec<String>> {
    app.answers.placement.get().filter(|placement| !placement.is_empty())
}

fn needs_units(app: App) -> AnyView {
    when(move || app.units().is_empty(), || help("Place a unit first."))
}

fn losses(app: App) -> AnyView {
    let store = app.store;
    let task = Task::<Vec<SiteEffect>>::new(Lane::Background, move || {
        Some(store.job(Request::Losses(placed(app)?)))
    });
    let rows = awaited(task, move |losses| {
        let intact = app.answers.drawn()?.intact_error;
        let mut losses = losses.to_vec();
        losses.sort_unstable_by(|a, b| b.worst_error.total_cmp(&a.worst_error));
        let worst = losses.first()?.worst_error;
        let rows = losses.into_iter().map(|SiteEffect { bus, unit, worst_error, .. }| {
            let chip = unit_chip(app, &unit);
            let pick =
                button("Other sites", move || store.look(|view| view.unit = Some(bus.clone())));
            vec![
                chip,
                bar(app.measure().show(worst_error), worst_error / worst),
                change(worst_error, intact).into_any(),
                pick.class("quiet small").view(),
            ]
        });
        Some(table(
            "Error without each unit",
            &["Unit", "Without it", "Change", "Move"],
            rows.collect(),
        ))
    });
    let intro = live(move || {
        Some(help(format!(
            "The {} if one unit fails. The unit at the top matters most.",
            app.measure().noun()
        )))
    });
    vec![section("What each unit is worth", vec![intro, needs_units(app), rows]), alternatives(app)]
        .into_any()
}

fn alternatives(app: App) -> AnyView {
    let store = app.store;
    let is_at = move |unit: &str, bus: &str| {
        app.answers.grid.get().is_some_and(|grid| grid.bus_of(unit) == grid.find(bus))
    };
    let unit = Memo::new(move |_| {
        store.view.get().unit.filter(|bus| app.units().iter().any(|unit| is_at(unit, bus)))
    });
    let task = Task::<Vec<SiteEffect>>::new(Lane::Background, move || {
        Some(store.job(Request::Alternatives(placed(app)?, unit.get()?, store.question.get())))
    });
    number_on_feeder(app, move || Some(first_buses(&task.current()?)));
    let rows = move |sites: Arc<Vec<SiteEffect>>| {
        let (unit, now) = (unit.get()?, app.answers.drawn()?.worst_error);
        let intro = help(format!(
            "If the crew cannot use bus {}, and the other units stay where they are.",
            app.bus_title(&unit)
        ));
        let rows = sites.iter().take(LISTED).enumerate().map(|(index, site)| {
            let mut moved = app.units();
            moved.retain(|other| !is_at(other, &unit));
            moved.push(site.unit.written.clone());
            let apply =
                button("Move here", move || app.place(moved.clone())).class("quiet small").view();
            vec![
                ranked(index, unit_chip(app, &site.unit)),
                app.measure().show(site.worst_error).into_any(),
                change(site.worst_error, now).into_any(),
                apply,
            ]
        });
        Some(
            vec![
                intro,
                table("Next-best sites", &["Site", "Error", "Change", "Move"], rows.collect()),
            ]
            .into_any(),
        )
    };
    when(
        move || unit.read().is_some(),
        move || {
            crate::browser::scroll_to("#tab-panel > :last-child");
            section("Next-best sites", vec![awaited(task, rows)])
        },
    )
}

fn additions(app: App) -> AnyView {
    let task = app.answers.additions;
    number_on_feeder(app, move || Some(first_buses(&task.current()?)));
    let rows = awaited(task, move |sites| {
        let now = app.answers.drawn()?.worst_error;
        let Some(best) = sites.first() else { return Some(help("No site is free.")) };
        let rows = sites.iter().take(LISTED).enumerate().map(|(index, site)| {
            let grown = [app.units(), vec![site.unit.written.clone()]].concat();
            let add = button("Add", move || app.place(grown.clone())).class("quiet small").view();
            let removed =
                bar(percent(gain(site, now)), gain(site, now) / gain(best, now).max(1e-12));
            vec![
                ranked(index, unit_chip(app, &site.unit)),
                app.measure().show(site.worst_error).into_any(),
                removed,
                add,
            ]
        });
        Some(table(
            "Best sites for one more unit",
            &["Site", "Error", "Removes", "Add"],
            rows.collect(),
        ))
    });
    let intro = help(
        "The feeder is coloured by what one more unit would remove at each free bus, with the others left in place.",
    );
    section("Where one more unit helps", vec![intro, rows])
}

fn pattern(app: App) -> AnyView {
    let task = app.answers.pattern;
    number_on_feeder(app, move || {
        Some(task.current()?.causes.iter().take(LISTED).map(|cause| cause.bus.clone()).collect())
    });
    let rows = awaited(task, move |pattern| {
        let grid = app.answers.grid.get()?;
        let largest = pattern.causes.first()?.share;
        let rows = pattern.causes.iter().take(LISTED).enumerate().map(|(index, cause)| {
            let mw = cause.extra_demand_mva[0];
            let is_source = grid.find(&cause.bus).is_none_or(|bus| grid.buses()[bus].source);
            let error = match mw {
                0.0 if is_source => "its voltage".into(),
                _ => format!("{}{}", if mw > 0.0 { "+" } else { "" }, power(mw)),
            };
            vec![
                ranked(index, bus_chip(app, &cause.bus)),
                bar(percent(cause.share), cause.share / largest),
                error.into_any(),
            ]
        });
        let headings = ["Load at", "Share", "Off its guess by"];
        let common = (pattern.common_share > 1e-4).then(|| {
            help(format!("All loads moving together make up {}.", percent(pattern.common_share)))
        });
        Some(
            vec![Some(table("Loads that cause the pattern", &headings, rows.collect())), common]
                .into_any(),
        )
    });
    let intro = live(move || {
        let pattern = match app.measure().criterion {
            Criterion::Worst => "that goes with the error at the worst bus",
            Criterion::Average => {
                "that these meters see least well, which is one part of the average"
            }
            _ => "that these meters see least well; its size is the worst-case error",
        };
        Some(help(format!(
            "The feeder shows the pattern of voltage errors {pattern}. It arises when the loads below \
             are off their guesses together, in ways that nearly cancel at the meters."
        )))
    });
    section("What the meters miss", vec![intro, rows])
}

fn rollout(app: App) -> AnyView {
    let store = app.store;
    let task = Task::<Vec<Stage>>::new(Lane::Background, move || {
        let mut settings = store.search.get();
        settings.time_limit_s = settings.time_limit_s.min(STAGE_LIMIT_S);
        Some(store.job(Request::Rollout(placed(app)?, store.question.get(), settings)))
    });
    number_on_feeder(app, move || {
        Some(task.current()?.iter().map(|stage| stage.bus.clone()).collect())
    });
    let rows = awaited(task, move |stages| {
        let unproven = |stage: &Stage| stage.optimum.status != Status::Optimal;
        let rows = stages.iter().enumerate().map(|(index, stage)| {
            let best = app.measure().show(stage.optimum.worst_error)
                + if unproven(stage) { "*" } else { "" };
            let figures = [
                app.measure().show(stage.worst_error),
                best,
                change(stage.worst_error, stage.optimum.worst_error),
            ];
            [ranked(index, unit_chip(app, &stage.unit))]
                .into_iter()
                .chain(figures.map(IntoAny::into_any))
                .collect()
        });
        let rows =
            table("Purchase order", &["Buy", "Error", "Optimum", "Short by"], rows.collect());
        let note = stages.iter().any(unproven).then(|| help("* The best found, without a proof."));
        Some(vec![Some(rows), note].into_any())
    });
    let intro = help(
        "The order in which to buy these units, and how far each stage is from the best placement of as many units.",
    );
    section("Buying in stages", vec![intro, needs_units(app), rows])
}
