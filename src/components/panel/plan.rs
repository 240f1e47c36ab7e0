//! The question, and the placement that answers it.

use leptos::prelude::*;
use pmuplan_engine::scenario::{Goal, Preset};

use super::lists::{Values, bus_list, meter_list, value_list};
use super::{compare, curve, feeder, limits, observe, placement, states};
use crate::components::classroom;
use crate::components::fields::{field, parse_number};
use crate::components::widgets::{choice, live, section, steady, when};
use crate::state::{App, Tool};

#[derive(Clone, Copy, PartialEq)]
enum Limit {
    Units,
    Budget,
    Target,
    Limits,
    Observability,
}

pub(super) fn plan(app: App) -> AnyView {
    let challenge = move || app.store.view.read().challenge;
    vec![
        feeder::just_opened(app),
        when(challenge, move || classroom::brief(app)),
        classroom::hand_in(app),
        when(move || !challenge(), move || question(app)),
        limits::outside(app),
        observe::findings(app),
        placement::placement(app),
        compare::comparison(app),
        when(move || !challenge(), move || vec![constraints(app), states::states(app)].into_any()),
    ]
    .into_any()
}

fn question(app: App) -> AnyView {
    let goal = move || app.store.question.read().goal;
    let limit = move || match goal() {
        Goal::Budget(_) => Limit::Budget,
        Goal::Target(1.0) if app.measure().has_limits => Limit::Limits,
        Goal::Target(_) => Limit::Target,
        Goal::Observable(_) => Limit::Observability,
        _ => Limit::Units,
    };
    // A new kind of limit starts from what the placement on screen has.
    let choose = move |limit| {
        let shown = app.units();
        let error = app.answers.drawn().map_or(0.005, |appraisal| appraisal.worst_error);
        let factor = app.measure().factor();
        let error = error * factor;
        let step = 10_f64.powf(error.log10().floor() - 1.0);
        app.set_goal(match limit {
            Limit::Observability => Goal::Observable(Default::default()),
            Limit::Limits => return limits::ask(app),
            Limit::Units => Goal::Units(shown.len().max(1)),
            Limit::Budget => Goal::Budget(
                app.answers
                    .drawn()
                    .map(|shown| shown.cost)
                    .filter(|&cost| cost > 0.0)
                    .unwrap_or(app.store.question.read().default_cost),
            ),
            Limit::Target if app.measure().has_limits => Goal::Target(0.9),
            Limit::Target => Goal::Target((error / step).ceil() * step / factor),
        });
    };
    let amount = move || match goal() {
        Goal::Budget(amount) | Goal::Target(amount) => amount,
        _ => 0.0,
    };
    let budget = move || {
        field(
            "Budget",
            "",
            "The best placement that costs no more. A unit costs its device's price, set under Model, times its site's cost, set below.",
        )
        .number(0.0..=1e15, amount, move |budget| app.set_goal(Goal::Budget(budget)))
    };
    let target_measure = steady(move || (limit() == Limit::Target).then(|| app.measure()));
    let target = move || {
        let measure = target_measure.get()?;
        let input = field(
            "Target error",
            measure.unit(),
            "The fewest units, or the cheapest, that bring the error down to this.",
        )
        .number(
            1e-6..=1000.0,
            move || amount() * measure.factor(),
            move |target| app.set_goal(Goal::Target(target / measure.factor())),
        );
        Some(input)
    };
    let kinds = &[
        (Limit::Units, "Units"),
        (Limit::Budget, "Budget"),
        (Limit::Target, "Target"),
        (Limit::Limits, "Limits"),
        (Limit::Observability, "Observe"),
    ];
    section(
        "Find the best placement for",
        vec![
            choice("What limits the placement", kinds, limit, choose),
            when(move || limit() == Limit::Units, move || unit_slider(app)),
            when(move || limit() == Limit::Budget, budget),
            live(target),
            when(move || limit() == Limit::Observability, move || observe::fields(app)),
            when(move || app.measure().has_limits, move || limits::fields(app)),
            when(move || limit() != Limit::Observability, move || curve::curve(app)),
        ],
    )
}

pub fn unit_slider(app: App) -> AnyView {
    let count =
        move || if let Goal::Units(count) = app.store.question.read().goal { count } else { 0 };
    let set = move |text: String| {
        let candidates =
            app.answers.grid.get().map_or(0, |grid| grid.candidates(&app.store.question.read()));
        let count = parse_number(&text, &(0.0..=candidates as f64))?;
        (count.fract() == 0.0)
            .then(|| app.set_goal(Goal::Units(count as usize)))
            .ok_or_else(|| "Enter a whole number.".into())
    };
    let most = app.answers.sweep.most_units;
    view! {
        <div class="units">
            {field("Number of units", "", "").text("number", Signal::derive(move || count().to_string()), Callback::new(set))}
            <input
                type="range"
                aria-label="Units"
                min="0"
                prop:max=move || most.get().to_string()
                // The browser clamps the value to the old maximum, so it is set again with the new.
                prop:value=move || count().min(most.get()).to_string()
                style=move || format!("--share: {:.3}", count() as f64 / most.get().max(1) as f64)
                on:input=move |event| _ = set(event_target_value(&event))
            />
        </div>
    }
    .into_any()
}

fn constraints(app: App) -> AnyView {
    let store = app.store;
    let survive = field(
        "Survive the loss of a unit",
        "",
        "Judges a placement by what is left after its worst single failure.",
    );
    let is_paper = move || app.preset() == Preset::Paper;
    let installed =
        field("Installed micro-PMUs", "", "Buses that have one already. They cost nothing.");
    let costs = Values {
        part: |scenario| &mut scenario.question.costs,
        factor: 1.0,
        range: 0.0..=1e12,
        of_loads: false,
    };
    section(
        "In the field",
        vec![
            survive.switch(
                Signal::derive(move || store.question.read().survive_loss),
                Callback::new(move |on| store.edit(|scenario| scenario.question.survive_loss = on)),
            ),
            when(
                move || is_paper() || !store.conditions.read().installed.is_empty(),
                move || bus_list(app, installed, Tool::Installed),
            ),
            when(move || !is_paper(), move || meter_list(app)),
            bus_list(
                app,
                field("Forbidden sites", "", "Buses that cannot take a unit."),
                Tool::Forbid,
            ),
            value_list(app, field("Site costs", "", "As in 6=2.5, 18=4."), costs),
            field("Cost of other sites", "", "").number(
                0.0..=1e12,
                move || store.question.read().default_cost,
                move |cost| store.edit(|scenario| scenario.question.default_cost = cost),
            ),
        ],
    )
}
