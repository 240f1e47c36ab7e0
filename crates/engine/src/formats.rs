//! Opens the files that hold a feeder or a scenario.

pub use pmuplan_formats::{
    Files, MAX_FILE_BYTES, MemoryFiles, OpenOptions, Query, TABLE_TEMPLATE, Topic,
};
use pmuplan_formats::{Opened as Read, readings};
use serde::{Deserialize, Serialize};

use crate::scenario::Scenario;
use crate::{Feeder, Result};

/// What came of opening a file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Opened {
    /// A network alone; [`Scenario::new`] gives it the default settings.
    Feeder(Box<Feeder>),
    /// A saved scenario, with its own settings and question.
    Scenario(Box<Scenario>),
    /// Put this to the user, record the answer in the [`OpenOptions`], and open again.
    Query(Query),
}

/// Opens a feeder or a saved scenario, in any format of `docs/formats.md`.
///
/// `path` names a file, a folder or a zip; `""` stands for all of `files`.
///
/// ```
/// use pmuplan_engine::formats::{MemoryFiles, OpenOptions, Opened, Topic, open};
///
/// let mut files = MemoryFiles::default();
/// files.insert("pasted", "From\tTo\tR (ohm)\tX (ohm)\tP (kW)\tQ (kvar)\n1\t2\t0.4\t0.3\t90\t40");
/// let mut options = OpenOptions::default();
/// let Opened::Query(query) = open(&files, "", &options)? else { panic!() };
/// assert_eq!(query.topic, Topic::Kv);
///
/// options.answer(query.topic, "11");
/// assert!(matches!(open(&files, "", &options)?, Opened::Feeder(_)));
/// # Ok::<(), pmuplan_engine::Error>(())
/// ```
pub fn open(files: &dyn Files, path: &str, options: &OpenOptions) -> Result<Opened> {
    Ok(match pmuplan_formats::open(files, path, options)? {
        Read::Feeder(feeder) => Opened::Feeder(feeder),
        Read::Scenario { file, json } => {
            Opened::Scenario(Scenario::from_json(&file, &json)?.into())
        }
        Read::Query(query) => Opened::Query(query),
    })
}

/// A table of meter readings, as `docs/estimator.md` describes it, not yet matched to a feeder.
///
/// Its serialised form is for passing it within one program, and may change in any release.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Readings(pub(crate) readings::Table);

impl Readings {
    /// From a CSV file or a workbook; `file` names it in errors.
    pub fn read(file: &str, bytes: &[u8]) -> Result<Self> {
        readings::read(file, bytes).map(Self)
    }

    /// Whether the file has the headings of a table of readings, whatever its rows hold.
    pub fn recognises(file: &str, bytes: &[u8]) -> bool {
        readings::recognises(file, bytes)
    }
}
