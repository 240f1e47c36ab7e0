//! The estimated voltages: as a table, on the feeder, and in the card of a bus.

use leptos::prelude::*;
use pmuplan_page::drawing::legend::Legend;
use pmuplan_page::drawing::marks::Mark;
use pmuplan_page::drawing::numbers::{count, phase_name};
use pmuplan_page::drawing::paint::Paint;
use pmuplan_page::readings::Estimated;

use super::file_name;
use crate::browser::download;
use crate::components::chip::bus_chip;
use crate::components::widgets::{block, button, help, live, section, table};
use crate::state::{App, Grid};

const MOST_ROWS: usize = 50;

pub(super) fn voltages(app: App) -> AnyView {
    let listing = live(move || {
        let (shown, grid) = (app.readings.drawn()?, app.answers.grid.get()?);
        let nodes = shown.shades.iter().enumerate();
        let mut nodes: Vec<_> = nodes
            .flat_map(|(bus, nodes)| nodes.iter().map(move |&(node, pair)| (bus, node, pair)))
            .collect();
        nodes.sort_unstable_by(|a, b| a.2[0].total_cmp(&b.2[0]));
        let rows = nodes.iter().take(MOST_ROWS).filter_map(|&(bus, node, _)| {
            let mut name = vec![bus_chip(app, &grid.buses().get(bus)?.name)];
            name.extend(grid.overview().three_phase.then(|| phase_name(node).into_any()));
            let [magnitude, angle] = figures(&shown, bus, node)?.map(IntoAny::into_any);
            Some(vec![block("ranked", name), magnitude, angle])
        });
        let listing = table("Estimated voltages", &["Bus", "p.u.", "Degrees"], rows.collect());
        let which = match nodes.len() {
            ..=MOST_ROWS => "The lowest come first".into(),
            all => format!("These are the lowest {MOST_ROWS} of {}", count(all, "node", "nodes")),
        };
        let about = help(format!("{which}, each with one standard deviation."));
        Some(vec![about, block("estimates", vec![listing])].into_any())
    });
    let save = move || {
        if let Some(shown) = app.readings.drawn() {
            download::csv(&file_name(app, " estimate"), &shown.csv);
        }
    };
    let save = button("Download as CSV", save).class("small").view();
    section("Estimated voltages", vec![listing, block("row", vec![save])])
}

/// Magnitude and angle, as in "0.9512 ± 0.0003".
fn figures(shown: &Estimated, bus: usize, node: u8) -> Option<[String; 2]> {
    let of_node = |nodes: &Vec<(u8, [f64; 2])>| Some(nodes.iter().find(|own| own.0 == node)?.1);
    let (value, error) = (of_node(shown.voltages.get(bus)?)?, of_node(shown.errors.get(bus)?));
    Some([(0, 4), (1, 2)].map(|(i, decimals)| {
        // Rounded up, so that none reads as zero.
        let step = 0.1_f64.powi(decimals as i32);
        let error = error.map(|error| (error[i] / step).ceil().max(1.0) * step);
        let error = error.map(|error| format!(" ±\u{a0}{error:.decimals$}"));
        format!("{:.decimals$}", value[i]).replace('-', "−") + &error.unwrap_or_default()
    }))
}

/// For the card of a bus, if an estimate is on screen.
pub fn of_bus(app: App, bus: usize) -> Option<AnyView> {
    let (shown, grid) = (app.readings.drawn()?, app.answers.grid.get()?);
    let rows = shown.voltages.get(bus)?.iter().filter_map(|&(node, _)| {
        let [magnitude, angle] = figures(&shown, bus, node)?;
        let name = if grid.overview().three_phase { phase_name(node) } else { "Estimate".into() };
        Some([name, magnitude, angle].map(IntoAny::into_any).into())
    });
    let first = if grid.overview().three_phase { "Estimate" } else { "Voltage" };
    let listing = table("Estimate at this bus", &[first, "p.u.", "Degrees"], rows.collect());
    Some(block("estimates", vec![listing]))
}

/// Colours the buses by the estimate, the lowest the strongest, and marks the suspect meters.
pub fn paint(paint: &mut Paint, grid: &Grid, shown: &Estimated, quantity: usize) {
    if shown.shades.len() != paint.levels.len() {
        return;
    }
    let [least, largest] = shown.range;
    let span = (largest[quantity] - least[quantity]).max(1e-9);
    for (levels, nodes) in paint.levels.iter_mut().zip(&shown.shades) {
        *levels =
            nodes.iter().map(|(_, pair)| (largest[quantity] - pair[quantity]) / span).collect();
    }
    let title = ["Estimated voltage", "Angle less the power flow's"][quantity];
    paint.legend = Legend::voltages(title, largest, least, quantity);
    paint.marks.iter_mut().for_each(|marks| marks.remove(Mark::Worst));
    let buses = shown.suspects.iter().flat_map(|suspect| &suspect.buses);
    buses.filter_map(|name| grid.find(name)).for_each(|bus| paint.marks[bus].insert(Mark::Suspect));
}
