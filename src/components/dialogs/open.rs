//! Choosing a feeder, and answering what its files leave open.

use leptos::prelude::*;
use pmuplan_engine::builtin;
use pmuplan_engine::formats::TABLE_TEMPLATE;
use web_sys::{HtmlInputElement, SubmitEvent};

use crate::browser::{download, files, focus};
use crate::components::icons::{self, icon};
use crate::components::widgets::{block, button, help, live, paragraph, section, tile};
use crate::state::App;

pub(super) fn open(app: App) -> AnyView {
    let formats = "MATPOWER, OpenDSS, pandapower, CSV, Excel, a zip of any of these, or a saved scenario. You can \
        also drop them anywhere on the page. Nothing leaves your browser.";
    let pickers = block(
        "row",
        vec![picker(app, "Choose files", false), picker(app, "Choose a folder", true)],
    );
    let entries = builtin::ENTRIES.iter().map(|entry| {
        tile(
            entry.title,
            "",
            Box::new(move || {
                builtin::scenario(entry.name)
                    .into_iter()
                    .for_each(|scenario| app.open_scenario(scenario))
            }),
        )
    });
    vec![
        section("Your own", vec![block("drop-area", vec![pickers, help(formats)])]),
        section("Built in", vec![block("tiles", entries.collect())]),
        section("From a spreadsheet", vec![paste_area(app)]),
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
    let read = button("Open the table", move || app.open_files(files::pasted(&text.get())));
    let template =
        button("Download a template", || download::csv("feeder-template.csv", TABLE_TEMPLATE));
    view! {
        <textarea
            rows="3"
            aria-label="Pasted table"
            placeholder="Paste rows with their headings: From, To, R (ohm), X (ohm), P (kW), Q (kvar)"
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
        focus("dialog .content :is(input, button)");
        let answers = if query.choices.is_empty() {
            typed_answer(app)
        } else {
            let option =
                |choice: String| button(choice.clone(), move || app.answer_query(&choice)).view();
            block("answers", query.choices.into_iter().map(option).collect())
        };
        let prompt = paragraph("prompt", query.prompt);
        Some(view! { <div class="group" role="group" aria-labelledby="prompt"><div id="prompt">{prompt}</div> {answers}</div> }.into_any())
    })
}

fn typed_answer(app: App) -> AnyView {
    let text = RwSignal::new(String::new());
    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        app.answer_query(&text.get());
    };
    view! {
        <form class="row" on:submit=submit>
            <input type="text" required aria-labelledby="prompt" on:input=move |event| text.set(event_target_value(&event)) />
            <button class="primary">"Continue"</button>
        </form>
    }
    .into_any()
}
