//! A page to print: the work order, how good the placement is, and what was assumed.

use std::collections::BTreeMap;

use leptos::prelude::*;
use pmuplan_engine::reports::{OrderLine, WorkOrder};
use pmuplan_engine::scenario::{Noise, Regulators, Scenario, ZibMethod};
use pmuplan_page::assumptions::PAPERS_DEVICE;
use pmuplan_page::drawing::numbers::{degrees, money, percent, short, significant};
use pmuplan_page::protocol::Request;
use pmuplan_page::verdict::limit;

use super::share::figure;
use crate::components::panel::feeder::summary;
use crate::components::stage::score::Score;
use crate::components::widgets::{
    block, button, facts, facts_of, help, live, paragraph, section, table,
};
use crate::engine::{Lane, Task};
use crate::state::{App, Grid};

/// Longer lists of names end in "and 12 more".
const MOST_NAMES: usize = 30;
/// In pixels: about that of the paper, so that names keep their size.
const FIGURE_WIDTH: f64 = 820.0;

pub(super) fn report(app: App) -> AnyView {
    let print = button("Print, or save as PDF", || _ = window().print()).class("primary").view();
    let order = Task::<WorkOrder>::new(Lane::Quick, move || {
        Some(
            app.store
                .job(Request::WorkOrder(app.answers.placement.get()?, app.store.question.get())),
        )
    });
    let sheet = live(move || {
        order
            .current()
            .and_then(|order| sheet(app, &order))
            .or_else(|| Some(help("There is no result yet.")))
    });
    vec![block("row screen-only", vec![print]), sheet].into_any()
}

fn sheet(app: App, order: &WorkOrder) -> Option<AnyView> {
    let (grid, shown, score) = (app.answers.grid.get()?, app.answers.settled()?, Score::of(app)?);
    let scenario = app.store.scenario();
    let [magnitude, angle] = shown.largest;
    let place = score.worst.as_ref().map(|worst| format!(" at {}", worst.1)).unwrap_or_default();
    let result = vec![
        ("Question".into(), format!("Best placement {}", limit(&scenario))),
        (score.title.clone(), score.value() + &place),
        ("With no new unit".into(), score.measure.show(score.baseline)),
        ("Largest at one bus".into(), format!("{}, {}", percent(magnitude), degrees(angle))),
        ("Objective".into(), significant(score.error.powi(-2), 5)),
    ];
    let mut about_feeder = summary(grid.overview());
    about_feeder.push(("Notes on the file", grid.overview().warnings.len().to_string()));
    let today = js_sys::Date::new_0().to_date_string().as_string().unwrap_or_default();
    let footnote = format!(
        "Errors are those of the estimated voltages, in percent of nominal or in degrees. {} Method after Peng, Wu, Gu, Zhou \
         and Liu (2022). Made with pmuplan {} on {today}.",
        score.measure.meaning(),
        env!("CARGO_PKG_VERSION")
    );
    let columns = vec![
        block(
            "",
            vec![
                section("Result", vec![facts_of(result)]),
                section("Feeder", vec![facts(about_feeder)]),
            ],
        ),
        section(
            "Assumptions",
            vec![
                paragraph("words", &order.assumptions),
                facts(assumptions(&grid, &scenario, order)),
            ],
        ),
    ];
    Some(
        view! {
            <article class="sheet">
                <h2 class="title">{format!("Work order for {}", grid.title())}</h2>
                {paragraph("", format!("{}. {}", score.verdict.label, score.verdict.sentence))}
                {lines(&grid, order)}
                <div class="diagram" inner_html=figure(app, FIGURE_WIDTH)?></div>
                {block("columns", columns)}
                {help(footnote)}
            </article>
        }
        .into_any(),
    )
}

fn lines(grid: &Grid, order: &WorkOrder) -> AnyView {
    if order.lines.is_empty() {
        return paragraph("", "No new units.");
    }
    let has_labels = order.lines.iter().any(|line| !line.site.label.is_empty());
    let mut devices = Vec::new();
    let mut rows: Vec<Vec<String>> = Vec::new();
    for OrderLine { unit, description, site, phases, price, .. } in &order.lines {
        let circuits = grid.find(&unit.bus).map(|bus| grid.in_words(bus, &unit.circuits));
        let level = if site.kv > 0.0 {
            format!("{} kV", short((site.kv * 1e3).round() / 1e3))
        } else {
            "–".into()
        };
        rows.push(vec![
            unit.bus.clone(),
            site.label.clone(),
            unit.device.clone(),
            circuits.unwrap_or_default(),
            phases.clone(),
            level,
            money(*price),
        ]);
        let about = format!("{}: {description}.", unit.device);
        if !devices.contains(&about) {
            devices.push(about);
        }
    }
    let mut total = vec![String::new(); 7];
    (total[0], total[6]) = ("Total".into(), money(order.total));
    rows.push(total);
    let mut headings = vec!["Bus", "Label", "Device", "Circuit", "Phases", "Level", "Price"];
    if !has_labels {
        headings.remove(1);
        rows.iter_mut().for_each(|row| _ = row.remove(1));
    }
    let rows = rows.into_iter().map(|row| row.into_iter().map(IntoAny::into_any).collect());
    block("order", vec![table("Work order", &headings, rows.collect()), help(devices.join(" "))])
}

/// What the words above them leave out, where it plays a part.
fn assumptions(
    grid: &Grid,
    Scenario { conditions, question, search, .. }: &Scenario,
    order: &WorkOrder,
) -> Vec<(&'static str, String)> {
    let pairs = |values: &BTreeMap<String, f64>, show: fn(f64) -> String| {
        names(
            &values
                .iter()
                .map(|(name, &value)| format!("{name}: {}", show(value)))
                .collect::<Vec<_>>(),
        )
    };
    let basis = if conditions.noise == Noise::Absolute { "of 1 p.u." } else { "of the reading" };
    let treatment = match conditions.zib_method {
        ZibMethod::Substitute => "A tiny load",
        ZibMethod::Eliminate => "Zero, and no site",
        _ => "Exactly zero",
    };
    let regulators = if conditions.regulators == Regulators::Fixed {
        "As in the file"
    } else {
        "Follow their controls"
    };
    let is_named = |device: &str| {
        let meters =
            conditions.meters.iter().map(|meter| meter.rsplit('@').next().unwrap_or(meter));
        let units = order.lines.iter().map(|line| &line.unit.device);
        let mut all = meters.chain(
            units.chain(&conditions.devices).chain(&conditions.head_meter).map(String::as_str),
        );
        all.any(|name| name.eq_ignore_ascii_case(device))
    };
    let noise = |is_used: bool, sigma| {
        if is_used { format!("{} {basis}", percent(sigma)) } else { String::new() }
    };
    let mut facts = vec![
        ("Single loads", pairs(&conditions.load_sigma_at, percent)),
        (
            "Micro-PMU noise",
            noise(
                is_named(PAPERS_DEVICE) || !conditions.installed.is_empty(),
                conditions.pmu_sigma,
            ),
        ),
        (
            "SCADA noise",
            noise(is_named("scada") || !conditions.scada.is_empty(), conditions.scada_sigma),
        ),
        ("SCADA meters", at_buses(grid, &conditions.scada)),
        ("Installed units", at_buses(grid, &conditions.installed)),
        ("Existing meters", at_buses(grid, &conditions.meters)),
        ("Loads removed", at_buses(grid, &conditions.zib)),
        ("Buses with no load", treatment.into()),
        ("Regulators", regulators.into()),
        ("Hour", conditions.hour.map(|hour| hour.to_string()).unwrap_or_default()),
        ("No unit allowed", at_buses(grid, &question.forbid)),
        ("Cost of a site", money(question.default_cost)),
        ("Sites with their own cost", pairs(&question.costs, money)),
        (
            "Search",
            format!(
                "{}, to a gap of {} in the objective",
                search.method.name(),
                percent(search.gap)
            ),
        ),
    ];
    facts.retain(|fact| !fact.1.is_empty());
    facts
}

/// A bare name such as "2" would read as a count.
fn at_buses(grid: &Grid, buses: &[String]) -> String {
    let titles: Vec<_> = buses.iter().map(|bus| grid.title_of(bus).to_owned()).collect();
    match buses.len() {
        0 => String::new(),
        1 => format!("At bus {}", names(&titles)),
        _ => format!("At buses {}", names(&titles)),
    }
}

fn names(names: &[String]) -> String {
    match names.len() {
        ..=MOST_NAMES => names.join(", "),
        count => format!("{} and {} more", names[..MOST_NAMES].join(", "), count - MOST_NAMES),
    }
}
