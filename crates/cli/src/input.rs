//! Finds the feeder that the command line names.

use std::fs::File;
use std::io::Read;
use std::path::{MAIN_SEPARATOR, Path};

use anyhow::{Result, bail};
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};
use pmuplan_engine::builtin;
use pmuplan_engine::formats::{Files, MAX_FILE_BYTES, OpenOptions, Opened, Topic, open};
use pmuplan_engine::scenario::Scenario;

#[derive(Args)]
pub struct Input {
    /// A file, folder or zip, a saved scenario or link, or the name of a built-in feeder
    feeder: String,
    #[command(flatten)]
    answers: Answers,
}

pub struct Found {
    pub scenario: Scenario,
    /// False for a bare feeder, whose question is only the default.
    pub has_question: bool,
}

/// A flag for each thing that a reader may ask.
struct Answers(OpenOptions);

impl Args for Answers {
    fn augment_args(command: Command) -> Command {
        command.args(Topic::ALL.iter().map(|&(topic, name, help)| {
            let flag = Arg::new(name).long(name).help(help).help_heading("Opening a file");
            let is_common = matches!(topic, Topic::File | Topic::Kv | Topic::Loads);
            let value = match name.rsplit('-').next() {
                Some("lines" | "loads") => "table",
                Some("source") => "buses",
                last => last.unwrap_or(name),
            };
            flag.value_name(value.to_uppercase()).hide_short_help(!is_common)
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Answers {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut answers = Self(OpenOptions::default());
        answers.update_from_arg_matches(matches)?;
        Ok(answers)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        for &(topic, name, _) in Topic::ALL {
            if let Some(answer) = matches.get_one::<String>(name) {
                self.0.answer(topic, answer);
            }
        }
        Ok(())
    }
}

impl Input {
    pub fn named(feeder: &str) -> Self {
        Self { feeder: feeder.to_owned(), answers: Answers(OpenOptions::default()) }
    }

    pub fn open(&self) -> Result<Found> {
        let exists = Path::new(&self.feeder).exists();
        if !exists && self.feeder.contains("#v") {
            return Ok(Found { scenario: Scenario::from_link(&self.feeder)?, has_question: true });
        }
        if !exists {
            let Some(scenario) = builtin::scenario(&self.feeder) else {
                bail!(
                    "{}: there is no such file or built-in feeder; `pmuplan feeders` lists those",
                    self.feeder
                );
            };
            let has_question = scenario != Scenario::new(scenario.feeder.clone());
            return Ok(Found { scenario, has_question });
        }
        let path = self.feeder.replace(MAIN_SEPARATOR, "/");
        match open(&Disk, &path, &self.answers.0)? {
            Opened::Feeder(feeder) => {
                Ok(Found { scenario: Scenario::new(*feeder), has_question: false })
            }
            Opened::Scenario(scenario) => Ok(Found { scenario: *scenario, has_question: true }),
            Opened::Query(query) => {
                let choices: String =
                    query.choices.iter().map(|one| format!("\n  {one}")).collect();
                let among = if choices.is_empty() { "" } else { " and one of:" };
                let (prompt, flag) = (query.prompt, query.topic.name());
                bail!("{path}: {prompt} Answer with --{flag}{among}{choices}")
            }
        }
    }
}

pub struct Disk;

impl Files for Disk {
    fn read(&self, path: &str) -> std::io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        File::open(path)?.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn list(&self, folder: &str) -> Vec<String> {
        let entries =
            std::fs::read_dir(if folder.is_empty() { "." } else { folder }).into_iter().flatten();
        entries.flatten().filter_map(|entry| entry.file_name().into_string().ok()).collect()
    }
}
