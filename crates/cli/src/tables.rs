//! The pieces of the short tables that a person reads.

use pmuplan_engine::reports::{
    Evaluation, Judged, Outcome, StateError, Status, StoppedBy, Unit, written,
};
use pmuplan_engine::scenario::{Conditions, Criterion, Quantity};

/// Aligns the columns, each to the left.
pub fn columns<const N: usize>(
    headings: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> String {
    let rows: Vec<_> = std::iter::once(headings.map(str::to_owned)).chain(rows).collect();
    let widths: [usize; N] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0)
    });
    let line = |row: &[String; N]| {
        let cells = row
            .iter()
            .zip(widths)
            .map(|(cell, width)| cell.clone() + &" ".repeat(width - cell.chars().count() + 2));
        cells.collect::<String>().trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

/// Four significant digits, or the whole part.
pub fn figure(value: f64) -> String {
    let decimals = if value == 0.0 { 0.0 } else { 3.0 - value.abs().log10().floor() };
    format!("{value:.*}", decimals.clamp(0.0, 12.0) as usize)
}

pub fn percent(share: f64) -> String {
    format!("{} %", figure(100.0 * share))
}

/// As `--at` takes them.
pub fn sites(units: &[Unit]) -> String {
    if units.is_empty() { "none".into() } else { written(units).join(", ") }
}

/// A figure of the quantity that is judged.
pub fn error(value: f64, conditions: &Conditions) -> String {
    match conditions.quantity {
        _ if !conditions.within.is_empty() => percent(value) + " of its limit",
        Quantity::Current => percent(value) + " of the rating",
        Quantity::Angle => figure(value.to_degrees()) + "°",
        _ => percent(value),
    }
}

/// The line that gives a placement's error, under the name that its criterion has for it.
pub fn error_line(value: f64, conditions: &Conditions) -> String {
    let name = match conditions.judged_by() {
        Criterion::Worst => "Largest error",
        Criterion::Average => "Average error",
        _ => "Worst-case error",
    };
    format!("{name:18}{}", error(value, conditions))
}

/// A paragraph to end with, if there are any.
pub fn assumed(assumptions: &str) -> String {
    if assumptions.is_empty() { String::new() } else { format!("\n\n{assumptions}") }
}

pub fn gap(outcome: &Outcome) -> String {
    outcome.bound.map_or("unknown".into(), |bound| {
        format!("{:.2} %", 100.0 * (bound / outcome.objective - 1.0))
    })
}

pub fn status(outcome: &Outcome) -> &'static str {
    match (outcome.status, outcome.stopped_by) {
        (Status::Optimal, _) => "proven optimal",
        (Status::Heuristic, _) => "heuristic",
        (_, Some(StoppedBy::Time)) => "not proven (out of time)",
        (_, Some(StoppedBy::User)) => "not proven (stopped)",
        (_, Some(StoppedBy::Precision)) => "not proven (rounding exceeds the gap)",
        (_, Some(StoppedBy::Memory)) => "not proven (out of memory)",
        _ => "not proven",
    }
}

/// Lines for the error in each operating state, and for what is outside a limit.
pub fn findings(evaluation: &Evaluation, conditions: &Conditions) -> String {
    let line = |own: &StateError| {
        let state = conditions.states.iter().find(|state| state.name == own.name);
        let worst = if own.is_worst { "the worst" } else { "" };
        [
            state.map_or(own.name.clone(), ToString::to_string),
            error(own.worst_error, conditions),
            worst.into(),
        ]
    };
    let states = columns(["State", "Error", ""], evaluation.states.iter().map(line));
    let states =
        if evaluation.states.is_empty() { "" } else { &format!("\n\n{}", states.trim_end()) };
    outside_limits(evaluation, conditions) + states
}

fn outside_limits(evaluation: &Evaluation, conditions: &Conditions) -> String {
    let is_outside = |judged: &&Judged| judged.is_outside() && !conditions.within.is_empty();
    let outside: Vec<_> = evaluation.judged.iter().filter(is_outside).collect();
    let line = |judged: &&Judged| {
        let what = format!("{:?}", judged.quantity).to_lowercase();
        let toward = judged.toward.as_ref().map(|far| format!(" toward {far}")).unwrap_or_default();
        format!("\n  the {what} at {}{toward}, by × {}", judged.bus, figure(judged.error))
    };
    let lines: String = outside.iter().take(8).map(line).collect();
    if outside.is_empty() {
        lines
    } else {
        format!("\nOutside a limit   {}, the worst being{lines}", outside.len())
    }
}
