//! One page to print: the placement, how good it is, and what was assumed.

use std::collections::BTreeMap;

use leptos::prelude::*;
use pmuplan_engine::scenario::{Noise, Regulators, Scenario, ZibMethod};
use pmuplan_page::drawing::numbers::{degrees, money, percent, significant};
use pmuplan_page::protocol::largest;
use pmuplan_page::verdict::limit;

use super::share::figure;
use crate::components::panel::feeder::summary;
use crate::components::stage::score::Score;
use crate::components::widgets::{block, button, facts, help, live, paragraph, section};
use crate::state::App;

/// Longer lists of names end in "and 12 more".
const MOST_NAMES: usize = 30;

pub(super) fn report(app: App) -> AnyView {
    let print = button("Print, or save as PDF", || _ = window().print()).class("primary").view();
    let sheet = live(move || sheet(app).or_else(|| Some(help("There is no result yet."))));
    vec![block("row screen-only", vec![print]), sheet].into_any()
}

fn sheet(app: App) -> Option<AnyView> {
    let (grid, shown, score) = (app.answers.grid.get()?, app.answers.settled()?, Score::of(app)?);
    let scenario = app.store.scenario();
    let [magnitude, angle] = largest(&shown.errors);
    let result = vec![
        ("Question", format!("Best placement {}", limit(&scenario.question))),
        (score.title, percent(score.error)),
        ("With no new unit", percent(score.baseline)),
        ("Largest at one bus", format!("{}, {}", percent(magnitude), degrees(angle))),
        ("Objective", significant(score.error.powi(-2), 5)),
        ("Cost", money(shown.cost)),
    ];
    let mut about_feeder = summary(grid.overview());
    about_feeder.push(("Notes on the file", grid.overview().warnings.len().to_string()));
    let today = js_sys::Date::new_0().to_date_string().as_string().unwrap_or_default();
    let footnote = format!(
        "Errors are standard deviations of the estimated voltages, in percent of nominal. No bus, and no unit combination of \
         buses, has a larger one than the worst-case error. Method after Peng, Wu, Gu, Zhou and Liu (2022). Made with pmuplan {} on {today}.",
        env!("CARGO_PKG_VERSION")
    );
    let columns = vec![
        block(
            "",
            vec![
                section("Result", vec![facts(result)]),
                section("Feeder", vec![facts(about_feeder)]),
            ],
        ),
        section("Assumptions", vec![facts(assumptions(&scenario))]),
    ];
    let sites = app.bus_titles(&shown.placement);
    let sites = if sites.is_empty() { "None".into() } else { sites.join(", ") };
    Some(
        view! {
            <article class="sheet">
                <h2 class="title">"Micro-PMU placement"</h2>
                {paragraph("sites", format!("New units at: {sites}"))}
                {paragraph("", format!("{}. {}", score.verdict.label, score.verdict.sentence))}
                <div class="diagram" inner_html=figure(app)?></div>
                {block("columns", columns)}
                {help(footnote)}
            </article>
        }
        .into_any(),
    )
}

fn assumptions(
    Scenario { conditions, question, search, .. }: &Scenario,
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
    vec![
        ("Load uncertainty", percent(conditions.load_sigma)),
        ("Single loads", pairs(&conditions.load_sigma_at, percent)),
        ("Source uncertainty", percent(conditions.source_sigma)),
        ("Micro-PMU noise", format!("{} {basis}", percent(conditions.pmu_sigma))),
        ("SCADA noise", format!("{} {basis}", percent(conditions.scada_sigma))),
        ("SCADA meters", names(&conditions.scada)),
        ("Installed units", names(&conditions.installed)),
        ("Loads removed at", names(&conditions.zib)),
        ("Buses with no load", treatment.into()),
        ("Regulators", regulators.into()),
        ("Hour", conditions.hour.map_or("None: the rated loads".into(), |hour| hour.to_string())),
        ("Forbidden sites", names(&question.forbid)),
        ("Cost of a site", money(question.default_cost)),
        ("Sites with their own cost", pairs(&question.costs, money)),
        ("Search", format!("{}, to a gap of {}", search.method.name(), percent(search.gap))),
    ]
}

fn names(names: &[String]) -> String {
    match names.len() {
        0 => "None".into(),
        1..=MOST_NAMES => names.join(", "),
        count => format!("{} and {} more", names[..MOST_NAMES].join(", "), count - MOST_NAMES),
    }
}
