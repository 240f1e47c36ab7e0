//! Finds the feeder that the command line names.

use std::path::Path;

use anyhow::{Result, bail};
use clap::Args;
use pmuplan_engine::builtin;
use pmuplan_engine::formats::{Files, OpenOptions, Opened, Topic, open};
use pmuplan_engine::scenario::Scenario;

#[derive(Args)]
pub struct Input {
    /// A file, folder or zip, a saved scenario, or the name of a built-in feeder
    feeder: String,
    /// Nominal line-to-line voltage of a table that does not state it
    #[arg(long)]
    kv: Option<String>,
}

impl Input {
    /// Whether what was opened is a saved scenario or a study, and not a bare feeder.
    pub fn has_question(&self, scenario: &Scenario) -> bool {
        let is_saved = || {
            std::fs::read(&self.feeder)
                .is_ok_and(|bytes| String::from_utf8_lossy(&bytes).contains("\"question\""))
        };
        scenario.question.goal != Default::default() || is_saved()
    }

    pub fn scenario(&self) -> Result<Scenario> {
        if !Path::new(&self.feeder).exists() {
            if let Some(scenario) = builtin::scenario(&self.feeder) {
                return Ok(scenario);
            }
            bail!(
                "{}: there is no such file or built-in feeder; `pmuplan feeders` lists those",
                self.feeder
            );
        }
        let mut options = OpenOptions::default();
        if let Some(kv) = &self.kv {
            options.answer(Topic::Kv, kv);
        }
        match open(&Disk, &self.feeder, &options)? {
            Opened::Scenario(scenario) => Ok(*scenario),
            Opened::Query(query) => bail!("{} Answer with --{}", query.prompt, query.topic.name()),
        }
    }
}

struct Disk;

impl Files for Disk {
    fn read(&self, path: &str) -> std::io::Result<Vec<u8>> {
        std::fs::read(path)
    }

    fn list(&self, folder: &str) -> Vec<String> {
        let entries =
            std::fs::read_dir(if folder.is_empty() { "." } else { folder }).into_iter().flatten();
        entries.flatten().filter_map(|entry| entry.file_name().into_string().ok()).collect()
    }
}
