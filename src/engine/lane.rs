//! A worker with its queue of orders.
//!
//! A busy worker reads no messages, so the only way to cancel an order is to end the worker.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;
use std::time::Duration;

use js_sys::Array;
use leptos::prelude::set_timeout;
use pmuplan_engine::scenario::FeederChoice;
use pmuplan_page::protocol::Reply;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::spawn_local;
use web_sys::{MessageEvent, Worker};

use super::program::Program;
use crate::browser::now_ms;

/// A click asks for new colours and for a new search. With few cores the search would halve the
/// speed of the first, so it waits for that answer to be drawn, but not for long.
const LONGEST_WAIT_MS: f64 = 120.0;
const DRAWING_MS: f64 = 25.0;

/// Each lane has a worker of its own, so that nothing slow holds up anything in another lane.
#[derive(Clone, Copy, PartialEq)]
pub enum Lane {
    /// What must follow a click at once.
    Quick,
    Search,
    /// The chart of error against units.
    Curve,
    /// Explanations, which may take long.
    Background,
    Experiment,
    Manual,
    Reader,
}

pub(super) enum Attachment {
    Feeder(FeederChoice),
    Files(Array),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Ticket(u64);

type Listener = Rc<dyn Fn(Reply, JsValue)>;

struct Entry {
    ticket: Ticket,
    order: String,
    attachment: Attachment,
    listener: Listener,
}

#[derive(Default)]
struct State {
    worker: Option<Worker>,
    /// What the worker runs.
    program: Program,
    starting: bool,
    /// The feeder that the worker holds.
    feeder: Option<FeederChoice>,
    /// The order in the worker; it has no listener once it is cancelled.
    running: Option<(Ticket, Option<Listener>)>,
    queue: VecDeque<Entry>,
    issued: u64,
}

thread_local! {
    static LANES: [RefCell<State>; 7] = Default::default();
    /// No search starts before this time.
    static SEARCH_FROM_MS: Cell<f64> = const { Cell::new(0.0) };
    /// The last feeder sent to any worker, with its JSON.
    static FEEDER_JSON: RefCell<Option<(FeederChoice, JsValue)>> = const { RefCell::new(None) };
}

impl Lane {
    pub(super) fn submit(
        self,
        order: String,
        attachment: Attachment,
        listener: impl Fn(Reply, JsValue) + 'static,
    ) -> Ticket {
        self.enqueue(order, attachment, Rc::new(listener))
    }

    fn enqueue(self, order: String, attachment: Attachment, listener: Listener) -> Ticket {
        let ticket = self.with(|state| {
            state.issued += 1;
            let ticket = Ticket(state.issued);
            state.queue.push_back(Entry { ticket, order, attachment, listener });
            ticket
        });
        if self == Self::Search {
            // The quick order of the same click may be still to come.
            set_timeout(move || self.advance(), Duration::ZERO);
        } else {
            self.advance();
        }
        ticket
    }

    /// Its listener hears no more. A running order has a moment to finish, which saves the study.
    pub(super) fn cancel(self, ticket: Ticket) {
        let is_running =
            move |state: &mut State| state.running.as_ref().is_some_and(|run| run.0 == ticket);
        self.with(|state| state.queue.retain(|entry| entry.ticket != ticket));
        if self.with(is_running) {
            self.with(|state| state.running = Some((ticket, None)));
            let grace = Duration::from_millis(if self == Self::Quick { 1500 } else { 80 });
            let end_if_running = move || {
                if self.with(is_running) {
                    self.end_worker();
                    self.advance();
                }
            };
            set_timeout(end_if_running, grace);
        }
    }

    pub(super) fn is_idle(self) -> bool {
        self.with(|state| state.running.is_none() && state.queue.is_empty())
    }

    pub(super) fn holds(self, ticket: Ticket) -> bool {
        self.with(|state| {
            let is_running = state.running.as_ref().is_some_and(|run| run.0 == ticket);
            is_running || state.queue.iter().any(|entry| entry.ticket == ticket)
        })
    }

    /// As [`Self::cancel`], with no moment to finish.
    pub(super) fn abort(self, ticket: Ticket) {
        self.with(|state| state.queue.retain(|entry| entry.ticket != ticket));
        if self.with(|state| state.running.as_ref().is_some_and(|run| run.0 == ticket)) {
            self.end_worker();
            self.advance();
        }
    }

    pub(super) fn cancel_all(self) {
        self.with(|state| state.queue.clear());
        if self.with(|state| state.running.is_some()) {
            self.end_worker();
        }
    }

    pub(super) fn start(self) {
        if self.with(|state| std::mem::replace(&mut state.starting, true)) {
            return;
        }
        spawn_local(async move {
            let program = self.program();
            let worker = program.spawn().await;
            self.with(|state| (state.starting, state.program) = (false, program));
            match worker {
                Ok(worker) => self.adopt(worker),
                Err(_) => {
                    let message =
                        "Part of the page could not be loaded. Check the connection, and reload.";
                    for entry in self.with(|state| std::mem::take(&mut state.queue)) {
                        (entry.listener)(Reply::Crashed, message.into());
                    }
                }
            }
        });
    }

    fn program(self) -> Program {
        match self {
            Self::Reader => Program::Reader,
            Self::Experiment | Self::Manual => Program::Experimenter,
            _ => Program::solving(),
        }
    }

    fn adopt(self, worker: Worker) {
        let on_message = Closure::<dyn Fn(MessageEvent)>::new(move |event: MessageEvent| {
            let message: Array = event.data().unchecked_into();
            self.receive(super::decode(message.get(0)).unwrap_or(Reply::Crashed), message.get(1));
        });
        let on_error = Closure::<dyn Fn()>::new(move || {
            self.receive(Reply::Crashed, "it could not be loaded, or ran out of memory".into());
        });
        worker.set_onmessage(Some(on_message.into_js_value().unchecked_ref()));
        worker.set_onerror(Some(on_error.into_js_value().unchecked_ref()));
        self.with(|state| state.worker = Some(worker));
        self.advance();
    }

    fn receive(self, reply: Reply, mut value: JsValue) {
        let listener = self.with(|state| state.running.as_ref().and_then(|run| run.1.clone()));
        if self == Self::Quick {
            SEARCH_FROM_MS.set(SEARCH_FROM_MS.get().min(now_ms() + DRAWING_MS));
        }
        match reply {
            Reply::Progress => {}
            Reply::Done | Reply::Refused => self.with(|state| state.running = None),
            Reply::Crashed => {
                self.end_worker();
                value =
                    format!("The engine failed: {}", value.as_string().unwrap_or_default()).into();
            }
        }
        self.advance();
        if let Some(listener) = listener {
            listener(reply, value);
        }
    }

    /// Sends the next order, if the worker is free.
    fn advance(self) {
        if self.with(|state| state.running.is_none() && state.program != self.program()) {
            self.end_worker();
        }
        if self.with(|state| state.worker.is_none() && !state.queue.is_empty()) {
            return self.start();
        }
        if self == Self::Search && now_ms() < SEARCH_FROM_MS.get() {
            return set_timeout(move || self.advance(), Duration::from_millis(5));
        }
        self.with(|state| {
            let (Some(worker), None) = (&state.worker, &state.running) else { return };
            let Some(entry) = state.queue.pop_front() else { return };
            let attachment = match entry.attachment {
                Attachment::Files(blobs) => blobs.into(),
                Attachment::Feeder(feeder) if state.feeder.as_ref() == Some(&feeder) => {
                    JsValue::NULL
                }
                Attachment::Feeder(feeder) => feeder_json(state.feeder.insert(feeder)),
            };
            let message = Array::of2(&entry.order.into(), &attachment);
            worker.post_message(&message).expect("text and blobs can be sent");
            state.running = Some((entry.ticket, Some(entry.listener)));
            if self == Self::Quick {
                SEARCH_FROM_MS.set(now_ms() + LONGEST_WAIT_MS);
            }
        });
    }

    fn end_worker(self) {
        self.with(|state| {
            (state.running, state.feeder) = (None, None);
            if let Some(worker) = state.worker.take() {
                worker.set_onmessage(None);
                worker.set_onerror(None);
                worker.terminate();
            }
        });
    }

    fn with<T>(self, action: impl FnOnce(&mut State) -> T) -> T {
        LANES.with(|lanes| action(&mut lanes[self as usize].borrow_mut()))
    }
}

fn feeder_json(feeder: &FeederChoice) -> JsValue {
    FEEDER_JSON.with_borrow_mut(|last| {
        last.take_if(|(held, _)| held != feeder);
        let json = || serde_json::to_string(feeder).expect("a feeder has only text for keys");
        last.get_or_insert_with(|| (feeder.clone(), json().into())).1.clone()
    })
}
