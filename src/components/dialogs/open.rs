//! Choosing a feeder, and answering what its files leave open.

use leptos::prelude::*;
use pmuplan_engine::builtin::{self, Entry};
use pmuplan_engine::formats::{Query, TABLE_TEMPLATE, Topic};
use pmuplan_engine::scenario::Goal;
use web_sys::{HtmlInputElement, SubmitEvent};

use crate::browser::{download, files, focus};
use crate::components::icons::{self, icon};
use crate::components::widgets::{block, button, help, live, paragraph, section, tile};
use crate::state::{App, address::is_link};

pub(super) fn open(app: App) -> AnyView {
    let formats = "MATPOWER, OpenDSS, pandapower, CSV, Excel or OpenDocument, a zip of any of these, or a saved scenario. You can \
        also drop them anywhere on the page. Nothing leaves your browser.";
    let pickers = block(
        "row",
        vec![picker(app, "Choose files", false), picker(app, "Choose a folder", true)],
    );
    let tiles = |entries: &'static [Entry], goal: Option<Goal>| {
        let open = move |name| {
            if let Some(mut scenario) = builtin::scenario(name) {
                scenario.question.goal = goal.unwrap_or(scenario.question.goal);
                app.open_scenario(scenario);
            }
        };
        let tiles =
            entries.iter().map(|entry| tile(entry.title, "", Box::new(move || open(entry.name))));
        vec![block("tiles", tiles.collect())]
    };
    vec![
        section(
            "Your own",
            vec![block("drop-area", vec![pickers, help(formats)]), paste_area(app)],
        ),
        super::recent::list(app),
        section("Built in", tiles(builtin::ENTRIES, None)),
        section(
            "For observability",
            tiles(builtin::TRANSMISSION, Some(Goal::Observable(Default::default()))),
        ),
    ]
    .into_any()
}

fn picker(app: App, label: &'static str, folder: bool) -> AnyView {
    let on_change = move |event| {
        let input: HtmlInputElement = event_target(&event);
        app.open_files(files::picked(input.files()));
        input.set_value("");
    };
    let input = view! { <input type="file" class="unseen" multiple on:change=on_change /> };
    view! {
        <label class=if folder { "button" } else { "button primary" }>
            {icon(if folder { icons::FOLDER } else { icons::PLUS })}
            {label}
            {input.attr("webkitdirectory", folder)}
        </label>
    }
    .into_any()
}

fn paste_area(app: App) -> AnyView {
    let text = app.opening.pasted;
    let label = Signal::derive(move || {
        if is_link(&text.read()) { "Open the link" } else { "Open the table" }.to_owned()
    });
    let read = button(label, move || app.open_pasted(&text.get()));
    let template =
        button("Download a template", || download::csv("feeder-template.csv", TABLE_TEMPLATE));
    view! {
        <textarea
            rows="2"
            aria-label="Pasted table or link"
            placeholder="Or paste a link, or a spreadsheet's rows with their headings"
            spellcheck="false"
            prop:value=text
            on:input=move |event| text.set(event_target_value(&event))
        ></textarea>
        {block("row", vec![read.enabled(move || !text.read().trim().is_empty()).view(), template.class("quiet").view()])}
    }
    .into_any()
}

pub(super) fn query(app: App) -> AnyView {
    live(move || {
        let query = app.opening.query.get()?;
        focus("dialog .content :is(input, select, button)");
        let is_one_click = query.further.is_empty() && !query.choices.is_empty();
        Some(if is_one_click { choices(app, query) } else { form(app, query) })
    })
}

fn choices(app: App, Query { topic, prompt, choices, .. }: Query) -> AnyView {
    let option = |choice: String| {
        button(choice.clone(), move || app.answer_queries(vec![(topic, choice.clone())])).view()
    };
    let answers = block("answers", choices.into_iter().map(option).collect());
    let prompt = paragraph("prompt", prompt);
    view! { <div class="group" role="group" aria-labelledby="prompt"><div id="prompt">{prompt}</div> {answers}</div> }.into_any()
}

/// All the questions at once, with the usual answers filled in.
fn form(app: App, mut first: Query) -> AnyView {
    let further = std::mem::take(&mut first.further);
    let (mut answers, mut fields, mut example) = (Vec::new(), Vec::new(), String::new());
    for Query { topic, mut prompt, choices, proposal, .. } in [first].into_iter().chain(further) {
        // Questions about one table all end with its first row, which is shown once.
        match prompt.find('?').map(|mark| mark + 1) {
            Some(end) if prompt[end..] == example => prompt.truncate(end),
            Some(end) if end < prompt.len() => example = prompt[end..].to_owned(),
            _ => {}
        }
        let answer = RwSignal::new(proposal.clone().unwrap_or_default());
        answers.push((topic, answer, proposal));
        let input = answer_input(choices, answer);
        fields.push(view! { <label class="group">{prompt} {input}</label> }.into_any());
    }
    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        let mut given = Vec::new();
        for (topic, answer, proposal) in &answers {
            given.push((*topic, answer.get()));
            // The later questions were about the table that was proposed.
            if matches!(topic, Topic::Lines | Topic::Loads) && Some(answer.get()) != *proposal {
                break;
            }
        }
        app.answer_queries(given);
    };
    view! { <form class="group" on:submit=submit>{fields} <button class="primary">"Continue"</button></form> }.into_any()
}

fn answer_input(choices: Vec<String>, answer: RwSignal<String>) -> AnyView {
    let set = move |event| answer.set(event_target_value(&event));
    if choices.is_empty() {
        return view! { <input type="text" required on:input=set /> }.into_any();
    }
    let proposal = answer.get_untracked();
    // The blank comes first, so that nothing is chosen where nothing is proposed.
    let option = |choice: String| {
        let (is_proposed, value) = (choice == proposal, choice.clone());
        view! { <option value=value selected=is_proposed>{choice}</option> }.into_any()
    };
    let options: Vec<_> = [String::new()].into_iter().chain(choices).map(option).collect();
    view! { <select required on:change=set>{options}</select> }.into_any()
}
