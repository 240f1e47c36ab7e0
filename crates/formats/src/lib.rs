//! Readers: each turns the files of one tool into a [`Feeder`]. [`open`] picks the reader.
//!
//! This crate is a part of `pmuplan-engine`, and only what that re-exports is stable.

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
use pmuplan_grid::{Error, Feeder, Result};
pub use query::{OpenOptions, Query, Topic};
pub use table::TABLE_TEMPLATE;
pub use table::readings;

use self::query::{Halt, Reading};
use self::recognise::{Format, advice, recognise};
use self::table::{Sheet, delimited, xlsx};
use self::zip::{Zip, is_zip};

/// What a path turned out to hold.
#[derive(Debug)]
pub enum Opened {
    Feeder(Box<Feeder>),
    /// A scenario file, which is the engine's to read. `file` names it in errors.
    Scenario {
        file: String,
        json: String,
    },
    /// What the user must say before it can be read.
    Query(Query),
}

/// `path` names a file, a folder or a zip; `""` stands for all of `files`.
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
                return Ok(Opened::Scenario { file: path.to_owned(), json: text.to_string() });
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
            Format::Table => self.table(path, vec![delimited::sheet(path, &text)?], neighbours)?,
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
        match inner.open("") {
            Ok(Opened::Scenario { file, json }) => {
                Ok(Opened::Scenario { file: format!("{path}: {file}"), json })
            }
            Err(Halt::Fail(error)) => Err(error.in_archive(path).into()),
            other => other,
        }
    }
}

fn named(feeder: Feeder, path: &str) -> Opened {
    Opened::Feeder(Box::new(Feeder { name: files::file_name(path).to_owned(), ..feeder }))
}
