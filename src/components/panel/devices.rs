//! The devices that may be bought, where they may go, and the meter at the head.

use leptos::prelude::*;
use pmuplan_engine::scenario::Device;
use pmuplan_page::assumptions::is_named_as_papers;
use pmuplan_page::drawing::numbers::money;

use super::lists::{parse_buses, parse_levels, setting, show_buses, show_levels};
use crate::components::fields::{Field, field};
use crate::components::icons;
use crate::components::widgets::{block, button, help, live, paragraph, section, steady};
use crate::state::{App, Dialog};

const PHASES: &[(usize, &str)] = &[(1, "Any"), (2, "Two or three"), (3, "Three")];

pub(super) fn new_units(app: App) -> AnyView {
    let store = app.store;
    let add = device_menu(
        app,
        field("Offer another", "", ""),
        "Choose a device",
        |_| None,
        |app, name| {
            app.try_edit(move |scenario| {
                let devices = &mut scenario.conditions.devices;
                devices.extend(
                    name.clone()
                        .filter(|name| !devices.iter().any(|own| own.eq_ignore_ascii_case(name))),
                );
            });
        },
    );
    let define = button("Define a device", move || app.dialog.set(Some(Dialog::Device(None))));
    let levels = field("Levels of sites", "kV", "Only buses at these levels may take a unit.");
    let phases = move || {
        app.pending.track();
        store.question.read().site_phases
    };
    let set_phases = move |phases| app.try_edit(move |s| s.question.site_phases = phases);
    section(
        "New units",
        vec![
            devices(app),
            add,
            block("row", vec![define.class("small").view()]),
            levels.when_empty("All").checked(
                app,
                |_, s| show_levels(s.question.site_kv),
                |_, text| Ok(setting(parse_levels(text)?, |s| &mut s.question.site_kv)),
            ),
            field("Phases of sites", "", "").select(PHASES, phases, set_phases),
            field("Allowed sites", "", "Only these, of the buses with those levels and phases.")
                .when_empty("All")
                .checked(
                    app,
                    |app, s| show_buses(app, &s.question.only),
                    |grid, text| Ok(setting(parse_buses(grid, text)?, |s| &mut s.question.only)),
                ),
        ],
    )
}

pub(super) fn head_meter(app: App) -> AnyView {
    device_menu(
        app,
        field("Meter at the head", "", "Where each source feeds the primary."),
        "None",
        |app| app.store.conditions.get().head_meter,
        |app, name| app.try_edit(move |s| s.conditions.head_meter.clone_from(&name)),
    )
}

/// Those on offer, then the user's other definitions.
fn devices(app: App) -> AnyView {
    let conditions = app.store.conditions;
    let row = move |position: usize, device: &Device, is_offered: bool| {
        let name = device.name.clone();
        let edit = button(format!("Change {name}"), move || {
            app.dialog.set(Some(Dialog::Device(Some(position))))
        });
        let withdraw = button(format!("Withdraw {name}"), move || {
            let name = name.clone();
            app.try_edit(move |s| s.conditions.devices.retain(|own| !is_same(own, &name)));
        });
        let terms = match is_offered {
            true => format!("price {}", money(device.cost)),
            false => "not on offer".into(),
        };
        let about = help(format!("{}; {terms}", device.describe()));
        let mut content = vec![block("", vec![paragraph("title", &device.name), about])];
        if !is_named_as_papers(device) || conditions.read().defined.contains(device) {
            content.push(edit.icon_only(icons::PENCIL).view());
        }
        if is_offered && conditions.read().devices.len() > 1 {
            content.push(withdraw.icon_only(icons::CLOSE).view());
        }
        block("device", content)
    };
    // Drawn anew only when the devices change, so that its buttons keep the focus.
    let listed = steady(move || {
        (conditions.read().catalogue(), conditions.get().devices, conditions.read().defined.len())
    });
    live(move || {
        let (catalogue, offered, defined) = listed.get();
        let position = |name: &String| catalogue.iter().position(|own| is_same(name, &own.name));
        let offered: Vec<usize> = offered.iter().filter_map(position).collect();
        let all = offered.iter().copied().chain((0..defined).filter(|at| !offered.contains(at)));
        let rows =
            untrack(|| all.map(|at| row(at, &catalogue[at], offered.contains(&at))).collect());
        Some(block("devices", rows))
    })
}

fn is_same(typed: &str, name: &str) -> bool {
    typed.trim().eq_ignore_ascii_case(name)
}

/// The catalogue, after an option for no device.
fn device_menu(
    app: App,
    field: Field,
    none: &'static str,
    chosen: fn(App) -> Option<String>,
    choose: fn(App, Option<String>),
) -> AnyView {
    let catalogue = steady(move || app.store.conditions.read().catalogue());
    let position = move || {
        app.pending.track();
        let Some(name) = chosen(app) else { return Some(0) };
        Some(
            1 + catalogue
                .read()
                .iter()
                .position(|device| device.name.eq_ignore_ascii_case(&name))?,
        )
    };
    let choose = move |index: usize| {
        let name = index.checked_sub(1).map(|index| catalogue.read()[index].name.clone());
        choose(app, name);
    };
    live(move || {
        let mut options = vec![none.to_owned()];
        options.extend(
            catalogue.get().iter().map(|device| format!("{}: {}", device.name, device.describe())),
        );
        Some(field.menu(options, Signal::derive(position), Callback::new(choose)))
    })
}
