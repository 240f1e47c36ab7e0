//! The scenarios that this browser has shown lately. `docs/scenarios.md` gives the stored format.

use std::cell::RefCell;

use pmuplan_engine::builtin;
use pmuplan_engine::scenario::{FeederChoice, Scenario};
use pmuplan_page::drawing::numbers::units;
use pmuplan_page::protocol::FIRST_FEEDER;
use pmuplan_page::verdict::limit;
use serde::{Deserialize, Serialize};

use crate::browser::{forget, now_ms, recall, remember};

const LIST: &str = "recent";
const VERSION: u32 = 1;
/// Where release 0.1 kept its one link.
const LAST_VISIT: &str = "scenario";
const MOST_ITEMS: usize = 12;

/// All that follows from opening one file, feeder or link. Its latest state is one item of the list.
#[derive(Clone, Copy, PartialEq)]
pub struct Work {
    pub id: u32,
    /// It began in this browser, and not with a link that anyone may have sent.
    pub is_own: bool,
}

impl Work {
    pub fn new(is_own: bool) -> Self {
        Self { id: (js_sys::Math::random() * f64::from(u32::MAX)) as u32, is_own }
    }
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Item {
    /// The link is stored apart, under this key, so that saving rewrites no other link.
    key: String,
    pub feeder: String,
    pub about: String,
    pub saved_ms: f64,
    pub is_own: bool,
}

impl Item {
    pub fn link(&self) -> Option<String> {
        recall(&self.key)
    }
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct List {
    version: u32,
    /// The key of the item that the bare address opens.
    resume: String,
    /// The latest comes first.
    items: Vec<Item>,
}

thread_local! {
    /// The key under which this tab last saved each work. Another tab that has moved on from the
    /// same item has another key by then, so neither overwrites the other.
    static SAVED: RefCell<Vec<(Work, String)>> = const { RefCell::new(Vec::new()) };
}

pub fn items() -> Vec<Item> {
    List::load().map_or_else(Vec::new, |list| list.items)
}

/// The link that the bare address opens.
pub(super) fn to_resume() -> Option<String> {
    recall(&List::load()?.resume)
}

/// Puts `scenario`, whose link this is, in place of the last state of the same work.
pub(super) fn save(scenario: &Scenario, link: &str, mut work: Work) {
    // A lesson gives the user's work back when it ends.
    let Some(mut list) = List::load().filter(|_| scenario.view.lesson.is_none()) else { return };
    // An answer to a challenge is not for the next person at this computer.
    work.is_own &= !scenario.view.challenge;
    let last = SAVED.with_borrow_mut(|saved| {
        Some(saved.swap_remove(saved.iter().position(|pair| pair.0 == work)?).1)
    });
    if *scenario == Scenario::new(FIRST_FEEDER) {
        if work.is_own && !list.resume.is_empty() {
            list.resume.clear();
            list.store();
        }
        return;
    }
    let item = item(scenario, link, work.is_own);
    let key = item.key.clone();
    let saved = if list.add(item, link, last.as_deref()) { Some(key) } else { last };
    SAVED.with_borrow_mut(|all| all.extend(saved.map(|key| (work, key))));
}

pub fn remove(items: &[Item]) {
    if let Some(mut list) = List::load() {
        items.iter().for_each(|item| _ = list.take(&item.key));
        list.store();
    }
}

impl List {
    /// `None` if a newer release wrote it, which this one must not spoil.
    fn load() -> Option<Self> {
        let text = recall(LIST).unwrap_or_default();
        let version = serde_json::from_str::<serde_json::Value>(&text).unwrap_or_default();
        if version["version"].as_u64() > Some(VERSION.into()) {
            return None;
        }
        let mut list = Self { version: VERSION, ..serde_json::from_str(&text).unwrap_or_default() };
        list.take_over_last_visit();
        Some(list)
    }

    fn take_over_last_visit(&mut self) {
        let Some(link) = recall(LAST_VISIT) else { return };
        let Ok(scenario) = Scenario::from_link(&link) else { return };
        // There may be no room for two copies.
        forget(LAST_VISIT);
        if !self.add(item(&scenario, &link, !scenario.view.challenge), &link, None) {
            remember(LAST_VISIT, &link);
        }
    }

    /// Drops the oldest items to make room. If even that fails, nothing has changed.
    fn add(&mut self, item: Item, link: &str, replaced: Option<&str>) -> bool {
        let (items, resume, key) = (self.items.clone(), self.resume.clone(), item.key.clone());
        let mut dropped = Vec::from_iter(replaced.and_then(|key| self.take(key)));
        let is_listed = items.iter().any(|other| other.key == key);
        self.items.retain(|other| other.key != key);
        if item.is_own {
            self.resume.clone_from(&key);
        }
        self.items.insert(0, item);
        while !(self.items.len() <= MOST_ITEMS && remember(&key, link) && self.store()) {
            let [_, .., oldest] = &self.items[..] else {
                if !is_listed {
                    forget(&key);
                }
                dropped.iter().for_each(|(key, link)| _ = remember(key, link));
                (self.items, self.resume) = (items, resume);
                return false;
            };
            dropped.extend(self.take(&oldest.key.clone()));
        }
        true
    }

    /// Removes an item, and gives its key and its link.
    fn take(&mut self, key: &str) -> Option<(String, String)> {
        self.items.retain(|item| item.key != key);
        let link = recall(key)?;
        forget(key);
        Some((key.into(), link))
    }

    fn store(&self) -> bool {
        serde_json::to_string(self).is_ok_and(|json| remember(LIST, &json))
    }
}

fn item(scenario: &Scenario, link: &str, is_own: bool) -> Item {
    let feeder = match &scenario.feeder {
        FeederChoice::Own(feeder) => feeder.name(),
        FeederChoice::Builtin(name) => {
            let mut entries = builtin::ENTRIES.iter().chain(builtin::TRANSMISSION);
            entries.find(|entry| entry.name == name).map_or(name.as_str(), |entry| entry.title)
        }
    };
    let about = match &scenario.placement {
        _ if scenario.view.challenge => format!("Challenge {}", limit(scenario)),
        Some(own) => format!("Placement by hand with {}", units(own.len())),
        None => format!("Best placement {}", limit(scenario)),
    };
    // A link ends in zlib's checksum of all that it holds.
    let checksum = link.get(link.len().saturating_sub(12)..).unwrap_or_default();
    let key = format!("{LIST}.{}.{}.{checksum}", if is_own { "own" } else { "link" }, link.len());
    Item { key, feeder: format!("{feeder:.80}"), about, saved_ms: now_ms(), is_own }
}
