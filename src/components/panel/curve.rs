//! The error against the number of units.

use leptos::prelude::*;
use pmuplan_engine::reports::{Outcome, Status};
use pmuplan_engine::scenario::Goal;
use pmuplan_page::drawing::Point;
use pmuplan_page::drawing::chart::{Axis, Chart, Scale, Series, Style};
use pmuplan_page::drawing::numbers::units;

use crate::components::charts::chart;
use crate::components::widgets::{block, button, help, live, when};
use crate::state::App;

/// A unit pays if it removes this share of the error that there is with none.
const PAYING_SHARE: f64 = 0.01;

pub(super) fn curve(app: App) -> AnyView {
    let task = app.answers.curve;
    // The last curve stays until the next has a point, so that the chart does not blink.
    let points = Memo::new(move |last: Option<&Vec<(Point, bool)>>| {
        let baseline = app.answers.grid.get().map(|grid| {
            let baseline = &grid.survey.baseline;
            ([0.0, baseline.worst_error * baseline.measure.factor()], true)
        });
        if task.current().is_none() && (task.running() || app.answers.busy()) {
            return last
                .filter(|last| last.first() == baseline.as_ref())
                .cloned()
                .unwrap_or(baseline.into_iter().collect());
        }
        let (outcomes, search) = (task.current().unwrap_or_default(), app.answers.search.current());
        let found = outcomes.iter().map(|quick| {
            // The search proper has more time, and may have got further with this number of units.
            let is_further = |search: &&Outcome| {
                let is_better =
                    search.status == Status::Optimal || search.objective > quick.objective;
                search.pmus == quick.pmus && quick.status != Status::Optimal && is_better
            };
            let outcome = search.as_deref().filter(is_further).unwrap_or(quick);
            (
                [outcome.pmus.unwrap_or(0) as f64, outcome.worst_error * app.measure().factor()],
                outcome.status == Status::Optimal,
            )
        });
        baseline.into_iter().chain(found).collect()
    });
    let data = Signal::derive(move || {
        let (points, measure) = (points.get(), app.measure());
        let with = |proven: bool| {
            points.iter().filter(move |point| point.1 == proven).map(|point| point.0)
        };
        let end = app.answers.most_units.get() as f64;
        let room = points.last().filter(|last| last.0[0] < end).map(|_| [end, f64::NAN]);
        let mut series = vec![Series::new("Proven optimum", Style::Line, with(true).chain(room))];
        if with(false).next().is_some() {
            series.push(Series::new("Best found quickly", Style::Dashed, with(false)).with_hue(0));
        }
        let shown = app.answers.drawn().map(|shown| {
            [shown.placement.len() as f64, shown.worst_error * shown.measure.factor()]
        });
        if app.store.own.read().is_some() {
            series.push(Series::new("Yours", Style::Points, shown).with_hue(1));
        }
        Chart {
            title: "Error against units".into(),
            x: Axis::new("Units", "", Scale::Count),
            y: Axis::new(measure.name(), measure.unit(), Scale::Linear),
            series,
            markers: shown
                .map(|[count, error]| (count, measure.show(error / measure.factor())))
                .into_iter()
                .collect(),
        }
    });
    let pick = Callback::new(move |count: f64| app.set_goal(Goal::Units(count as usize)));
    let reading = live(move || {
        Some(help(match knee(&points.read()) {
            _ if task.running() => "Working out the curve…".into(),
            _ if let Some(error) = task.error() => error,
            Some(count) => format!(
                "Beyond {}, each one removes under 1\u{a0}% of the starting error.",
                units(count)
            ),
            None => String::new(),
        }))
    });
    let stop = when(
        move || task.running(),
        move || button("Stop the curve", move || task.stop()).class("quiet small").view(),
    );
    let cut_short = move || {
        let last = task.current().and_then(|outcomes| outcomes.last()?.pmus);
        !task.running() && last.is_some_and(|last| last < app.answers.most_units.get())
    };
    let finish = when(cut_short, move || {
        button("Finish the curve", move || task.restart()).class("quiet small").view()
    });
    block("curve", vec![chart(app, data, Some(pick)), block("row", vec![reading, stop, finish])])
}

/// The number of units after which none pays, if the curve goes far enough to show it.
fn knee(points: &[(Point, bool)]) -> Option<usize> {
    let least_fall = points.first()?.0[1] * PAYING_SHARE;
    let pays = |pair: &[(Point, bool)]| {
        pair[0].0[1] - pair[1].0[1] >= least_fall * (pair[1].0[0] - pair[0].0[0])
    };
    let last_paying = points.windows(2).rposition(pays)? + 1;
    (last_paying + 2 < points.len()).then(|| points[last_paying].0[0] as usize)
}
