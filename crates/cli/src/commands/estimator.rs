//! The commands that run the state estimator: `simulate` and `estimate`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use pmuplan_engine::formats::{Files, Readings};
use pmuplan_engine::reports::{Detection, Estimate, FitTest, Simulation};
use pmuplan_engine::scenario::{Fault, Treatment};
use serde_json::json;

use crate::flags::named;
use crate::input::Disk;
use crate::lists::{Buses, buses};
use crate::output::{self, Output, warn};
use crate::progress;
use crate::setting::{Setting, study, warn_of_states};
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
    /// Try the checks of readings: count false alarms, and how often each kind of fault is named
    #[arg(long)]
    detection: bool,
    #[command(flatten)]
    setting: Setting,
    /// Also write the readings of the first trial, for `estimate`
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    readings: Option<PathBuf>,
    /// Put one fault into that file: reversed-polarity, exchanged-phases, wrong-scale, dead-meter, tap-or-source or bad-reading
    #[arg(long, value_name = "KIND", requires = "readings", value_parser = named::<Fault>, help_heading = "Output")]
    fault: Option<Fault>,
}

#[derive(Args)]
pub struct EstimateFlags {
    /// A table of readings; --blank writes one to fill in
    #[arg(long, value_name = "FILE", required_unless_present = "blank")]
    readings: Option<String>,
    /// What becomes of suspect rows: keep, drop or correct [default: keep]
    #[arg(long, value_name = "ACTION", value_parser = named::<Treatment>)]
    suspects: Option<Treatment>,
    /// Only write a blank table, with a row for each reading of the units and the existing meters
    #[arg(long, value_name = "FILE", conflicts_with_all = ["readings", "suspects"])]
    blank: Option<PathBuf>,
    /// New units, each BUS or BUS/CIRCUIT+CIRCUIT@DEVICE, to be told if the file lacks their readings
    #[arg(long, value_name = "UNITS")]
    at: Vec<Buses>,
    #[command(flatten)]
    setting: Setting,
}

pub fn simulate(flags: &SimulateFlags, output: Output) -> Result<()> {
    let mut scenario = flags.setting.scenario()?;
    warn_of_states(&scenario);
    scenario.placement = buses(&flags.at).or(scenario.placement);
    let (study, placement) = (study(&scenario)?, scenario.placement.as_deref().unwrap_or_default());
    let (trials, seed, watch) = (flags.trials, flags.seed, progress::watch());
    let table =
        flags.readings.as_ref().map(|_| study.simulated_table(placement, seed, flags.fault));
    let table = table.transpose()?;
    if flags.detection {
        let detection = study.detection(placement, trials, seed, &watch)?;
        output.show(&json!({ "detection": detection }), |_| detection_table(&detection))?;
    } else {
        let simulation = study.simulate(placement, trials, seed, &watch)?;
        let Simulation { trials, unsolved, .. } = simulation;
        if unsolved > 0 {
            warn(&[format!(
                "{unsolved} of {} draws have no power flow and are left out, so the observed \
                 errors miss the heaviest loads",
                trials + unsolved
            )]);
        }
        output.show(&simulation, simulation_table)?;
    }
    if let Some((path, table)) = flags.readings.as_ref().zip(table) {
        output::write_file(path, &table.to_csv())?;
    }
    flags.setting.save(&scenario)
}

pub fn estimate(flags: &EstimateFlags, output: Output) -> Result<()> {
    let mut scenario = flags.setting.scenario()?;
    warn_of_states(&scenario);
    scenario.placement = buses(&flags.at).or(scenario.placement);
    let placement = scenario.placement.as_deref().unwrap_or_default();
    if let Some(path) = &flags.blank {
        output::write_file(path, &study(&scenario)?.blank_readings(placement)?)?;
        let file = path.display().to_string();
        output.show(&json!({ "file": file }), |_| format!("Wrote {file}"))?;
    }
    if let Some(file) = &flags.readings {
        let bytes = Disk.read(file).with_context(|| format!("{file}: cannot read it"))?;
        let (study, treatment) = (study(&scenario)?, flags.suspects.unwrap_or_default());
        let estimate = study.estimate_from(&Readings::read(file, &bytes)?, placement, treatment)?;
        warn(&estimate.warnings);
        let mut faults = estimate.suspects.iter().map(|suspect| suspect.fault);
        if flags.suspects.is_none() && faults.any(|fault| fault != Fault::TapOrSource) {
            output::note(
                "note: --suspects drop leaves them out, and --suspects correct mends them",
            );
        }
        output.show(&estimate, estimate_table)?;
    }
    flags.setting.save(&scenario)
}

fn detection_table(detection: &[Detection]) -> String {
    let rows = detection.iter().map(|&Detection { fault, trials, alarms, named, .. }| {
        let share = |count: usize| format!("{:.1} %", 100.0 * count as f64 / trials as f64);
        let named = fault.map(|_| share(named)).unwrap_or_default();
        [fault.map_or("None", Fault::title).to_owned(), trials.to_string(), share(alarms), named]
    });
    columns(["Fault", "Sets", "Alarm", "Named"], rows)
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
    let FitTest { chi_squared, degrees_of_freedom, p_value, alarm, .. } = estimate.test;
    let verdict = match estimate.suspects.len() {
        0 if alarm => "the readings do not fit".into(),
        0 => "nothing is suspect".into(),
        1 => "1 suspect; see the warnings".into(),
        count => format!("{count} suspects; see the warnings"),
    };
    format!(
        "{}\nFrom {} readings, with a misfit of {:.2} (1 is usual)\nChi-squared {chi_squared:.1}, \
         degrees of freedom {degrees_of_freedom}, p = {p_value:.3}: {verdict}",
        columns(["Node", "p.u.", "Deviation", "  Degrees", "Deviation"], rows),
        estimate.readings,
        estimate.misfit
    )
}
