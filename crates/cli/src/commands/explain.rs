//! The command `explain`.

use std::time::Instant;

use anyhow::Result;
use clap::Args;
use pmuplan_engine::reports::{Evaluation, SiteEffect, Stage, Unit, WorstPattern, written};
use pmuplan_engine::scenario::Conditions;
use serde::Serialize;

use crate::flags::{GoalFlags, SearchFlags, set};
use crate::lists::{Buses, buses};
use crate::output::Output;
use crate::progress;
use crate::setting::{Setting, search, study};
use crate::tables::{assumed, columns, error, error_line, figure, percent, sites, status};

/// Long lists show only their head; `--json` has the rest.
const SHOWN: usize = 8;

#[derive(Args)]
pub struct Flags {
    /// New units, each BUS or BUS/CIRCUIT+CIRCUIT@DEVICE; without it, the best placement for the question
    #[arg(long, value_name = "UNITS")]
    at: Vec<Buses>,
    /// Also list the next-best sites for the unit at this bus
    #[arg(long, value_name = "BUS")]
    unit: Option<String>,
    #[command(flatten)]
    goal: GoalFlags,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    setting: Setting,
}

#[derive(Serialize)]
struct Explanation {
    placement: Vec<String>,
    units: Vec<Unit>,
    #[serde(skip_serializing_if = "String::is_empty")]
    assumptions: String,
    worst_error: f64,
    losses: Vec<SiteEffect>,
    additions: Vec<SiteEffect>,
    #[serde(skip_serializing_if = "Option::is_none")]
    alternatives: Option<Vec<SiteEffect>>,
    worst_pattern: WorstPattern,
    rollout: Vec<Stage>,
}

pub fn run(flags: &Flags, output: Output) -> Result<()> {
    let started = Instant::now();
    let (at, goal) = (buses(&flags.at), flags.goal.goal());
    let mut scenario = match at {
        Some(_) => flags.setting.scenario()?,
        None => flags.setting.posing(&flags.goal)?,
    };
    set(&mut scenario.question.goal, goal);
    flags.search.apply(&mut scenario);
    scenario.placement = at.or(scenario.placement.filter(|_| goal.is_none()));
    let study = study(&scenario)?;
    let placement = match scenario.placement.take() {
        Some(given) => given,
        None => written(&search(&study, &scenario, started)?.units),
    };
    let (question, watch) = (&scenario.question, &mut progress::watch());
    let Evaluation { placement: buses, units, assumptions, worst_error, .. } =
        study.evaluate(&placement)?;
    let placement = written(&units);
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
        placement: buses,
        units,
        assumptions,
        worst_error,
    };
    output.show(&explanation, |explanation| table(explanation, &scenario.conditions))?;
    scenario.placement = Some(placement);
    flags.setting.save(&scenario)
}

fn table(explanation: &Explanation, conditions: &Conditions) -> String {
    let effects = |heading: &str, effects: &[SiteEffect], shown: usize| {
        let row = |effect: &SiteEffect| {
            [
                effect.unit.written.clone(),
                error(effect.worst_error, conditions),
                format!("× {:.3}", effect.worst_error / explanation.worst_error),
            ]
        };
        columns([heading, "Worst error", "Change"], effects.iter().take(shown).map(row))
    };
    let causes = explanation.worst_pattern.causes.iter().take(SHOWN).map(|cause| {
        let [kw, kvar] = cause.extra_demand_mva.map(|mva| figure(1e3 * mva));
        [cause.bus.clone(), percent(cause.share), kw, kvar]
    });
    let common = Some(explanation.worst_pattern.common_share).filter(|&share| share > 0.0);
    let common = common
        .map(|share| ["all loads together".into(), percent(share), String::new(), String::new()]);
    let causes = common.into_iter().chain(causes);
    let stages = explanation.rollout.iter().zip(1..).map(|(stage, number): (_, usize)| {
        let behind = format!(
            "{:.1} %",
            100.0 * (stage.worst_error / stage.optimum.worst_error - 1.0).max(0.0)
        );
        [
            number.to_string(),
            stage.unit.written.clone(),
            error(stage.worst_error, conditions),
            behind,
            status(&stage.optimum).into(),
        ]
    });
    let parts = [
        Some(format!(
            "Units at          {}\n{}\n",
            sites(&explanation.units),
            error_line(explanation.worst_error, conditions)
        )),
        Some(effects("Without the unit at", &explanation.losses, usize::MAX)),
        Some(effects("With one more at", &explanation.additions, SHOWN)),
        explanation
            .alternatives
            .as_ref()
            .map(|alternatives| effects("With the unit moved to", alternatives, SHOWN)),
        Some(columns(["Worst pattern caused at", "Share", "Extra kW", "Extra kvar"], causes)),
        Some(
            columns(["Stage", "Buy for", "Worst error", "Above the best", "That best is"], stages)
                + "The order goes by the error removed, and the best by the number of units; prices play no part.",
        ),
    ];
    let text = parts.into_iter().flatten().collect::<Vec<_>>().join("\n");
    text.trim_end().to_owned() + &assumed(&explanation.assumptions)
}
