//! Lets scenarios in from files, links and the built-in list. One that the engine refuses gives a
//! message and changes nothing.

use leptos::prelude::*;
use pmuplan_engine::Feeder;
use pmuplan_engine::formats::{OpenOptions, Opened, Query, Topic};
use pmuplan_engine::scenario::{FeederChoice, Scenario};
use pmuplan_page::protocol::{FIRST_FEEDER, Request};
use wasm_bindgen_futures::spawn_local;
use web_sys::Event;

use super::address::{self, Entry};
use super::recent::{self, Item, Work};
use super::settings::{admission, for_planner};
use super::{App, Dialog};
use crate::browser::files::{self, Upload};
use crate::browser::listen;
use crate::engine::{self, Job, Lane, Read};

#[derive(Clone, Copy)]
pub struct Opening {
    pub busy: RwSignal<bool>,
    /// What the reader must know before it can go on.
    pub query: RwSignal<Option<Query>>,
    /// The feeder last read from files, until the user has put its summary away.
    pub fresh: RwSignal<Option<FeederChoice>>,
    /// What became of the user's settings, if that was their feeder opened again.
    pub carried: RwSignal<Option<String>>,
    /// The table that the user has pasted, kept so that a refused one can be mended.
    pub pasted: RwSignal<String>,
    /// The bare address has opened the work of the last visit.
    pub is_resumed: RwSignal<bool>,
    files: StoredValue<(Vec<Upload>, OpenOptions), LocalStorage>,
    /// Counts attempts, so that a slow one cannot overwrite a later one.
    attempt: StoredValue<u32>,
}

impl Opening {
    pub(super) fn new() -> Self {
        Self {
            busy: RwSignal::new(false),
            query: RwSignal::new(None),
            fresh: RwSignal::new(None),
            carried: RwSignal::new(None),
            pasted: RwSignal::new(String::new()),
            is_resumed: RwSignal::new(false),
            files: StoredValue::new_local(Default::default()),
            attempt: StoredValue::new(0),
        }
    }

    /// Awaits `work`, and gives its result unless another attempt has begun since.
    async fn attempt<T>(self, work: impl Future<Output = T>) -> Option<T> {
        self.attempt.update_value(|count| *count += 1);
        let number = self.attempt.get_value();
        self.busy.set(true);
        let result = work.await;
        let is_last = self.attempt.get_value() == number;
        is_last.then(|| self.busy.set(false)).map(|()| result)
    }
}

impl App {
    pub fn open_scenario(self, scenario: Scenario) {
        self.open(Ok(scenario), Work::new(true));
    }

    /// Takes a link, or the rows of a table.
    pub fn open_pasted(self, text: &str) {
        if address::is_link(text) {
            self.open(
                from_link(text.trim().trim_end_matches(['>', '"', ')', '.'])),
                Work::new(false),
            );
        } else {
            self.open_files(files::pasted(text));
        }
    }

    pub fn open_recent(self, item: &Item) {
        let link = item.link().ok_or("That scenario has been changed or forgotten in another tab.");
        self.open(
            link.map_err(Into::into).and_then(|link| from_link(&link)),
            Work::new(item.is_own),
        );
    }

    /// The work so far stays among the recent scenarios, but the bare address no longer opens it.
    pub fn start_afresh(self) {
        self.open_scenario(Scenario::new(FIRST_FEEDER));
    }

    fn open(self, scenario: Result<Scenario, String>, work: Work) {
        spawn_local(async move {
            if let Err(cause) = async { self.admit(scenario?, work, Entry::New).await }.await {
                self.refuse(&cause);
            }
        });
    }

    pub fn open_files(self, files: Vec<Upload>) {
        if !files.is_empty() {
            let mut options = OpenOptions::default();
            // A blank has the reader offer any coordinates that it finds beside the feeder.
            options.answer(Topic::Coordinates, "");
            self.opening.files.set_value((files, options));
            self.read_files(false);
        }
    }

    /// For a file that the user says is a table of readings.
    pub fn open_readings(self, files: Vec<Upload>) {
        if !files.is_empty() {
            self.opening.files.set_value((files, OpenOptions::default()));
            self.read_files(true);
        }
    }

    /// Answers the reader's questions, and reads again.
    pub fn answer_queries(self, answers: Vec<(Topic, String)>) {
        self.opening.files.update_value(|(_, options)| {
            answers.into_iter().for_each(|(topic, answer)| options.answer(topic, answer));
        });
        self.read_files(false);
    }

    pub fn refuse(self, cause: &str) {
        self.dialog.set(None);
        self.notice.set(Some(cause.into()));
    }

    fn read_files(self, is_readings: bool) {
        spawn_local(async move {
            let (files, options) = self.opening.files.get_value();
            let mut remark = None;
            let reading = engine::read(&files, (!is_readings).then_some(&options));
            let opened = match self.opening.attempt(reading).await {
                None => return,
                Some(Err(cause)) => return self.refuse(&cause),
                Some(Ok(Read::Readings(json))) => {
                    return self.take_readings(files[0].path.clone(), json);
                }
                Some(Ok(Read::Opened(opened))) => opened,
            };
            let scenario = match opened {
                Opened::Query(query) => {
                    self.opening.query.set(Some(query));
                    return self.dialog.set(Some(Dialog::Query));
                }
                Opened::Feeder(feeder) if self.is_open_already(&feeder) => {
                    let moving = self.with_present_settings(for_planner(*feeder));
                    let Some((scenario, text)) = self.opening.attempt(moving).await else { return };
                    remark = Some(text);
                    scenario
                }
                Opened::Feeder(feeder) => for_planner(*feeder),
                Opened::Scenario(scenario) => *scenario,
            };
            match self.admit(scenario, Work::new(true), Entry::New).await {
                Ok(()) => {
                    self.opening.fresh.set(Some(self.store.feeder.get()));
                    self.opening.carried.set(remark);
                }
                Err(cause) => self.refuse(&cause),
            }
        });
    }

    /// Whether it is the present feeder's file, though perhaps changed. Many files are named
    /// Master.dss, so most of the buses must be the same too.
    fn is_open_already(self, feeder: &Feeder) -> bool {
        let (FeederChoice::Own(present), Some(grid)) =
            (self.store.feeder.get(), self.answers.grid.get())
        else {
            return false;
        };
        let known = feeder.buses.iter().filter(|bus| grid.find(&bus.name).is_some()).count();
        present.name() == feeder.name() && 2 * known > feeder.buses.len().max(grid.buses().len())
    }

    /// `fresh` with the settings that still fit its feeder, and a sentence on what became of them.
    async fn with_present_settings(self, fresh: Scenario) -> (Scenario, String) {
        let mut present = self.store.scenario();
        present.feeder = FIRST_FEEDER.into();
        let job = Job { request: Request::Move(Box::new(present)), ..admission(&fresh) };
        let moved = async {
            let (json, dropped) = job.run::<(String, Vec<String>)>(Lane::Quick).await?;
            let mut moved: Scenario =
                serde_json::from_str(&json).map_err(|error| error.to_string())?;
            moved.feeder = fresh.feeder.clone();
            admission(&moved).run::<()>(Lane::Quick).await.map(|()| (moved, dropped))
        };
        match moved.await {
            Ok((moved, dropped)) if dropped.is_empty() => (moved, "Your settings are kept.".into()),
            Ok((moved, dropped)) => {
                let dropped = dropped.join(", ");
                (
                    moved,
                    format!(
                        "Your settings are kept, but for what the file no longer has: {dropped}."
                    ),
                )
            }
            Err(cause) => (
                fresh,
                format!(
                    "Your settings do not fit the changed file ({cause}). Undo brings them back."
                ),
            ),
        }
    }

    /// Opens the address now, and again whenever Back, Forward or a pasted link changes it.
    pub(super) fn follow_address(self) {
        spawn_local(async move {
            if self.admit_address().await {
                return;
            }
            // A refused link stays in the address, since a reload may bring what it needs.
            let entry = if address::read().is_some() { Entry::None } else { Entry::Same };
            let (notice, work) = (self.notice.get(), Work::new(true));
            match recent::to_resume().and_then(|link| from_link(&link).ok()) {
                Some(last) if self.admit(last.clone(), work, entry).await.is_ok() => {
                    self.opening.is_resumed.set(true);
                }
                _ => self.store.replace(self.store.scenario(), work, entry),
            }
            self.notice.set(notice);
        });
        listen(&window(), "popstate", move |_: Event| {
            address::abandon();
            spawn_local(async move {
                if !self.admit_address().await {
                    self.store.write_address(Entry::Same);
                }
            });
        });
        listen(&window(), "pagehide", |_: Event| address::flush());
    }

    /// Whether the address holds a scenario that is sound.
    async fn admit_address(self) -> bool {
        let Some((link, work)) = address::read() else { return false };
        let work = work.unwrap_or_else(|| Work::new(false));
        let admitted = async { self.admit(from_link(&link)?, work, Entry::Same).await };
        admitted.await.inspect_err(|cause| self.refuse(cause)).is_ok()
    }

    async fn admit(self, mut scenario: Scenario, work: Work, entry: Entry) -> Result<(), String> {
        // Sharing one copy of the feeder makes each later comparison instant.
        let feeder = self.store.feeder.get_untracked();
        if scenario.feeder == feeder {
            scenario.feeder = feeder;
        }
        let job = admission(&scenario);
        if let Some(verdict) = self.opening.attempt(job.run::<()>(Lane::Quick)).await {
            verdict?;
            self.store.replace(scenario, work, entry);
            self.dialog.set(None);
            self.notice.set(None);
        }
        Ok(())
    }
}

fn from_link(link: &str) -> Result<Scenario, String> {
    Scenario::from_link(link).map_err(|error| error.to_string())
}
