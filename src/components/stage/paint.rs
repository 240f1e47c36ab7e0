//! Decides the colours and symbols of the buses.

use leptos::prelude::*;
use pmuplan_engine::reports::{Coverage, Seen, SiteEffect};
use pmuplan_engine::scenario::Reads;
use pmuplan_page::assumptions::is_papers;
use pmuplan_page::drawing::legend::{ErrorScale, Legend};
use pmuplan_page::drawing::marks::{Mark, Marks};
use pmuplan_page::drawing::numbers::ordinal;
use pmuplan_page::drawing::paint::{Paint, line_between};
use pmuplan_page::protocol::{Appraisal, ByBus, largest};

use crate::components::readings::voltages;
use crate::state::{App, Frame, Grid};

/// The placement on screen, under the explanation that is open.
pub fn current(app: App) -> Option<Paint> {
    let (grid, appraisal) = (app.answers.grid.get()?, app.answers.drawn()?);
    if let Some(frame) = app.answers.replay.frame.get() {
        return of_round(app, &frame, &appraisal);
    }
    let mut paint = of_errors(app, &appraisal)?;
    let quantity = usize::from(app.store.view.read().angle);
    if let Some(additions) = app.answers.additions.latest() {
        show_gains(&mut paint, &grid, &additions, appraisal.worst_error);
    } else if let Some(pattern) = app.answers.pattern.latest() {
        show_pattern(&mut paint, &pattern.errors, quantity);
    } else if let Some(estimate) = app.readings.drawn() {
        voltages::paint(&mut paint, &grid, &estimate, quantity);
    } else if let Some(coverage) = app.answers.coverage.latest() {
        show_coverage(&mut paint, &grid, &coverage);
    } else {
        show_shares(&mut paint, &grid, &appraisal);
    }
    let numbered = app.numbered.get().into_iter().zip(1..);
    paint.badges =
        numbered.filter_map(|(name, rank)| Some((grid.find(&name)?, ordinal(rank)))).collect();
    folded(app, paint)
}

/// The placement that is kept for comparison.
pub fn kept(app: App, appraisal: &Appraisal) -> Option<Paint> {
    let mut paint = of_errors(app, appraisal)?;
    show_shares(&mut paint, &app.answers.grid.get()?, appraisal);
    folded(app, paint)
}

/// One part of a round of Benders decomposition. Its units show at once, and their errors when
/// they have been appraised.
fn of_round(app: App, Frame { round, part, .. }: &Frame, last: &Appraisal) -> Option<Paint> {
    let appraisal = Appraisal { units: round.units.clone(), worst: None, ..last.clone() };
    let mut paint = of_errors(app, &appraisal)?;
    match part {
        1 => show_pattern(&mut paint, &round.pattern, usize::from(app.store.view.read().angle)),
        2 => {
            paint.levels.iter_mut().for_each(Vec::clear);
            for &(bus, weight) in &round.weights {
                paint.levels.get_mut(bus)?.push(weight);
            }
            (paint.legend, paint.is_fixed) = (Legend::gains("Weight in the cut", 1.0), true);
        }
        _ => {}
    }
    folded(app, paint)
}

pub fn is_folded(app: App) -> bool {
    app.answers.grid.get().is_some_and(|grid| grid.is_folded(app.store.view.read().fold))
}

fn folded(app: App, mut paint: Paint) -> Option<Paint> {
    if is_folded(app) {
        paint.fold(&app.answers.grid.get()?.hosts);
    }
    Some(paint)
}

/// Each watched bus in the colour of its error.
fn of_errors(app: App, appraisal: &Appraisal) -> Option<Paint> {
    let grid =
        app.answers.grid.get().filter(|grid| grid.buses().len() == appraisal.errors.len())?;
    let quantity = usize::from(app.store.view.read().angle);
    let scale = grid.survey.scale.map_or_else(|| watched_scale(app, appraisal), ErrorScale::up_to);
    let mut levels = levels(&appraisal.errors, |pair| scale.level(quantity, pair[quantity]));
    let mut title = "Voltage error at each bus";
    for (levels, bus) in levels.iter_mut().zip(grid.buses()).filter(|pair| !pair.1.watched) {
        levels.clear();
        if !bus.source {
            title = "Error at watched buses";
        }
    }
    let mut paint = Paint {
        levels,
        marks: marks(app, &grid, appraisal),
        clamps: clamps(&grid, appraisal),
        legend: Legend::errors(title, scale, quantity),
        ..Paint::default()
    };
    let scope = app.scope_of(appraisal.state.as_ref());
    for (line, is_closed) in grid.switched(&app.store.conditions.read(), scope) {
        let mark = if is_closed { Mark::Closed } else { Mark::Opened };
        paint.lines.entry(line).or_default().switched =
            (is_closed == grid.is_tie(line)).then_some(mark);
    }
    Some(paint)
}

/// Buses and lines in the colour of their error over its limit, or over the line's rating,
/// if those are what is judged.
fn show_shares(paint: &mut Paint, grid: &Grid, appraisal: &Appraisal) {
    let Some(worst) = appraisal.judged.first().filter(|_| paint.levels.len() == grid.buses().len())
    else {
        return;
    };
    let (title, top) = match appraisal.measure.has_limits {
        true => ("Error, of its limit", 1.0),
        false => ("Current error, of the rating", worst.error),
    };
    (paint.legend, paint.is_fixed) = (Legend::shares(title, top), true);
    paint.levels.iter_mut().for_each(Vec::clear);
    // The largest come first, and so are painted last.
    for judged in appraisal.judged.iter().rev() {
        let Some(bus) = grid.find(&judged.bus) else { continue };
        let (level, is_outside) = (judged.error / top, appraisal.is_outside(judged));
        if let Some(toward) = &judged.toward {
            let Some(far) = grid.far_end(bus, toward) else { continue };
            let line = paint.lines.entry(line_between([bus, far])).or_default();
            (line.level, line.is_outside, paint.is_by_line) = (Some(level), is_outside, true);
        } else {
            paint.levels[bus] = vec![level];
            if is_outside {
                paint.marks[bus].insert(Mark::Outside);
            }
        }
    }
}

/// Each bus in the colour of how it is seen, and the lines that units read.
fn show_coverage(paint: &mut Paint, grid: &Grid, coverage: &Coverage) {
    const KINDS: [Seen; 3] = [Seen::Unit, Seen::Neighbour, Seen::Equation];
    paint.legend = Legend::kinds("Each bus is seen by", &["Its unit", "Neighbour", "Equation"]);
    (paint.is_by_line, paint.is_fixed) = (true, true);
    for sight in &coverage.buses {
        let Some(bus) = grid.find(&sight.bus) else { continue };
        let kind = KINDS.iter().position(|&kind| kind == sight.seen);
        paint.levels[bus] = kind.map(|kind| kind as f64 / 2.0).into_iter().collect();
        paint.marks[bus].remove(Mark::Worst);
        match sight.seen {
            Seen::Equation => paint.marks[bus].insert(Mark::ByEquation),
            Seen::Unseen if grid.buses()[bus].watched || grid.holds(&coverage.unseen, bus) => {
                paint.marks[bus].insert(Mark::Unseen);
            }
            _ => {}
        }
        for unit in sight.by.iter().filter_map(|unit| grid.find(unit)).filter(|&unit| unit != bus) {
            paint.lines.entry(line_between([unit, bus])).or_default().level = Some(0.5);
        }
    }
}

/// Placements side by side share it.
fn watched_scale(app: App, appraisal: &Appraisal) -> ErrorScale {
    let (mut least, mut largest) = (appraisal.least, appraisal.largest);
    for other in [app.answers.drawn(), app.answers.compared.latest()].into_iter().flatten() {
        least = [0, 1].map(|i| least[i].min(other.least[i]));
        largest = [0, 1].map(|i| largest[i].max(other.largest[i]));
    }
    ErrorScale::spanning(least, largest)
}

fn clamps(grid: &Grid, appraisal: &Appraisal) -> Vec<(usize, Option<usize>)> {
    let mut clamps = Vec::new();
    for unit in appraisal.units.iter().filter(|unit| !is_papers(unit)) {
        let Some(bus) = grid.find(&unit.bus) else { continue };
        clamps.extend(unit.circuits.iter().map(|circuit| (bus, grid.far_end(bus, circuit))));
    }
    clamps
}

fn levels(values: &ByBus, level: impl Fn([f64; 2]) -> f64) -> Vec<Vec<f64>> {
    values.iter().map(|nodes| nodes.iter().map(|&(_, pair)| level(pair)).collect()).collect()
}

fn marks(app: App, grid: &Grid, appraisal: &Appraisal) -> Vec<Marks> {
    let (conditions, question) = (app.store.conditions.get(), app.store.question.get());
    let mut marks = vec![Marks::default(); grid.buses().len()];
    for (marks, bus) in marks.iter_mut().zip(grid.buses()) {
        if bus.source {
            marks.insert(Mark::Source);
        } else if bus.zero_injection {
            marks.insert(Mark::ZeroInjection);
        }
    }
    let mut mark = |name: &str, mark| _ = grid.find(name).map(|bus| marks[bus].insert(mark));
    let catalogue = conditions.catalogue();
    let reads_phasors = |name: &String| {
        catalogue.iter().any(|device| device.name == *name && device.reads == Reads::Phasor)
    };
    for unit in &appraisal.units {
        mark(&unit.bus, if reads_phasors(&unit.device) { Mark::Unit } else { Mark::NewMeter });
    }
    for meter in &grid.overview().meters {
        let other = if is_papers(meter) { Mark::Scada } else { Mark::Meter };
        mark(&meter.bus, if reads_phasors(&meter.device) { Mark::Installed } else { other });
    }
    question.forbid.iter().for_each(|name| mark(name, Mark::Forbidden));
    if let Some((bus, _)) = appraisal.worst {
        marks[bus].insert(Mark::Worst);
    }
    marks
}

/// The share of `error` that a change removes.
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

fn show_pattern(paint: &mut Paint, pattern: &ByBus, quantity: usize) {
    let reach = largest(pattern).map(|size| size.max(1e-12));
    paint.levels = levels(pattern, |pair| 0.5 + pair[quantity] / reach[quantity] / 2.0);
    paint.legend = Legend::signed("Worst-case pattern of errors", reach, quantity);
}
