//! The command `evaluate`.

use anyhow::Result;
use clap::Args;
use pmuplan_engine::reports::Evaluation;
use pmuplan_engine::scenario::{Conditions, Criterion};

use crate::lists::{Buses, buses};
use crate::order::OrderFlags;
use crate::output::Output;
use crate::setting::{Setting, study};
use crate::tables::{assumed, columns, error_line, figure, findings, percent, sites};

#[derive(Args)]
pub struct Flags {
    /// New units, each BUS or BUS/CIRCUIT+CIRCUIT@DEVICE
    #[arg(long, value_name = "UNITS")]
    at: Vec<Buses>,
    #[command(flatten)]
    setting: Setting,
    #[command(flatten)]
    order: OrderFlags,
}

pub fn run(flags: &Flags, output: Output) -> Result<()> {
    let mut scenario = flags.setting.scenario()?;
    scenario.placement = buses(&flags.at).or(scenario.placement);
    let study = study(&scenario)?;
    flags.order.check(&study, &scenario.question)?;
    let placement = scenario.placement.as_deref().unwrap_or_default();
    output
        .show(&study.evaluate(placement)?, |evaluation| table(evaluation, &scenario.conditions))?;
    flags.order.write(&study, placement, &scenario.question)?;
    flags.setting.save(&scenario)
}

fn table(evaluation: &Evaluation, conditions: &Conditions) -> String {
    let rows = evaluation
        .errors
        .iter()
        .map(|(node, &[pu, degrees])| [node.clone(), percent(pu), figure(degrees) + "°"]);
    let is_at_one = conditions.judged_by() == Criterion::Worst;
    format!(
        "{}\nUnits at          {}\n{}{}\nObjective         {}{}",
        columns(["Node", "Magnitude error", "Angle error"], rows),
        sites(&evaluation.units),
        error_line(evaluation.worst_error, conditions),
        if is_at_one { format!(", at {}", evaluation.worst_node) } else { String::new() },
        figure(evaluation.objective),
        findings(evaluation, conditions) + &assumed(&evaluation.assumptions)
    )
}
