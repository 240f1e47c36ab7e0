//! Results as short tables for a person.

use pmuplan_engine::reports::{Evaluation, Flow, Outcome, Overview, SiteEffect, Status};
use pmuplan_engine::scenario::{Goal, Question};

use crate::commands::{Builtin, Explanation};

/// Long lists show only their head; `--json` has the rest.
const SHOWN: usize = 8;

/// Aligns the columns, each to the left.
pub fn columns<const N: usize>(
    headings: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> String {
    let rows: Vec<_> = std::iter::once(headings.map(str::to_owned)).chain(rows).collect();
    let widths: [usize; N] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0)
    });
    let line = |row: &[String; N]| {
        let cells = row
            .iter()
            .zip(widths)
            .map(|(cell, width)| cell.clone() + &" ".repeat(width - cell.chars().count() + 2));
        cells.collect::<String>().trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

/// Four significant digits, or the whole part.
pub fn figure(value: f64) -> String {
    let decimals = if value == 0.0 { 0.0 } else { 3.0 - value.abs().log10().floor() };
    format!("{value:.*}", decimals.clamp(0.0, 12.0) as usize)
}

pub fn percent(share: f64) -> String {
    format!("{} %", figure(100.0 * share))
}

fn sites(placement: &[String]) -> String {
    if placement.is_empty() { "none".into() } else { placement.join(", ") }
}

fn gap(outcome: &Outcome) -> String {
    outcome.bound.map_or("unknown".into(), |bound| {
        format!("{:.2} %", 100.0 * (bound / outcome.objective - 1.0))
    })
}

fn status(outcome: &Outcome) -> &'static str {
    match outcome.status {
        Status::Optimal => "proven optimal",
        Status::Heuristic => "heuristic",
        _ => "not proven",
    }
}

pub fn feeders(entries: &[Builtin]) -> String {
    columns(["Name", "Feeder"], entries.iter().map(|entry| [entry.name.into(), entry.title.into()]))
}

pub fn flow(overview: &Overview, flow: &Flow) -> String {
    let rows = flow
        .nodes
        .iter()
        .map(|(node, [pu, degrees])| [node.clone(), format!("{pu:.5}"), format!("{degrees:9.4}")]);
    let power = |[mw, mvar]: [f64; 2]| format!("{} MW, {} Mvar", figure(mw), figure(mvar));
    format!(
        "{}\nFeeder          {}: {} buses, {}, {}\nLoad            {}\nGeneration      {}\nLowest voltage  {:.4} p.u. at {}",
        columns(["Node", "p.u.", "  Degrees"], rows),
        overview.name,
        overview.buses.len(),
        if overview.three_phase { "three-phase" } else { "balanced" },
        if overview.loops == 0 { "radial" } else { "meshed" },
        power(overview.load_mva),
        power(overview.generation_mva),
        overview.lowest_voltage_pu,
        overview.lowest_voltage_node,
    )
}

pub fn evaluation(evaluation: &Evaluation) -> String {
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

pub fn outcome(outcome: &Outcome, question: &Question) -> String {
    let mut text = match (outcome.target_met, outcome.status) {
        (Some(false), Status::Optimal) => {
            "No placement reaches the target. The best that can be reached:\n".into()
        }
        (Some(false), _) => "No placement that was found reaches the target.\n".into(),
        _ => String::new(),
    };
    text += &format!("Units at          {}\n", sites(&outcome.placement));
    if !matches!(question.goal, Goal::Units(_)) || !question.costs.is_empty() {
        text += &format!(
            "Cost              {} for {} units\n",
            (outcome.cost * 1e6).round() / 1e6,
            outcome.placement.len()
        );
    }
    let condition = if question.survive_loss { " after the worst loss of one unit" } else { "" };
    text += &format!(
        "Worst-case error  {}{condition}\nObjective         {}\n",
        percent(outcome.worst_error),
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

pub fn progress(outcome: &Outcome) -> String {
    let (units, error) = (outcome.placement.len(), percent(outcome.worst_error));
    format!(
        "{:.1} s: {units} units, worst-case error {error}, gap {}",
        outcome.seconds,
        gap(outcome)
    )
}

pub fn sweep(outcomes: &[Outcome]) -> String {
    let row = |outcome: &Outcome| {
        [
            outcome.pmus.unwrap_or_default().to_string(),
            outcome.method.name().into(),
            percent(outcome.worst_error),
            figure(outcome.objective),
            gap(outcome),
            status(outcome).into(),
            format!("{:.3}", outcome.seconds),
            sites(&outcome.placement),
        ]
    };
    columns(
        ["Units", "Method", "Worst error", "Objective", "Gap", "Result", "Seconds", "Placement"],
        outcomes.iter().map(row),
    )
}

pub fn explanation(explanation: &Explanation) -> String {
    let effects = |heading: &str, effects: &[SiteEffect], shown: usize| {
        let row = |effect: &SiteEffect| {
            [
                effect.bus.clone(),
                percent(effect.worst_error),
                format!("× {:.3}", effect.worst_error / explanation.worst_error),
            ]
        };
        columns([heading, "Worst error", "Change"], effects.iter().take(shown).map(row))
    };
    let causes = explanation.worst_pattern.causes.iter().take(SHOWN).map(|cause| {
        let [kw, kvar] = cause.extra_demand_mva.map(|mva| figure(1e3 * mva));
        [cause.bus.clone(), percent(cause.share), kw, kvar]
    });
    let stages = explanation.rollout.iter().zip(1..).map(|(stage, number): (_, usize)| {
        let behind = format!(
            "{:.1} %",
            100.0 * (stage.worst_error / stage.optimum.worst_error - 1.0).max(0.0)
        );
        [
            number.to_string(),
            stage.bus.clone(),
            percent(stage.worst_error),
            behind,
            status(&stage.optimum).into(),
        ]
    });
    let parts = [
        Some(format!(
            "Units at          {}\nWorst-case error  {}\n",
            sites(&explanation.placement),
            percent(explanation.worst_error)
        )),
        Some(effects("Without the unit at", &explanation.losses, usize::MAX)),
        Some(effects("With one more at", &explanation.additions, SHOWN)),
        explanation
            .alternatives
            .as_ref()
            .map(|alternatives| effects("With the unit moved to", alternatives, SHOWN)),
        Some(columns(["Worst pattern caused at", "Share", "Extra kW", "Extra kvar"], causes)),
        Some(columns(
            ["Stage", "Buy for", "Worst error", "Above the best", "That best is"],
            stages,
        )),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join("\n")
}
