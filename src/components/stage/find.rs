//! Finds a bus by its name.

use leptos::prelude::*;
use web_sys::SubmitEvent;

use crate::browser::focus;
use crate::components::icons::{self, icon};
use crate::state::App;

const MOST_SUGGESTIONS: usize = 12;

pub(super) fn find(app: App) -> AnyView {
    let text = RwSignal::new(String::new());
    let matches = Memo::new(move |_| {
        let Some(grid) = app.answers.grid.get().filter(|_| !text.read().trim().is_empty()) else {
            return Vec::new();
        };
        grid.search(&text.get())
            .take(MOST_SUGGESTIONS)
            .map(|bus| grid.buses()[bus].title().to_owned())
            .collect()
    });
    let go = move |event: SubmitEvent| {
        event.prevent_default();
        match matches.get().first() {
            Some(name) => {
                app.notice.set(None);
                app.show_bus(name);
                text.set(String::new());
                focus(".pane:last-child .canvas");
            }
            None => app.notice.set(Some(format!(
                "The feeder has no supplied bus named '{}'.",
                text.read().trim()
            ))),
        }
    };
    view! {
        <form class="find" role="search" on:submit=go>
            {icon(icons::SEARCH)}
            <input
                type="text"
                aria-label="Find a bus"
                placeholder="Find a bus"
                list="bus-names"
                autocomplete="off"
                spellcheck="false"
                enterkeyhint="search"
                prop:value=text
                on:input=move |event| text.set(event_target_value(&event))
            />
            <datalist id="bus-names">
                {move || matches.get().into_iter().map(|name| view! { <option value=name></option> }).collect_view()}
            </datalist>
        </form>
    }
    .into_any()
}
