//! Keeps the scenario in the address, and so in the browser's history and through a reload.

use std::cell::{Cell, RefCell};
use std::time::Duration;

use leptos::prelude::*;
use pmuplan_engine::scenario::Scenario;
use wasm_bindgen::JsValue;

use crate::browser::{now_ms, recall, remember};

/// Browsers take addresses up to about twice this. A longer link is kept in the history alone.
pub const LONGEST_ADDRESS: usize = 1_000_000;
/// Some browsers refuse more than ten changes of address a second.
const PAUSE: Duration = Duration::from_millis(150);
/// This many changes may come with no pause, so that a reload right after one finds it.
const BURST: f64 = 5.0;
/// A longer link is written after a pause, so that packing it does not hold up the picture.
const QUICK_LINK: usize = 4_000;
const LAST_VISIT: &str = "scenario";

/// Which entry of the browser's history a scenario goes in.
#[derive(Clone, Copy, PartialEq)]
pub enum Entry {
    New,
    Same,
}

thread_local! {
    /// What the present entry is about to hold.
    static PENDING: RefCell<Option<Scenario>> = const { RefCell::new(None) };
    /// When the writes so far will have been paid for in pauses, and the last link's length.
    static LAST_WRITE: Cell<(f64, usize)> = const { Cell::new((0.0, 0)) };
}

/// The whole address of a scenario.
pub fn of(scenario: &Scenario) -> String {
    format!("{}#{}", page(), scenario.to_link())
}

fn page() -> String {
    let address = window().location().href().unwrap_or_default();
    address.split('#').next().unwrap_or_default().into()
}

/// The link of the present entry of the history.
pub(super) fn read() -> Option<String> {
    let fragment = window().location().hash().ok().filter(|hash| hash.len() > 1);
    fragment.or_else(|| window().history().ok()?.state().ok()?.as_string())
}

pub(super) fn of_last_visit() -> Option<String> {
    recall(LAST_VISIT)
}

pub fn is_first_visit() -> bool {
    read().is_none() && of_last_visit().is_none()
}

pub(super) fn write(scenario: Scenario, entry: Entry) {
    if let (Entry::New, Ok(history)) = (entry, window().history()) {
        flush();
        _ = history.push_state(&history.state().unwrap_or(JsValue::NULL), "");
    }
    let waiting = PENDING.replace(Some(scenario)).is_some();
    let (paid_at_ms, length) = LAST_WRITE.get();
    let rested = paid_at_ms - now_ms() < (BURST - 1.0) * PAUSE.as_millis() as f64;
    if length < QUICK_LINK && (entry == Entry::New || rested) {
        flush();
    } else if !waiting {
        set_timeout(flush, PAUSE);
    }
}

/// Drops a write that is waiting, because the history has moved from under it.
pub(super) fn abandon() {
    PENDING.take();
}

pub(super) fn flush() {
    let (Some(scenario), Ok(history)) = (PENDING.take(), window().history()) else {
        return;
    };

    let link = scenario.to_link();
    let (state, address) = if link.len() <= LONGEST_ADDRESS {
        (JsValue::NULL, format!("{}#{link}", page()))
    } else {
        (link.as_str().into(), page())
    };
    _ = history.replace_state_with_url(&state, "", Some(&address));
    remember(LAST_VISIT, &link);
    let (now_ms, pause_ms) = (now_ms(), PAUSE.as_millis() as f64);
    let paid_at_ms = (LAST_WRITE.get().0.max(now_ms) + pause_ms).min(now_ms + BURST * pause_ms);
    LAST_WRITE.set((paid_at_ms, link.len()));
}
