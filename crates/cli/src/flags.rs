//! The flags that several commands take. Each overrides what a scenario file or a study says.

use clap::Args;
use pmuplan_engine::scenario::{Goal, Noise, Regulators, Scenario, ZibMethod};
use serde::de::{DeserializeOwned, IntoDeserializer};

use crate::lists::{Buses, Values, buses, values};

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
    #[arg(long, value_name = "BUSES")]
    forbid: Vec<Buses>,
    /// What a unit costs at a bus
    #[arg(long, value_name = "BUS=C")]
    cost: Vec<Values>,
    /// What it costs at the buses that are not listed [default: 1]
    #[arg(long, value_name = "C", allow_negative_numbers = true)]
    default_cost: Option<f64>,
    /// Judge a placement by what remains after the worst loss of one new unit
    #[arg(long)]
    survive_loss: bool,
    /// The share by which another placement may beat an "optimal" one [default: 1e-4]
    #[arg(long, allow_negative_numbers = true)]
    gap: Option<f64>,
    /// Set-up included [default: 60]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    time_limit: Option<f64>,
}

impl SearchFlags {
    pub fn apply(&self, Scenario { question, search, .. }: &mut Scenario) {
        set(&mut question.forbid, buses(&self.forbid));
        set(&mut question.costs, values(&self.cost));
        set(&mut question.default_cost, self.default_cost);
        question.survive_loss |= self.survive_loss;
        set(&mut search.gap, self.gap);
        set(&mut search.time_limit_s, self.time_limit);
    }
}

#[derive(Args)]
#[command(next_help_heading = "Meters and errors", allow_negative_numbers = true)]
pub struct ConditionFlags {
    /// Buses with a SCADA meter
    #[arg(long, value_name = "BUSES")]
    scada: Vec<Buses>,
    /// Buses that have a micro-PMU already
    #[arg(long, value_name = "BUSES")]
    installed: Vec<Buses>,
    /// Buses whose loads and generators are removed
    #[arg(long, value_name = "BUSES")]
    zib: Vec<Buses>,
    /// exact (default), substitute or eliminate
    #[arg(long, value_name = "METHOD", value_parser = named::<ZibMethod>)]
    zib_method: Option<ZibMethod>,
    /// relative (default): a share of the reading; absolute: p.u. on 1 MVA
    #[arg(long, value_parser = named::<Noise>)]
    noise: Option<Noise>,
    /// Standard deviation of each load, as a share of it [default: 0.5]
    #[arg(long, value_name = "SIGMA")]
    load_sigma: Option<f64>,
    /// The same for single loads, by the name of the bus or of the load
    #[arg(long, value_name = "NAME=SIGMA")]
    load_sigma_at: Vec<Values>,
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
    pub fn applied(&self, mut scenario: Scenario) -> Scenario {
        let conditions = &mut scenario.conditions;
        set(&mut conditions.scada, buses(&self.scada));
        set(&mut conditions.installed, buses(&self.installed));
        set(&mut conditions.zib, buses(&self.zib));
        set(&mut conditions.zib_method, self.zib_method);
        set(&mut conditions.noise, self.noise);
        set(&mut conditions.load_sigma, self.load_sigma);
        set(&mut conditions.load_sigma_at, values(&self.load_sigma_at));
        set(&mut conditions.source_sigma, self.source_sigma);
        set(&mut conditions.scada_sigma, self.scada_sigma);
        set(&mut conditions.pmu_sigma, self.pmu_sigma);
        set(&mut conditions.regulators, self.regulators);
        scenario
    }
}

pub fn set<T>(setting: &mut T, flag: Option<T>) {
    if let Some(value) = flag {
        *setting = value;
    }
}

/// Options have the names that they have in JSON.
pub fn named<T: DeserializeOwned>(name: &str) -> Result<T, serde::de::value::Error> {
    T::deserialize(name.trim().to_lowercase().into_deserializer())
}
