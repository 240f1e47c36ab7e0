//! Why the placement is as it is.

use std::sync::Arc;

use leptos::prelude::*;
use pmuplan_engine::reports::SiteEffect;
use pmuplan_engine::scenario::{Criterion, Explanation};
use pmuplan_page::assumptions::has_prices;
use pmuplan_page::drawing::numbers::{money, ordinal, percent, power, significant};
use pmuplan_page::protocol::{Purchase, Request};

use super::{bus_chip, unit_chip};
use crate::components::readings::readings;
use crate::components::stage::paint::gain;
use crate::components::widgets::{
    bar, block, button, choice, help, live, paragraph, section, steady, table, when,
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
    app: App,
    task: Task<T>,
    show: impl Fn(Arc<T>) -> Option<AnyView> + Send + Sync + 'static,
) -> AnyView {
    let state = steady(move || (task.running(), task.error()));
    let actions = (Callback::new(move |()| task.stop()), Callback::new(move |()| task.restart()));
    vec![progress(app, state, actions), live(move || show(task.current()?))].into_any()
}

/// From whether a task runs, and why it has failed.
fn progress(
    app: App,
    state: Memo<(bool, Option<String>)>,
    (stop, restart): (Callback<()>, Callback<()>),
) -> AnyView {
    let is_stopped = RwSignal::new(false);
    Effect::new(move || _ = state.read().0.then(|| is_stopped.set(false)));
    let waits = steady(move || app.answers.at_rest.read().is_none() && app.answers.is_searching());
    let halt = move || {
        stop.run(());
        is_stopped.set(true);
    };
    live(move || {
        let (text, action) = match state.get() {
            (_, Some(error)) => return Some(paragraph("problem", error)),
            (true, _) => ("Working it out…", button("Stop explaining", halt)),
            _ if waits.get() => {
                return Some(help(
                    "This waits for the search. Stop that, to explain the best so far.",
                ));
            }
            _ if is_stopped.get() => (
                "Stopped before every site was tried.",
                button("Start again", move || restart.run(())),
            ),
            _ => return None,
        };
        Some(block("row waiting", vec![help(text), action.class("quiet small").view()]))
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
    app.answers.at_rest.get().filter(|placement| !placement.is_empty())
}

fn needs_units(app: App) -> AnyView {
    when(move || app.units().is_empty(), || help("Place a unit first."))
}

fn losses(app: App) -> AnyView {
    let store = app.store;
    let task = Task::<Vec<SiteEffect>>::new(Lane::Background, move || {
        Some(store.job(Request::Losses(placed(app)?)))
    });
    let rows = awaited(app, task, move |losses| {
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
            section("Next-best sites", vec![awaited(app, task, rows)])
        },
    )
}

fn additions(app: App) -> AnyView {
    let task = app.answers.additions;
    number_on_feeder(app, move || Some(first_buses(&task.current()?)));
    let rows = awaited(app, task, move |sites| {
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

/// The loads behind the pattern, which the feeder numbers too.
pub fn causes(app: App) -> AnyView {
    let task = app.answers.pattern;
    number_on_feeder(app, move || {
        Some(task.current()?.causes.iter().take(LISTED).map(|cause| cause.bus.clone()).collect())
    });
    awaited(app, task, move |pattern| {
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
    })
}

fn pattern(app: App) -> AnyView {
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
    section("What the meters miss", vec![intro, causes(app)])
}

fn rollout(app: App) -> AnyView {
    let store = app.store;
    let task = Task::<Vec<Purchase>>::new(Lane::Background, move || {
        let mut settings = store.search.get();
        settings.time_limit_s = settings.time_limit_s.min(STAGE_LIMIT_S);
        Some(store.job(Request::Rollout(placed(app)?, store.question.get(), settings)))
    });
    number_on_feeder(app, move || {
        Some(task.current()?.iter().map(|stage| stage.unit.bus.clone()).collect())
    });
    let is_priced = move || has_prices(&store.conditions.read(), &store.question.read());
    let rows = awaited(app, task, move |stages| {
        let rows = stages.iter().enumerate().map(|(index, stage)| {
            let best =
                app.measure().show(stage.least_error) + if stage.is_proven { "" } else { "*" };
            let figures =
                [app.measure().show(stage.error), best, change(stage.error, stage.least_error)];
            let figures = figures.into_iter().chain(is_priced().then(|| money(stage.spent)));
            [ranked(index, unit_chip(app, &stage.unit))]
                .into_iter()
                .chain(figures.map(IntoAny::into_any))
                .collect()
        });
        let headings =
            &["Buy", "Error", "Optimum", "Short by", "Spent"][..4 + usize::from(is_priced())];
        let note = stages
            .iter()
            .any(|stage| !stage.is_proven)
            .then(|| help("* The best found, without a proof."));
        Some(vec![Some(table("Purchase order", headings, rows.collect())), note].into_any())
    });
    let intro = live(move || {
        Some(help(match is_priced() {
            true => {
                "Each stage buys the unit that removes most error, whatever its price. The optimum beside it is the best placement for the money spent by then."
            }
            false => {
                "Each stage buys the unit that removes most error. The optimum beside it is the best placement of as many units."
            }
        }))
    });
    section("Buying in stages", vec![intro, needs_units(app), rows])
}
