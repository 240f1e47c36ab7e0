//! Picks the reader for a file, and settles the encoding of its text.

use pmuplan_grid::{Error, Feeder};

use crate::code_page::CodePage;
use crate::files::{self, Files};
use crate::matpower::Content;
use crate::query::{Halt, OpenOptions, Query, Reading, Topic};
use crate::recoded::{Choice, Recoded};
use crate::recognise::{Format, recognise};
use crate::sheet::Sheet;
use crate::table::delimited;
use crate::zip::{Zip, is_zip};
use crate::{
    coordinates, folder, foreign, matpower, opendss, pandapower, table, tabular, text, workbook,
};

const MAX_ARCHIVES: usize = 2;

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

#[derive(Clone, Copy)]
pub(crate) struct Opener<'a> {
    files: &'a dyn Files,
    options: &'a OpenOptions,
    encoding: Choice,
    /// How many archives enclose `files`.
    archives: usize,
}

impl<'a> Opener<'a> {
    pub fn new(files: &'a dyn Files, options: &'a OpenOptions) -> Reading<Self> {
        let encoding = match options.get(Topic::Encoding) {
            None => Choice::Open,
            Some(label) => Choice::Named(CodePage::named(label).ok_or_else(|| {
                let prompt = format!(
                    "'{label}' is no known encoding. Which is it, such as gbk, shift_jis, \
                     windows-1251 or cp850?"
                );
                Halt::Ask(Query::new(Topic::Encoding, prompt))
            })?),
        };
        Ok(Self { files, options, encoding, archives: 0 })
    }

    pub fn open(self, path: &str) -> Reading<Opened> {
        let (path, neighbours) = if !path.is_empty() && self.files.list(path).is_empty() {
            (path.to_owned(), Vec::new())
        } else {
            folder::choose(&Recoded::new(self.files, self.encoding), path, self.options)?
        };
        let (mut opened, encoding) = self.decoded(&path, &neighbours)?;
        // A feeder out of an archive has the name of a file in it, and has been here already.
        if let Opened::Feeder(feeder) = &mut opened
            && feeder.name == files::file_name(&path)
        {
            coordinates::add(feeder, &Recoded::new(self.files, encoding), &path, self.options)?;
        }
        Ok(opened)
    }

    /// Reads a file, and gives the encoding that it was read in.
    fn decoded(self, path: &str, neighbours: &[String]) -> Reading<(Opened, Choice)> {
        // Only a first reading shows which files the feeder has, and so what to guess from.
        let files = Recoded::new(self.files, self.encoding);
        let opened = Opener { files: &files, ..self }.file(path, neighbours);
        let Some(page) = files.guess() else { return Ok((opened?, self.encoding)) };
        let encoding = Choice::Guessed(page);
        let files = Recoded::new(self.files, encoding);
        let mut opened = Opener { files: &files, encoding, ..self }.file(path, neighbours)?;
        if let Opened::Feeder(feeder) = &mut opened {
            let mut names = feeder.buses.iter().flat_map(|bus| [&bus.name, &bus.label]);
            feeder.warnings.extend(names.find(|name| !name.is_ascii()).map(|name| {
                format!(
                    "The encoding of the text is guessed to be {}. If names such as '{name:.40}' \
                     look wrong, save it as UTF-8, or name its code page with --encoding.",
                    page.name()
                )
            }));
        }
        Ok((opened, encoding))
    }

    /// `neighbours` were opened together with `path`, and may hold its table of loads.
    fn file(self, path: &str, neighbours: &[String]) -> Reading<Opened> {
        let refuse = |cause: &str| Err(Error::in_file(path, cause).into());
        let bytes = files::read(self.files, path)?;
        if let Some(advice) = foreign::binary(&bytes) {
            return refuse(advice);
        }
        if let Some(sheets) = workbook::sheets(path, &bytes)? {
            return match pandapower::is_workbook(&sheets) {
                true => Ok(self.model(path, pandapower::read_workbook(path, &sheets)?)),
                false => self.table(path, sheets, neighbours),
            };
        }
        if is_zip(&bytes) {
            return self.archive(path, &bytes);
        }
        let text = text::decode(&bytes);
        if text.trim().is_empty() {
            return refuse("the file is empty");
        }
        let feeder = match recognise(path, &text) {
            Format::Scenario => return Ok(Opened::Scenario { file: path.to_owned(), json: text }),
            Format::OpenDss => opendss::read(self.files, path)?,
            Format::Matpower => match matpower::read(self.files, path, &bytes)? {
                Content::Case(feeder) => *feeder,
                Content::Tables(sheets) => return self.table(path, sheets, neighbours),
            },
            Format::Pandapower => pandapower::read(path, &text)?,
            _ if let Some(advice) = foreign::text(&text) => return refuse(advice),
            Format::OtherJson => {
                return match serde_json::from_str::<serde::de::IgnoredAny>(&text) {
                    Ok(_) => {
                        refuse(foreign::by_name(path).unwrap_or(
                            "this JSON is no pandapower network and no pmuplan scenario",
                        ))
                    }
                    Err(error) => Err(Error::in_json(path, &error).into()),
                };
            }
            Format::Table => {
                let sheet = delimited::sheet(path, &text);
                let is_ours = || {
                    sheet.as_ref().is_ok_and(table::has_lines)
                        || self.options.get(Topic::FromColumn).is_some()
                };
                return match foreign::by_name(path) {
                    Some(advice) if !is_ours() => refuse(advice),
                    _ => self.table(path, vec![sheet?], neighbours),
                };
            }
        };
        Ok(self.model(path, feeder))
    }

    /// A feeder from a format that leaves nothing to ask.
    fn model(self, path: &str, mut feeder: Feeder) -> Opened {
        if let Some(flags) = self.options.table_flags(|_| true) {
            feeder
                .warnings
                .push(format!("This file is no table, so nothing is changed by {flags}."));
        }
        named(feeder, path)
    }

    fn table(self, path: &str, mut sheets: Vec<Sheet>, neighbours: &[String]) -> Reading<Opened> {
        sheets.retain(|sheet| !sheet.is_hidden);
        let own = sheets.len();
        let may_hold_loads = |other: &&String| {
            (tabular::is_table(other) || tabular::is_matlab(other) && tabular::is_matlab(path))
                && files::beside(other, "") == files::beside(path, "")
                && *other != path
        };
        for other in neighbours.iter().filter(may_hold_loads).take(folder::MAX_TABLES) {
            let refused = |error| vec![Sheet { refusal: Some(error), ..Sheet::default() }];
            sheets.extend(tabular::sheets(self.files, other).unwrap_or_else(refused));
        }
        // A file that is opened alone can name its table of loads.
        if let (Some(name), []) = (self.options.get(Topic::Loads), neighbours) {
            let name = name.split_once(": ").map_or(name, |(workbook, _)| workbook);
            let mut places = [name.to_owned(), files::beside(path, name)].into_iter();
            if let Some(other) =
                places.find(|at| self.files.read(at).is_ok()).filter(|at| at != path)
            {
                sheets.extend(tabular::sheets(self.files, &other)?);
            }
        }
        let is_guessed = matches!(self.encoding, Choice::Guessed(_));
        Ok(named(table::read(path, &sheets, own, self.options, is_guessed)?, path))
    }

    fn archive(self, path: &str, bytes: &[u8]) -> Reading<Opened> {
        let page = if let Choice::Named(page) = self.encoding { Some(page) } else { None };
        let zip = Zip::new(path, bytes, page)?;
        if let Some(advice) = foreign::package(&zip) {
            return Err(Error::in_file(path, advice).into());
        }
        if self.archives == MAX_ARCHIVES {
            let cause = format!("archives are nested over {MAX_ARCHIVES} deep");
            return Err(Error::in_file(path, cause).into());
        }
        match (Opener { files: &zip, archives: self.archives + 1, ..self }).open("") {
            Ok(Opened::Scenario { file, json }) => {
                Ok(Opened::Scenario { file: format!("{path}: {file}"), json })
            }
            Err(Halt::Fail(error)) => Err(error.in_archive(path).into()),
            other => other,
        }
    }
}

fn named(mut feeder: Feeder, path: &str) -> Opened {
    feeder.forget_unsound_ties();
    Opened::Feeder(Box::new(Feeder { name: files::file_name(path).to_owned(), ..feeder }))
}
