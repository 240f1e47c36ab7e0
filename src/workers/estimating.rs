//! The requests about meter readings.

use pmuplan_engine::reports::{ByNode, Estimate, FitTest, Suspect, text_cell};
use pmuplan_engine::scenario::{Fault, ReadingsView};

use super::solving::{Case, LEAST_LIVE_PU};
use super::{Answer, encode};
use crate::drawing::numbers::{count, significant};
use crate::readings::{Estimated, ReadingsOrder, Suspicion};

pub fn answer(case: &Case, placement: &[String], order: &str) -> Answer {
    let simulated = |view: ReadingsView| {
        let simulate = |seed: u32| case.study.simulated_table(placement, seed.into(), view.fault);
        view.seed.map(simulate).transpose()
    };
    Ok(match serde_json::from_str(order)? {
        ReadingsOrder::Sheet(view) => match simulated(view)? {
            Some(readings) => readings.to_csv().into(),
            None => case.study.blank_readings(placement)?.into(),
        },
        ReadingsOrder::Estimate(view, file) => {
            let readings = simulated(view)?.map_or_else(|| serde_json::from_str(&file), Ok)?;
            encode(&arranged(case, case.study.estimate_from(&readings, placement, view.treatment)?))
        }
    })
}

fn arranged(case: &Case, estimate: Estimate) -> Estimated {
    let Estimate { nodes, errors, suspects, readings, test, mut warnings, .. } = estimate;
    let FitTest { chi_squared, degrees_of_freedom, p_value, alarm, .. } = test;
    warnings.retain(|warning| suspects.iter().all(|suspect| suspect.message != *warning));
    let flow = case.study.flow().nodes;
    let shade = |(node, [pu, degrees]): (&String, &[f64; 2])| {
        let prior = flow.get(node).filter(|prior| prior[0] >= LEAST_LIVE_PU)?;
        Some((node.clone(), [*pu, (degrees - prior[1] + 180.0).rem_euclid(360.0) - 180.0]))
    };
    let shades: ByNode = nodes.iter().filter_map(shade).collect();
    let end = |pick: fn(f64, f64) -> f64| {
        [0, 1].map(|i| shades.values().map(|pair| pair[i]).reduce(pick).unwrap_or_default())
    };
    Estimated {
        alarm,
        verdict: match suspects.len() {
            0 if alarm => "The readings do not fit".into(),
            0 => "The readings fit".into(),
            number => count(number, "suspect", "suspects"),
        },
        fit: format!(
            "The estimate rests on {}. Chi-squared is {} on {} of freedom; sound readings fit as \
             badly {}.",
            count(readings, "row", "rows"),
            significant(chi_squared, 3),
            count(degrees_of_freedom, "degree", "degrees"),
            match p_value {
                ..0.001 => "less than once in 1,000 times".into(),
                _ => format!("{}\u{a0}% of the time", significant(100.0 * p_value, 2)),
            }
        ),
        suspects: suspects.into_iter().map(suspicion).collect(),
        notes: warnings,
        voltages: case.by_bus(&nodes),
        range: [end(f64::min), end(f64::max)],
        shades: case.by_bus(&shades),
        csv: csv(&nodes, &errors),
        errors: case.by_bus(&errors),
    }
}

fn suspicion(Suspect { fault, buses, message, .. }: Suspect) -> Suspicion {
    let buses = if fault == Fault::TapOrSource { Vec::new() } else { buses };
    Suspicion { title: fault.title().into(), message, buses }
}

fn csv(nodes: &ByNode, errors: &ByNode) -> String {
    let mut table =
        "node,magnitude_pu,angle_degrees,magnitude_error_pu,angle_error_degrees\r\n".to_owned();
    for (node, [pu, degrees]) in nodes {
        let errors = errors.get(node).map_or(",".into(), |[a, b]| format!("{a:.4e},{b:.4e}"));
        table += &format!("{},{pu:.6},{degrees:.4},{errors}\r\n", text_cell(node));
    }
    table
}
