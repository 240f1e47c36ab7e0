//! What each step of a lesson reads from the answers on screen.

use leptos::prelude::*;
use pmuplan_engine::reports::Milestone;
use pmuplan_engine::scenario::Question;
use pmuplan_page::drawing::chart::{Axis, Chart, Scale, Series, Style};
use pmuplan_page::drawing::numbers::{count, percent, significant, units};
use pmuplan_page::observability::buses_seen;
use pmuplan_page::protocol::{Appraisal, Request};

use crate::components::charts::chart;
use crate::components::stage::paint::gain;
use crate::components::widgets::{bar, live, table};
use crate::engine::{Lane, Task};
use crate::state::App;

/// The largest error of magnitude among a bus's nodes.
fn magnitude(nodes: &[(u8, [f64; 2])]) -> f64 {
    nodes.iter().map(|node| node.1[0]).fold(0.0, f64::max)
}

pub(super) fn worst_bus(app: App) -> Option<String> {
    let (grid, shown) = (app.answers.grid.get()?, app.answers.settled()?);
    let errors = shown.errors.iter().map(|nodes| magnitude(nodes));
    let (bus, error) = grid.buses().iter().zip(errors).max_by(|a, b| a.1.total_cmp(&b.1))?;
    Some(format!("The voltage at bus {} is the least certain, by {}.", bus.title(), percent(error)))
}

pub(super) fn against_better_guesses(app: App) -> Option<String> {
    let (grid, shown) = (app.answers.grid.get()?, app.answers.settled()?);
    let ratio = grid.survey.baseline.worst_error / shown.worst_error;
    Some(format!(
        "To match {}, every guess would have to be {} times better.",
        units(shown.placement.len()),
        significant(ratio, 2)
    ))
}

pub(super) fn reach(app: App) -> Option<String> {
    let (grid, shown) = (app.answers.grid.get()?, app.answers.settled()?);
    if shown.placement.is_empty() {
        return Some("No unit yet.".into());
    }
    let pairs = shown.errors.iter().zip(&grid.survey.baseline.errors);
    let halved = pairs.filter(|(now, before)| magnitude(now) < magnitude(before) / 2.0).count();
    Some(format!(
        "From bus {}, the error is at least halved at {halved} of {} buses.",
        app.bus_titles(&shown.placement).join(" and "),
        grid.buses().len()
    ))
}

pub(super) fn best_and_worst_site(app: App) -> Option<String> {
    let (sites, error) = (app.answers.additions.current()?, app.answers.settled()?.worst_error);
    let [best, worst] = [sites.first()?, sites.last()?]
        .map(|site| format!("{} at bus {}", percent(gain(site, error)), app.bus_title(&site.bus)));
    Some(format!("A unit removes {best}, but only {worst}."))
}

pub(super) fn placement(app: App) -> Option<String> {
    let shown = app.answers.settled()?;
    Some(format!(
        "Buses {} give {}.",
        app.bus_titles(&shown.placement).join(", "),
        percent(shown.worst_error)
    ))
}

pub(super) fn against_greedy(app: App) -> Option<String> {
    let (greedy, shown) = (app.answers.compared.current()?, app.answers.settled()?);
    let ratio = shown.worst_error / greedy.worst_error;
    Some(match ratio {
        _ if shown.placement.len() != greedy.placement.len() => {
            format!("B has {}, and A has {}.", units(shown.placement.len()), greedy.placement.len())
        }
        ..0.9995 => format!("B beats greedy: its error is {} lower.", percent(1.0 - ratio)),
        ..1.0005 => "B is level with greedy.".into(),
        _ => format!("Greedy leads: B's error is {} higher.", percent(ratio - 1.0)),
    })
}

pub(super) fn placements_to_try(app: App) -> Option<String> {
    let (sites, chosen) = (
        app.answers.grid.get()?.candidates(&Question::default()),
        app.answers.settled()?.placement.len(),
    );
    let ways = |sites: usize, chosen: usize| {
        let ways = (0..chosen)
            .map(|index| sites.saturating_sub(index) as f64 / (index + 1) as f64)
            .product();
        significant(ways, 2)
    };
    Some(format!(
        "{} fit on {sites} sites in {} ways. For 30 units on 500 sites it is {}.",
        units(chosen),
        ways(sites, chosen),
        ways(500, 30)
    ))
}

pub(super) fn between(app: App) -> Option<String> {
    let best = app.answers.best.get()?;
    if best.gap()? < 1e-3 {
        return Some(format!(
            "The bound has met the best placement, at {}.",
            percent(best.worst_error?)
        ));
    }
    Some(format!(
        "The least possible error lies between {} and {}.",
        percent(best.floor()?),
        percent(best.worst_error?)
    ))
}

pub(super) fn closing_gap(app: App) -> AnyView {
    let data = Signal::derive(move || {
        let history =
            app.answers.search.latest().map(|outcome| outcome.history.clone()).unwrap_or_default();
        let errors = |objective: fn(&Milestone) -> Option<f64>| {
            history.iter().zip(1..).filter_map(move |(at, step)| {
                Some([f64::from(step), 100.0 / objective(at)?.sqrt()])
            })
        };
        Chart {
            title: "The gap closes".into(),
            x: Axis::new("Steps of the search", "", Scale::Count),
            y: Axis::new("Worst-case error", "%", Scale::Log),
            series: vec![
                Series::new("Best placement", Style::Step, errors(|at| Some(at.objective))),
                Series::new("Bound", Style::DashedStep, errors(|at| at.bound)),
            ],
            markers: Vec::new(),
        }
    });
    chart(app, data, None)
}

pub(super) fn scada_meters(app: App) -> Option<String> {
    let meters = count(app.store.conditions.read().scada.len(), "SCADA meter", "SCADA meters");
    let shown = app.answers.settled()?;
    Some(format!(
        "{meters} and {}: {}.",
        count(shown.placement.len(), "micro-PMU", "micro-PMUs"),
        percent(shown.worst_error)
    ))
}

/// The units on screen, with the SCADA meters and without them.
pub(super) fn scada_worth(app: App) -> AnyView {
    let without = Task::<Appraisal>::new(Lane::Background, move || {
        let mut job = app.store.job(Request::Appraise(
            app.answers.placement.get()?,
            Question::default(),
            None,
        ));
        job.conditions.scada.clear();
        Some(job)
    });
    live(move || {
        let (with, without) = (app.answers.drawn()?.worst_error, without.latest()?.worst_error);
        let rows = [("Without SCADA", without), ("With your meters", with)]
            .map(|(name, error)| vec![name.into_any(), bar(percent(error), error / without)]);
        Some(table("What SCADA is worth", &["The same units", "Worst-case error"], rows.into()))
    })
}

pub(super) fn seen(app: App) -> Option<String> {
    let coverage = app.answers.coverage.current()?;
    Some(format!("With {}, {} buses are seen.", units(coverage.units.len()), buses_seen(&coverage)))
}

pub(super) fn against_observable(app: App) -> Option<String> {
    let [observable, accurate] = [app.answers.compared.current()?, app.answers.settled()?]
        .map(|own| format!("{} with {}", percent(own.worst_error), units(own.placement.len())));
    Some(format!("A leaves {observable}, and B {accurate}."))
}
