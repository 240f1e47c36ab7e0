//! Readers: each turns the files of one tool into a [`Feeder`]. [`open`] picks the reader.

mod files;
mod folder;
mod generators;
mod matpower;
mod opendss;
mod pandapower;
mod query;
mod recognise;
mod table;
mod text;
mod zip;

pub use files::{Files, MAX_FILE_BYTES, MemoryFiles};
pub use query::{OpenOptions, Query, Topic};
pub use table::TABLE_TEMPLATE;
pub(crate) use table::readings;

use serde::{Deserialize, Serialize};

use self::query::{Halt, Reading};
use self::recognise::{Format, advice, recognise};
use self::table::{Sheet, xlsx};
use self::zip::{Zip, is_zip};
use crate::scenario::Scenario;
use crate::{Error, Feeder, Result};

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
    match (Opener { files, options, archives: 0 }).open(path) {
        Ok(opened) => Ok(opened),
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
    fn open(&self, path: &str) -> Reading<Opened> {
        if !path.is_empty() && self.files.list(path).is_empty() {
            return self.file(path, &[]);
        }
        let (path, neighbours) = folder::choose(self.files, path, self.options)?;
        self.file(&path, &neighbours)
    }

    /// `neighbours` were opened together with `path`, and may hold its table of loads.
    fn file(&self, path: &str, neighbours: &[String]) -> Reading<Opened> {
        let refuse = |cause: &str| Err(Error::in_file(path, cause).into());
        let bytes = files::read(self.files, path)?;
        if let Some(advice) = advice(&bytes) {
            return refuse(advice);
        }
        if is_zip(&bytes) {
            return self.archive(path, &Zip::new(path, &bytes)?, neighbours);
        }
        let text = text::decode(&bytes);
        if text.trim().is_empty() {
            return refuse("the file is empty");
        }
        let feeder = match recognise(path, &text) {
            Format::Scenario => {
                return Ok(Opened::Scenario(Box::new(Scenario::from_json(path, &text)?)));
            }
            Format::OpenDss => opendss::read(self.files, path)?,
            Format::Matpower => matpower::read(self.files, path, &text)?,
            Format::Pandapower => pandapower::read(path, &text)?,
            Format::OtherJson => {
                return match serde_json::from_str::<serde::de::IgnoredAny>(&text) {
                    Ok(_) => refuse("this JSON is no pandapower network and no pmuplan scenario"),
                    Err(error) => Err(Error::in_json(path, &error).into()),
                };
            }
            Format::Table => self.table(path, vec![Sheet::from_text(path, &text)?], neighbours)?,
        };
        Ok(named(feeder, path))
    }

    fn table(&self, path: &str, mut sheets: Vec<Sheet>, neighbours: &[String]) -> Reading<Feeder> {
        let own = sheets.len();
        let mut others: Vec<_> =
            neighbours.iter().filter(|other| folder::is_table(other)).cloned().collect();
        // A file that is opened alone can name its table of loads.
        if let (Some(name), []) = (self.options.get(Topic::Loads), neighbours) {
            let name = name.split_once(": ").map_or(name, |(workbook, _)| workbook);
            let mut places = [name.to_owned(), files::beside(path, name)].into_iter();
            others.extend(places.find(|place| self.files.read(place).is_ok()));
        }
        let is_beside = |other: &str| files::beside(other, "") == files::beside(path, "");
        others.retain(|other| other != path && (neighbours.is_empty() || is_beside(other)));
        for other in others.iter().take(folder::MAX_TABLES) {
            sheets.extend(folder::sheets(self.files, other)?);
        }
        table::read(path, &sheets, own, self.options)
    }

    fn archive(&self, path: &str, zip: &Zip, neighbours: &[String]) -> Reading<Opened> {
        if zip.has(xlsx::WORKBOOK) {
            return Ok(named(self.table(path, xlsx::sheets(path, zip)?, neighbours)?, path));
        }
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

fn named(feeder: Feeder, path: &str) -> Opened {
    Opened::Feeder(Box::new(Feeder { name: files::file_name(path).to_owned(), ..feeder }))
}
