//! The error against the number of units.

use leptos::prelude::*;
use pmuplan_engine::scenario::Goal;
use pmuplan_page::curve::{CurvePoint, knee};
use pmuplan_page::drawing::chart::{Axis, Chart, Scale, Series, Style};
use pmuplan_page::drawing::numbers::units;
use pmuplan_page::verdict::Best;

use crate::components::charts::chart;
use crate::components::widgets::{block, button, help, live, when};
use crate::state::App;

pub(super) fn curve(app: App) -> AnyView {
    let App { store, answers, .. } = app;
    let (sweep, task) = (answers.sweep, answers.sweep.task);
    let points = Memo::new(move |_| {
        let (mut curve, baseline) =
            (sweep.curve(), answers.grid.get()?.survey.baseline.worst_error);
        let bare =
            Best { worst_error: Some(baseline), bound: Some(baseline.powi(-2)), ..Best::PENDING };
        curve.add(0, bare);
        // A stopped search from a link has fed the curve nothing.
        if let (Some(shown), None, Some(_)) =
            (answers.settled(), store.own.get(), store.view.get().stopped)
        {
            curve.add(
                shown.units.len(),
                Best { worst_error: Some(shown.worst_error), ..Best::PENDING },
            );
        }
        Some(curve.points())
    });
    let data = Signal::derive(move || {
        let (points, measure) = (points.get().unwrap_or_default(), app.measure());
        let end = sweep.most_units.get();
        let room = points.last().filter(|last| last.units < end).map(|_| [end as f64, f64::NAN]);
        let line = |name, style, figure: fn(&CurvePoint) -> f64| {
            let own =
                points.iter().map(|point| [point.units as f64, figure(point) * measure.factor()]);
            Series::new(name, style, own.chain(room))
        };
        let mut series = match points.iter().all(CurvePoint::is_proven) {
            true => vec![line("Proven optimum", Style::Line, |point| point.error)],
            false => vec![
                line("Best found", Style::Line, |point| point.error),
                line("Bound", Style::Dashed, |point| point.floor).with_hue(0),
            ],
        };
        let shown = answers.drawn().map(|shown| (shown.placement.len(), shown.worst_error));
        let is_above = |&(count, error): &(usize, f64)| {
            points.iter().any(|point| point.units == count && error > point.error * 1.01)
        };
        let is_own = store.own.read().is_some();
        if let Some((count, error)) =
            shown.filter(|shown| is_own || !answers.busy() && is_above(shown))
        {
            let (name, point) = (
                if is_own { "Yours" } else { "On screen" },
                [count as f64, error * measure.factor()],
            );
            series.push(Series::new(name, Style::Points, [point]).with_hue(1));
        }
        Chart {
            title: "Error against units".into(),
            x: Axis::new("Units", "", Scale::Count),
            y: Axis::new(measure.name(), measure.unit(), Scale::Linear),
            series,
            markers: shown
                .map(|(count, error)| (count as f64, measure.show(error)))
                .into_iter()
                .collect(),
        }
    });
    let pick = Callback::new(move |count: f64| app.set_goal(Goal::Units(count as usize)));
    let reading = live(move || {
        let points = points.get()?;
        Some(help(match knee(&points) {
            _ if task.running() => "Working out the curve…".into(),
            _ if let Some(error) = task.error() => error,
            Some(count) => format!(
                "Beyond {}, and up to {}, each one removes under 1\u{a0}% of the starting error.",
                units(count),
                points.last()?.units
            ),
            None if answers.is_searching() && !sweep.is_complete() => {
                "The curve waits for the search.".into()
            }
            None if points.iter().all(CurvePoint::is_proven) => String::new(),
            None => "Each optimum lies between the two lines.".into(),
        }))
    });
    let switch = move |label: &'static str, is_wanted| {
        button(label, move || sweep.set_wanted(is_wanted)).class("quiet small").view()
    };
    let stop = when(move || task.running(), move || switch("Stop the curve", false));
    let is_cut_short = move || {
        !(task.running() || answers.busy() || sweep.is_complete()) && task.error().is_none()
    };
    let finish = when(is_cut_short, move || switch("Finish the curve", true));
    block("curve", vec![chart(app, data, Some(pick)), block("row", vec![reading, stop, finish])])
}
