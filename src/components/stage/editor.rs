//! Chooses the device and the circuits of one new unit or existing meter.

use leptos::prelude::*;
use pmuplan_page::drawing::Point;

use super::scene::Scene;
use crate::browser::focus;
use crate::components::fields::field;
use crate::components::icons;
use crate::components::widgets::{block, button, help, live, paragraph, steady};
use crate::state::{App, Slot, Wiring};

const INPUTS: [&str; 6] = [
    "Circuit",
    "Second circuit",
    "Third circuit",
    "Fourth circuit",
    "Fifth circuit",
    "Sixth circuit",
];

pub(super) fn editor(app: App, scene: Scene) -> AnyView {
    let wiring = steady(move || app.wiring(app.editing.get()?));
    let subject = steady(move || Some((app.editing.get()?, wiring.get()?.bus)));
    // One that has gone, as by Undo, must not open again when another takes its place.
    Effect::new(move || {
        if subject.read().is_none() && app.editing.read_untracked().is_some() {
            app.editing.set(None);
        }
    });
    let pixel = Signal::derive(move || scene.pixel_of(subject.get()?.1));
    live(move || {
        let (slot, bus) = subject.get()?;
        Some(floating(scene, pixel, untrack(|| form(app, slot, bus, wiring))?))
    })
}

/// Over the half of the diagram that `pixel` is not in.
pub(super) fn floating(
    scene: Scene,
    pixel: Signal<Option<Point>>,
    content: Vec<AnyView>,
) -> AnyView {
    let class = steady(move || {
        let is_low = || Some(pixel.get()?[1] > 0.6 * scene.size.get()?[1]);
        if is_low() == Some(true) { "editor high" } else { "editor" }
    });
    view! { <div class=move || class.get() role="group" aria-labelledby="editor-title">{content}</div> }
        .into_any()
}

pub(super) fn heading(app: App, title: String, action: Option<AnyView>) -> AnyView {
    let title = view! { <p class="title" id="editor-title">{title}</p> }.into_any();
    let done = button("Done", move || close(app)).icon_only(icons::CLOSE).view();
    block("heading", [title].into_iter().chain(action).chain([done]).collect())
}

fn close(app: App) {
    app.close_editors();
    focus(".pane:last-child .canvas");
}

fn form(app: App, slot: Slot, bus: usize, wiring: Memo<Option<Wiring>>) -> Option<Vec<AnyView>> {
    let kind = if matches!(slot, Slot::Unit(_)) { "New unit" } else { "Existing meter" };
    let title = format!("{kind} at bus {}", app.answers.grid.get()?.buses().get(bus)?.title());
    let remove = move || {
        app.fill(slot, None);
        close(app);
    };
    let heading = heading(app, title, Some(button("Remove", remove).class("quiet small").view()));
    let about = live(move || Some(help(wiring.get()?.device.describe())));
    let menus = block("menus", vec![device(app, slot, wiring), circuits(app, slot, bus, wiring)]);
    Some(vec![heading, menus, about])
}

fn device(app: App, slot: Slot, wiring: Memo<Option<Wiring>>) -> AnyView {
    let devices = steady(move || {
        let conditions = app.store.conditions.get();
        let mut devices = conditions.catalogue();
        // In a challenge, the student has what the search has.
        if app.store.view.read().challenge {
            devices.retain(|device| {
                conditions.devices.iter().any(|name| name.eq_ignore_ascii_case(&device.name))
            });
        }
        devices
    });
    let chosen = move || {
        let name = wiring.get()?.device.name;
        devices.read().iter().position(|device| device.name == name)
    };
    let choose = move |index: usize| {
        if let Some((grid, wiring)) = app.answers.grid.get().zip(wiring.get()) {
            let device = devices.read()[index].clone();
            let changed = wiring.with_device(
                &grid,
                if matches!(slot, Slot::Unit(_)) { app.within_rules(device) } else { device },
            );
            app.fill(slot, Some(changed.written(&grid)));
        }
    };
    live(move || {
        let names = devices.get().into_iter().map(|device| device.name).collect();
        Some(field("Device", "", "").menu(names, Signal::derive(chosen), Callback::new(choose)))
    })
}

/// A menu for each input, where there is a choice.
fn circuits(app: App, slot: Slot, bus: usize, wiring: Memo<Option<Wiring>>) -> AnyView {
    let options = steady(move || {
        let Some(grid) = app.answers.grid.get().filter(|grid| bus < grid.buses().len()) else {
            return Vec::new();
        };
        let label = |circuit: &String| {
            let feeds =
                grid.far_end(bus, circuit).is_some_and(|far| grid.upstream[bus] == Some(far));
            grid.in_words(bus, std::slice::from_ref(circuit))
                + if feeds { " (upstream)" } else { "" }
        };
        grid.buses()[bus].circuits.iter().map(label).collect::<Vec<_>>()
    });
    let inputs = steady(move || {
        let used = wiring
            .get()
            .filter(|wiring| wiring.device.circuits.is_some())
            .map(|wiring| wiring.circuits.len());
        used.filter(|&used| used == 1 || used < options.read().len()).unwrap_or(0)
    });
    let menu = move |(input, label): (usize, &'static str)| {
        let choose = move |circuit: usize| {
            let Some((grid, mut wiring)) = app.answers.grid.get().zip(wiring.get()) else { return };
            match wiring.circuits.iter().position(|&other| other == circuit) {
                Some(other) => wiring.circuits.swap(input, other),
                None => wiring.circuits[input] = circuit,
            }
            app.fill(slot, Some(wiring.written(&grid)));
        };
        let chosen = Signal::derive(move || wiring.get()?.circuits.get(input).copied());
        field(label, "", "").menu(options.get(), chosen, Callback::new(choose))
    };
    live(move || match inputs.get() {
        0 => {
            let (grid, wiring) = (app.answers.grid.get()?, wiring.get()?);
            Some(paragraph(
                "",
                format!("Reads {}", grid.in_words(wiring.bus, &wiring.circuit_names(&grid))),
            ))
        }
        count => Some(
            INPUTS.into_iter().enumerate().take(count).map(menu).collect::<Vec<_>>().into_any(),
        ),
    })
}
