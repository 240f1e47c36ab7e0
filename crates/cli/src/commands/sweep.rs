//! The command `sweep`.

use anyhow::Result;
use clap::Args;
use pmuplan_engine::reports::Outcome;
use pmuplan_engine::scenario::{Conditions, Method};

use crate::flags::{SearchFlags, named};
use crate::output::Output;
use crate::progress;
use crate::setting::{Setting, study};
use crate::tables::{assumed, columns, error, figure, gap, sites, status};

const MAX_SWEEP: usize = 100_000;

#[derive(Args)]
pub struct Flags {
    /// Numbers of units: 1..8, or 1..100:3 in steps of 3, or a list of numbers and ranges
    #[arg(long, value_name = "RANGE", required = true, value_delimiter = ',', value_parser = range)]
    pmus: Vec<Vec<usize>>,
    /// One or more methods to compare, as for `place`
    #[arg(long, value_delimiter = ',', value_parser = named::<Method>)]
    method: Vec<Method>,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    setting: Setting,
}

pub fn run(flags: &Flags, output: Output) -> Result<()> {
    let mut scenario = flags.setting.scenario()?;
    flags.search.apply(&mut scenario);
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
    output.show(&outcomes, |outcomes| table(outcomes, &scenario.conditions))?;
    flags.setting.save(&scenario)
}

fn range(text: &str) -> Result<Vec<usize>, String> {
    let number = |word: &str| match word.trim().parse() {
        Ok(count) if count <= MAX_SWEEP => Ok(count),
        _ => Err(format!("'{word}' is not a whole number from 0 to {MAX_SWEEP}")),
    };
    let (span, step) = text.split_once(':').unwrap_or((text, "1"));
    let (first, last) = span.split_once("..").unwrap_or((span, span));
    let (first, last, step) =
        (number(first)?, number(last.trim_start_matches('='))?, number(step)?);
    if first > last || step == 0 {
        return Err("a range must rise, as in 1..8".into());
    }
    Ok((first..=last).step_by(step).collect())
}

fn table(outcomes: &[Outcome], conditions: &Conditions) -> String {
    let row = |outcome: &Outcome| {
        [
            outcome.pmus.unwrap_or_default().to_string(),
            outcome.method.name().into(),
            error(outcome.worst_error, conditions),
            figure(outcome.objective),
            gap(outcome),
            status(outcome).into(),
            format!("{:.3}", outcome.seconds),
            sites(&outcome.units),
        ]
    };
    columns(
        ["Units", "Method", "Worst error", "Objective", "Gap", "Result", "Seconds", "Placement"],
        outcomes.iter().map(row),
    )
    .trim_end()
    .to_owned()
        + &assumed(outcomes.first().map_or("", |first| &first.assumptions))
}
