//! The list of recent scenarios.

use leptos::prelude::*;
use wasm_bindgen::JsValue;

use crate::browser::{focus, now_ms};
use crate::components::icons;
use crate::components::widgets::{block, button, help, live, section};
use crate::state::recent::{self, Item};
use crate::state::{App, address};

/// The others are behind a button, so that the built-in feeders stay in view.
const MOST_AT_FIRST: usize = 4;
const DAY_MS: f64 = 864e5;

pub(super) fn list(app: App) -> AnyView {
    address::flush();
    let (items, shows_all) = (RwSignal::new(recent::items()), RwSignal::new(false));
    let forget = move |some: &[Item]| {
        recent::remove(some);
        items.set(recent::items());
        focus("dialog .heading button");
    };
    live(move || {
        let all = Some(items.get()).filter(|all| !all.is_empty())?;
        let count = if shows_all.get() { all.len() } else { MOST_AT_FIRST };
        let row = |item: &Item| {
            let (opened, forgotten) = (item.clone(), [item.clone()]);
            let origin = if item.is_own { "" } else { " · from a link" };
            let about = format!("{} · {}{origin}", item.about, moment(item.saved_ms));
            let open = view! {
                <button type="button" class="tile" on:click=move |_| app.open_recent(&opened)>
                    <strong>{item.feeder.clone()}</strong>
                    <span>{about}</span>
                </button>
            };
            let forget = button(format!("Forget {}", item.feeder), move || forget(&forgotten));
            block("recent", vec![open.into_any(), forget.icon_only(icons::CLOSE).view()])
        };
        let mut actions = vec![
            button("Start afresh", move || app.start_afresh()).class("small").view(),
            button("Forget all", move || forget(&items.get())).class("quiet small").view(),
            help("Kept in this browser only."),
        ];
        if all.len() > count {
            let show = move || {
                shows_all.set(true);
                focus("dialog .recent:nth-child(5) .tile");
            };
            actions
                .insert(0, button(format!("Show all {}", all.len()), show).class("small").view());
        }
        let rows = block("tiles", all.iter().take(count).map(row).collect());
        Some(section("Recent", vec![rows, block("row", actions)]))
    })
}

/// The time of day if that is unambiguous, or else the date, as the user's language writes them.
fn moment(ms: f64) -> String {
    let date = js_sys::Date::new(&ms.into());
    let language = window().navigator().language().unwrap_or_else(|| "en".into());
    if now_ms() - ms < DAY_MS && date.get_day() == js_sys::Date::new_0().get_day() {
        format!("today, {}:{:02}", date.get_hours(), date.get_minutes())
    } else {
        date.to_locale_date_string(&language, &JsValue::UNDEFINED).into()
    }
}
