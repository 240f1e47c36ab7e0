//! The assumptions: what is judged, what may be bought, which meters exist, what is uncertain, and how hard to search.

use std::ops::RangeInclusive;

use leptos::prelude::*;
use pmuplan_engine::scenario::{Method, Noise, Regulators, Scenario, ZibMethod};

use super::lists::{Values, bus_list, meter_list, optional_number, value_list};
use super::{devices, judged};
use crate::components::fields::{Field, field};
use crate::components::widgets::{help, section, when};
use crate::state::{App, Tool};

const METHODS: &[(Method, &str)] = &[
    (Method::Auto, "Automatic"),
    (Method::Tree, "Tree search"),
    (Method::Benders, "Benders, single tree"),
    (Method::BendersClassic, "Benders, classic"),
    (Method::CuttingPlane, "Cutting planes"),
    (Method::BranchAndBound, "Branch and bound"),
    (Method::Enumerate, "Try every placement"),
    (Method::Greedy, "Greedy, no proof"),
    (Method::Relaxation, "Relaxation, no proof"),
];

pub(super) fn model(app: App) -> AnyView {
    let challenge = move || app.store.view.read().challenge;
    vec![
        when(challenge, || {
            section(
                "Fixed for now",
                vec![help("The model can be changed once you have checked your answer.")],
            )
        }),
        when(
            move || !challenge(),
            move || {
                vec![
                    judged::judged(app),
                    devices::new_units(app),
                    meters(app),
                    loads(app),
                    papers_meters(app),
                    search(app),
                ]
                .into_any()
            },
        ),
    ]
    .into_any()
}

/// A setting that is kept as a share and shown in percent.
fn share(
    app: App,
    field: Field,
    range: RangeInclusive<f64>,
    part: fn(&mut Scenario) -> &mut f64,
) -> AnyView {
    let set = move |percent: f64| app.store.edit(|scenario| *part(scenario) = percent / 100.0);
    field.number(range, move || *part(&mut app.store.scenario()) * 100.0, set)
}

fn select<T: Copy + PartialEq + Send + Sync + 'static>(
    app: App,
    field: Field,
    options: &'static [(T, &'static str)],
    part: fn(&mut Scenario) -> &mut T,
) -> AnyView {
    let set = move |option| app.store.edit(|scenario| *part(scenario) = option);
    field.select(options, move || *part(&mut app.store.scenario()), set)
}

fn loads(app: App) -> AnyView {
    let all = field(
        "Load uncertainty",
        "%",
        "One standard deviation of each load's guess. In the paper: the error of a pseudo-measurement.",
    );
    let single =
        field("Uncertainty of single loads", "%", "By bus or by load, as in 18=10, 25=80.");
    let values = Values {
        part: |s| &mut s.conditions.load_sigma_at,
        factor: 100.0,
        range: 0.0..=1000.0,
        of_loads: true,
    };
    let correlation = field(
        "Load correlation",
        "",
        "How far the guesses are off together, as on a cold day: from 0, as in the paper, to 1.",
    );
    let source =
        field("Source voltage uncertainty", "%", "The paper takes the source's voltage as exact.");
    let empty = field(
        "Buses with no load",
        "",
        "Their loads and generators are removed. In the paper: zero-injection buses.",
    );
    let treatment = field(
        "Model them as",
        "",
        "The paper substitutes a tiny load, and compares that with eliminating the bus.",
    );
    let treatments = &[
        (ZibMethod::Exact, "Exactly zero"),
        (ZibMethod::Substitute, "A tiny load"),
        (ZibMethod::Eliminate, "Zero, and no site"),
    ];
    let regulators = field(
        "Regulators",
        "",
        "Whether taps, switched capacitors and smart inverters act in the power flow.",
    );
    let controls = &[
        (Regulators::Control, "Follow their controls"),
        (Regulators::Fixed, "Stay as in the file"),
    ];
    section(
        "Loads and source",
        vec![
            share(app, all, 0.0..=1000.0, |s| &mut s.conditions.load_sigma),
            value_list(app, single, values),
            correlation.number(
                0.0..=1.0,
                move || app.store.conditions.read().load_correlation,
                move |value| app.store.edit(|s| s.conditions.load_correlation = value),
            ),
            share(app, source, 0.0..=100.0, |s| &mut s.conditions.source_sigma),
            bus_list(app, empty, Tool::ZeroInjection),
            select(app, treatment, treatments, |s| &mut s.conditions.zib_method),
            select(app, regulators, controls, |s| &mut s.conditions.regulators),
            hour(app),
        ],
    )
}

fn hour(app: App) -> AnyView {
    let help = "Of an OpenDSS script's daily or yearly shapes. Leave it empty for the rated loads.";
    optional_number(app, field("Hour", "h", help), 1.0, |s| &mut s.conditions.hour)
}

fn meters(app: App) -> AnyView {
    section("Meters in place", vec![devices::head_meter(app), meter_list(app)])
}

fn papers_meters(app: App) -> AnyView {
    let scada =
        field("SCADA meters", "", "Buses with a meter that reads magnitudes, but no angles.");
    let pmu_noise = field("Micro-PMU noise", "%", "One standard deviation of a reading.");
    let basis = field(
        "Noise is a share of",
        "",
        "Instruments are rated by their reading, which also fits the paper's results best. 1 p.u. is on 1 MVA.",
    );
    let bases = &[(Noise::Relative, "The reading"), (Noise::Absolute, "1 p.u.")];
    section(
        "The paper's meters",
        vec![
            help(
                "These figures are for the devices named paper and scada. Other devices have their own.",
            ),
            bus_list(app, scada, Tool::Scada),
            share(app, pmu_noise, 1e-4..=100.0, |s| &mut s.conditions.pmu_sigma),
            share(app, field("SCADA noise", "%", ""), 1e-4..=100.0, |s| {
                &mut s.conditions.scada_sigma
            }),
            select(app, basis, bases, |s| &mut s.conditions.noise),
        ],
    )
}

fn search(app: App) -> AnyView {
    let store = app.store;
    let method = field("Method", "", "Automatic takes the fastest method that gives a proof.");
    let gap = field(
        "Gap",
        "%",
        "The proof is that no placement's objective, 1 / error², is higher by more than this. In the error, that is about half as much.",
    );
    let limit =
        field("Time limit", "s", "After this, the search keeps its best placement and its bound.");
    let set_limit = move |seconds| store.edit(|scenario| scenario.search.time_limit_s = seconds);
    section(
        "Search",
        vec![
            select(app, method, METHODS, |s| &mut s.search.method),
            share(app, gap, 1e-4..=100.0, |s| &mut s.search.gap),
            limit.number(0.1..=86_400.0, move || store.search.read().time_limit_s, set_limit),
        ],
    )
}
