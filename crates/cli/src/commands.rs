//! Runs each command.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Result, bail};
use pmuplan_engine::reports::{
    Evaluation, Outcome, SiteEffect, Stage, WorstPattern, placement_csv,
};
use pmuplan_engine::scenario::Scenario;
use pmuplan_engine::{Study, builtin, survey};
use serde::Serialize;

use crate::arguments::{
    Arguments, Command, Evaluate, Explain, GoalFlags, Place, SearchFlags, Setting, Sweep, buses,
    set,
};
use crate::output::{self, Output};
use crate::{estimator, experiments, export, progress, tables};

pub fn run(arguments: Arguments) -> Result<()> {
    let output = Output { json: arguments.json };
    match arguments.command {
        Command::Flow(setting) => flow(&setting, output),
        Command::Evaluate(flags) => evaluate(&flags, output),
        Command::Place(flags) => place(&flags, output),
        Command::Sweep(flags) => sweep(&flags, output),
        Command::Explain(flags) => explain(&flags, output),
        Command::Simulate(flags) => estimator::simulate(&flags, output),
        Command::Estimate(flags) => estimator::estimate(&flags, output),
        Command::Export(flags) => export::export(&flags, output),
        Command::Experiment(flags) => experiments::experiment(&flags, output),
        Command::Paper(flags) => experiments::paper(&flags, output),
        Command::Feeders => {
            let entries: Vec<_> = builtin::ENTRIES
                .iter()
                .map(|entry| Builtin { name: entry.name, title: entry.title })
                .collect();
            output.show(&entries, |entries| tables::feeders(entries))
        }
    }
}

#[derive(Serialize)]
pub struct Builtin {
    pub name: &'static str,
    pub title: &'static str,
}

#[derive(Serialize)]
pub struct Explanation {
    pub placement: Vec<String>,
    pub worst_error: f64,
    pub losses: Vec<SiteEffect>,
    pub additions: Vec<SiteEffect>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub alternatives: Option<Vec<SiteEffect>>,
    pub worst_pattern: WorstPattern,
    pub rollout: Vec<Stage>,
}

impl Setting {
    pub fn scenario(&self) -> Result<Scenario> {
        let mut scenario = self.input.scenario()?;
        self.conditions.apply(&mut scenario.conditions);
        Ok(scenario)
    }

    pub fn asking(&self, search: &SearchFlags) -> Result<Scenario> {
        let mut scenario = self.scenario()?;
        search.apply(&mut scenario.question);
        set(&mut scenario.search.gap, search.gap);
        set(&mut scenario.search.time_limit_s, search.time_limit);
        Ok(scenario)
    }

    /// Called after the result is shown, so that a file that cannot be written loses nothing.
    pub fn save(&self, scenario: &Scenario) -> Result<()> {
        self.save.as_ref().map_or(Ok(()), |path| output::write_file(path, &scenario.to_json()))
    }
}

pub fn study(scenario: &Scenario) -> Result<Study> {
    let study = Study::new(&*scenario.load_feeder()?, &scenario.conditions)?;
    warn(study.warnings());
    Ok(study)
}

pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| output::note(format_args!("warning: {warning}")));
}

fn flow(setting: &Setting, output: Output) -> Result<()> {
    let scenario = setting.scenario()?;
    let (overview, flow) = survey(&*scenario.load_feeder()?, &scenario.conditions)?;
    warn(&flow.warnings);
    output.show(&flow, |flow| tables::flow(&overview, flow))?;
    setting.save(&scenario)
}

fn evaluate(flags: &Evaluate, output: Output) -> Result<()> {
    let mut scenario = flags.setting.scenario()?;
    scenario.placement = buses(&flags.at).or(scenario.placement);
    let study = study(&scenario)?;
    let evaluation = study.evaluate(scenario.placement.as_deref().unwrap_or_default())?;
    output.show(&evaluation, tables::evaluation)?;
    write_csv(&flags.csv, &study, || Ok(evaluation))?;
    flags.setting.save(&scenario)
}

fn write_csv(
    path: &Option<PathBuf>,
    study: &Study,
    evaluation: impl FnOnce() -> pmuplan_engine::Result<Evaluation>,
) -> Result<()> {
    path.as_ref().map_or(Ok(()), |path| {
        output::write_file(path, &placement_csv(&study.overview(), &evaluation()?))
    })
}

/// A scenario file or a built-in study brings its own question; a bare feeder has none.
pub fn ask(flags: &GoalFlags, setting: &Setting, scenario: &mut Scenario) -> Result<()> {
    match flags.goal() {
        Some(goal) => scenario.question.goal = goal,
        None if setting.input.has_question(scenario) => {}
        None => bail!("say what to look for, with --pmus K, --budget B or --target E"),
    }
    Ok(())
}

/// The time limit, and the time reported, count from `started`.
fn search(study: &Study, scenario: &Scenario, started: Instant) -> Result<Outcome> {
    let (mut settings, set_up_s) = (scenario.search, started.elapsed().as_secs_f64());
    if settings.time_limit_s > 0.0 {
        settings.time_limit_s = (settings.time_limit_s - set_up_s).max(0.0);
    }
    let mut outcome = study.place(&scenario.question, &settings, &mut progress::watch())?;
    outcome.seconds += set_up_s;
    Ok(outcome)
}

fn place(flags: &Place, output: Output) -> Result<()> {
    let started = Instant::now();
    let mut scenario = flags.setting.asking(&flags.search)?;
    ask(&flags.goal, &flags.setting, &mut scenario)?;
    set(&mut scenario.search.method, flags.method);
    let study = study(&scenario)?;
    let outcome = search(&study, &scenario, started)?;
    output.show(&outcome, |outcome| tables::outcome(outcome, &scenario.question))?;
    write_csv(&flags.csv, &study, || study.evaluate(&outcome.placement))?;
    scenario.placement = Some(outcome.placement);
    flags.setting.save(&scenario)
}

fn sweep(flags: &Sweep, output: Output) -> Result<()> {
    let scenario = flags.setting.asking(&flags.search)?;
    let (study, units) = (study(&scenario)?, flags.pmus.concat());
    let methods =
        if flags.method.is_empty() { &[scenario.search.method][..] } else { &flags.method };
    let (mut watch, mut outcomes, mut settings) = (progress::watch(), Vec::new(), scenario.search);
    for &method in methods.iter().take_while(|_| !progress::is_stopped()) {
        settings.method = method;
        outcomes.extend(study.sweep(
            &scenario.question,
            &units,
            &settings,
            &mut watch,
            &mut |_| {},
        )?);
    }
    output.show(&outcomes, |outcomes| tables::sweep(outcomes))?;
    flags.setting.save(&scenario)
}

fn explain(flags: &Explain, output: Output) -> Result<()> {
    let started = Instant::now();
    let mut scenario = flags.setting.asking(&flags.search)?;
    let study = study(&scenario)?;
    let placement = match buses(&flags.at)
        .or(scenario.placement.take().filter(|_| flags.goal.goal().is_none()))
    {
        Some(given) => {
            set(&mut scenario.question.goal, flags.goal.goal());
            given
        }
        None => {
            ask(&flags.goal, &flags.setting, &mut scenario)?;
            search(&study, &scenario, started)?.placement
        }
    };
    let (question, watch) = (&scenario.question, &mut progress::watch());
    let Evaluation { placement, worst_error, .. } = study.evaluate(&placement)?;
    let explanation = Explanation {
        alternatives: flags
            .unit
            .as_ref()
            .map(|unit| study.alternatives(&placement, unit, question, watch))
            .transpose()?,
        losses: study.losses(&placement)?,
        additions: study.additions(&placement, question, watch)?,
        worst_pattern: study.worst_pattern(&placement)?,
        rollout: study.rollout(&placement, question, &scenario.search, watch)?,
        placement,
        worst_error,
    };
    output.show(&explanation, tables::explanation)?;
    scenario.placement = Some(explanation.placement);
    flags.setting.save(&scenario)
}
