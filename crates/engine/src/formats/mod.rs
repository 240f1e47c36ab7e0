//! Readers: each turns the files of one tool into a [`Feeder`]. [`open`] picks the reader.

mod files;
mod folder;
mod matpower;
mod query;
mod recognise;
mod text;
mod zip;

pub use files::{Files, MAX_FILE_BYTES, MemoryFiles};
pub use query::{OpenOptions, Query, Topic};

use serde::{Deserialize, Serialize};

use self::query::{Halt, Reading};
use self::recognise::{Format, advice, recognise};
use self::zip::Zip;
use crate::scenario::Scenario;
use crate::{Error, Feeder, Result};

/// What came of opening a file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Opened {
    /// A saved scenario, or a feeder under the default conditions.
    Scenario(Box<Scenario>),
    /// Put this to the user, record the answer in the [`OpenOptions`], and open again.
    Query(Query),
}

/// Opens a feeder or a saved scenario, in any format of `docs/formats.md`.
///
/// `path` names a file, a folder or a zip; `""` stands for all of `files`.
///
/// ```ignore
/// use pmuplan_engine::formats::{MemoryFiles, OpenOptions, Opened, Topic, open};
///
/// let mut files = MemoryFiles::default();
/// files.insert("pasted", "From\tTo\tR (ohm)\tX (ohm)\tP (kW)\tQ (kvar)\n1\t2\t0.4\t0.3\t90\t40");
/// let mut options = OpenOptions::default();
/// let Opened::Query(query) = open(&files, "", &options)? else { panic!() };
/// assert_eq!(query.topic, Topic::Kv);
///
/// options.answer(query.topic, "11");
/// assert!(matches!(open(&files, "", &options)?, Opened::Scenario(_)));
/// # Ok::<(), pmuplan_engine::Error>(())
/// ```
pub fn open(files: &dyn Files, path: &str, options: &OpenOptions) -> Result<Opened> {
    match (Opener { files, options, archives: 0 }).open(path) {
        Ok(scenario) => Ok(Opened::Scenario(Box::new(scenario))),
        Err(Halt::Ask(query)) => Ok(Opened::Query(query)),
        Err(Halt::Fail(error)) => Err(error),
    }
}

struct Opener<'a> {
    files: &'a dyn Files,
    options: &'a OpenOptions,
    /// How many archives enclose `files`.
    archives: usize,
}

impl Opener<'_> {
    fn open(&self, path: &str) -> Reading<Scenario> {
        if !path.is_empty() && self.files.list(path).is_empty() {
            return self.file(path, &[]);
        }
        let (path, neighbours) = folder::choose(self.files, path, self.options)?;
        self.file(&path, &neighbours)
    }

    /// `neighbours` were opened together with `path`, and may hold its table of loads.
    fn file(&self, path: &str, neighbours: &[String]) -> Reading<Scenario> {
        let refuse = |cause: &str| Err(Error::in_file(path, cause).into());
        let bytes = files::read(self.files, path)?;
        if let Some(advice) = advice(&bytes) {
            return refuse(advice);
        }
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06") {
            return self.archive(path, &Zip::new(path, &bytes)?, neighbours);
        }
        let text = text::decode(&bytes);
        if text.trim().is_empty() {
            return refuse("the file is empty");
        }
        let feeder = match recognise(path, &text) {
            Format::Scenario => return Ok(Scenario::from_json(path, &text)?),
            Format::Matpower => matpower::read(self.files, path, &text)?,
            _ => return refuse("this format is not read"),
        };
        Ok(named(feeder, path))
    }

    fn archive(&self, path: &str, zip: &Zip, _neighbours: &[String]) -> Reading<Scenario> {
        if zip.has("mimetype") || zip.has("xl/workbook.bin") {
            return Err(Error::in_file(path, "save this spreadsheet as .xlsx or CSV").into());
        }
        if self.archives == 2 {
            return Err(Error::in_file(path, "archives are nested over 2 deep").into());
        }
        let inner = Opener { files: zip, options: self.options, archives: self.archives + 1 };
        inner.open("").map_err(|halt| match halt {
            Halt::Fail(Error::Input { file, line, cause }) => {
                Error::Input { file: format!("{path}: {file}"), line, cause }.into()
            }
            _ => halt,
        })
    }
}

fn named(feeder: Feeder, path: &str) -> Scenario {
    Scenario::new(Feeder { name: files::file_name(path).to_owned(), ..feeder })
}
