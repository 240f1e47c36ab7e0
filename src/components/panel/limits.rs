//! The limits that the errors must keep to, and what is outside them.

use leptos::prelude::*;
use pmuplan_engine::reports::Judged;
use pmuplan_engine::scenario::{Goal, Quantity, Scenario};
use pmuplan_page::drawing::numbers::{count, percent};

use super::lists::optional_number;
use crate::components::fields::field;
use crate::components::widgets::{block, button, help, live, section, table};
use crate::state::{App, Grid};

const MOST_LISTED: usize = 6;

/// Asks for the cheapest placement that meets them; at first, a rule that utilities use.
pub(super) fn ask(app: App) {
    let is_rated = app.answers.grid.get().is_some_and(|grid| grid.survey.is_rated);
    app.try_edit(move |Scenario { conditions, question, placement, .. }| {
        if conditions.within.is_empty() {
            (conditions.within.magnitude, conditions.confidence) = (Some(0.02), 0.99);
            conditions.within.current =
                (is_rated || conditions.rating_mva.is_some()).then_some(0.1);
        }
        (question.goal, *placement) = (Goal::Target(1.0), None);
    });
}

pub(super) fn fields(app: App) -> AnyView {
    let confidence =
        field("Confidence", "%", "How likely each error must be to keep to its limit.");
    let current =
        field("Current within", "%", "Of each line's rating. Leave a limit empty for none.");
    let remove = button("Remove the limits", move || {
        app.try_edit(|s| s.conditions.within = Default::default())
    });
    block(
        "group limits",
        vec![
            optional_number(app, field("Voltage within", "%", ""), 100.0, |s| {
                &mut s.conditions.within.magnitude
            }),
            optional_number(app, field("Angle within", "°", ""), 1.0, |s| {
                &mut s.conditions.within.angle
            }),
            optional_number(app, current, 100.0, |s| &mut s.conditions.within.current),
            rating(app),
            confidence.number(
                50.0..=99.9999,
                move || 100.0 * app.store.conditions.read().confidence,
                move |percent| app.store.edit(|s| s.conditions.confidence = percent / 100.0),
            ),
            block("row", vec![remove.class("small").view()]),
        ],
    )
}

pub(super) fn rating(app: App) -> AnyView {
    let rating = field("Rating", "MVA", "For the lines that the file does not rate.");
    optional_number(app, rating, 1.0, |s| &mut s.conditions.rating_mva)
}

pub(super) fn outside(app: App) -> AnyView {
    live(move || {
        let (grid, drawn) = (app.answers.grid.get()?, app.answers.drawn()?);
        let outside = drawn.judged.iter().take_while(|judged| drawn.is_outside(judged));
        let rows = outside.clone().take(MOST_LISTED).map(|judged| {
            let bus = judged.bus.clone();
            let show = button(judged_in_words(&grid, judged), move || app.show_bus(&bus));
            vec![show.class("inline").view(), percent(judged.error).into_any()]
        });
        let mut content =
            vec![table("Outside a limit", &["Error in", "Of its limit"], rows.collect())];
        let more = outside.count().checked_sub(1)?.saturating_sub(MOST_LISTED - 1);
        let rest = || format!("And {}, marked on the feeder.", count(more, "other", "others"));
        content.extend((more > 0).then(|| help(rest())));
        Some(section("Outside a limit", content))
    })
}

/// As in "the current from 6 to 7".
fn judged_in_words(grid: &Grid, judged: &Judged) -> String {
    let bus = grid.title_of(&judged.bus);
    match (&judged.toward, judged.quantity) {
        (Some(far), _) => format!("the current from {bus} to {}", grid.title_of(far)),
        (None, Quantity::Angle) => format!("the angle of bus {bus}"),
        (None, _) => format!("the voltage of bus {bus}"),
    }
}
