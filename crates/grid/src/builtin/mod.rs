//! The feeders that need no file. Links name them, so none may ever change.

mod synthetic;
#[cfg(feature = "transmission")]
mod transmission;

use std::sync::{Arc, OnceLock};

use crate::{Error, Feeder, Result};

struct Published {
    json: &'static str,
    parsed: OnceLock<Arc<Feeder>>,
}

const fn published(json: &'static str) -> Published {
    Published { json, parsed: OnceLock::new() }
}

/// Those of each of [`PUBLISHED`], then of the transmission systems. They stand apart so that the
/// page can check a name without carrying the feeders.
const NAMES: [&[&str]; 9] = [
    &["ieee33", "case33bw"],
    &["ieee69", "case69"],
    &["ieee13"],
    &["ieee123"],
    &["ieee123-balanced"],
    &["ieee14", "case14"],
    &["ieee30", "case_ieee30"],
    &["ieee57", "case57"],
    &["ieee118", "case118"],
];

static IEEE33: Published = published(include_str!("../../feeders/ieee33.json"));
static IEEE69: Published = published(include_str!("../../feeders/ieee69.json"));
static IEEE13: Published = published(include_str!("../../feeders/ieee13.json"));
static IEEE123: Published = published(include_str!("../../feeders/ieee123.json"));
static BALANCED: Published = published(include_str!("../../feeders/ieee123-balanced.json"));
static PUBLISHED: [&Published; 5] = [&IEEE33, &IEEE69, &IEEE13, &IEEE123, &BALANCED];

impl Published {
    fn feeder(&self) -> Arc<Feeder> {
        let parse = || Arc::new(serde_json::from_str(self.json).expect("a test reads each one"));
        self.parsed.get_or_init(parse).clone()
    }
}

/// For a program that needs no other, and should not carry them.
pub fn ieee33() -> Arc<Feeder> {
    IEEE33.feeder()
}

fn find_published(name: &str) -> Option<usize> {
    NAMES.iter().position(|names| names.iter().any(|own| own.eq_ignore_ascii_case(name)))
}

/// The name under which a built-in feeder is listed, from any that it goes by.
pub fn listed_name(name: &str) -> Option<String> {
    let synthetic = || synthetic::size_and_seed(name).map(|_| name.to_ascii_lowercase());
    find_published(name).map(|index| NAMES[index][0].to_owned()).or_else(synthetic)
}

/// A published feeder, or `synthetic-SIZE` or `synthetic-SIZE-SEED`, in any letter case.
pub fn feeder(name: &str) -> Result<Arc<Feeder>> {
    if let Some(index) = find_published(name) {
        let carried = PUBLISHED.iter();
        #[cfg(feature = "transmission")]
        let carried = carried.chain(&transmission::PUBLISHED);
        let cause = || format!("this program was built without '{name}'; the command line has it");
        let found = carried.copied().nth(index).ok_or_else(|| Error::setting("feeder", cause()));
        return found.map(Published::feeder);
    }
    let (size, seed) = synthetic::size_and_seed(name).ok_or_else(|| {
        let names = NAMES.map(|names| names[0]);
        let (names, most) = (names.join(", "), synthetic::MAX_BUSES);
        let cause = format!(
            "none is built in under the name '{name:.60}'; there are {names} and synthetic-2 to \
             synthetic-{most}"
        );
        Error::setting("feeder", cause)
    })?;
    Ok(Arc::new(Feeder { name: name.to_ascii_lowercase(), ..synthetic::generate(size, seed) }))
}
