//! Links and downloads.

use leptos::prelude::*;
use pmuplan_engine::scenario::{Question, Scenario};
use pmuplan_page::drawing::diagram::Diagram;
use pmuplan_page::drawing::numbers::{significant, units};
use pmuplan_page::drawing::palette::LIGHT;
use pmuplan_page::protocol::Request;
use wasm_bindgen_futures::spawn_local;

use crate::browser::{download, host};
use crate::components::copy::copy_field;
use crate::components::lessons::challenge;
use crate::components::stage::paint;
use crate::components::stage::score::Score;
use crate::components::widgets::{block, button, help, paragraph, section, tile};
use crate::engine::Lane;
use crate::state::{App, Dialog, Grid, address};

/// Mail and chat programs are apt to cut a link that is longer than this.
const SAFE_LINK: usize = 8_000;
const FIGURE_WIDTH: f64 = 1100.0;

pub(super) fn share(app: App) -> AnyView {
    let scenario = app.store.scenario();
    let tiles = vec![
        tile(
            "Scenario file",
            "Everything, for this page or the command line",
            Box::new(move || save_scenario(app, &app.store.scenario(), "")),
        ),
        tile(
            "Work order as CSV",
            "Devices, circuits and prices, for a spreadsheet",
            Box::new(move || save_csv(app)),
        ),
        tile("Map as GeoJSON", about_map(app), Box::new(move || save_geojson(app))),
        tile(
            "Diagram as SVG",
            "For documents and editing",
            Box::new(move || save_diagram(app, false)),
        ),
        tile("Diagram as PNG", "For slides and mail", Box::new(move || save_diagram(app, true))),
        tile(
            "Report",
            "The work order to print, with the assumptions",
            Box::new(move || app.dialog.set(Some(Dialog::Report))),
        ),
    ];
    let about_link = if host::is_on_disk() {
        "Holds exactly what is on screen, the feeder included. To open it, paste it under Open in any copy of pmuplan."
    } else {
        "Holds exactly what is on screen, the feeder included. No server sees it."
    };
    let one_file = (!host::is_one_file()).then(|| {
        view! {
            <p class="help">
                <a href="pmuplan.html" download>"pmuplan as one file"</a>
                " works from the disk, with no server and no installation."
            </p>
        }
    });
    let about_challenge = "Opens this question with no units placed, and hides the optimum until the student has tried.";
    vec![
        section("Link", link(app, "link", scenario.clone(), about_link)),
        section(
            "Challenge link",
            link(app, "challenge link", challenge(&scenario), about_challenge),
        ),
        section("Download", vec![block("tiles", tiles), one_file.into_any()]),
    ]
    .into_any()
}

fn link(app: App, name: &'static str, scenario: Scenario, about: &'static str) -> Vec<AnyView> {
    let address = address::of(&scenario);
    let length = address.len();
    let mut content = vec![help(about)];
    if length <= address::LONGEST_ADDRESS {
        content.push(copy_field(name, address.into()));
    }
    if length > SAFE_LINK {
        let risk = if length > address::LONGEST_ADDRESS {
            "too long for a browser"
        } else {
            "and mail or chat may cut it"
        };
        let warning = format!(
            "This link has {} characters, {risk}. Send a file instead.",
            significant(length as f64, 1)
        );
        let suffix = if scenario.view.challenge { " challenge" } else { "" };
        let save = button("Save it as a file", move || save_scenario(app, &scenario, suffix))
            .class("small");
        content.push(block("row", vec![paragraph("note", warning), save.view()]));
    }
    content
}

/// The feeder's name, made safe for a file.
fn file_name(app: App, suffix: &str, ending: &str) -> String {
    let feeder =
        app.answers.grid.get().map(|grid| grid.overview().name.clone()).unwrap_or_default();
    download::file_name(&format!("{feeder:.60}{suffix}"), ending)
}

fn save_scenario(app: App, scenario: &Scenario, suffix: &str) {
    download::json(&file_name(app, suffix, ".pmuplan.json"), &scenario.to_json());
}

/// Saves the text that the engine makes of the placement on screen.
fn save_placement(
    app: App,
    request: fn(Vec<String>, Question) -> Request,
    name: String,
    save: fn(&str, &str),
) {
    let job = app.store.job(request(app.units(), app.store.question.get()));
    spawn_local(async move {
        match job.run::<String>(Lane::Quick).await {
            Ok(text) => save(&name, &text),
            Err(cause) => app.refuse(&cause),
        }
    });
}

fn save_csv(app: App) {
    save_placement(
        app,
        Request::WorkOrderCsv,
        file_name(app, " work order", ".csv"),
        download::csv,
    );
}

fn about_map(app: App) -> &'static str {
    match app.answers.grid.get().as_ref().map(Grid::overview) {
        Some(overview) if overview.is_geographic => "Units and lines, in longitude and latitude",
        Some(overview) if overview.buses.iter().any(|bus| bus.position.is_some()) => {
            "In the file's own coordinates, which are not longitude and latitude"
        }
        _ => "Needs a feeder with coordinates",
    }
}

fn save_geojson(app: App) {
    save_placement(app, Request::GeoJson, file_name(app, "", ".geojson"), download::geojson);
}

fn save_diagram(app: App, as_png: bool) {
    let Some(svg) = figure(app, FIGURE_WIDTH) else {
        return app.refuse("There is no result to draw yet.");
    };
    if !as_png {
        return download::svg(&file_name(app, "", ".svg"), &svg);
    }
    spawn_local(async move {
        if download::png(&file_name(app, "", ".png"), &svg).await.is_err() {
            app.refuse("This browser could not make a PNG. The SVG holds the same picture.");
        }
    });
}

/// The diagram as it is on screen, but whole and on white.
pub(super) fn figure(app: App, width: f64) -> Option<String> {
    let (grid, paint, score) = (app.answers.grid.get()?, paint::current(app)?, Score::of(app)?);
    let layout = grid.layout(app.store.view.read().schematic, paint::is_folded(app), 2.0);
    let caption = format!(
        "{}: {} with {}. {}.",
        score.title,
        score.value(),
        units(app.units().len()),
        score.verdict.label
    );
    Some(
        Diagram { overview: grid.overview(), layout: &layout, paint: &paint, palette: &LIGHT }
            .to_figure(width, &caption),
    )
}
