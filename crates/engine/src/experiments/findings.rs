//! What an experiment finds, as plain data, and the wording that the experiments share.

use serde::{Deserialize, Serialize};

use crate::reports::{Outcome, Status};
use crate::scenario::Method;
use crate::scenario::experiment::Experiment;

/// The result of an experiment, or its state on the way.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Findings {
    pub experiment: Experiment,
    /// What is done, in a sentence or two.
    pub set_up: String,
    /// What came of it, and where that differs from the paper. They come when all is done.
    pub notes: Vec<String>,
    pub tables: Vec<Table>,
    pub charts: Vec<Chart>,
    /// The searches and simulations done, of `steps`.
    pub done: usize,
    pub steps: usize,
}

/// Text, ready to show.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Table {
    pub title: String,
    pub columns: Vec<String>,
    /// The first cell of each names it.
    pub rows: Vec<Vec<String>>,
}

/// Figures, at full precision.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Chart {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

/// One axis of a [`Chart`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Axis {
    pub label: String,
    /// Empty for a pure number.
    pub unit: String,
    pub scale: Scale,
}

/// How an [`Axis`] is best divided.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Scale {
    Linear,
    Count,
    Log,
    /// The value `i` stands for the name at index `i`.
    Names(Vec<String>),
}

/// One line of a [`Chart`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Series {
    pub name: String,
    /// Series about the same method or placement have the same.
    pub group: usize,
    pub style: Style,
    /// In order of x.
    pub points: Vec<[f64; 2]>,
}

/// How a [`Series`] is best drawn. In steps, each value holds until the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Style {
    Line,
    Dashed,
    Step,
    DashedStep,
    Points,
}

impl Findings {
    pub(super) fn new(experiment: Experiment) -> Self {
        let (notes, tables, charts) = (Vec::new(), Vec::new(), Vec::new());
        Self { experiment, set_up: String::new(), notes, tables, charts, done: 0, steps: 0 }
    }
}

impl Table {
    pub(super) fn new(title: &str, columns: &[&str]) -> Self {
        let columns = columns.iter().map(|&column| column.to_owned()).collect();
        Self { title: title.to_owned(), columns, rows: Vec::new() }
    }

    /// Fills in the next cells of the row of this name, which it starts if need be.
    pub(super) fn add(&mut self, name: impl ToString, cells: impl IntoIterator<Item = String>) {
        let name = name.to_string();
        match self.rows.iter_mut().find(|row| row[0] == name) {
            Some(row) => row.extend(cells),
            None => self.rows.push(std::iter::once(name).chain(cells).collect()),
        }
    }
}

impl Chart {
    pub(super) fn new(title: &str, x: Axis, y: Axis) -> Self {
        Self { title: title.to_owned(), x, y, series: Vec::new() }
    }

    /// Adds a point to the series of this name, which it starts if need be.
    pub(super) fn add(&mut self, name: &str, group: usize, style: Style, point: [f64; 2]) {
        match self.series.iter_mut().find(|series| series.name == name) {
            Some(series) => series.points.push(point),
            None => self.series.push(Series {
                name: name.to_owned(),
                group,
                style,
                points: vec![point],
            }),
        }
    }
}

impl Axis {
    pub(super) fn new(label: &str, unit: &str, scale: Scale) -> Self {
        Self { label: label.to_owned(), unit: unit.to_owned(), scale }
    }

    pub(super) fn units() -> Self {
        Self::new("Micro-PMUs", "", Scale::Count)
    }

    pub(super) fn worst_error() -> Self {
        Self::new("Worst-case error", "%", Scale::Log)
    }

    pub(super) fn objective(scale: Scale) -> Self {
        Self::new("Objective", "1/p.u.²", scale)
    }
}

/// Three significant digits, or the whole part with its thousands marked.
pub(super) fn figure(value: f64) -> String {
    if value.abs() < 999.5 || !value.is_finite() {
        let decimals = if value == 0.0 { 0.0 } else { 2.0 - value.abs().log10().floor() };
        return format!("{value:.*}", decimals.clamp(0.0, 12.0) as usize);
    }
    let mut digits = format!("{value:.0}");
    (1..digits.len()).rev().skip(2).step_by(3).for_each(|at| digits.insert(at, ','));
    digits
}

/// "0.5 to 2", or one figure if both ends read the same.
pub(super) fn span(values: impl Iterator<Item = f64> + Clone) -> String {
    let low = figure(values.clone().fold(f64::INFINITY, f64::min));
    let high = figure(values.fold(0.0, f64::max));
    if low == high { low } else { format!("{low} to {high}") }
}

pub(super) fn sites(placement: &[String]) -> String {
    if placement.is_empty() { "none".into() } else { placement.join(", ") }
}

/// Marked if the search ran out of time, with the gap if it could have given a proof.
pub(super) fn objective(outcome: &Outcome) -> String {
    let is_late = outcome.status == Status::TimeLimit;
    match outcome.bound.filter(|_| is_late && outcome.method != Method::Relaxation) {
        Some(bound) => {
            let gap = figure(100.0 * (bound / outcome.objective - 1.0));
            format!("{} (unproven, gap {gap} %)", figure(outcome.objective))
        }
        None if is_late => format!("{} (out of time)", figure(outcome.objective)),
        None => figure(outcome.objective),
    }
}

/// By more than the gap within which optima tie.
pub(super) fn beats(objective: f64, other: f64) -> bool {
    objective > other * (1.0 + 2e-4)
}
