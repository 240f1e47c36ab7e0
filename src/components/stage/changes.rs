//! Switches the line that was clicked, or edits the load of the bus.

use leptos::prelude::*;
use pmuplan_page::drawing::paint::line_between;

use super::editor::{floating, heading};
use super::scene::Scene;
use crate::components::fields::field;
use crate::components::widgets::{block, button, help, live, steady, when};
use crate::state::{App, Grid, Part, Scope, Tool};

pub(super) fn changes(app: App, scene: Scene) -> AnyView {
    let part = steady(move || app.changing.get().filter(|_| app.tool.get() == Tool::Edit));
    let pixel = Signal::derive(move || scene.pixel_at(part.get()?));
    live(move || {
        let part = part.get()?;
        let content = untrack(|| {
            let grid = app.answers.grid.get()?;
            match part {
                Part::Line(ends) => line(app, &grid, ends),
                Part::Load(bus) => load(app, &grid, bus),
            }
        })?;
        Some(floating(scene, pixel, content))
    })
}

fn title(grid: &Grid, ends: [usize; 2]) -> Option<String> {
    let [from, to] = ends.map(|bus| grid.buses().get(bus));
    let kind = if grid.is_tie(ends) { "Tie" } else { "Line" };
    Some(format!("{kind} {} – {}", from?.title(), to?.title()))
}

fn line(app: App, grid: &Grid, ends: [usize; 2]) -> Option<Vec<AnyView>> {
    let actions = live(move || {
        let (grid, conditions) = (app.answers.grid.get()?, app.store.conditions.get());
        let mut scopes = vec![
            (Scope::NewState, "a new state".to_owned()),
            (Scope::Normal, "the normal state".into()),
        ];
        if let Scope::State(at) = app.shown_scope() {
            scopes.insert(0, (Scope::State(at), format!("“{}”", conditions.states.get(at)?.name)));
        }
        let action = |(rank, (scope, name)): (usize, (Scope, String))| {
            let verb = if grid.is_closed(ends, &conditions, scope) { "Open" } else { "Close" };
            let class = if rank == 0 { "primary small" } else { "small" };
            button(format!("{verb} in {name}"), move || app.flip(ends, scope)).class(class).view()
        };
        Some(block("row", scopes.into_iter().enumerate().map(action).collect()))
    });
    Some(vec![heading(app, title(grid, ends)?, None), actions])
}

fn load(app: App, grid: &Grid, bus: usize) -> Option<Vec<AnyView>> {
    let filed = *grid.survey.loads_mva.get(bus)?;
    let edited = steady(move || {
        let (grid, loads) = (app.answers.grid.get()?, app.store.conditions.get().loads);
        loads.iter().find(|load| grid.find(load.0) == Some(bus)).map(|load| *load.1)
    });
    let input = |part: usize, label, unit| {
        let set = move |kilo: f64| {
            let mut load = edited.get().unwrap_or(filed);
            load[part] = kilo / 1e3;
            app.set_load(bus, Some(load));
        };
        field(label, unit, "").number(
            -1e9..=1e9,
            move || 1e3 * edited.get().unwrap_or(filed)[part],
            set,
        )
    };
    let restore = when(
        move || edited.read().is_some(),
        move || {
            button("As in the file", move || app.set_load(bus, None)).class("quiet small").view()
        },
    );
    // These also let the keyboard reach a line.
    let lines =
        grid.lines().filter(|ends| ends.contains(&bus)).map(line_between).filter_map(|ends| {
            let choose = move || app.changing.set(Some(Part::Line(ends)));
            Some(button(title(grid, ends)?, choose).class("chip").view())
        });
    Some(vec![
        heading(app, format!("Load at bus {}", grid.buses()[bus].title()), Some(restore)),
        block("menus", vec![input(0, "Active power", "kW"), input(1, "Reactive power", "kvar")]),
        help("To open or close a line, click it or choose it here."),
        block("chips", lines.collect()),
    ])
}
