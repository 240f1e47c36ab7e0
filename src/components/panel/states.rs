//! Adds operating states, and edits the one on screen.

use leptos::prelude::*;
use pmuplan_engine::name_list::{quoted, split};
use pmuplan_engine::scenario::{OperatingState, Scenario};

use crate::components::fields::{Field, field, parse_number, plain};
use crate::components::widgets::{block, button, help, live, section, steady, when};
use crate::state::{App, Change, Scope};

/// Turns what was typed into a part of a state.
type Write = fn(&mut OperatingState, &str) -> Result<(), String>;

pub(super) fn states(app: App) -> AnyView {
    let about = "A placement counts as in its worst state. To open a line or close a tie, choose \
        Edit above the feeder and click it.";
    let has_ties =
        move || app.answers.grid.get().is_some_and(|grid| !grid.overview().open_ties.is_empty());
    let after_faults = when(has_ties, move || {
        button("Add one for each open tie", move || app.add_states_after_faults())
            .class("small")
            .view()
    });
    let add = button("Add a state", move || app.add_state()).class("small").view();
    let scope = steady(move || app.shown_scope());
    let is_switched = move || {
        let conditions = app.store.conditions.read();
        conditions.open.len() + conditions.close.len() + conditions.loads.len() > 0
    };
    let own = live(move || {
        let scope = scope.get();
        Some(untrack(|| match scope {
            Scope::State(at) => block("group", form(app, at)),
            _ => when(is_switched, move || normal(app)),
        }))
    });
    section("Operating states", vec![help(about), block("row", vec![add, after_faults]), own])
}

/// How it differs from the file.
fn normal(app: App) -> AnyView {
    let edits = live(move || {
        let conditions = app.store.conditions.get();
        let lists = [
            ("opens", conditions.open),
            ("closes", conditions.close),
            ("has edited loads at", conditions.loads.into_keys().collect()),
        ];
        let edits = lists.iter().filter(|list| !list.1.is_empty());
        let edits: Vec<_> = edits.map(|(verb, all)| format!("{verb} {}", all.join(", "))).collect();
        Some(help(format!("The normal state {}.", edits.join("; "))))
    });
    let restore = move || {
        app.try_edit(|Scenario { conditions, .. }| {
            (conditions.open, conditions.close, conditions.loads) = Default::default();
        });
    };
    block(
        "group",
        vec![
            edits,
            block("row", vec![button("Restore the file's feeder", restore).class("small").view()]),
        ],
    )
}

fn form(app: App, at: usize) -> Vec<AnyView> {
    let input = |field: Field, kind, read: fn(&OperatingState) -> String, write: Write| {
        let state = move || app.store.conditions.read().states.get(at).cloned().unwrap_or_default();
        let parse = move |_: &_, text: &str| {
            let mut changed = state();
            write(&mut changed, text)?;
            Ok(Box::new(move |scenario: &mut Scenario| {
                scenario
                    .conditions
                    .states
                    .get_mut(at)
                    .into_iter()
                    .for_each(|own| own.clone_from(&changed));
                scenario.view.state = Some(changed.name.clone());
            }) as Change)
        };
        field.proposing(app, kind, Signal::derive(move || read(&state())), Box::new(parse))
    };
    let remove = move || {
        app.try_edit(move |scenario| {
            let states = &mut scenario.conditions.states;
            (at < states.len()).then(|| states.remove(at));
            scenario.view.state = None;
        });
    };
    vec![
        input(
            field("Name of this state", "", ""),
            "list",
            |s| s.name.clone(),
            |s, text| {
                s.name = text.trim().into();
                Ok(())
            },
        ),
        input(
            field("Load", "%", ""),
            "number",
            |s| plain(100.0 * s.load),
            |s, text| share(text).map(|share| s.load = share),
        ),
        input(
            field("Generation", "%", ""),
            "number",
            |s| plain(100.0 * s.generation),
            |s, text| share(text).map(|share| s.generation = share),
        ),
        input(
            field("At hour", "h", "Empty for that of the normal state."),
            "number",
            |s| s.hour.map(plain).unwrap_or_default(),
            |s, text| {
                let hour = (!text.trim().is_empty()).then(|| parse_number(text, &(0.0..=8784.0)));
                hour.transpose().map(|hour| s.hour = hour)
            },
        ),
        input(
            field("Opened lines", "", "As in 6/7, 28/29."),
            "list",
            |s| listed(&s.open),
            |s, text| lines(text).map(|lines| s.open = lines),
        ),
        input(
            field("Closed ties", "", ""),
            "list",
            |s| listed(&s.close),
            |s, text| lines(text).map(|lines| s.close = lines),
        ),
        block("row", vec![button("Remove this state", remove).class("small").view()]),
    ]
}

fn share(text: &str) -> Result<f64, String> {
    Ok(parse_number(text, &(0.0..=1e5))? / 100.0)
}

fn lines(text: &str) -> Result<Vec<String>, String> {
    Ok(split(text, |_| false)?)
}

fn listed(lines: &[String]) -> String {
    lines.iter().map(|line| quoted(line)).collect::<Vec<_>>().join(", ")
}
