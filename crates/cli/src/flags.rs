//! The flags that several commands take. Each overrides what a scenario file or a study says.

use anyhow::Result;
use clap::Args;
use pmuplan_engine::Study;
use pmuplan_engine::scenario::{
    Criterion, Device, Goal, KvRange, Limits, Noise, OperatingState, Preset, Quantity, Regulators,
    Scenario, ZibMethod,
};
use serde::de::{DeserializeOwned, IntoDeserializer};

use crate::lists::{Buses, Values, buses, values};
use crate::output::warn;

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
    /// The only sites that can
    #[arg(long, value_name = "BUSES")]
    only: Vec<Buses>,
    /// Only the buses at these nominal voltages can; "all" for any
    #[arg(long, value_name = "LOW..HIGH", allow_hyphen_values = true)]
    site_kv: Option<Levels>,
    /// Only the buses with at least this many phases can [default: 1]
    #[arg(long, value_name = "N")]
    site_phases: Option<usize>,
    /// What a unit costs at a bus, times its device's cost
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
        set(&mut question.only, buses(&self.only));
        set(&mut question.site_kv, self.site_kv.map(|levels| levels.0));
        set(&mut question.site_phases, self.site_phases);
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
    /// planner: one-circuit units on the primary, against its worst voltage magnitude; paper: the
    /// defaults. Other flags override it
    #[arg(long, value_parser = named::<Preset>)]
    preset: Option<Preset>,
    /// A device, as NAME:reads=phasor,circuits=1,voltage=0.003/0.0035,current=0.003/0.005,cost=3
    #[arg(long, value_name = "DEVICE")]
    define: Vec<Device>,
    /// The devices that may be bought; `pmuplan devices` lists them [default: paper]
    #[arg(long, value_name = "NAMES")]
    device: Vec<Buses>,
    /// Meters that exist, each BUS/CIRCUIT+CIRCUIT@DEVICE; they replace a preset's
    #[arg(long, value_name = "UNITS")]
    meter: Vec<Buses>,
    /// The device of a meter that exists where each source feeds the primary; "" for none
    #[arg(long, value_name = "NAME")]
    head_meter: Option<String>,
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
    /// Between the errors of any two loads, from 0 to 1 [default: 0]
    #[arg(long, value_name = "RHO")]
    load_correlation: Option<f64>,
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
    /// Follow an OpenDSS script's daily or yearly shapes to this hour [default: the rated loads]
    #[arg(long, value_name = "H", allow_negative_numbers = true)]
    hour: Option<f64>,
    /// eigenvalue (default), worst or average
    #[arg(long, value_parser = named::<Criterion>, help_heading = JUDGED)]
    criterion: Option<Criterion>,
    /// voltage (default), magnitude, angle, or current over its rating
    #[arg(long, value_parser = named::<Quantity>, help_heading = JUDGED)]
    quantity: Option<Quantity>,
    /// Limits, in place of those two: any of magnitude=0.02,angle=0.5,current=0.1. Without --pmus
    /// or --budget, `place` finds the cheapest placement that meets them
    #[arg(long, value_name = "LIMITS", help_heading = JUDGED)]
    within: Option<Limits>,
    /// The probability with which each limit must hold [default: 0.95]
    #[arg(long, value_name = "P", help_heading = JUDGED)]
    confidence: Option<f64>,
    /// For the branches that the file does not rate
    #[arg(long, value_name = "MVA", help_heading = JUDGED)]
    rating: Option<f64>,
    /// Only these buses
    #[arg(long, value_name = "BUSES", help_heading = JUDGED)]
    watch: Vec<Buses>,
    /// Only the buses at these nominal voltages; "all" for any
    #[arg(long, value_name = "LOW..HIGH", allow_hyphen_values = true, help_heading = JUDGED)]
    watch_kv: Option<Levels>,
    /// Another state, as NAME:load=0.4,generation=8,hour=12,open=6/7+28/29,close=21/8. A placement
    /// counts as in its worst
    #[arg(long, value_name = "STATE", help_heading = STATES)]
    state: Vec<OperatingState>,
    /// A state for each open tie: closed, with a branch of its loop opened
    #[arg(long, help_heading = STATES)]
    after_faults: bool,
    /// Branches that are open in the normal state, each FROM/TO
    #[arg(long, value_name = "BRANCHES", help_heading = STATES)]
    open: Vec<Buses>,
    /// Ties that are closed in it
    #[arg(long, value_name = "BRANCHES", help_heading = STATES)]
    close: Vec<Buses>,
    /// What a bus consumes, in place of the file's figures
    #[arg(long, value_name = "BUS=MW/MVAR", value_parser = load, help_heading = STATES)]
    load: Vec<(String, [f64; 2])>,
}

impl ConditionFlags {
    /// Limits are a goal of their own.
    pub fn goal(&self) -> Option<Goal> {
        self.within.filter(|limits| !limits.is_empty()).map(|_| Goal::Target(1.0))
    }

    pub fn applied(&self, mut scenario: Scenario) -> Result<Scenario> {
        if let Some(preset) = self.preset {
            scenario.apply(preset)?;
        }
        let conditions = &mut scenario.conditions;
        let is_redefined =
            |old: &Device| self.define.iter().any(|new| new.name.eq_ignore_ascii_case(&old.name));
        conditions.defined.retain(|old| !is_redefined(old));
        conditions.defined.extend_from_slice(&self.define);
        set(&mut conditions.devices, buses(&self.device));
        if let Some(meters) = buses(&self.meter) {
            (conditions.meters, conditions.head_meter) = (meters, None);
        }
        let head = self.head_meter.clone().map(|name| Some(name).filter(|name| !name.is_empty()));
        set(&mut conditions.head_meter, head);
        set(&mut conditions.load_correlation, self.load_correlation);
        set(&mut conditions.criterion, self.criterion);
        set(&mut conditions.quantity, self.quantity);
        set(&mut conditions.within, self.within);
        set(&mut conditions.confidence, self.confidence);
        set(&mut conditions.rating_mva, self.rating.map(Some));
        set(&mut conditions.watch, buses(&self.watch));
        set(&mut conditions.watch_kv, self.watch_kv.map(|levels| levels.0));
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
        conditions.hour = self.hour.or(conditions.hour);
        set(&mut conditions.open, buses(&self.open));
        set(&mut conditions.close, buses(&self.close));
        conditions.loads.extend(self.load.iter().cloned());
        set(&mut conditions.states, Some(self.state.clone()).filter(|states| !states.is_empty()));
        if self.after_faults {
            let study = Study::new(&*scenario.load_feeder()?, &scenario.conditions)?;
            let (proposals, states) = (study.after_faults(), &mut scenario.conditions.states);
            warn(&proposals.warnings);
            states.retain(|old| proposals.states.iter().all(|new| new.name != old.name));
            states.extend(proposals.states);
        }
        Ok(scenario)
    }
}

const JUDGED: &str = "What is judged";
const STATES: &str = "Operating states";

fn load(text: &str) -> Result<(String, [f64; 2]), &'static str> {
    let read = || {
        let (bus, figures) = text.rsplit_once('=')?;
        let (mw, mvar) = figures.split_once('/')?;
        Some((bus.trim().to_owned(), [mw.trim().parse().ok()?, mvar.trim().parse().ok()?]))
    };
    read().ok_or("write a bus, its MW and its Mvar, as in 18=0.09/0.04")
}

/// `None` for all of them, which undoes a preset's or a file's range.
#[derive(Clone, Copy)]
struct Levels(Option<KvRange>);

impl std::str::FromStr for Levels {
    type Err = pmuplan_engine::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        (!["", "all"].contains(&text.trim())).then(|| text.parse()).transpose().map(Self)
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
