//! A term that explains itself where it stands.

use leptos::html::Details;
use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{FocusEvent, KeyboardEvent, Node};

use super::icons::{self, icon};
use super::manual;
use super::widgets::{live, paragraph};
use crate::state::App;

/// `meaning` gives the paragraphs that a click on `name` opens, and `place` is in the manual.
pub fn term(
    app: App,
    name: AnyView,
    meaning: fn(App) -> Vec<String>,
    place: &'static str,
) -> AnyView {
    let (element, is_open) = (NodeRef::<Details>::new(), RwSignal::new(false));
    let close = move || _ = element.get().map(|details| details.set_open(false));
    let on_leave = move |event: FocusEvent| {
        let next = event.related_target().map(JsCast::unchecked_into::<Node>);
        if !element.try_get().flatten().is_none_or(|details| details.contains(next.as_ref())) {
            close();
        }
    };
    let text = live(move || {
        let paragraphs = is_open.get().then(|| meaning(app))?.into_iter();
        let paragraphs = paragraphs.map(|text| paragraph("", text));
        Some(
            paragraphs
                .chain([manual::link(app, "More in the manual", place)])
                .collect::<Vec<_>>()
                .into_any(),
        )
    });
    view! {
        <details
            class="term"
            node_ref=element
            on:toggle=move |_| is_open.set(element.get().is_some_and(|details| details.open()))
            on:focusout=on_leave
            on:keydown=move |event: KeyboardEvent| _ = (event.key() == "Escape").then(close)
        >
            <summary>{name} {icon(icons::HELP)}</summary>
            <div class="meaning" tabindex="-1">{text}</div>
        </details>
    }
    .into_any()
}
