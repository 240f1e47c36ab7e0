//! The commands and their flags. A flag overrides what a scenario file or a built-in study says.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use pmuplan_engine::scenario::{Conditions, Goal, Method, Noise, Question, Regulators, ZibMethod};
use serde::de::{DeserializeOwned, IntoDeserializer};

use crate::estimator::{EstimateFlags, SimulateFlags};
use crate::experiments::{ExperimentFlags, PaperFlags};
use crate::export::ExportFlags;
use crate::input::Input;

const MAX_SWEEP: usize = 100_000;

/// Where to put micro-PMUs on a distribution feeder, with a proof that no placement is better.
#[derive(Parser)]
#[command(name = "pmuplan", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Print one JSON value, and nothing else, on standard output
    #[arg(long, global = true, help_heading = "Output")]
    pub json: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// The solved voltages, and what was understood of the feeder
    Flow(Setting),
    /// The accuracy of a given placement
    Evaluate(Evaluate),
    /// The best placement
    Place(Place),
    /// The best placement for each number of units
    Sweep(Sweep),
    /// The worth of each unit and each free site, the worst error pattern, and a roll-out
    Explain(Explain),
    /// The estimator's errors on random loads and readings, beside the predicted ones
    Simulate(SimulateFlags),
    /// The voltages that a table of readings points to, with their deviations
    Estimate(EstimateFlags),
    /// The problem in the Conic Benchmark Format, for other solvers
    Export(ExportFlags),
    /// The paper's experiments, on one of its studies or on any feeder
    Experiment(ExperimentFlags),
    /// A page of Markdown that sets each of the paper's tables beside ours
    Paper(PaperFlags),
    /// List the built-in feeders and studies
    Feeders,
}

/// What every command starts from.
#[derive(Args)]
pub struct Setting {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub conditions: ConditionFlags,
    /// Also write the scenario, for the page or a later command
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub save: Option<PathBuf>,
}

#[derive(Args)]
pub struct Evaluate {
    /// Buses with a new unit
    #[arg(long, value_name = "BUSES", value_delimiter = ',')]
    pub at: Option<Vec<String>>,
    #[command(flatten)]
    pub setting: Setting,
    /// Also write the placement as a table
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub csv: Option<PathBuf>,
}

#[derive(Args)]
pub struct Place {
    #[command(flatten)]
    pub goal: GoalFlags,
    #[arg(long, value_parser = named::<Method>, help = METHODS)]
    pub method: Option<Method>,
    #[command(flatten)]
    pub search: SearchFlags,
    #[command(flatten)]
    pub setting: Setting,
    /// Also write the placement as a table
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub csv: Option<PathBuf>,
}

#[derive(Args)]
pub struct Sweep {
    /// Numbers of units: 1..8, or 1..100:3 in steps of 3, or a list of numbers and ranges
    #[arg(long, value_name = "RANGE", required = true, value_delimiter = ',', value_parser = range)]
    pub pmus: Vec<Vec<usize>>,
    /// One or more methods to compare, as for `place`
    #[arg(long, value_delimiter = ',', value_parser = named::<Method>)]
    pub method: Vec<Method>,
    #[command(flatten)]
    pub search: SearchFlags,
    #[command(flatten)]
    pub setting: Setting,
}

#[derive(Args)]
pub struct Explain {
    /// Buses with a new unit; without it, the best placement for the question
    #[arg(long, value_name = "BUSES", value_delimiter = ',')]
    pub at: Option<Vec<String>>,
    /// Also list the next-best sites for the unit at this bus
    #[arg(long, value_name = "BUS")]
    pub unit: Option<String>,
    #[command(flatten)]
    pub goal: GoalFlags,
    #[command(flatten)]
    pub search: SearchFlags,
    #[command(flatten)]
    pub setting: Setting,
}

const METHODS: &str = "auto (default), tree, benders, benders-classic, cutting-plane, branch-and-bound, greedy, relaxation or enumerate";

#[derive(Args)]
#[group(multiple = false)]
pub struct GoalFlags {
    /// The number of new units
    #[arg(long, value_name = "K")]
    pmus: Option<usize>,
    /// In place of K: what the units may cost together
    #[arg(long, value_name = "B", allow_negative_numbers = true)]
    budget: Option<f64>,
    /// In place of K: the worst-case error to reach, in p.u., with the fewest units or least cost
    #[arg(long, value_name = "E", allow_negative_numbers = true)]
    target: Option<f64>,
}

impl GoalFlags {
    pub fn goal(&self) -> Option<Goal> {
        self.pmus
            .map(Goal::Units)
            .or(self.budget.map(Goal::Budget))
            .or(self.target.map(Goal::Target))
    }
}

#[derive(Args)]
#[command(next_help_heading = "Search")]
pub struct SearchFlags {
    /// Sites that cannot take a unit
    #[arg(long, value_name = "BUSES", value_delimiter = ',')]
    forbid: Option<Vec<String>>,
    /// What a unit costs at a bus; 1 unless listed
    #[arg(long, value_name = "BUS=C", value_delimiter = ',', value_parser = pair)]
    cost: Option<Vec<(String, f64)>>,
    /// Judge a placement by what remains after the worst loss of one new unit
    #[arg(long)]
    survive_loss: bool,
    /// The share by which another placement may beat an "optimal" one [default: 1e-4]
    #[arg(long, allow_negative_numbers = true)]
    pub gap: Option<f64>,
    /// Set-up included [default: 60]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    pub time_limit: Option<f64>,
}

impl SearchFlags {
    pub fn apply(&self, question: &mut Question) {
        set_buses(&mut question.forbid, &self.forbid);
        set(&mut question.costs, self.cost.clone().map(FromIterator::from_iter));
        question.survive_loss |= self.survive_loss;
    }
}

#[derive(Args)]
#[command(next_help_heading = "Meters and errors", allow_negative_numbers = true)]
pub struct ConditionFlags {
    /// Buses with a SCADA meter
    #[arg(long, value_name = "BUSES", value_delimiter = ',')]
    scada: Option<Vec<String>>,
    /// Buses that have a micro-PMU already
    #[arg(long, value_name = "BUSES", value_delimiter = ',')]
    installed: Option<Vec<String>>,
    /// Buses whose loads and generators are removed
    #[arg(long, value_name = "BUSES", value_delimiter = ',')]
    zib: Option<Vec<String>>,
    /// exact (default), substitute or eliminate
    #[arg(long, value_name = "METHOD", value_parser = named::<ZibMethod>)]
    zib_method: Option<ZibMethod>,
    /// relative (default): a share of the reading; absolute: p.u., as in the paper
    #[arg(long, value_parser = named::<Noise>)]
    noise: Option<Noise>,
    /// Standard deviation of each load, as a share of it [default: 0.5]
    #[arg(long, value_name = "SIGMA")]
    load_sigma: Option<f64>,
    /// The same for single loads, by the name of the bus or of the load
    #[arg(long, value_name = "NAME=SIGMA", value_delimiter = ',', value_parser = pair)]
    load_sigma_at: Option<Vec<(String, f64)>>,
    /// Standard deviation of each source's voltage magnitude, as a share of it [default: 0]
    #[arg(long, value_name = "SIGMA")]
    source_sigma: Option<f64>,
    /// Noise level of a SCADA reading [default: 0.05]
    #[arg(long, value_name = "SIGMA")]
    scada_sigma: Option<f64>,
    /// Noise level of a micro-PMU reading [default: 0.01]
    #[arg(long, value_name = "SIGMA")]
    pmu_sigma: Option<f64>,
    /// control (default): regulators move their taps; fixed: the file's taps stay
    #[arg(long, value_name = "MODE", value_parser = named::<Regulators>)]
    regulators: Option<Regulators>,
}

impl ConditionFlags {
    pub fn apply(&self, conditions: &mut Conditions) {
        set_buses(&mut conditions.scada, &self.scada);
        set_buses(&mut conditions.installed, &self.installed);
        set_buses(&mut conditions.zib, &self.zib);
        set(&mut conditions.zib_method, self.zib_method);
        set(&mut conditions.noise, self.noise);
        set(&mut conditions.load_sigma, self.load_sigma);
        set(&mut conditions.load_sigma_at, self.load_sigma_at.clone().map(FromIterator::from_iter));
        set(&mut conditions.source_sigma, self.source_sigma);
        set(&mut conditions.scada_sigma, self.scada_sigma);
        set(&mut conditions.pmu_sigma, self.pmu_sigma);
        set(&mut conditions.regulators, self.regulators);
    }
}

pub fn set<T>(setting: &mut T, flag: Option<T>) {
    if let Some(value) = flag {
        *setting = value;
    }
}

/// An empty flag, such as `--scada ""`, means no buses. A name in double quotes may hold commas.
pub fn buses(flag: &Option<Vec<String>>) -> Option<Vec<String>> {
    let (mut names, mut pieces) = (Vec::new(), flag.as_ref()?.iter());
    while let Some(first) = pieces.next() {
        let mut name = first.trim_start().to_owned();
        while name.starts_with('"')
            && !name[1..].trim_end().ends_with('"')
            && let Some(piece) = pieces.next()
        {
            name = format!("{name},{piece}");
        }
        let name = name.trim_end();
        let bare =
            name.strip_prefix('"').and_then(|quoted| quoted.strip_suffix('"')).unwrap_or(name);
        names.extend((!bare.is_empty()).then(|| bare.to_owned()));
    }
    Some(names)
}

fn set_buses(setting: &mut Vec<String>, flag: &Option<Vec<String>>) {
    set(setting, buses(flag));
}

/// Options have the names that they have in JSON.
pub fn named<T: DeserializeOwned>(name: &str) -> Result<T, serde::de::value::Error> {
    T::deserialize(name.trim().to_lowercase().into_deserializer())
}

fn pair(text: &str) -> Result<(String, f64), String> {
    let (name, value) = text.rsplit_once('=').ok_or("write a name, '=' and a number")?;
    Ok((
        name.trim().to_owned(),
        value.trim().parse().map_err(|_| format!("'{value}' is not a number"))?,
    ))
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
