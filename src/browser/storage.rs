//! Text that is kept between visits, if the browser allows it.

use leptos::prelude::window;
use web_sys::Storage;

/// What [`remember`] kept under `key`.
pub fn recall(key: &str) -> Option<String> {
    storage()?.get_item(&own(key)).ok()?
}

/// Whether there was room. If not, what was under `key` stays.
pub fn remember(key: &str, value: &str) -> bool {
    storage().is_some_and(|storage| storage.set_item(&own(key), value).is_ok())
}

pub fn forget(key: &str) {
    storage().inspect(|storage| _ = storage.remove_item(&own(key)));
}

/// What [`remember_in_tab`] kept under `key`.
pub fn recall_in_tab(key: &str) -> Option<String> {
    window().session_storage().ok()??.get_item(&own(key)).ok()?
}

/// It outlasts Undo, Back and a reload, but the next person's tab starts without it.
pub fn remember_in_tab(key: &str, value: &str) {
    if let Ok(Some(storage)) = window().session_storage() {
        _ = storage.set_item(&own(key), value);
    }
}

fn storage() -> Option<Storage> {
    window().local_storage().ok()?
}

fn own(key: &str) -> String {
    format!("pmuplan.{key}")
}
