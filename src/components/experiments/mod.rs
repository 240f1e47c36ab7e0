//! The screen that reruns the paper's experiments.

mod findings;

use leptos::prelude::*;
use pmuplan_engine::builtin;
use pmuplan_engine::experiments::{Effort, Experiment};
use pmuplan_page::assumptions::as_in_paper;
use pmuplan_page::protocol::Request;

use crate::components::widgets::{choice, help, live, paragraph, section, steady};
use crate::engine::Job;
use crate::state::App;

/// Besides the feeder that is open: a built-in study's name, its label and a line about it.
const STUDIES: [(&str, &str, &str); 4] = [
    (
        "paper-33-relative",
        "Closest fit to the paper's 33-bus results",
        "Relative noise and no SCADA meters, with its published figures beside ours",
    ),
    (
        "paper-33",
        "The paper's 33-bus study",
        "Its SCADA meters under absolute noise, which fits less well",
    ),
    (
        "paper-123",
        "The paper's 123-bus study",
        "Absolute noise, on a balanced form of the IEEE feeder",
    ),
    ("synthetic-446", "Synthetic, 446 buses", "Stands in for its unpublished network"),
];
const TIME_LIMITS: &[(u32, &str)] = &[(2, "2 s"), (10, "10 s"), (60, "1 min")];

pub fn screen(app: App) -> AnyView {
    let view = app.store.view;
    let chosen = Memo::new(move |_| view.read().experiment);
    let study = Memo::new(move |_| view.read().experiment_on.clone());
    let (time_limit_s, rerun) = (RwSignal::new(TIME_LIMITS[0].0), Trigger::new());
    let job = move || {
        let mut effort = Effort::default();
        effort.time_limit_s = time_limit_s.get().into();
        let request = Request::Experiment(chosen.get()?, effort);
        match study.get().and_then(|name| builtin::scenario(&name)) {
            Some(study) => {
                Some(Job { feeder: study.feeder, conditions: study.conditions, request })
            }
            None => app.store.ready.get().then(|| {
                let job = app.store.job(request);
                Job { conditions: as_in_paper(&job.conditions), ..job }
            }),
        }
    };
    let open_feeder = move || app.answers.grid.get().map(|grid| grid.overview().name.clone());
    let subject = steady(move || {
        let built_in = STUDIES.iter().find(|entry| study.read().as_deref() == Some(entry.0));
        built_in.map(|entry| entry.1.to_owned()).or_else(open_feeder).unwrap_or_default()
    });

    let experiments = Experiment::ALL.iter().map(|&experiment| {
        let choose = move || app.store.look(|view| view.experiment = Some(experiment));
        let is_chosen = Signal::derive(move || chosen.get() == Some(experiment));
        option(experiment.title(), experiment.source().into(), is_chosen, Box::new(choose))
    });
    let run_on = move |name: Option<&'static str>, label, about| {
        let choose = move || app.store.look(|view| view.experiment_on = name.map(str::to_owned));
        let is_chosen = Signal::derive(move || study.read().as_deref() == name);
        option(label, about, is_chosen, Box::new(choose))
    };
    let about_open = move || {
        let conditions = app.store.conditions.get();
        let terms = match as_in_paper(&conditions) == conditions {
            true => "with its meters and noise, but no costs or forbidden sites",
            false => {
                "under the paper's question: your devices, their meters and what you watch do not apply"
            }
        };
        format!("{}, {terms}", open_feeder().unwrap_or_default())
    };
    let mut studies = vec![run_on(None, "The feeder in the planner", Signal::derive(about_open))];
    studies.extend(STUDIES.map(|(name, label, about)| run_on(Some(name), label, about.into())));
    let limit =
        choice("Time limit", TIME_LIMITS, move || time_limit_s.get(), move |s| time_limit_s.set(s));

    let result = live(move || {
        rerun.track();
        let Some(experiment) = chosen.get() else { return Some(introduction()) };
        Some(untrack(|| findings::findings(app, experiment, subject, Signal::derive(job), rerun)))
    });
    view! {
        <div class="experiments">
            <div class="menu">
                {section("Experiment", experiments.collect())}
                {section("Run it on", studies)}
                {section("Time limit", vec![limit, help("For each search within an experiment.")])}
            </div>
            <div class="result">{result}</div>
        </div>
    }
    .into_any()
}

fn option(
    title: &'static str,
    about: Signal<String>,
    is_chosen: Signal<bool>,
    choose: Box<dyn Fn() + Send + Sync>,
) -> AnyView {
    view! {
        <button type="button" class="tile" aria-pressed=move || is_chosen.get().to_string() on:click=move |_| choose()>
            <strong>{title}</strong>
            <span>{about}</span>
        </button>
    }
    .into_any()
}

fn introduction() -> AnyView {
    let about = "Choose an experiment, and it runs here in your browser. On the paper's own studies \
                 its figures stand beside ours, with a plain word on where they differ.";
    let credit = "Y. Peng, Z. Wu, W. Gu, S. Zhou and P. Liu, “Optimal Micro-PMU Placement for \
                  Improving State Estimation Accuracy via Mixed-integer Semidefinite Programming”, \
                  Journal of Modern Power Systems and Clean Energy, 2022. CC BY 4.0.";
    view! {
        <div class="introduction">
            <h2>"Rerun the paper"</h2>
            {paragraph("", about)}
            {help(credit)}
        </div>
    }
    .into_any()
}
