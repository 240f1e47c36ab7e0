//! Keeps the scenario in the address, and so in the browser's history and through a reload.

use std::cell::{Cell, RefCell};
use std::time::Duration;

use js_sys::Array;
use leptos::prelude::*;
use pmuplan_engine::scenario::{FeederChoice, Scenario};
use wasm_bindgen::prelude::*;

use super::recent::{self, Work};
use crate::browser::{host, now_ms};

/// Browsers take addresses up to about twice this. A longer link is kept in the history alone.
pub const LONGEST_ADDRESS: usize = 1_000_000;
/// Safari refuses more than 100 changes of address in ten seconds, and others 200. This pause and
/// the burst together stay below that.
const PAUSE: Duration = Duration::from_millis(150);
/// This many changes may come with no pause, so that each has its entry and a reload finds it.
const BURST: f64 = 25.0;
/// The link of a larger feeder is written after a pause, so that packing it holds up no answer.
const FEW_BUSES: usize = 100;
/// A change that the browser has refused is tried again each second, this many times.
const RETRIES: u32 = 30;

/// Which entry of the browser's history a scenario goes in.
#[derive(Clone, Copy, PartialEq)]
pub enum Entry {
    New,
    Same,
    /// The address stays as it is.
    None,
}

/// What is about to be written.
struct Pending {
    scenario: Scenario,
    work: Work,
    entry: Entry,
    retries: u32,
}

thread_local! {
    static PENDING: RefCell<Option<Pending>> = const { RefCell::new(None) };
    /// When the writes so far will have been paid for in pauses.
    static PAID_AT_MS: Cell<f64> = const { Cell::new(0.0) };
    static IS_TIMER_SET: Cell<bool> = const { Cell::new(false) };
}

/// The address of a scenario, to pass on. A path on this disk is nobody else's business.
pub fn of(scenario: &Scenario) -> String {
    let page = if host::is_on_disk() { "pmuplan.html".into() } else { page() };
    format!("{page}#{}", scenario.to_link())
}

/// Whether pasted text is meant as an address or what follows its `#`, even if it is damaged.
pub fn is_link(text: &str) -> bool {
    let text = text.trim();
    let fragment = text.rsplit('#').next().unwrap_or(text);
    let version = fragment.strip_prefix('v').and_then(|rest| rest.split_once('.'));
    let is_fragment = version.is_some_and(|(number, _)| number.parse::<u32>().is_ok());
    text.starts_with("http") && text.contains("://")
        || is_fragment && !fragment.contains([',', ';', '\t'])
}

fn page() -> String {
    let address = window().location().href().unwrap_or_default();
    address.split('#').next().unwrap_or_default().into()
}

/// The link of the present entry of the history, and its work if this page wrote it.
pub(super) fn read() -> Option<(String, Option<Work>)> {
    let state = window().history().and_then(|history| history.state()).unwrap_or_default();
    let parts = state.dyn_ref::<Array>().cloned().unwrap_or_default();
    let work =
        parts.get(0).as_f64().map(|id| Work { id: id as u32, is_own: parts.get(1).is_truthy() });
    let fragment = window().location().hash().ok().filter(|hash| hash.len() > 1);
    // Release 0.1 kept a long link as the whole state.
    Some((fragment.or_else(|| parts.get(2).as_string().or(state.as_string()))?, work))
}

pub fn is_first_visit() -> bool {
    read().is_none() && recent::to_resume().is_none()
}

/// Changes that come faster than a browser takes them share one entry.
pub(super) fn write(scenario: Scenario, work: Work, mut entry: Entry) {
    if entry == Entry::None {
        return;
    }
    let is_other_work = PENDING.with_borrow(|next| next.as_ref().is_some_and(|it| it.work != work));
    if is_other_work || (entry == Entry::New && has_room(1.0)) {
        flush();
    }
    if PENDING.take().is_some_and(|overtaken| overtaken.entry == Entry::New) {
        entry = Entry::New;
    }
    let is_large =
        matches!(&scenario.feeder, FeederChoice::Own(own) if own.buses.len() > FEW_BUSES);
    PENDING.set(Some(Pending { scenario, work, entry, retries: RETRIES }));
    // A slider leaves most of the burst to the steps that follow it.
    if !is_large && has_room(if entry == Entry::New { 1.0 } else { 20.0 }) {
        flush();
    } else {
        flush_after(PAUSE);
    }
}

/// Whether this many writes are left of the burst.
fn has_room(writes: f64) -> bool {
    PAID_AT_MS.get() - now_ms() <= (BURST - writes) * PAUSE.as_millis() as f64
}

fn flush_after(pause: Duration) {
    if !IS_TIMER_SET.replace(true) {
        let flush_now = || {
            IS_TIMER_SET.set(false);
            if has_room(1.0) { flush() } else { flush_after(PAUSE) }
        };
        set_timeout(flush_now, pause);
    }
}

/// Drops a write that is waiting, because the history has moved from under it.
pub(super) fn abandon() {
    if let Some(Pending { scenario, work, .. }) = PENDING.take() {
        recent::save(&scenario, &scenario.to_link(), work);
    }
}

pub fn flush() {
    let (Some(pending), Ok(history)) = (PENDING.take(), window().history()) else {
        return;
    };
    let link = pending.scenario.to_link();
    recent::save(&pending.scenario, &link, pending.work);

    let state = Array::of2(&pending.work.id.into(), &pending.work.is_own.into());
    let mut address = page();
    if link.len() <= LONGEST_ADDRESS {
        address = format!("{address}#{link}");
    } else {
        state.push(&link.as_str().into());
    }
    // A frame's entries would be in the history of the page around it.
    _ = if pending.entry == Entry::New && !host::is_framed() {
        history.push_state_with_url(&state, "", Some(&address))
    } else {
        history.replace_state_with_url(&state, "", Some(&address))
    };
    let (now_ms, pause_ms) = (now_ms(), PAUSE.as_millis() as f64);
    PAID_AT_MS.set((PAID_AT_MS.get().max(now_ms) + pause_ms).min(now_ms + BURST * pause_ms));

    // Chromium refuses in silence.
    let is_written = read().is_some_and(|(written, _)| written.ends_with(&link));
    if !is_written && pending.retries > 0 {
        PENDING.set(Some(Pending { retries: pending.retries - 1, ..pending }));
        flush_after(Duration::from_secs(1));
    }
}
