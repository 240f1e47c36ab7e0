//! The two bounds as they close in: round by round, and in a race against the clock.

use std::sync::Arc;

use leptos::prelude::*;
use pmuplan_page::drawing::chart::{Axis, Chart, Scale, Series, Style};
use pmuplan_page::drawing::numbers::{duration, percent, significant};
use pmuplan_page::measure::Measure;
use pmuplan_page::protocol::Round;
use pmuplan_page::verdict::Standing;

use crate::components::charts::chart;
use crate::components::widgets::{block, button, live, table};
use crate::state::App;

const NAMES: [&str; 2] = ["Classic", "Lazy"];
/// A browser's clock is no finer, and a logarithmic axis has no zero.
const LEAST_S: f64 = 1e-3;

/// The best error so far and the bound, with a point wherever either moves.
fn lines(
    rounds: &[Arc<Round>],
    names: [&str; 2],
    measure: Measure,
    x: fn(&Round) -> f64,
) -> [Series; 2] {
    [(names[0], Style::Step, 1), (names[1], Style::DashedStep, 0)].map(|(name, style, side)| {
        let is_kept = |&at: &usize| {
            at == 0
                || at + 1 == rounds.len()
                || rounds[at].bounds[side] != rounds[at - 1].bounds[side]
        };
        let point = |at: usize| [x(&rounds[at]), rounds[at].bounds[side] * measure.factor()];
        Series::new(name, style, (0..rounds.len()).filter(is_kept).map(point))
    })
}

fn errors(title: &str, x: Axis, measure: Measure, series: Vec<Series>) -> Chart {
    let y = Axis::new(measure.name(), measure.unit(), Scale::Log);
    Chart { title: title.into(), x, y, series, markers: Vec::new() }
}

pub fn bounds(app: App) -> AnyView {
    let replay = app.answers.replay;
    let data = Signal::derive(move || {
        let series = lines(&replay.rounds(), ["Best so far", "Bound"], app.measure(), |round| {
            round.number as f64
        });
        let mut chart = errors(
            "The gap closes",
            Axis::new("Round", "", Scale::Count),
            app.measure(),
            series.into(),
        );
        chart.markers.extend(replay.frame.get().map(|at| (at.round.number as f64, String::new())));
        chart
    });
    let pick = move |number: f64| {
        replay.go_to(replay.rounds().partition_point(|round| (round.number as f64) < number), 0);
    };
    chart(app, data, Some(Callback::new(pick)))
}

fn latest(app: App) -> [Option<Arc<Round>>; 2] {
    app.answers.replay.runs.map(|run| run.current()?.last().cloned())
}

pub fn race_result(app: App) -> Option<String> {
    let runs = app.answers.replay.runs;
    let state = |(run, last): (usize, Option<Arc<Round>>)| match last {
        Some(end) if end.standing == Standing::Proven => {
            format!("had a proof after {}", duration(end.seconds))
        }
        _ if runs[run].running() => "are still searching".into(),
        _ => "ended without a proof".into(),
    };
    let states: Vec<String> = latest(app).into_iter().enumerate().map(state).collect();
    runs[0].current().or_else(|| runs[1].current())?;
    Some(format!("Classic cuts {}, and lazy cuts {}.", states[0], states[1]))
}

pub fn race(app: App) -> AnyView {
    let replay = app.answers.replay;
    let standings = live(move || {
        let row = |(name, last): (&'static str, Option<Arc<Round>>)| {
            let Round { cuts, seconds, bounds: [floor, error], standing, .. } = *last?;
            let gap = if standing == Standing::Proven {
                "Proven".into()
            } else {
                percent(1.0 - floor / error)
            };
            let cells = [
                name.into(),
                significant(cuts as f64, 1),
                duration(seconds),
                app.measure().show(error),
                gap,
            ];
            Some(cells.map(IntoAny::into_any).into())
        };
        let rows = NAMES.into_iter().zip(latest(app)).filter_map(row).collect();
        Some(table(
            "Classic against lazy cuts",
            &["Kind", "Cuts", "Time", "Best", "Could fall by"],
            rows,
        ))
    });
    let data = Signal::derive(move || {
        let mut series = Vec::new();
        for (hue, name) in NAMES.into_iter().enumerate() {
            let (rounds, bound) =
                (replay.runs[hue].current().unwrap_or_default(), format!("{name} bound"));
            let own =
                lines(&rounds, [name, &bound], app.measure(), |round| round.seconds.max(LEAST_S));
            series.extend(own.map(|series| series.with_hue(hue)));
        }
        errors("Against the clock", Axis::new("Time", "s", Scale::Log), app.measure(), series)
    });
    let again = button("Race again", move || replay.runs.iter().for_each(|run| run.restart()));
    let again = again.class("small").enabled(move || !replay.is_running()).view();
    block("group race", vec![standings, chart(app, data, None), block("row", vec![again])])
}
