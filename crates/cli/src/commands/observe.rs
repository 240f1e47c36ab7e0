//! The command `observe`.

use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use clap::Args;
use pmuplan_engine::observability::{Observer, compare};
use pmuplan_engine::reports::{
    Comparison, Coverage, ObservablePlacement, Seen, Status, StoppedBy, written,
};
use pmuplan_engine::scenario::{Goal, Observability, Scenario};
use serde::Serialize;

use crate::flags::SearchFlags;
use crate::lists::{Buses, buses};
use crate::output::{Output, note, warn};
use crate::progress;
use crate::setting::Setting;
use crate::tables::{assumed, columns, error, sites, status};

const PROGRESS_INTERVAL: Duration = Duration::from_secs(1);

#[derive(Args)]
pub struct Flags {
    /// Each bus with no load and no generator gives an equation
    #[arg(long, overrides_with = "no_zero_injection")]
    zero_injection: bool,
    /// Undo that, where a scenario asks for it
    #[arg(long, hide_short_help = true)]
    no_zero_injection: bool,
    /// The most circuits that a new unit reads [default: as many as its device can]
    #[arg(long, value_name = "C")]
    circuits: Option<usize>,
    /// In place of a search: what these new units see, each BUS or BUS/CIRCUIT+CIRCUIT@DEVICE
    #[arg(long, value_name = "UNITS")]
    at: Vec<Buses>,
    /// Also give the error that the units leave, and the fewest that reach it if placed for accuracy
    #[arg(long)]
    compare: bool,
    /// As --compare, but with the fewest that reach this error, in p.u.
    #[arg(long, value_name = "E", allow_negative_numbers = true)]
    target: Option<f64>,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    setting: Setting,
}

#[derive(Serialize)]
struct Answer {
    #[serde(flatten)]
    found: Found,
    #[serde(skip_serializing_if = "Option::is_none")]
    comparison: Option<Comparison>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Found {
    Given(Coverage),
    Searched(ObservablePlacement),
}

impl Found {
    fn coverage(&self) -> &Coverage {
        match self {
            Self::Given(coverage) => coverage,
            Self::Searched(placement) => &placement.coverage,
        }
    }
}

pub fn run(flags: &Flags, output: Output) -> Result<()> {
    let started = Instant::now();
    let mut scenario = flags.scenario()?;
    let observer = Observer::new(&*scenario.load_feeder()?, &scenario.conditions)?;
    warn(observer.warnings());
    let found = match buses(&flags.at) {
        Some(placement) => Found::Given(observer.check(&scenario.question, &placement)?),
        None => Found::Searched(search(&observer, &scenario, started)?),
    };
    warn(&found.coverage().warnings);
    let placement = written(&found.coverage().units);
    let has_placement = match &found {
        Found::Given(_) => true,
        Found::Searched(best) => meets(&best.coverage, &scenario),
    };
    let comparison = match flags.compare || flags.target.is_some() {
        true if has_placement => {
            Some(compare(&scenario, &placement, flags.target, &mut progress::watch()))
        }
        true => {
            warn(&["There is no observable placement to compare.".into()]);
            None
        }
        false => None,
    };
    // A comparison that fails, as for want of a power flow, must not lose the placement.
    let (comparison, failure) = match comparison.transpose() {
        Ok(comparison) => (comparison, None),
        Err(failure) => (None, Some(failure)),
    };
    output.show(&Answer { found, comparison }, |answer| table(answer, &scenario))?;
    scenario.placement = has_placement.then_some(placement);
    flags.setting.save(&scenario)?;
    failure.map_or(Ok(()), |failure| Err(anyhow::Error::from(failure).context("no comparison")))
}

impl Flags {
    fn scenario(&self) -> Result<Scenario> {
        if let Some(target) = self.target.filter(|&target| !(target > 0.0 && target.is_finite())) {
            bail!("target: it must be an error above 0, not {target}");
        }
        let mut scenario = self.setting.scenario()?;
        self.search.apply(&mut scenario);
        let mut rules = match scenario.question.goal {
            Goal::Observable(saved) => saved,
            _ => Observability::default(),
        };
        rules.zero_injection =
            (rules.zero_injection || self.zero_injection) && !self.no_zero_injection;
        rules.circuits = self.circuits.or(rules.circuits);
        scenario.question.goal = Goal::Observable(rules);
        if !scenario.conditions.zib.is_empty() && !rules.zero_injection {
            warn(&["The emptied buses give no equation without --zero-injection.".into()]);
        }
        Ok(scenario)
    }
}

/// The time limit, and the time reported, count from `started`.
fn search(
    observer: &Observer,
    scenario: &Scenario,
    started: Instant,
) -> Result<ObservablePlacement> {
    let (mut settings, set_up_s) = (scenario.search, started.elapsed().as_secs_f64());
    if settings.time_limit_s > 0.0 {
        settings.time_limit_s = (settings.time_limit_s - set_up_s).max(0.0);
    }
    let mut last = Instant::now();
    let mut watch = progress::watch().on_observable(move |best| {
        if last.elapsed() >= PROGRESS_INTERVAL {
            last = Instant::now();
            let (cost, bound) = (best.coverage.cost, best.bound.unwrap_or_default());
            note(format_args!("{:.1} s: cost {cost}, bound {bound}", best.seconds));
        }
    });
    let mut best = observer.place(&scenario.question, &settings, &mut watch)?;
    best.seconds += set_up_s;
    if best.status == Status::Infeasible {
        warn(&[format!(
            "No allowed placement sees these along with the rest: {}. Allow more sites or \
             circuits, or leave them out with --watch or --watch-kv.",
            list(&best.unseeable)
        )]);
    }
    Ok(best)
}

fn meets(coverage: &Coverage, scenario: &Scenario) -> bool {
    coverage.observable && (!scenario.question.survive_loss || coverage.indispensable.is_empty())
}

fn list(names: &[String]) -> String {
    if names.is_empty() { "none".into() } else { names.join(", ") }
}

fn table(Answer { found, comparison }: &Answer, scenario: &Scenario) -> String {
    let after_loss = if scenario.question.survive_loss { " after any one loss" } else { "" };
    let text = match found {
        Found::Given(coverage) => {
            let verdict = match (coverage.observable, meets(coverage, scenario)) {
                (true, true) => format!("observable{after_loss}"),
                (true, false) => {
                    "observable, but not after the loss of an indispensable unit".into()
                }
                (false, _) => "not observable".into(),
            };
            format!("{}\n{}Result            {verdict}", sights(coverage), summary(coverage))
        }
        Found::Searched(best) if best.status == Status::Infeasible => format!(
            "No allowed placement is observable{after_loss}.\nCannot be seen    {}",
            list(&best.unseeable)
        ),
        Found::Searched(best) => {
            let found = match meets(&best.coverage, scenario) {
                true => summary(&best.coverage),
                false => format!("No placement that was found is observable{after_loss}.\n"),
            };
            let verdict = match (best.status, best.stopped_by) {
                (Status::Optimal, _) => "proven optimal",
                (_, Some(StoppedBy::Time)) => "not proven (out of time)",
                (_, Some(StoppedBy::User)) => "not proven (stopped)",
                (_, Some(StoppedBy::Memory)) => "not proven (out of memory)",
                _ => "not proven",
            };
            let (bound, seconds) = (best.bound.unwrap_or_default(), best.seconds);
            format!(
                "{found}Bound             {bound}\nResult            {verdict}, in {seconds:.3} s"
            )
        }
    };
    match comparison {
        Some(comparison) => format!("{text}\n\n{}", compared(found, comparison, scenario)),
        None => text,
    }
}

fn sights(coverage: &Coverage) -> String {
    let rows = coverage.buses.iter().map(|bus| {
        let nodes: Vec<_> = bus.unseen_nodes.iter().map(u8::to_string).collect();
        let how = match bus.seen {
            Seen::Unit => "its own unit".into(),
            Seen::Neighbour => format!("the unit at {}", bus.by.join(", and at ")),
            Seen::Equation => "an equation".into(),
            _ if nodes.is_empty() => "nothing".into(),
            _ => format!("nothing, at node {}", nodes.join(", ")),
        };
        [bus.bus.clone(), how]
    });
    columns(["Bus", "Seen by"], rows)
}

fn summary(coverage: &Coverage) -> String {
    let (units, cost) = (coverage.units.len(), coverage.cost);
    let count = |seen| coverage.buses.iter().filter(|bus| bus.seen == seen).count();
    let [own, near, solved] = [Seen::Unit, Seen::Neighbour, Seen::Equation].map(count);
    let mut text =
        format!("Units at          {}\nUnits             {units}", sites(&coverage.units));
    if cost != units as f64 {
        text += &format!(", at a cost of {cost}");
    }
    text += &format!(
        "\nBuses seen        {} of {}: {own} by their own unit, {near} by a neighbour's, {solved} \
         by an equation\n",
        own + near + solved,
        coverage.buses.len()
    );
    if !coverage.observable {
        text += &format!("Unseen            {}\n", list(&coverage.unseen));
    }
    let indispensable = match units > 1 && coverage.indispensable == coverage.units {
        true => "all of them".into(),
        false => sites(&coverage.indispensable),
    };
    text + &format!("Indispensable     {indispensable}\n")
}

fn compared(found: &Found, comparison: &Comparison, scenario: &Scenario) -> String {
    let (Comparison { worst_error, target, accurate, .. }, given) = (comparison, found.coverage());
    let shown = |value: &f64| error(*value, &scenario.conditions);
    let row = |name: &str, units: usize, cost: f64, error: &f64| {
        [name.to_owned(), units.to_string(), cost.to_string(), shown(error)]
    };
    let first = if matches!(found, Found::Given(_)) { "As given" } else { "For observability" };
    let rows = [
        row(first, given.units.len(), given.cost, worst_error),
        row("For accuracy", accurate.units.len(), accurate.cost, &accurate.worst_error),
    ];
    let error = if scenario.question.survive_loss { "Error after the worst loss" } else { "Error" };
    let reached = match accurate.target_met {
        Some(true) => "reached",
        _ => "not reached from the sites for accuracy, which leave out the sources",
    };
    format!(
        "{}\nFor accuracy, at  {}\nTarget            {}, {reached}; {}{}",
        columns(["Placed", "Units", "Cost", error], rows),
        sites(&accurate.units),
        shown(target),
        status(accurate),
        assumed(&accurate.assumptions)
    )
}
