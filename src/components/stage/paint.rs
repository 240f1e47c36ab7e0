//! Decides the colours and symbols of the buses.

use leptos::prelude::*;
use pmuplan_engine::reports::SiteEffect;
use pmuplan_page::drawing::diagram::Paint;
use pmuplan_page::drawing::legend::{Legend, error_level};
use pmuplan_page::drawing::marks::{Mark, Marks};
use pmuplan_page::drawing::numbers::ordinal;
use pmuplan_page::protocol::{Appraisal, ByBus, Pattern, largest};

use crate::state::{App, Grid};

/// The placement on screen, under the explanation that is open.
pub fn current(app: App) -> Option<Paint> {
    let (grid, appraisal) = (app.answers.grid.get()?, app.answers.drawn()?);
    let mut paint = of_errors(app, &appraisal)?;
    if let Some(additions) = app.answers.additions.latest() {
        show_gains(&mut paint, &grid, &additions, appraisal.worst_error);
    } else if let Some(pattern) = app.answers.pattern.latest() {
        show_pattern(&mut paint, &pattern, usize::from(app.store.view.read().angle));
    }
    let numbered = app.numbered.get().into_iter().zip(1..);
    paint.badges =
        numbered.filter_map(|(name, rank)| Some((grid.find(&name)?, ordinal(rank)))).collect();
    Some(paint)
}

/// Each bus in the colour of its error.
pub fn of_errors(app: App, appraisal: &Appraisal) -> Option<Paint> {
    let grid = app.answers.grid.get()?;
    let (scale, quantity) = (grid.survey.scale, usize::from(app.store.view.read().angle));
    Some(Paint {
        levels: levels(&appraisal.errors, |pair| error_level(pair[quantity], scale[quantity])),
        marks: marks(app, &grid, &appraisal.placement),
        badges: Vec::new(),
        legend: Legend::errors("Voltage error at each bus", scale, quantity),
    })
    .filter(|paint| paint.levels.len() == paint.marks.len())
}

fn levels(values: &ByBus, level: impl Fn([f64; 2]) -> f64) -> Vec<Vec<f64>> {
    values.iter().map(|nodes| nodes.iter().map(|&(_, pair)| level(pair)).collect()).collect()
}

fn marks(app: App, grid: &Grid, placement: &[String]) -> Vec<Marks> {
    let (conditions, question) = (app.store.conditions.get(), app.store.question.get());
    let mut marks = vec![Marks::default(); grid.buses().len()];
    for (marks, bus) in marks.iter_mut().zip(grid.buses()) {
        if bus.source {
            marks.insert(Mark::Source);
        } else if bus.zero_injection {
            marks.insert(Mark::ZeroInjection);
        }
    }
    for (mark, names) in [
        (Mark::Unit, placement),
        (Mark::Installed, &conditions.installed),
        (Mark::Scada, &conditions.scada),
        (Mark::Forbidden, &question.forbid),
    ] {
        names.iter().filter_map(|name| grid.find(name)).for_each(|bus| marks[bus].insert(mark));
    }
    marks
}

/// The share of the worst-case error `error` that a change removes.
pub fn gain(effect: &SiteEffect, error: f64) -> f64 {
    (1.0 - effect.worst_error / error).max(0.0)
}

fn show_gains(paint: &mut Paint, grid: &Grid, additions: &[SiteEffect], error: f64) {
    let most = additions.iter().map(|site| gain(site, error)).fold(1e-6, f64::max);
    paint.levels.iter_mut().for_each(Vec::clear);
    for site in additions {
        if let Some(bus) = grid.find(&site.bus) {
            paint.levels[bus].push(gain(site, error) / most);
        }
    }
    paint.legend = Legend::gains("Error that a unit here removes", most);
}

fn show_pattern(paint: &mut Paint, pattern: &Pattern, quantity: usize) {
    let reach = largest(&pattern.errors).map(|size| size.max(1e-12));
    paint.levels = levels(&pattern.errors, |pair| 0.5 + pair[quantity] / reach[quantity] / 2.0);
    paint.legend = Legend::signed("Worst-case pattern of errors", reach, quantity);
}
