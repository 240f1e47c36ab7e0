//! Which errors count, and how they become one figure.

use leptos::prelude::*;
use pmuplan_engine::scenario::{Criterion, Quantity};

use super::limits;
use super::lists::{parse_buses, parse_levels, setting, show_buses, show_levels};
use crate::components::fields::field;
use crate::components::widgets::{help, section, when};
use crate::state::App;

/// For a feeder with no ratings, until the user has put theirs in the field that then shows it.
const FIRST_RATING_MVA: f64 = 5.0;
const CRITERIA: &[(Criterion, &str)] = &[
    (Criterion::Worst, "The worst bus"),
    (Criterion::Average, "The average"),
    (Criterion::Eigenvalue, "The worst combination"),
];
const QUANTITIES: &[(Quantity, &str)] = &[
    (Quantity::Magnitude, "Voltage magnitude"),
    (Quantity::Angle, "Voltage angle"),
    (Quantity::Voltage, "Both"),
    (Quantity::Current, "Current, of its rating"),
];

pub(super) fn judged(app: App) -> AnyView {
    let store = app.store;
    let criterion = field(
        "Criterion",
        "",
        "The paper takes the worst combination, whose error grows with the number of buses.",
    );
    let set_criterion = move |criterion| store.edit(|s| s.conditions.criterion = criterion);
    let set_quantity = move |quantity| {
        let is_rated = app.answers.grid.get().is_some_and(|grid| grid.survey.is_rated);
        store.edit(|s| {
            (s.conditions.quantity, s.view.angle) = (quantity, quantity == Quantity::Angle);
            if quantity == Quantity::Current && !is_rated {
                s.conditions.rating_mva.get_or_insert(FIRST_RATING_MVA);
            }
        });
    };
    let levels =
        field("Watched levels", "kV", "Line to line, as in 1..50 for the primary, ..1 or 12.47.");
    let buses = field("Watched buses", "", "Only these, of those at the watched levels.");
    let has_limits = move || app.measure().has_limits;
    section(
        "What is judged",
        vec![
            when(has_limits, || help("The limits under Plan take the place of a criterion.")),
            when(
                move || !has_limits(),
                move || {
                    let quantity = move || app.measure().quantity;
                    vec![
                        criterion.select(CRITERIA, move || app.measure().criterion, set_criterion),
                        field("Quantity", "", "").select(QUANTITIES, quantity, set_quantity),
                        when(move || quantity() == Quantity::Current, move || limits::rating(app)),
                    ]
                    .into_any()
                },
            ),
            levels.when_empty("All").checked(
                app,
                |_, s| show_levels(s.conditions.watch_kv),
                |_, text| Ok(setting(parse_levels(text)?, |s| &mut s.conditions.watch_kv)),
            ),
            buses.when_empty("All").checked(
                app,
                |app, s| show_buses(app, &s.conditions.watch),
                |grid, text| Ok(setting(parse_buses(grid, text)?, |s| &mut s.conditions.watch)),
            ),
        ],
    )
}
