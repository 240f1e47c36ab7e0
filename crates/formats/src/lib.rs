//! Readers: each turns the files of one tool into a feeder. [`open`] picks the reader.
//!
//! This crate is a part of `pmuplan-engine`, and only what that re-exports is stable.

mod code_page;
mod coordinates;
mod files;
mod folder;
mod foreign;
mod generators;
mod matpower;
mod opendss;
mod opener;
mod pandapower;
mod query;
mod recoded;
mod recognise;
mod sheet;
mod table;
mod tabular;
mod text;
mod workbook;
mod zip;

pub use files::{Files, MAX_FILE_BYTES, MemoryFiles};
pub use opener::Opened;
use pmuplan_grid::Result;
pub use query::{OpenOptions, Query, Topic};
pub use table::TABLE_TEMPLATE;
pub use table::readings;

use self::opener::Opener;
use self::query::Halt;

/// `path` names a file, a folder or a zip; `""` stands for all of `files`.
pub fn open(files: &dyn Files, path: &str, options: &OpenOptions) -> Result<Opened> {
    match Opener::new(files, options).and_then(|opener| opener.open(path)) {
        Ok(opened) => Ok(opened),
        Err(Halt::Ask(query)) => Ok(Opened::Query(query)),
        Err(Halt::Fail(error)) => Err(error),
    }
}
