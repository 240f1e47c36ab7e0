//! The files that hand a placement on: the work order and the map.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use pmuplan_engine::Study;
use pmuplan_engine::scenario::Question;

use crate::output::{warn, write_file};

#[derive(Args)]
pub struct OrderFlags {
    /// Also write the work order as a table
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    csv: Option<PathBuf>,
    /// Also write the units and lines as a map, in the file's own coordinates
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    geojson: Option<PathBuf>,
}

impl OrderFlags {
    /// Fails now, and not after a long search, if there can be no map.
    pub fn check(&self, study: &Study, question: &Question) -> Result<()> {
        if self.geojson.is_some() {
            study.geojson(&[], question)?;
        }
        Ok(())
    }

    pub fn write(&self, study: &Study, placement: &[String], question: &Question) -> Result<()> {
        if let Some(path) = &self.csv {
            write_file(path, &study.work_order(placement, question)?.to_csv())?;
        }
        if let Some(path) = &self.geojson {
            let map = study.geojson(placement, question)?;
            write_file(path, &map.text)?;
            warn(&map.notes);
        }
        Ok(())
    }
}
