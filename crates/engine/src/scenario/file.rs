//! Scenario files: JSON that a person can read and edit.

use serde::{Deserialize, Serialize};

use super::{FeederChoice, Scenario, VERSION, newer_version};
use crate::{Error, Result};

const FORMAT: &str = "pmuplan-scenario";

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File<T> {
    format: String,
    version: u64,
    scenario: T,
}

impl Scenario {
    /// The text of a scenario file, which [`open`](crate::formats::open) reads.
    pub fn to_json(&self) -> String {
        let file = File { format: FORMAT.to_owned(), version: VERSION, scenario: self };
        indent(&serde_json::to_string(&file).expect("a scenario has only text for keys"))
    }

    pub(crate) fn from_json(path: &str, text: &str) -> Result<Self> {
        // A newer file may have any other keys.
        #[derive(Deserialize)]
        struct Header {
            version: u64,
        }
        let fault = |error| Error::in_json(path, &error);
        match serde_json::from_str::<Header>(text).map_err(fault)?.version {
            VERSION => {
                serde_json::from_str::<File<Self>>(text).map_err(fault)?.scenario.checked(path)
            }
            0 => Err(Error::in_file(path, "there is no version 0")),
            version => Err(Error::in_file(path, newer_version(version))),
        }
    }

    pub(super) fn checked(self, origin: &str) -> Result<Self> {
        match &self.feeder {
            FeederChoice::Builtin(name) if pmuplan_grid::builtin::listed_name(name).is_none() => {
                Err(Error::in_file(origin, format!("no built-in feeder is named '{name:.60}'")))
            }
            _ => Ok(self),
        }
    }
}

/// Gives a line to each setting and to each element of the feeder.
fn indent(json: &str) -> String {
    let mut text = String::with_capacity(json.len() * 5 / 4);
    // For each open bracket, whether its items have a line each.
    let mut spread: Vec<bool> = Vec::new();
    let (mut quoted, mut escaped) = (false, false);
    let new_line = |text: &mut String, depth| text.extend(["\n", &"  ".repeat(depth)]);
    for (at, character) in json.char_indices() {
        if !quoted && matches!(character, '}' | ']') && spread.pop() == Some(true) {
            new_line(&mut text, spread.len());
        }
        text.push(character);
        let next = json.as_bytes().get(at + 1);
        match character {
            _ if escaped => escaped = false,
            '\\' => escaped = true,
            '"' => quoted = !quoted,
            _ if quoted => {}
            '{' => spread.push(spread.len() < 3 && next != Some(&b'}')),
            '[' => spread.push(spread.len() < 4 && next == Some(&b'{')),
            ':' => text.push(' '),
            ',' if spread.last() == Some(&false) => text.push(' '),
            _ => {}
        }
        if !quoted && matches!(character, '{' | '[' | ',') && spread.last() == Some(&true) {
            new_line(&mut text, spread.len());
        }
    }
    text + "\n"
}
