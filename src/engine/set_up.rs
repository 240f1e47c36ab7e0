//! The orders that open a feeder or try a setting on it. The user sees them, and can stop them.

use js_sys::Function;
use leptos::prelude::*;
use wasm_bindgen::JsValue;

use super::Lane;
use super::lane::Ticket;

#[derive(Clone, Copy, PartialEq)]
pub enum SetUp {
    Reading,
    Modelling,
}

struct Underway {
    step: SetUp,
    lane: Lane,
    ticket: Ticket,
    reject: Function,
}

thread_local! {
    static UNDERWAY: std::cell::RefCell<Vec<Underway>> = Default::default();
    static STEP: ArcRwSignal<Option<SetUp>> = Default::default();
}

impl SetUp {
    /// The step of the oldest order, as a signal gives it.
    pub fn current() -> Option<Self> {
        STEP.with(|step| step.get())
    }

    /// Ends every such order. Those who wait for one get a refusal, and so change nothing.
    pub fn stop() {
        for Underway { lane, ticket, reject, .. } in UNDERWAY.take() {
            lane.abort(ticket);
            _ = reject.call1(&JsValue::NULL, &"Stopped. Nothing has changed.".into());
        }
        publish();
    }

    pub(super) fn begin(self, lane: Lane, ticket: Ticket, reject: Function) {
        UNDERWAY.with_borrow_mut(|all| all.push(Underway { step: self, lane, ticket, reject }));
        publish();
    }

    /// Forgets the orders that their lanes no longer hold.
    pub(super) fn tidy() {
        UNDERWAY.with_borrow_mut(|all| all.retain(|order| order.lane.holds(order.ticket)));
        publish();
    }
}

fn publish() {
    let oldest = UNDERWAY.with_borrow(|all| all.first().map(|order| order.step));
    STEP.with(|step| step.set(oldest));
}
