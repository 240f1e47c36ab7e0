//! A chart that can be read by pointer, by keyboard and by screen reader, and downloaded.
//!
//! ```ignore
//! let data = Signal::derive(move || Chart { title, x, y, series, ..Chart::default() });
//! chart(app, data, None)
//! ```
//!
//! It fills the width that it is given; the style `--chart-height` sets its height.

use std::sync::Arc;

use leptos::prelude::*;
use pmuplan_page::drawing::chart::{Chart, Frame, Scale, swatch};
use pmuplan_page::drawing::palette::LIGHT;
use web_sys::{KeyboardEvent, MouseEvent};

use crate::browser::{download, size_of};
use crate::components::widgets::{button, facts_of, live, ornament, paragraph, steady};
use crate::state::App;

const DOWNLOAD_SIZE: [f64; 2] = [720.0, 400.0];

/// `pick` is told the x that the user clicks, or presses Enter on.
pub fn chart(app: App, chart: Signal<Chart>, pick: Option<Callback<f64>>) -> AnyView {
    let element = NodeRef::new();
    let size = size_of(element);
    let chart = Memo::new(move |_| chart.get());
    let frame = Memo::new(move |_| Some(Arc::new(Frame::new(chart.get(), size.get()?))));
    let stops = Memo::new(move |_| chart.read().stops());
    // The position among the stops whose values are shown.
    let cursor = RwSignal::new(None::<usize>);
    let x = move || stops.read().get(cursor.get()?).copied();

    let point_at = move |event: &MouseEvent| {
        let (Some(frame), Some(div)) = (frame.get(), element.get()) else { return };
        let pixel = f64::from(event.client_x()) - div.get_bounding_client_rect().left();
        let stops = stops.get();
        let away = |index: usize| (frame.pixel(stops[index]) - pixel).abs();
        cursor.set((0..stops.len()).min_by(|&a, &b| away(a).total_cmp(&away(b))));
    };
    let choose = move || _ = pick.zip(x()).map(|(pick, x)| pick.run(x));
    let on_key = move |event: KeyboardEvent| {
        let last = stops.read().len().saturating_sub(1);
        match event.key().as_str() {
            "ArrowRight" => cursor.set(Some(cursor.get().map_or(0, |at| (at + 1).min(last)))),
            "ArrowLeft" => cursor.set(Some(cursor.get().map_or(last, |at| at.saturating_sub(1)))),
            "Home" => cursor.set(Some(0)),
            "End" => cursor.set(Some(last)),
            "Escape" => cursor.set(None),
            "Enter" | " " => choose(),
            _ => return,
        }
        event.prevent_default();
    };
    let place = move || {
        let pixel = frame.get()?.pixel(x()?);
        Some(format!("--x: {pixel:.1}px; --right: {}", u8::from(pixel > size.get()?[0] / 2.0)))
    };

    let style = steady(move || place().unwrap_or_else(|| "visibility: hidden".to_owned()));

    let name = move |ending| download::file_name(&chart.read().title, ending);
    let save_svg = move || {
        download::svg(&name(".svg"), &Frame::new(chart.get(), DOWNLOAD_SIZE).to_figure(&LIGHT))
    };
    let save_csv = move || download::csv(&name(".csv"), &chart.read().to_csv());
    view! {
        <figure class="chart" aria-label=move || chart.read().title.clone()>
            <figcaption>
                <span class="title">{move || chart.read().title.clone()}</span>
                {button("SVG", save_svg).class("quiet small").view()}
                {button("CSV", save_csv).class("quiet small").view()}
            </figcaption>
            <div
                class="plot"
                class:pickable=pick.is_some()
                node_ref=element
                role="application"
                aria-label=move || format!("{}. Left and right arrows read the values.", chart.read().title)
                tabindex="0"
                on:pointermove=move |event| point_at(&event)
                on:click=move |event| { point_at(&event); choose(); }
                on:mouseleave=move |_| cursor.set(None)
                on:blur=move |_| cursor.set(None)
                on:keydown=on_key
            >
                <div class="picture" inner_html=move || frame.get().map(|frame| frame.to_svg(app.theme.palette())).unwrap_or_default()></div>
                <div class="cursor" style=move || style.get()>
                    <div class="card" aria-live="polite" aria-atomic="true">
                        {live(move || Some(values(&chart.read(), x()?)))}
                    </div>
                </div>
            </div>
            {live(move || legend(app, &chart.read()))}
        </figure>
    }
    .into_any()
}

fn values(chart: &Chart, x: f64) -> AnyView {
    let label =
        if chart.x.scale == Scale::Count { chart.x.caption() } else { chart.x.label.clone() };
    let values = chart
        .series
        .iter()
        .filter_map(|series| Some((series.name.clone(), chart.y.reading(series.value_at(x)?))));
    vec![paragraph("title", format!("{label}: {}", chart.x.reading(x))), facts_of(values.collect())]
        .into_any()
}

/// A single series needs none.
fn legend(app: App, chart: &Chart) -> Option<AnyView> {
    let entries = chart.series.iter().enumerate().map(|(index, series)| {
        view! { <li>{ornament(swatch(series, index, app.theme.palette()).into())} {series.name.clone()}</li> }
    });
    (chart.series.len() > 1).then(|| {
        view! { <ul class="key" aria-label="Series">{entries.collect_view()}</ul> }.into_any()
    })
}
