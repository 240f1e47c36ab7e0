//! Fig. 7: each node's error under several placements, predicted and simulated.

use super::findings::{Axis, Chart, Scale, Style, Table, figure, sites};
use super::run::{Halt, Run};
use super::{published, units};
use crate::Study;
use crate::reports::{ByNode, Simulation, Status};

const UNITS: usize = 5;
const SEED: u64 = 1;
/// A chart shows an even sample of any more.
const MOST_NODES: usize = 600;
/// From p.u. to percent; degrees stay.
const SCALES: [f64; 2] = [100.0, 1.0];

pub(super) fn run(run: &mut Run) -> Result<(), Halt> {
    let study = Study::new(run.feeder, run.conditions)?;
    let nodes: Vec<_> = study.evaluate(&[])?.errors.into_keys().collect();
    let stride = nodes.len().div_ceil(MOST_NODES).max(1);
    let shown: Vec<_> = nodes.into_iter().step_by(stride).collect();
    let set_up = format!(
        "Several placements of {UNITS} units, each tried on the same random loads through the true \
         power flow, noisy meters and the estimator. Errors are root mean squares."
    );
    let columns = [
        "Placement",
        "Sites",
        "Trials",
        "Largest magnitude error (%)",
        "Simulated",
        "Largest angle error (°)",
        "Simulated",
        "Furthest from prediction (%)",
    ];
    let x = Axis::new(
        if run.feeder.three_phase { "Node" } else { "Bus" },
        "",
        Scale::Names(shown.clone()),
    );
    let charts =
        [("Error of the magnitude", "%"), ("Error of the angle", "°")].map(|(title, unit)| {
            Chart::new(title, x.clone(), Axis::new("Root mean square", unit, Scale::Log))
        });
    let steps = units::METHODS.len() + usize::from(run.is_paper_33());
    run.begin(steps, set_up, vec![Table::new("Predicted and simulated", &columns)], charts.into());

    let mut simulations = Vec::new();
    for group in 0..steps {
        let (label, placement, mark) = match units::METHODS.get(group) {
            Some(&(method, label)) => {
                let outcome = run.place(&study, UNITS, method)?;
                (
                    label,
                    outcome.placement,
                    if outcome.status == Status::TimeLimit { " (unproven)" } else { "" },
                )
            }
            None => ("Paper's optimum", published::names(published::OPTIMA[UNITS - 1].0), ""),
        };
        let clock = run.watch.clock(run.effort.time_limit_s);
        let simulation =
            run.unless_stopped(study.simulate_until(&placement, run.effort.trials, SEED, clock))?;
        let Simulation { predicted, observed, trials, .. } = &simulation;
        let table = &mut run.findings.tables[0];
        table.add(label, [sites(&placement) + mark, trials.to_string()]);
        for (part, chart) in run.findings.charts.iter_mut().enumerate() {
            table.add(
                label,
                [predicted, observed].map(|errors| figure(SCALES[part] * largest(errors, part))),
            );
            for (kind, errors, style) in
                [("predicted", predicted, Style::Line), ("simulated", observed, Style::Points)]
            {
                let name = format!("{label}, {kind}");
                for (x, node) in shown.iter().enumerate() {
                    chart.add(&name, group, style, [x as f64, SCALES[part] * errors[node][part]]);
                }
            }
        }
        table.add(label, [format!("{:.1}", 100.0 * mismatch(&simulation))]);
        simulations.push(simulation);
        run.step();
    }
    conclude(run, &simulations);
    if stride > 1 {
        run.note(format!("The charts show one node in {stride}; the table covers all."));
    }
    Ok(())
}

fn largest(errors: &ByNode, part: usize) -> f64 {
    errors.values().map(|pair| pair[part]).fold(0.0, f64::max)
}

/// As a share of the prediction. A node that is all but certain shows only rounding.
fn mismatch(simulation: &Simulation) -> f64 {
    let of_part = |part| {
        let least = 1e-4 * largest(&simulation.predicted, part);
        let pairs = simulation.predicted.values().zip(simulation.observed.values());
        pairs
            .filter(move |pair| pair.0[part] > least)
            .map(move |pair| (pair.1[part] / pair.0[part] - 1.0).abs())
    };
    (0..2).flat_map(of_part).fold(0.0, f64::max)
}

fn conclude(run: &mut Run, simulations: &[Simulation]) {
    let optimum = &simulations[0];
    run.note(format!(
        "With the optimum, the simulated errors are within {:.1} % of the predicted ones everywhere. \
         The prediction is of first order, and leaves out that a load's current follows its voltage.",
        100.0 * mismatch(optimum)
    ));
    let [magnitudes, angles] = [0, 1].map(|part| {
        let is_least = |(node, own): &(&String, &[f64; 2])| {
            simulations[1..units::METHODS.len()]
                .iter()
                .all(|other| own[part] <= other.predicted[*node][part])
        };
        optimum.predicted.iter().filter(is_least).count()
    });
    run.note(format!(
        "Of {} nodes, the optimum is at least as good as both heuristics at {magnitudes} in magnitude \
         and {angles} in angle. It lowers the worst combination of errors, not each one.",
        optimum.predicted.len()
    ));
    let unsolved = optimum.unsolved;
    if unsolved > 0 {
        run.note(format!("{unsolved} draws had no power flow and are left out."));
    }
    if run.is_paper_33() {
        run.note("The paper finds its optimum better than both heuristics in magnitude and in angle. It gives the errors only as a picture.");
    }
}
