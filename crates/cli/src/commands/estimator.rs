//! The commands that run the state estimator: `simulate` and `estimate`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use pmuplan_engine::formats::Files;
use pmuplan_engine::reports::{Estimate, Simulation};

use crate::input::Disk;
use crate::lists::{Buses, buses};
use crate::output::{self, Output, warn};
use crate::progress;
use crate::setting::{Setting, study};
use crate::tables::{assumed, columns, figure};

#[derive(Args)]
pub struct SimulateFlags {
    /// New units, each BUS or BUS/CIRCUIT+CIRCUIT@DEVICE
    #[arg(long, value_name = "UNITS")]
    at: Vec<Buses>,
    /// How many times to draw the loads and readings
    #[arg(long, value_name = "N", default_value_t = 1000)]
    trials: usize,
    /// The same seed gives the same draws
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    setting: Setting,
    /// Also write the readings of the first trial, for `estimate`
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    readings: Option<PathBuf>,
}

#[derive(Args)]
pub struct EstimateFlags {
    /// A table of readings; `simulate --readings` writes one to start from
    #[arg(long, value_name = "FILE")]
    readings: String,
    /// New units, each BUS or BUS/CIRCUIT+CIRCUIT@DEVICE, to be told if the file lacks their readings
    #[arg(long, value_name = "UNITS")]
    at: Vec<Buses>,
    #[command(flatten)]
    setting: Setting,
}

pub fn simulate(flags: &SimulateFlags, output: Output) -> Result<()> {
    let mut scenario = flags.setting.scenario()?;
    scenario.placement = buses(&flags.at).or(scenario.placement);
    let (study, placement) = (study(&scenario)?, scenario.placement.as_deref().unwrap_or_default());
    let simulation = study.simulate(placement, flags.trials, flags.seed, &progress::watch())?;
    let Simulation { trials, unsolved, .. } = simulation;
    if unsolved > 0 {
        warn(&[format!(
            "{unsolved} of {} draws have no power flow and are left out, so the observed errors \
             miss the heaviest loads",
            trials + unsolved
        )]);
    }
    output.show(&simulation, simulation_table)?;
    if let Some(path) = &flags.readings {
        output::write_file(path, &study.simulated_readings(placement, flags.seed)?)?;
    }
    flags.setting.save(&scenario)
}

pub fn estimate(flags: &EstimateFlags, output: Output) -> Result<()> {
    let (mut scenario, file) = (flags.setting.scenario()?, &flags.readings);
    scenario.placement = buses(&flags.at).or(scenario.placement);
    let bytes = Disk.read(file).with_context(|| format!("{file}: cannot read it"))?;
    let placement = scenario.placement.as_deref().unwrap_or_default();
    let estimate = study(&scenario)?.estimate(file, &bytes, placement)?;
    warn(&estimate.warnings);
    output.show(&estimate, estimate_table)?;
    flags.setting.save(&scenario)
}

fn simulation_table(simulation: &Simulation) -> String {
    let rows = simulation.predicted.iter().map(|(node, predicted)| {
        let observed = simulation.observed[node];
        let [a, b, c, d] = [predicted[0], observed[0], predicted[1], observed[1]].map(figure);
        [node.clone(), a, b, c, d]
    });
    let headings =
        ["Node", "Predicted p.u.", "Observed p.u.", "Predicted degrees", "Observed degrees"];
    format!(
        "{}\nRoot-mean-square errors over {} trials{}",
        columns(headings, rows),
        simulation.trials,
        assumed(&simulation.assumptions)
    )
}

fn estimate_table(estimate: &Estimate) -> String {
    let rows = estimate.nodes.iter().map(|(node, [pu, degrees])| {
        let [pu_error, degrees_error] =
            estimate.errors.get(node).map(|pair| pair.map(figure)).unwrap_or_default();
        [node.clone(), format!("{pu:.5}"), pu_error, format!("{degrees:9.4}"), degrees_error]
    });
    format!(
        "{}\nFrom {} readings, with a misfit of {:.2} (1 is usual)",
        columns(["Node", "p.u.", "Deviation", "  Degrees", "Deviation"], rows),
        estimate.readings,
        estimate.misfit
    )
}
