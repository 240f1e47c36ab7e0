//! The rules of observability, and what an observable placement buys in accuracy.

use leptos::prelude::*;
use pmuplan_engine::reports::Status;
use pmuplan_engine::scenario::{Goal, Observability, Scenario};
use pmuplan_page::drawing::numbers::count;

use super::bus_chip;
use crate::components::fields::{field, parse_number};
use crate::components::widgets::{block, button, help, live, section, table};
use crate::state::App;

const MOST_LISTED: usize = 24;

/// Asks for the cheapest placement under changed rules.
fn set(app: App, change: impl FnOnce(&mut Observability)) {
    let mut rules = app.rules().unwrap_or_default();
    change(&mut rules);
    app.store.edit(|scenario: &mut Scenario| {
        (scenario.question.goal, scenario.placement) = (Goal::Observable(rules), None);
    });
}

pub(super) fn fields(app: App) -> AnyView {
    let rules = move || app.rules().unwrap_or_default();
    let equations = field(
        "Use zero injections",
        "",
        "The currents at a bus with no load sum to zero, which is one more equation.",
    );
    let set_circuits = move |text: String| {
        let most = (!text.trim().is_empty()).then(|| parse_number(&text, &(1.0..=100.0)));
        match most.transpose()? {
            Some(most) if most.fract() != 0.0 => return Err("Enter a whole number.".into()),
            most => set(app, |rules| rules.circuits = most.map(|most| most as usize)),
        }
        Ok(())
    };
    vec![
        help("The fewest units, or the cheapest, from which every voltage can be computed with no guess of the loads."),
        equations.switch(
            Signal::derive(move || rules().zero_injection),
            Callback::new(move |on| set(app, |rules| rules.zero_injection = on)),
        ),
        field("Circuits per unit", "", "Empty for as many as its device reads.").text(
            "number",
            Signal::derive(move || rules().circuits.map(|most| most.to_string()).unwrap_or_default()),
            Callback::new(set_circuits),
        ),
    ]
    .into_any()
}

pub(super) fn findings(app: App) -> AnyView {
    let list = move |title, class, buses: Vec<&String>, about: &str| {
        let chips = buses.iter().take(MOST_LISTED).map(|bus| bus_chip(app, bus)).collect();
        let more = buses.len().saturating_sub(MOST_LISTED);
        let more = if more == 0 {
            String::new()
        } else {
            format!("And {}. ", count(more, "other", "others"))
        };
        (!buses.is_empty()).then(|| section(title, vec![block(class, chips), help(more + about)]))
    };
    let buses = live(move || {
        let coverage = app.answers.coverage.latest()?;
        let needed = coverage.indispensable.iter().map(|unit| &unit.bus).collect();
        let unseen = coverage.unseen.iter().collect();
        match coverage.observable {
            true => list(
                "Indispensable units",
                "chips",
                needed,
                "Without any one of these, some bus is unseen.",
            ),
            false => list(
                "Unseen buses",
                "chips unseen-buses",
                unseen,
                "No reading or equation gives their voltage.",
            ),
        }
    });
    let beside = live(move || {
        let is_due = app.answers.coverage.latest()?.observable && !app.store.view.read().challenge;
        is_due.then(|| untrack(|| section("Beside accuracy", vec![comparison(app)])))
    });
    vec![buses, beside].into_any()
}

/// The units on screen, and the cheapest that are as accurate.
pub fn comparison(app: App) -> AnyView {
    live(move || {
        let Some(compared) = app.answers.comparison.current() else {
            let waiting = || "Looking for the fewest units that are as accurate…".into();
            return Some(help(app.answers.comparison.error().unwrap_or_else(waiting)));
        };
        let (measure, accurate) = (app.measure(), &compared.accurate);
        let row = |name: &'static str, units: usize, error| {
            vec![name.into_any(), units.to_string().into_any(), measure.show(error).into_any()]
        };
        let rows = vec![
            row("Observability", app.answers.coverage.latest()?.units.len(), compared.worst_error),
            row("Accuracy", accurate.units.len(), accurate.worst_error),
        ];
        let goal = if measure.has_limits { "meets the limits" } else { "is as accurate" };
        let about = match (accurate.target_met, accurate.status) {
            (Some(false), _) => format!(
                "No placement was found that {goal}. One for accuracy puts no unit at a source."
            ),
            (_, Status::Optimal) => format!("The second is the cheapest that {goal}."),
            _ => format!("The second {goal}; a cheaper one may too."),
        };
        let target = compared.target;
        let show = button("Place for accuracy", move || app.set_goal(Goal::Target(target)));
        let show = app
            .store
            .view
            .read()
            .lesson
            .is_none()
            .then(|| block("row", vec![show.class("small").view()]));
        let listing =
            table("Observability beside accuracy", &["Placed for", "Units", measure.name()], rows);
        Some(block("group", [listing, help(about)].into_iter().chain(show).collect()))
    })
}
