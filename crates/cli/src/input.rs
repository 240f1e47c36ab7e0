//! Finds the feeder that the command line names.

use std::fs::File;
use std::io::Read;
use std::path::{MAIN_SEPARATOR, Path};

use anyhow::{Result, bail};
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};
use pmuplan_engine::builtin;
use pmuplan_engine::formats::{Files, MAX_FILE_BYTES, OpenOptions, Opened, Query, Topic, open};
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
                Some("coordinates") => "file",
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
            Opened::Query(query) => bail!("{path}: {}", questions(&query)),
        }
    }
}

/// All that the file leaves open, and the flags that answer it for a file of the usual layout.
fn questions(query: &Query) -> String {
    let all: Vec<_> = [query].into_iter().chain(&query.further).collect();
    if query.further.is_empty() && query.proposal.is_none() {
        let choices: String = query.choices.iter().map(|one| format!("\n  {one}")).collect();
        let among = if choices.is_empty() { "" } else { " and one of:" };
        return format!("{} Answer with --{}{among}{choices}", query.prompt, query.topic.name());
    }
    let (mut text, mut flags) = ("it leaves this open:".to_owned(), String::new());
    let mut examples = Vec::new();
    for one in all {
        let (question, example) = one
            .prompt
            .split_inclusive('?')
            .next()
            .map_or(("", ""), |first| one.prompt.split_at(first.len()));
        let example = if examples.contains(&example) { "" } else { example };
        examples.push(example);
        let flag = format!("--{}", one.topic.name());
        let choices: Vec<_> = one.choices.iter().map(|choice| typed(choice)).collect();
        text += &format!("\n  {flag:17} {question}{example}");
        if !choices.is_empty() {
            text += &format!("\n  {:17} One of: {}", "", choices.join(", "));
        }
        flags += &format!(" {flag} {}", one.proposal.as_deref().map_or("?".into(), typed));
    }
    let filled = if flags.contains(" ?") { ", with your own answer for each ?" } else { "" };
    format!("{text}\nIf it has the usual layout, add these flags{filled}:\n {flags}")
}

/// As it is typed in a shell. A column without a heading goes by its number.
fn typed(answer: &str) -> String {
    let answer = answer
        .strip_prefix("column ")
        .filter(|rest| rest.parse::<usize>().is_ok())
        .unwrap_or(answer);
    match answer.chars().all(|c| c.is_alphanumeric() || "._-/%".contains(c)) {
        true => answer.to_owned(),
        false => format!("'{}'", answer.replace('\'', r"'\''")),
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
