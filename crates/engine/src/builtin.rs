//! The feeders and studies that need no file. Links name them, so none may ever change.

mod synthetic;

use std::sync::{Arc, OnceLock};

use crate::scenario::{Noise, Question, Scenario};
use crate::{Error, Feeder, Result};

/// A feeder or study to offer in a menu.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Entry {
    /// What [`scenario`] takes.
    pub name: &'static str,
    pub title: &'static str,
}

/// The studies, then the feeders. Synthetic feeders come in any other size too.
pub const ENTRIES: &[Entry] = &[
    Entry { name: "paper-33", title: "The paper's 33-bus study" },
    Entry { name: "paper-123", title: "The paper's 123-bus study" },
    Entry { name: "ieee33", title: "33-bus feeder (Baran and Wu)" },
    Entry { name: "ieee69", title: "69-bus feeder (Baran and Wu)" },
    Entry { name: "ieee13", title: "IEEE 13-node feeder, three-phase" },
    Entry { name: "ieee123", title: "IEEE 123-node feeder, three-phase" },
    Entry { name: "ieee123-balanced", title: "IEEE 123-node feeder, balanced" },
    Entry { name: "synthetic-446", title: "Synthetic feeder of 446 buses" },
];

struct Published {
    names: &'static [&'static str],
    json: &'static str,
    parsed: OnceLock<Arc<Feeder>>,
}

const fn published(names: &'static [&'static str], json: &'static str) -> Published {
    Published { names, json, parsed: OnceLock::new() }
}

static PUBLISHED: [Published; 5] = [
    published(&["ieee33", "case33bw"], include_str!("../feeders/ieee33.json")),
    published(&["ieee69", "case69"], include_str!("../feeders/ieee69.json")),
    published(&["ieee13"], include_str!("../feeders/ieee13.json")),
    published(&["ieee123"], include_str!("../feeders/ieee123.json")),
    published(&["ieee123-balanced"], include_str!("../feeders/ieee123-balanced.json")),
];

fn find_published(name: &str) -> Option<&'static Published> {
    PUBLISHED.iter().find(|entry| entry.names.iter().any(|own| own.eq_ignore_ascii_case(name)))
}

pub(crate) fn has_feeder(name: &str) -> bool {
    find_published(name).is_some() || synthetic::size_and_seed(name).is_some()
}

/// A published feeder, or `synthetic-SIZE` or `synthetic-SIZE-SEED`, in any letter case.
pub fn feeder(name: &str) -> Result<Arc<Feeder>> {
    if let Some(entry) = find_published(name) {
        let parse = || Arc::new(serde_json::from_str(entry.json).expect("a test reads each one"));
        return Ok(entry.parsed.get_or_init(parse).clone());
    }
    let (size, seed) = synthetic::size_and_seed(name).ok_or_else(|| {
        let names: Vec<_> = PUBLISHED.iter().map(|entry| entry.names[0]).collect();
        let (names, most) = (names.join(", "), synthetic::MAX_BUSES);
        let cause = format!(
            "none is built in under the name '{name:.60}'; there are {names} and synthetic-2 to \
             synthetic-{most}"
        );
        Error::setting("feeder", cause)
    })?;
    Ok(Arc::new(Feeder { name: name.to_ascii_lowercase(), ..synthetic::generate(size, seed) }))
}

/// One of the paper's studies, or a built-in feeder under the default conditions.
pub fn scenario(name: &str) -> Option<Scenario> {
    match name.to_ascii_lowercase().as_str() {
        "paper-33" => Some(study("ieee33", "15 31", "17 20 33", 5)),
        "paper-123" => {
            Some(study("ieee123-balanced", "14 26 36 76 110", "3 12 28 42 57 69 84 89 101 450", 10))
        }
        name if let Some(entry) = find_published(name) => Some(Scenario::new(entry.names[0])),
        name => has_feeder(name).then(|| Scenario::new(name)),
    }
}

fn study(feeder: &str, zib: &str, scada: &str, units: usize) -> Scenario {
    let buses = |list: &str| list.split(' ').map(str::to_owned).collect();
    let mut scenario = Scenario::new(feeder);
    scenario.conditions.noise = Noise::Absolute;
    scenario.conditions.zib = buses(zib);
    scenario.conditions.scada = buses(scada);
    scenario.question = Question::units(units);
    scenario
}
