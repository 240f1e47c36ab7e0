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
    SourceVoltage,
    Encoding,
    LengthColumn,
    StatusColumn,
    /// Unanswered, a file that could serve is named in a warning. A blank answer asks instead.
    Coordinates,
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
        (Self::FromColumn, "from-column", "Heading or number of the buses at which lines start"),
        (Self::ToColumn, "to-column", "Heading or number of the buses at which lines end"),
        (Self::RColumn, "r-column", "Heading or number of the resistances"),
        (Self::XColumn, "x-column", "Heading or number of the reactances"),
        (Self::BusColumn, "bus-column", "Heading or number of the buses that have the loads"),
        (Self::PColumn, "p-column", "Heading or number of the active loads"),
        (Self::QColumn, "q-column", "Heading or number of the reactive loads"),
        (Self::SourceVoltage, "source-voltage", "Voltage that a table's source holds, in p.u."),
        (Self::Encoding, "encoding", "Code page of text that is not Unicode, such as gbk or cp850"),
        (Self::LengthColumn, "length-column", "Heading or number of the lines' lengths"),
        (
            Self::StatusColumn,
            "status-column",
            "Heading or number of what says that a line is closed",
        ),
        (
            Self::Coordinates,
            "coordinates",
            "A table of bus, x and y to draw the feeder by, or none",
        ),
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
    /// The choice that most files like this one call for. It is never taken without asking.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub proposal: Option<String>,
    /// What will be asked next if the proposals are right, so that all can be answered at once.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub further: Vec<Query>,
}

impl Query {
    pub(super) fn new(topic: Topic, prompt: impl Into<String>) -> Self {
        Self {
            topic,
            prompt: prompt.into(),
            choices: Vec::new(),
            proposal: None,
            further: Vec::new(),
        }
    }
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

    /// The flags of the answers that only a table has a use for, on the topics that are `wanted`.
    pub(super) fn table_flags(&self, wanted: impl Fn(Topic) -> bool) -> Option<String> {
        let topics = self
            .0
            .keys()
            .filter(|topic| !matches!(topic, Topic::File | Topic::Encoding | Topic::Coordinates));
        let flags: Vec<_> = topics
            .filter(|&&topic| wanted(topic))
            .map(|topic| format!("--{}", topic.name()))
            .collect();
        (!flags.is_empty()).then(|| flags.join(", "))
    }

    /// The position of the chosen one among `choices`.
    pub(super) fn choose(
        &self,
        topic: Topic,
        prompt: &str,
        choices: &[impl AsRef<str>],
    ) -> Reading<usize> {
        let ask = |prompt| {
            let choices = choices.iter().map(|choice| choice.as_ref().to_owned()).collect();
            Halt::Ask(Query { choices, ..Query::new(topic, prompt) })
        };
        let answer = self.get(topic).ok_or_else(|| ask(prompt.to_owned()))?;
        let exact = choices.iter().position(|choice| choice.as_ref() == answer);
        let alike =
            || choices.iter().position(|choice| choice.as_ref().eq_ignore_ascii_case(answer));
        exact
            .or_else(alike)
            .ok_or_else(|| ask(format!("'{answer}' is none of the choices. {prompt}")))
    }
}

/// Why a reader stopped short of a result.
#[derive(Debug)]
pub(super) enum Halt {
    Ask(Query),
    Fail(Error),
}

impl Halt {
    pub fn proposing(self, proposal: impl FnOnce() -> Option<String>) -> Self {
        match self {
            Self::Ask(query) => Self::Ask(Query { proposal: proposal(), ..query }),
            fail => fail,
        }
    }
}

pub(super) type Reading<T> = Result<T, Halt>;

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Fail(error)
    }
}
