//! A scenario: the plain data that links, saved files, the command line and the worker share.

mod assumptions;
mod classroom;
mod conditions;
mod device;
pub(crate) mod experiment;
mod file;
mod limits;
mod link;
mod observability;
mod preset;
mod question;
mod range;
mod readings;
mod state;
mod view;

use std::fmt;
use std::sync::Arc;

pub(crate) use assumptions::{assumptions, assumptions_in_words};
pub use classroom::{Activity, Classroom};
pub use conditions::{Conditions, Criterion, Noise, Quantity, ZibMethod};
pub use device::{Device, Reads};
pub(crate) use device::{PAPER, SCADA};
pub use limits::Limits;
pub use observability::Observability;
use pmuplan_grid::builtin;
use pmuplan_grid::feeder::is_default;
pub use pmuplan_grid::powerflow::Regulators;
pub use preset::{Preset, Primary};
pub use question::{Goal, Method, Question, SearchSettings};
pub use range::KvRange;
pub use readings::{Fault, ReadingsView, Treatment};
use serde::de::value::MapAccessDeserializer;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
pub use state::OperatingState;
pub use view::{Explanation, Screen, Stopped, Tab, View};

use crate::{Feeder, Result};

/// The version of links and scenario files that this build writes.
const VERSION: u64 = 1;

/// A feeder, its meters and error model, and a question about it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Scenario {
    #[serde(default)]
    pub conditions: Conditions,
    #[serde(default)]
    pub question: Question,
    #[serde(default)]
    pub search: SearchSettings,
    /// The new units that the user has placed, each `BUS` or `BUS/CIRCUIT+CIRCUIT@DEVICE`; `None`
    /// leaves that to the search.
    #[serde(default)]
    pub placement: Option<Vec<String>>,
    #[serde(default)]
    pub view: View,
    #[serde(default, skip_serializing_if = "is_default")]
    pub classroom: Classroom,
    pub feeder: FeederChoice,
}

impl Scenario {
    /// The feeder, with every setting at its default.
    pub fn new(feeder: impl Into<FeederChoice>) -> Self {
        Self {
            conditions: Conditions::default(),
            question: Question::default(),
            search: SearchSettings::default(),
            placement: None,
            view: View::default(),
            classroom: Classroom::default(),
            feeder: feeder.into(),
        }
    }

    /// The feeder itself. It fails for a name that no built-in feeder has.
    pub fn load_feeder(&self) -> Result<Arc<Feeder>> {
        match &self.feeder {
            FeederChoice::Builtin(name) => builtin::feeder(name),
            FeederChoice::Own(feeder) => Ok(feeder.clone()),
        }
    }
}

/// In JSON, a name or an object.
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub enum FeederChoice {
    /// A name that [`builtin::feeder`] knows.
    Builtin(String),
    /// One that the user opened.
    Own(Arc<Feeder>),
}

impl PartialEq for FeederChoice {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Builtin(a), Self::Builtin(b)) => a == b,
            (Self::Own(a), Self::Own(b)) => Arc::ptr_eq(a, b) || a == b,
            _ => false,
        }
    }
}

impl From<&str> for FeederChoice {
    fn from(name: &str) -> Self {
        Self::Builtin(name.to_owned())
    }
}

impl From<Feeder> for FeederChoice {
    fn from(feeder: Feeder) -> Self {
        Self::Own(Arc::new(feeder))
    }
}

// A derived untagged enum would hide what is wrong with a feeder, and where.
impl<'de> Deserialize<'de> for FeederChoice {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct NameOrFeeder;

        impl<'de> Visitor<'de> for NameOrFeeder {
            type Value = FeederChoice;

            fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter.write_str("a feeder, or the name of a built-in one")
            }

            fn visit_str<E>(self, name: &str) -> Result<FeederChoice, E> {
                Ok(name.into())
            }

            fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<FeederChoice, A::Error> {
                Feeder::deserialize(MapAccessDeserializer::new(map)).map(FeederChoice::from)
            }
        }

        deserializer.deserialize_any(NameOrFeeder)
    }
}

fn newer_version(version: u64) -> String {
    format!(
        "it was made by a newer pmuplan (format {version}; this one reads up to {VERSION}). \
         Reload the page or update the program"
    )
}
