//! Meter readings, the user's own or simulated ones, and the estimate that follows from them.

use std::sync::Arc;

use leptos::prelude::*;
use pmuplan_engine::scenario::{ReadingsView, Tab, View};
use pmuplan_page::protocol::Request;
use pmuplan_page::readings::{Estimated, ReadingsOrder};

use super::{Answers, App, Store};
use crate::engine::{Job, Lane, Task};

#[derive(Clone, Copy)]
pub struct Readings {
    /// The name of the user's file, and the reader's JSON of it. No link holds them.
    pub file: RwSignal<Option<(String, String)>>,
    /// `None` while the panel shows something else.
    pub view: Memo<Option<ReadingsView>>,
    pub estimate: Task<Estimated>,
}

impl Readings {
    pub(super) fn new(store: Store, answers: Answers) -> Self {
        let file = RwSignal::new(None::<(String, String)>);
        let view = Memo::new(move |_| shown(&store.view.read()));
        let estimate = Task::new(Lane::Background, move || {
            let view = view.get()?;
            let table = if view.seed.is_some() { String::new() } else { file.get()?.1 };
            Some(job(store, answers.placement.get()?, &ReadingsOrder::Estimate(view, table)))
        });
        Self { file, view, estimate }
    }

    /// The estimate to draw: the last one, until the next arrives or is refused.
    pub fn drawn(self) -> Option<Arc<Estimated>> {
        self.estimate.latest().filter(|_| self.estimate.error().is_none())
    }
}

fn shown(view: &View) -> Option<ReadingsView> {
    view.readings
        .filter(|_| view.tab == Tab::Explain && view.explanation.is_none() && !view.challenge)
}

fn job(store: Store, placement: Vec<String>, order: &ReadingsOrder) -> Job {
    store.job(Request::Readings(placement, serde_json::to_string(order).expect("it is plain data")))
}

impl App {
    /// Opens the readings beside the feeder, with this change.
    pub fn show_readings(self, change: &dyn Fn(&mut ReadingsView)) {
        self.store.look(|view| {
            (view.screen, view.tab, view.explanation) = (Default::default(), Tab::Explain, None);
            change(view.readings.get_or_insert_default());
        });
    }

    /// Takes a file that the reader has read. Its suspects are kept until the user says otherwise.
    pub(super) fn take_readings(self, name: String, json: String) {
        if self.store.view.read_untracked().challenge {
            return self.refuse("Readings open once you have checked your answer.");
        }
        self.readings.file.set(Some((name, json)));
        self.dialog.set(None);
        self.notice.set(None);
        self.go_to(Default::default(), None);
        self.show_readings(&|view| *view = ReadingsView::default());
    }

    /// Asks for the simulated readings of `view` as CSV, or else for a blank sheet.
    pub fn sheet_job(self, view: ReadingsView) -> Job {
        job(self.store, self.units(), &ReadingsOrder::Sheet(view))
    }
}
