//! The teacher's table of hand-ins.

use leptos::prelude::*;
use pmuplan_page::drawing::numbers::count;
use pmuplan_page::protocol::{Marks, Request};

use crate::browser::download;
use crate::components::manual;
use crate::components::widgets::{
    block, button, help, live, paragraph, section, steady, table, when,
};
use crate::engine::{Job, Lane, Task};
use crate::state::App;

const ABOUT: &str = "Paste the links that your students have handed in, with any text around them. \
    Each placement is scored afresh, here in your browser.";
const HEADINGS: [&str; 6] = ["Student", "Units at", "Score", "Result", "Saw the optimum", "Link"];

pub fn marking(app: App) -> AnyView {
    let text = app.hand_ins;
    let task = Task::<Marks>::new(Lane::Experiment, move || {
        let text = Some(text.get()).filter(|text| !text.trim().is_empty())?;
        Some(Job::apart(Request::Mark(text)))
    });
    let status = steady(move || match (task.error(), task.current()) {
        (Some(cause), _) => cause,
        (None, Some(_)) if task.running() => "Searching for the optimum…".into(),
        (None, Some(marks)) => count(marks.0.len(), "link", "links"),
        (None, None) => if task.running() { "Scoring…" } else { "" }.into(),
    });
    let save = move || _ = task.current().map(|marks| download::csv("marks.csv", &marks.1));
    let actions = vec![
        button("Download as CSV", save)
            .enabled(move || task.current().is_some() && !task.running())
            .view(),
        when(move || task.running(), move || button("Stop", move || task.stop()).view()),
        view! { <p class="help" role="status">{status}</p> }.into_any(),
    ];
    let rows = live(move || {
        let rows = task.current()?.0.iter().map(|cells| row(cells.clone())).collect();
        let table = table("Hand-ins", &HEADINGS, rows);
        Some(view! { <div class="scroller" role="group" tabindex="0" aria-label="Marks">{table}</div> }.into_any())
    });
    let input = view! {
        <textarea
            rows="5"
            aria-label="Hand-in links"
            spellcheck="false"
            prop:value=text
            on:input=move |event| text.set(event_target_value(&event))
        ></textarea>
    };
    let caveat = help("A link only says whether the optimum had been shown. It cannot prove that.");
    let more =
        block("row", vec![caveat, manual::link(app, "More in the manual", "page#challenges")]);
    let content = vec![paragraph("", ABOUT), input.into_any(), block("row", actions), rows, more];
    block("classroom", vec![section("Mark hand-ins", content)])
}

fn row(mut cells: Vec<String>) -> Vec<AnyView> {
    let link = cells.pop().filter(|link| !link.is_empty());
    let link = link.map(|link| view! { <a href=format!("#{link}") target="_blank">"Open"</a> });
    cells.into_iter().map(IntoAny::into_any).chain([link.into_any()]).collect()
}
