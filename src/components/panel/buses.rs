//! Every bus with its errors, as a table: the diagram in words.

use leptos::prelude::*;
use pmuplan_page::drawing::numbers::{degrees, percent, phase_name};

use super::bus_chip;
use crate::components::widgets::{block, button, choice, help, live, section, table, when};
use crate::state::App;

const PAGE_ROWS: usize = 40;

/// A node's bus, its number and its errors.
type Row = (usize, u8, [f64; 2]);

pub(super) fn buses(app: App) -> AnyView {
    let worst_first = RwSignal::new(true);
    let all = RwSignal::new(false);
    let asked_page = RwSignal::new(0_usize);
    let rows = Memo::new(move |_| {
        let Some(appraisal) = app.answers.drawn() else { return Vec::new() };
        let grid = app.answers.grid.get();
        let is_watched = |bus: usize| {
            grid.as_ref().and_then(|grid| grid.buses().get(bus)).is_some_and(|bus| bus.watched)
        };
        let nodes =
            appraisal.errors.iter().enumerate().filter(|&(bus, _)| all.get() || is_watched(bus));
        let mut rows: Vec<Row> = nodes
            .flat_map(|(bus, nodes)| nodes.iter().map(move |&(node, errors)| (bus, node, errors)))
            .collect();
        if worst_first.get() {
            let quantity = usize::from(app.store.view.read().angle);
            rows.sort_unstable_by(|a, b| b.2[quantity].total_cmp(&a.2[quantity]));
        }
        rows
    });
    let pages = move || rows.read().len().div_ceil(PAGE_ROWS).max(1);
    let page = move || asked_page.get().min(pages() - 1);

    let listing = live(move || {
        let grid = app.answers.grid.get()?;
        let phased = grid.overview().three_phase;
        let shown: Vec<Row> =
            rows.read().iter().skip(page() * PAGE_ROWS).take(PAGE_ROWS).copied().collect();
        let cells = shown.into_iter().filter_map(|(bus, node, [magnitude, angle])| {
            let figures = phased
                .then(|| phase_name(node))
                .into_iter()
                .chain([percent(magnitude), degrees(angle)]);
            Some(
                [bus_chip(app, &grid.buses().get(bus)?.name)]
                    .into_iter()
                    .chain(figures.map(IntoAny::into_any))
                    .collect(),
            )
        });
        let headings: &[_] = if phased {
            &["Bus", "Phase", "Magnitude", "Angle"]
        } else {
            &["Bus", "Magnitude", "Angle"]
        };
        Some(table("Error at each bus", headings, cells.collect()))
    });
    let pager = when(
        move || pages() > 1,
        move || {
            let back =
                button("Previous", move || asked_page.set(page() - 1)).enabled(move || page() > 0);
            let on = button("Next", move || asked_page.set(page() + 1))
                .enabled(move || page() + 1 < pages());
            let place = live(move || Some(help(format!("Page {} of {}", page() + 1, pages()))));
            block("row", vec![back.class("small").view(), on.class("small").view(), place])
        },
    );
    let orders = &[(true, "Worst first"), (false, "As in the file")];
    let order = choice(
        "Order of buses",
        orders,
        move || worst_first.get(),
        move |order| worst_first.set(order),
    );
    let any_unwatched = move || {
        app.answers
            .grid
            .get()
            .is_some_and(|grid| grid.buses().iter().any(|bus| !bus.watched && !bus.source))
    };
    let scope = when(any_unwatched, move || {
        choice(
            "Which buses",
            &[(false, "Watched"), (true, "All")],
            move || all.get(),
            move |on| all.set(on),
        )
    });
    section("Error at each bus", vec![scope, order, pager, listing])
}
