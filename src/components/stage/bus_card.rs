//! The figures of one bus, beside it and for screen readers.

use leptos::prelude::*;
use pmuplan_engine::reports::{Seen, Unit};
use pmuplan_page::assumptions::is_papers;
use pmuplan_page::drawing::marks::Mark;
use pmuplan_page::drawing::numbers::{
    count, degrees, money, percent, phase_name, power, significant,
};

use super::paint::gain;
use super::scene::Scene;
use crate::components::readings::voltages;
use crate::components::widgets::{facts, live, paragraph, steady, table};
use crate::state::{App, Grid, Tool};

/// As in "pmu-0.5, toward 7".
pub fn unit_in_words(grid: &Grid, unit: &Unit) -> String {
    let circuits = grid.find(&unit.bus).map(|bus| grid.in_words(bus, &unit.circuits));
    format!("{}, {}", unit.device, circuits.unwrap_or_default())
}

pub(super) fn bus_card(app: App, scene: Scene, bus: Signal<Option<usize>>) -> AnyView {
    let place = move || {
        let (at, view) = (scene.pixel_of(bus.get()?)?, scene.projection()?);
        let [right, below] = [0, 1].map(|i| u8::from(at[i] > view.size[i] / 2.0));
        let style =
            format!("--x: {:.1}px; --y: {:.1}px; --right: {right}; --below: {below}", at[0], at[1]);
        view.shows(at, 0.0).then_some(style)
    };
    let style = steady(move || place().unwrap_or_else(|| "visibility: hidden".to_owned()));
    view! {
        <div class="spot" style=move || style.get()>
            <div class="ring"></div>
            <div class="card" aria-live=if scene.editable { "polite" } else { "off" } aria-atomic="true">
                {live(move || content(app, scene, bus.get()?))}
            </div>
        </div>
    }
    .into_any()
}

/// Shows which bus or line the editor is about.
pub(super) fn edited_ring(app: App, scene: Scene) -> AnyView {
    live(move || {
        let at = match app.changing.get().filter(|_| app.tool.get() == Tool::Edit) {
            Some(part) => scene.pixel_at(part)?,
            None => scene.pixel_of(app.wiring(app.editing.get()?)?.bus)?,
        };
        let style = format!("--x: {:.1}px; --y: {:.1}px", at[0], at[1]);
        let ring = view! { <div class="edited" style=style></div> };
        scene.projection()?.shows(at, 0.0).then(|| ring.into_any())
    })
}

fn content(app: App, scene: Scene, index: usize) -> Option<AnyView> {
    let (grid, appraisal) = (app.answers.grid.get()?, scene.appraisal.get()?);
    let (bus, errors) =
        (appraisal.buses.get(index).or(grid.buses().get(index))?, appraisal.errors.get(index)?);
    let marks = *scene.paint.get()?.marks.get(index)?;

    let mut about: Vec<String> = marks.iter().map(|mark| Mark::name(mark).into()).collect();
    about.extend(bus.title.is_some().then(|| format!("bus {} in the file", bus.name)));
    if !bus.aliases.is_empty() {
        about.push(format!("also {}", bus.aliases.join(", ")));
    }

    if !bus.watched && !bus.source {
        about.push("Not watched".into());
    }

    let new = appraisal.units.iter().map(|unit| ("New", unit));
    let units = new.chain(grid.overview().meters.iter().map(|unit| ("In place", unit)));
    let units = units.filter(|(_, unit)| unit.bus == bus.name && !is_papers(unit));
    let units = units
        .map(|(kind, unit)| paragraph("wiring", format!("{kind}: {}", unit_in_words(&grid, unit))));

    let mut figures = Vec::new();
    let mut phases = None;
    match errors[..] {
        [] => {}
        [(_, [magnitude, angle])] if !grid.overview().three_phase => {
            figures
                .extend([("Magnitude error", percent(magnitude)), ("Angle error", degrees(angle))]);
        }
        _ => {
            let row = |&(node, [magnitude, angle]): &(u8, [f64; 2])| {
                [phase_name(node), percent(magnitude), degrees(angle)].map(IntoAny::into_any).into()
            };
            phases = Some(table(
                "Error of each phase",
                &["Phase", "Magnitude", "Angle"],
                errors.iter().map(row).collect(),
            ));
        }
    }
    let solved: Vec<_> = bus.voltages_pu.iter().map(|&voltage| format!("{voltage:.3}")).collect();
    let voltage =
        if solved.is_empty() { "Not supplied".into() } else { solved.join(", ") + " p.u." };
    figures.push(("Voltage", voltage));
    let currents =
        appraisal.judged.iter().filter(|own| own.bus == bus.name && own.toward.is_some());
    let whole = if appraisal.measure.has_limits { "limit" } else { "rating" };
    figures.extend(
        currents.take(1).map(|own| ("Current error", format!("{} of {whole}", percent(own.error)))),
    );
    if let Some(estimate) = voltages::of_bus(app, index).filter(|_| scene.editable) {
        (figures, phases) = (Vec::new(), Some(estimate));
    }
    let coverage = app.answers.coverage.latest().filter(|_| scene.editable);
    if let Some(sight) =
        coverage.as_ref().and_then(|all| all.buses.iter().find(|own| own.bus == bus.name))
    {
        let by = match sight.seen {
            Seen::Unit => "its own unit".into(),
            Seen::Neighbour => format!("the unit at {}", app.bus_titles(&sight.by).join(", ")),
            Seen::Equation => "an equation".into(),
            _ => "nothing".into(),
        };
        figures.insert(0, ("Seen by", by));
    }
    if bus.kv > 0.0 {
        figures.push(("Nominal", format!("{} kV", significant(bus.kv, 3))));
    }
    match bus.demand_mva[0] {
        0.0 => {}
        mw => figures.push((if mw > 0.0 { "Load" } else { "Generation" }, power(mw.abs()))),
    }
    let layout = scene.layout.get()?;
    let folded = || grid.secondaries().filter(|&other| layout.hosts.get(other) == Some(&index));
    if folded().next().is_some() {
        let load = power(folded().map(|other| grid.buses()[other].demand_mva[0]).sum());
        figures.push(("Secondary", format!("{}, {load}", count(folded().count(), "bus", "buses"))));
    }
    let costs = app.store.question.get().costs;
    figures.extend(
        costs
            .iter()
            .find(|(name, _)| grid.find(name) == Some(index))
            .map(|(_, &cost)| ("Cost", money(cost))),
    );
    let additions = app.answers.additions.current().filter(|_| scene.editable).unwrap_or_default();
    if let Some(site) = additions.iter().find(|site| site.bus == bus.name) {
        figures.push(("A unit removes", percent(gain(site, appraisal.worst_error))));
    }
    if let Some(frame) = app.answers.replay.frame.get() {
        let own = frame.round.weights.iter().find(|site| site.0 == index);
        figures.extend(own.map(|site| ("Weight in the cut", percent(site.1))));
    }

    let title =
        paragraph("title", bus.title.clone().unwrap_or_else(|| format!("Bus {}", bus.name)));
    let mut content = vec![title, paragraph("help", about.join(" · "))];
    content.extend(units.chain(phases).chain([facts(figures)]));
    Some(content.into_any())
}
