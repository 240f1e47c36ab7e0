//! What a file leaves open, and the user's answers.

use std::collections::BTreeMap;

use pmuplan_grid::Error;
use serde::{Deserialize, Serialize};

/// What a [`Query`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Topic {
    File,
    Lines,
    Loads,
    Kv,
    BaseMva,
    Hz,
    Source,
    Decimal,
    ImpedanceUnit,
    PowerUnit,
    LengthUnit,
    FromColumn,
    ToColumn,
    RColumn,
    XColumn,
    BusColumn,
    PColumn,
    QColumn,
}

impl Topic {
    /// Every topic, with its name in JSON and on the command line, and what its answer is.
    pub const ALL: &[(Self, &str, &str)] = &[
        (Self::File, "file", "The file to open, in a folder or zip that holds several feeders"),
        (Self::Lines, "lines", "The sheet or file that holds the table of lines"),
        (Self::Loads, "loads", "The sheet or file that holds the table of loads"),
        (Self::Kv, "kv", "Nominal line-to-line voltage of a table that does not state it, in kV"),
        (Self::BaseMva, "base-mva", "Power base of a table in per unit, in MVA"),
        (Self::Hz, "hz", "Frequency, for a table that gives capacitances"),
        (Self::Source, "source", "The bus or buses that supply a table's feeder"),
        (Self::Decimal, "decimal", "A table's decimal mark: point or comma"),
        (Self::ImpedanceUnit, "impedance-unit", "Unit of R and X where the headings give none"),
        (Self::PowerUnit, "power-unit", "Unit of P and Q where the headings give none"),
        (Self::LengthUnit, "length-unit", "Unit of length where the heading gives none"),
        (Self::FromColumn, "from-column", "Heading of the buses at which lines start"),
        (Self::ToColumn, "to-column", "Heading of the buses at which lines end"),
        (Self::RColumn, "r-column", "Heading of the resistances"),
        (Self::XColumn, "x-column", "Heading of the reactances"),
        (Self::BusColumn, "bus-column", "Heading of the buses that have the loads"),
        (Self::PColumn, "p-column", "Heading of the active loads"),
        (Self::QColumn, "q-column", "Heading of the reactive loads"),
    ];

    /// Its name in JSON and on the command line.
    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }
}

/// Something that must be known before a file can be opened.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Query {
    pub topic: Topic,
    /// A question for the user. It may quote the file, so show it as plain text.
    pub prompt: String,
    /// The answers to offer. With none, the user types a number or a name.
    pub choices: Vec<String>,
}

/// The answers so far.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct OpenOptions(BTreeMap<Topic, String>);

impl OpenOptions {
    /// Records an answer, in place of any earlier one on that topic.
    pub fn answer(&mut self, topic: Topic, answer: impl Into<String>) {
        self.0.insert(topic, answer.into());
    }

    pub(super) fn get(&self, topic: Topic) -> Option<&str> {
        self.0.get(&topic).map(|answer| answer.trim())
    }

    /// The position of the chosen one among `choices`.
    pub(super) fn choose(
        &self,
        topic: Topic,
        prompt: &str,
        choices: &[impl AsRef<str>],
    ) -> Reading<usize> {
        let choices: Vec<String> = choices.iter().map(|choice| choice.as_ref().into()).collect();
        let Some(answer) = self.get(topic) else {
            return Err(Halt::Ask(Query { topic, prompt: prompt.to_owned(), choices }));
        };
        let exact = choices.iter().position(|choice| choice == answer);
        let alike = || choices.iter().position(|choice| choice.eq_ignore_ascii_case(answer));
        exact.or_else(alike).ok_or_else(|| {
            let prompt = format!("'{answer}' is none of the choices. {prompt}");
            Halt::Ask(Query { topic, prompt, choices })
        })
    }
}

/// Why a reader stopped short of a result.
#[derive(Debug)]
pub(super) enum Halt {
    Ask(Query),
    Fail(Error),
}

pub(super) type Reading<T> = Result<T, Halt>;

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Fail(error)
    }
}
