//! The command `evaluate`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use pmuplan_engine::reports::{Evaluation, placement_csv};

use crate::lists::{Buses, buses};
use crate::output::{Output, write_file};
use crate::setting::{Setting, study};
use crate::tables::{columns, figure, percent, sites};

#[derive(Args)]
pub struct Flags {
    /// Buses with a new unit
    #[arg(long, value_name = "BUSES")]
    at: Vec<Buses>,
    #[command(flatten)]
    setting: Setting,
    /// Also write the placement as a table
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    csv: Option<PathBuf>,
}

pub fn run(flags: &Flags, output: Output) -> Result<()> {
    let mut scenario = flags.setting.scenario()?;
    scenario.placement = buses(&flags.at).or(scenario.placement);
    let study = study(&scenario)?;
    let evaluation = study.evaluate(scenario.placement.as_deref().unwrap_or_default())?;
    output.show(&evaluation, table)?;
    if let Some(path) = &flags.csv {
        write_file(path, &placement_csv(&study.overview(), &evaluation))?;
    }
    flags.setting.save(&scenario)
}

fn table(evaluation: &Evaluation) -> String {
    let rows = evaluation
        .errors
        .iter()
        .map(|(node, &[pu, degrees])| [node.clone(), percent(pu), figure(degrees) + "°"]);
    format!(
        "{}\nUnits at          {}\nWorst-case error  {}\nObjective         {}",
        columns(["Node", "Magnitude error", "Angle error"], rows),
        sites(&evaluation.placement),
        percent(evaluation.worst_error),
        figure(evaluation.objective),
    )
}
