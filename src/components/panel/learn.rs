//! The list of lessons, and the one under way.

use leptos::prelude::*;
use pmuplan_engine::scenario::{Activity, Screen};

use crate::browser::focus;
use crate::components::lessons::{self, LESSONS, Lesson};
use crate::components::manual;
use crate::components::widgets::{block, button, help, live, paragraph, section, tile};
use crate::state::{App, Tool};

const PAPER: &str = "The model and the Benders search follow Y. Peng, Z. Wu, W. Gu, S. Zhou and P. Liu, \
    “Optimal Micro-PMU Placement for Improving State Estimation Accuracy via Mixed-integer \
    Semidefinite Programming”, Journal of Modern Power Systems and Clean Energy, \
    DOI 10.35833/MPCE.2021.000615.";

pub(super) fn learn(app: App) -> AnyView {
    let place = Memo::new(move |_| {
        let (name, step) = app.store.view.get().lesson?;
        let lesson = LESSONS.iter().position(|lesson| lesson.name == name)?;
        (step < LESSONS[lesson].steps.len()).then_some((lesson, step))
    });
    let challenge = Memo::new(move |_| app.store.view.read().challenge);
    live(move || {
        let (place, challenge) = (place.get(), challenge.get());
        Some(untrack(|| match place {
            _ if challenge => section(
                "Hidden for now",
                vec![help("Lessons open once you have checked your answer.")],
            ),
            Some((lesson, step)) => step_view(app, &LESSONS[lesson], step),
            None => contents(app),
        }))
    })
}

fn contents(app: App) -> AnyView {
    let entries = LESSONS
        .iter()
        .map(|lesson| tile(lesson.title, lesson.summary, Box::new(move || go_to(app, lesson, 0))));
    let intro = help(
        "Each takes a minute or two, on the feeder that is open, and asks the paper's question. Leaving a lesson brings your own work back.",
    );
    let start = move || app.store.edit(|scenario| *scenario = lessons::challenge(scenario));
    let about = help(
        "Place the units yourself, with the optimum hidden until you have tried. Share has a link that sets this for a class, and each student hands in a link.",
    );
    let mark = button("Mark hand-ins", move || app.go_to(Screen::Planner, Some(Activity::Marking)));
    vec![
        section("Lessons", vec![intro, block("tiles lessons", entries.collect())]),
        section(
            "Challenge",
            vec![
                about,
                block("row", vec![button("Take the challenge", start).view(), mark.view()]),
            ],
        ),
        section("The paper", vec![help(PAPER), manual::link(app, "Read the manual", "page")]),
    ]
    .into_any()
}

fn go_to(app: App, lesson: &'static Lesson, step: usize) {
    lesson.enter(app, step);
    focus(".lesson .step");
}

fn step_view(app: App, lesson: &'static Lesson, index: usize) -> AnyView {
    let step = &lesson.steps[index];
    app.tool.set(step.tool);
    on_cleanup(move || app.tool.set(Tool::Unit));
    let leave = move || {
        lessons::leave(app);
        focus("#tab-panel");
    };
    let back =
        button("Back", move || go_to(app, lesson, index - 1)).enabled(move || index > 0).view();
    let on = if index + 1 < lesson.steps.len() {
        let settled = move || !step.waits || !app.answers.busy();
        button("Next", move || go_to(app, lesson, index + 1)).enabled(settled)
    } else {
        button("Finish", leave)
    };
    let finding = Memo::new(move |last: Option<&String>| {
        (step.finding)(app).or_else(|| last.cloned()).unwrap_or_default()
    });
    view! {
        <section class="group lesson">
            <h2>{format!("Step {} of {}", index + 1, lesson.steps.len())}</h2>
            <div class="step" tabindex="-1">
                <h3>{lesson.title}</h3>
                {paragraph("", step.text)}
            </div>
            <p class="finding" aria-live="polite">{finding}</p>
            {step.figure.map(|figure| figure(app))}
            {block("row steps", vec![back, on.class("primary").view(), button("Leave the lesson", leave).class("quiet").view()])}
        </section>
    }
    .into_any()
}
