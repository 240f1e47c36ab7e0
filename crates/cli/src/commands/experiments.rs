//! The commands that run the paper's experiments: `experiment` and `paper`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use clap::Args;
use pmuplan_engine::builtin;
use pmuplan_engine::experiments::{Effort, Experiment, Findings, Table};
use pmuplan_engine::scenario::Scenario;

use crate::flags::{named, set};
use crate::input::Input;
use crate::output::{self, Output};
use crate::progress;
use crate::setting::{Setting, study};

const INTRODUCTION: &str = include_str!("paper.md");

#[derive(Args)]
pub struct ExperimentFlags {
    /// zero-injection, scada, units, errors or times; all of them by default
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = named::<Experiment>)]
    only: Vec<Experiment>,
    #[command(flatten)]
    effort: EffortFlags,
    #[command(flatten)]
    setting: Setting,
}

#[derive(Args)]
pub struct PaperFlags {
    /// A real network of some hundreds of buses, such as case533mt_hi.m, for Fig. 8
    #[arg(long, value_name = "FEEDER")]
    large: Option<String>,
    #[command(flatten)]
    effort: EffortFlags,
    /// Write the page here, in place of standard output
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Args)]
struct EffortFlags {
    /// For each search and each simulation [default: 5]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    time_limit: Option<f64>,
    /// For each simulation [default: 4000]
    #[arg(long, value_name = "N")]
    trials: Option<usize>,
}

impl EffortFlags {
    fn run(&self, experiments: &[Experiment], scenario: &Scenario) -> Result<Vec<Findings>> {
        let mut effort = Effort::default();
        set(&mut effort.time_limit_s, self.time_limit);
        set(&mut effort.trials, self.trials);
        let (feeder, mut last) = (scenario.load_feeder()?, Instant::now());
        let mut watch = progress::watch().on_progress(|_| {});
        let mut tell = |Findings { experiment, done, steps, .. }: &Findings| {
            if last.elapsed() >= Duration::from_secs(2) {
                last = Instant::now();
                output::note(format_args!(
                    "{} on {}: {done} of {steps}",
                    experiment.title(),
                    feeder.name()
                ));
            }
        };
        let unstopped = experiments.iter().take_while(|_| !progress::is_stopped());
        unstopped
            .map(|one| Ok(one.run(&feeder, &scenario.conditions, effort, &mut watch, &mut tell)?))
            .collect()
    }
}

pub fn experiment(flags: &ExperimentFlags, output: Output) -> Result<()> {
    let scenario = flags.setting.scenario()?;
    study(&scenario)?;
    let experiments = if flags.only.is_empty() { Experiment::ALL } else { &flags.only };
    let all = flags.effort.run(experiments, &scenario)?;
    output.show(&all, |all| all.iter().map(section).collect())?;
    flags.setting.save(&scenario)
}

pub fn paper(flags: &PaperFlags, output: Output) -> Result<()> {
    let built_in = |name| builtin::scenario(name).context("a built-in study is missing");
    let stand_in = "The paper's 446-node network is not published, and this stands in for it, under the default error model.";
    let mut parts = vec![
        (
            "The 33-bus study, with relative noise".to_owned(),
            "`pmuplan experiment paper-33-relative`".to_owned(),
            built_in("paper-33-relative")?,
        ),
        (
            "The 33-bus study, with absolute noise and SCADA meters".into(),
            "`pmuplan experiment paper-33`".into(),
            built_in("paper-33")?,
        ),
        (
            "The 123-bus study, with absolute noise and SCADA meters".into(),
            "`pmuplan experiment paper-123 --only units`".into(),
            built_in("paper-123")?,
        ),
        (
            "A synthetic feeder of 446 buses".into(),
            format!("{stand_in} It is generated, and no real network."),
            built_in("synthetic-446")?,
        ),
    ];
    if let Some(path) = &flags.large {
        let scenario = Input::named(path).open()?.scenario;
        parts.push((plain(scenario.load_feeder()?.name()), stand_in.into(), scenario));
    }
    let (mut page, mut all) = (INTRODUCTION.to_owned(), Vec::new());
    for (index, (title, about, scenario)) in parts.iter().enumerate() {
        let experiments = if index < 2 { Experiment::ALL } else { &[Experiment::Units] };
        let findings = flags.effort.run(experiments, scenario)?;
        page += &format!("\n## {title}\n\n{about}\n\n");
        page += findings.iter().map(section).collect::<String>().trim_end();
        page += "\n";
        all.extend(findings);
    }
    // Findings do not name their study, so scripts go by position: `paper-33` comes first there.
    let leading = Experiment::ALL.len().min(all.len());
    all.rotate_left(leading);
    match &flags.output {
        Some(path) if progress::is_stopped() => {
            bail!("stopped; {} is left as it was", path.display())
        }
        Some(path) => {
            output::write_file(path, &page)?;
            output.show(&all, |_| format!("Wrote {}", path.display()))
        }
        None => output.show(&all, |_| page),
    }
}

/// Markdown, which reads well in a terminal too.
fn section(findings: &Findings) -> String {
    let Findings { experiment, set_up, done, steps, .. } = findings;
    let mut text = format!("### {} ({})\n\n{set_up}\n\n", experiment.title(), experiment.source());
    text.extend(findings.tables.iter().map(table));
    text.extend(findings.notes.iter().map(|note| format!("- {note}\n")));
    text.extend((done < steps).then(|| format!("- Stopped after {done} of {steps} steps.\n")));
    text + "\n"
}

fn table(table: &Table) -> String {
    let cell =
        |row: &[String], column: usize| row.get(column).map_or(String::new(), |text| plain(text));
    let rows = || std::iter::once(&table.columns).chain(&table.rows);
    let width = |column| rows().map(|row| cell(row, column).chars().count()).fold(3, usize::max);
    let widths: Vec<_> = (0..table.columns.len()).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = widths
            .iter()
            .enumerate()
            .map(|(column, width)| format!("| {:width$} ", cell(row, column)));
        cells.collect::<String>() + "|\n"
    };
    let rule = widths.iter().map(|&width| "-".repeat(width)).collect();
    let body: String = [&table.columns, &rule].into_iter().chain(&table.rows).map(line).collect();
    format!("{}:\n\n{body}\n", table.title)
}

/// A name from a file must not become markup.
fn plain(text: &str) -> String {
    let escaped = |c| "\\`*[]<>|&".contains(c).then_some('\\').into_iter().chain([c]);
    text.chars().map(|c| if c.is_control() { ' ' } else { c }).flat_map(escaped).collect()
}
