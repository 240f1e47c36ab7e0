//! OpenDSS scripts.
//!
//! A script is run much as OpenDSS runs it: [`script`] carries out its commands on a
//! [`circuit::Circuit`] of objects, whose classes are in [`elements`]. The circuit that is left at
//! the end becomes a feeder in [`convert`]. Defaults and meanings are those of DSS C-API 0.14.

mod assembly;
mod bases;
mod circuit;
mod classes;
mod convert;
mod disk;
mod earlier;
mod edit;
mod elements;
mod limits;
mod masters;
mod matrix;
mod no_load;
mod notes;
mod options;
mod ratings;
mod schedule;
mod script;
mod set;
mod solve;
mod syntax;
mod tripping;
mod value;
mod wiring;

pub(crate) use masters::{is_script, masters};
use pmuplan_grid::{Feeder, Result};

use super::Files;

/// A failure holds only the cause; the caller knows the file and the line.
type Outcome<T = ()> = std::result::Result<T, String>;

pub(crate) fn read(files: &dyn Files, master: &str) -> Result<Feeder> {
    convert::feeder(script::run(files, master)?, master, &disk::Disk::new(files))
}
