//! The manual, over the page. A worker renders it, so a first visit loads none of it.

use leptos::html::Dialog;
use leptos::prelude::*;
use pmuplan_page::protocol::Request;
use wasm_bindgen::JsCast;
use web_sys::{Element, Event, HtmlElement, MouseEvent};

use super::icons;
use super::widgets::{button, steady, when};
use crate::engine::{Job, Lane, Task};
use crate::state::App;

/// The others have worked examples, whose optimum a challenge may be asking for.
const OPEN_IN_A_CHALLENGE: [&str; 3] = ["page", "formats", "model"];

/// Opens `PAGE` or `PAGE#SECTION`.
pub fn link(app: App, label: &'static str, place: &'static str) -> AnyView {
    button(label, move || app.manual.set(Some(place.into()))).class("inline").view()
}

pub(super) fn manual(app: App) -> AnyView {
    when(move || app.manual.read().is_some(), move || dialog(app))
}

fn dialog(app: App) -> AnyView {
    let part = move |index| Some(app.manual.get()?.split('#').nth(index)?.to_owned());
    let is_withheld = steady(move || {
        let is_open = part(0).is_none_or(|name: String| OPEN_IN_A_CHALLENGE.contains(&&*name));
        app.store.view.read().challenge && !is_open
    });
    let page = Task::<String>::new(Lane::Manual, move || {
        let name = if is_withheld.get() { "page".into() } else { part(0)? };
        Some(Job::apart(Request::Manual(name)))
    });
    let html = steady(move || page.latest().unwrap_or_default().to_string());
    let status = steady(move || match page.error() {
        None if is_withheld.get() => {
            Some("That page opens once you have checked your answer.".into())
        }
        error => error.or_else(|| html.read().is_empty().then(|| "Loading…".into())),
    });
    let section = steady(move || page.current().map(|_| (part(0), part(1).unwrap_or_default())));
    Effect::new(move || {
        let Some((_, section)) = section.get() else { return };
        request_animation_frame(move || {
            let named = document().get_element_by_id(&format!("manual-{section}"));
            let first = || document().query_selector("dialog.manual [aria-current]").ok()?;
            if let Some(heading) = named.or_else(first) {
                heading.scroll_into_view();
                _ = heading.unchecked_into::<HtmlElement>().focus();
            }
        });
    });
    let element = NodeRef::<Dialog>::new();
    Effect::new(move || _ = element.get().map(|dialog| dialog.show_modal()));
    let follow = move |event: MouseEvent| {
        let button = event_target::<Element>(&event).closest("button").ok().flatten();
        if let Some(place) = button.and_then(|button| button.get_attribute("value")) {
            app.manual.set(Some(place));
        }
    };
    let close = move || _ = element.get().map(|dialog| dialog.close());
    view! {
        <dialog node_ref=element class="manual" aria-label="Manual" on:close=move |_: Event| app.manual.set(None)>
            <div class="heading"><h2>"Manual"</h2> {button("Close", close).icon_only(icons::CLOSE).view()}</div>
            <p class="help" role="status">{status}</p>
            <div class="content" inner_html=html on:click=follow></div>
        </dialog>
    }
    .into_any()
}
