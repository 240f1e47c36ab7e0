//! A link, with a button that copies it.

use leptos::prelude::*;
use wasm_bindgen_futures::{JsFuture, spawn_local};
use web_sys::{FocusEvent, HtmlInputElement};

use super::widgets::button;

pub fn copy_field(name: &'static str, address: Signal<String>) -> AnyView {
    let outcome = RwSignal::new("");
    Effect::new(move || {
        address.track();
        outcome.set("");
    });
    let select_all = |event: FocusEvent| event_target::<HtmlInputElement>(&event).select();
    let copy = move || {
        let clipboard = window().navigator().clipboard();
        // Pages that came by plain HTTP from another machine have no clipboard.
        let written = (!clipboard.is_undefined())
            .then(|| JsFuture::from(clipboard.write_text(&address.get())));
        spawn_local(async move {
            let done = if let Some(written) = written { written.await.is_ok() } else { false };
            outcome.try_set(if done { "Copied." } else { "Select the link and copy it by hand." });
        });
    };
    view! {
        <div class="row link">
            <input type="text" readonly aria-label=format!("The {name}") prop:value=address on:focus=select_all />
            {button(format!("Copy {name}"), copy).view()}
            <p class="help" role="status">{outcome}</p>
        </div>
    }
    .into_any()
}
