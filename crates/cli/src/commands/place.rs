//! The command `place`.

use std::time::Instant;

use anyhow::Result;
use clap::Args;
use pmuplan_engine::reports::{Outcome, Status, written};
use pmuplan_engine::scenario::{Conditions, Goal, Method, Scenario};

use crate::flags::{GoalFlags, SearchFlags, named, set};
use crate::order::OrderFlags;
use crate::output::Output;
use crate::setting::{Setting, search, study};
use crate::tables::{assumed, error_line, figure, findings, gap, sites, status};

const METHODS: &str = "auto (default), tree, benders, benders-classic, cutting-plane, branch-and-bound, greedy, relaxation or enumerate";

#[derive(Args)]
pub struct Flags {
    #[command(flatten)]
    goal: GoalFlags,
    #[arg(long, value_parser = named::<Method>, help = METHODS)]
    method: Option<Method>,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    setting: Setting,
    #[command(flatten)]
    order: OrderFlags,
}

pub fn run(flags: &Flags, output: Output) -> Result<()> {
    let started = Instant::now();
    let mut scenario = flags.setting.posing(&flags.goal)?;
    flags.search.apply(&mut scenario);
    set(&mut scenario.search.method, flags.method);
    let study = study(&scenario)?;
    flags.order.check(&study, &scenario.question)?;
    let outcome = search(&study, &scenario, started)?;
    let placement = written(&outcome.units);
    let Conditions { within, states, .. } = &scenario.conditions;
    let details = match within.is_empty() && states.is_empty() {
        true => String::new(),
        false => findings(&study.evaluate(&placement)?, &scenario.conditions),
    };
    output.show(&outcome, |outcome| {
        table(outcome, &scenario) + &details + &assumed(&outcome.assumptions)
    })?;
    flags.order.write(&study, &placement, &scenario.question)?;
    // The process ends next, which frees a large study far sooner.
    std::mem::forget(study);
    scenario.placement = Some(placement);
    flags.setting.save(&scenario)
}

fn table(outcome: &Outcome, Scenario { question, conditions, .. }: &Scenario) -> String {
    let mut text = match (outcome.target_met, outcome.status) {
        (Some(false), Status::Optimal) => {
            "No placement reaches the target. The best that can be reached:\n".into()
        }
        (Some(false), _) => "No placement that was found reaches the target.\n".into(),
        _ => String::new(),
    };
    text += &format!("Units at          {}\n", sites(&outcome.units));
    if !matches!(question.goal, Goal::Units(_)) || outcome.cost != outcome.placement.len() as f64 {
        text +=
            &format!("Cost              {} for {} units\n", outcome.cost, outcome.placement.len());
    }
    let condition = if question.survive_loss { " after the worst loss of one unit" } else { "" };
    text += &format!(
        "{}{condition}\nObjective         {}\n",
        error_line(outcome.worst_error, conditions),
        figure(outcome.objective)
    );
    if let Some(bound) = outcome.bound {
        text += &format!("Bound             {} (gap {})\n", figure(bound), gap(outcome));
    }
    text + &format!(
        "Result            {}, by {} in {:.3} s",
        status(outcome),
        outcome.method.name(),
        outcome.seconds
    )
}
