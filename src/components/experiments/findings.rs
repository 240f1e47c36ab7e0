//! One experiment as it runs: its progress, then its charts, notes and tables.

use leptos::html;
use leptos::prelude::*;
use pmuplan_engine::experiments::{self, Experiment, Findings, Table};
use pmuplan_page::drawing::chart::{Axis, Chart, Scale, Series, Style};

use crate::components::charts::chart;
use crate::components::widgets::{button, live, steady};
use crate::engine::{Job, Lane, Task};
use crate::state::App;

/// `subject` names what it runs on.
pub(super) fn findings(
    app: App,
    experiment: Experiment,
    subject: Memo<String>,
    job: Signal<Option<Job>>,
    rerun: Trigger,
) -> AnyView {
    let task = Task::<Findings>::new(Lane::Experiment, move || job.get());
    let (running, error) = (steady(move || task.running()), steady(move || task.error()));
    let count = steady(move || task.current().map_or((0, 1), |found| (found.done, found.steps)));
    let set_up = steady(move || task.current().map(|found| found.set_up.clone()));
    let status = steady(move || match count.get() {
        _ if running.get() => "Running…".into(),
        _ if error.get().is_some() => "Not run".into(),
        (done, steps) if done == steps => "Done".into(),
        (0, _) => "Stopped".into(),
        (done, steps) => format!("Stopped after {done} of {steps} steps"),
    });
    let action = steady(move || if running.get() { "Stop" } else { "Run again" }.to_owned());
    let act = move || if task.running() { task.stop() } else { rerun.notify() };

    // The charts stay in place as their points arrive, so that the pointer and the focus do too.
    let chart_count = Memo::new(move |_| task.current().map_or(0, |found| found.charts.len()));
    let charts = live(move || {
        let one = |index: usize| {
            let data = move || task.current()?.charts.get(index).map(drawn);
            chart(app, Signal::derive(move || data().unwrap_or_default()), None)
        };
        let count = chart_count.get();
        Some(untrack(|| (0..count).map(one).collect::<Vec<_>>().into_any()))
    });
    let notes = live(move || {
        let notes = task.current().filter(|found| !found.notes.is_empty())?.notes.clone();
        let items = notes.into_iter().map(|note| view! { <li>{note}</li> });
        Some(
            view! { <ul class="findings" aria-label="Findings">{items.collect_view()}</ul> }
                .into_any(),
        )
    });
    let tables =
        live(move || Some(task.current()?.tables.iter().map(table).collect::<Vec<_>>().into_any()));

    // On a phone the result lies below the menu, out of sight.
    let element = NodeRef::<html::Article>::new();
    Effect::new(move || element.get().into_iter().for_each(|element| element.scroll_into_view()));
    view! {
        <article node_ref=element aria-label=experiment.title()>
            <div class="heading">
                <div>
                    <h2>{experiment.title()}</h2>
                    <p class="help">{move || subject.get()} " · " {experiment.source()}</p>
                </div>
                <p role="status">{move || status.get()}</p>
                {button(action, act).view()}
            </div>
            <progress
                aria-label="Progress"
                class:ended=move || !running.get()
                value=move || count.get().0
                max=move || count.get().1
            ></progress>
            <p class="note" role="alert">{move || error.get()}</p>
            <p>{move || set_up.get()}</p>
            <div class="charts">{charts}</div>
            {notes}
            {tables}
        </article>
    }
    .into_any()
}

/// A table may be wider than a phone, so it scrolls, and the keyboard must be able to reach it.
fn table(table: &Table) -> AnyView {
    let headings = table.columns.iter().map(|text| view! { <th scope="col">{text.clone()}</th> });
    let rows = table.rows.iter().map(|row| {
        let cell = |column| view! { <td>{row.get(column).cloned()}</td> };
        let cells = (1..table.columns.len()).map(cell).collect_view();
        view! { <tr><th scope="row">{row.first().cloned()}</th>{cells}</tr> }
    });
    view! {
        <div class="scroller" role="group" tabindex="0" aria-label=table.title.clone()>
            <table>
                <caption>{table.title.clone()}</caption>
                <thead><tr>{headings.collect_view()}</tr></thead>
                <tbody>{rows.collect_view()}</tbody>
            </table>
        </div>
    }
    .into_any()
}

fn drawn(chart: &experiments::Chart) -> Chart {
    let axis = |axis: &experiments::Axis| {
        let scale = match &axis.scale {
            experiments::Scale::Count => Scale::Count,
            experiments::Scale::Log => Scale::Log,
            experiments::Scale::Names(names) => Scale::Names(names.clone()),
            _ => Scale::Linear,
        };
        Axis::new(&axis.label, &axis.unit, scale)
    };
    let series = |series: &experiments::Series| {
        let style = match series.style {
            experiments::Style::Dashed => Style::Dashed,
            experiments::Style::Step => Style::Step,
            experiments::Style::DashedStep => Style::DashedStep,
            experiments::Style::Points => Style::Points,
            _ => Style::Line,
        };
        Series::new(&series.name, style, series.points.clone()).with_hue(series.group)
    };
    let mut series: Vec<_> = chart.series.iter().map(series).collect();
    series.sort_by_key(|series| series.hue);
    Chart {
        title: chart.title.clone(),
        x: axis(&chart.x),
        y: axis(&chart.y),
        series,
        ..Chart::default()
    }
}
