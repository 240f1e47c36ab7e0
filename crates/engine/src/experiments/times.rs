//! Table IV and Fig. 9: how long each exact method takes, and how its bound closes.

use super::findings::{Axis, Chart, Scale, Style, Table, beats, figure, objective};
use super::published;
use super::run::{Halt, Run};
use crate::Study;
use crate::reports::{Milestone, Outcome, Status};
use crate::scenario::Method;

const MOST_UNITS: usize = 8;
const TRACED_UNITS: usize = 4;
const MOST_MILESTONES: usize = 150;
/// A browser's clock is no finer.
const LEAST_SECONDS: f64 = 1e-4;
/// The first four are the paper's, in the order of its table.
const METHODS: [(Method, &str); 5] = [
    (Method::Benders, "Benders"),
    (Method::BendersClassic, "Classic Benders"),
    (Method::CuttingPlane, "Cutting plane"),
    (Method::BranchAndBound, "Branch and bound"),
    (Method::Auto, "Default"),
];

pub(super) fn run(run: &mut Run) -> Result<(), Halt> {
    let (study, limit) = (Study::new(run.feeder, run.conditions)?, run.effort.time_limit_s);
    let set_up = format!(
        "Each exact method on 1 to {MOST_UNITS} units, for up to {limit} s. From {TRACED_UNITS} units \
         on, a method that runs out of time is not tried on more. The default is the tree search, \
         unless the feeder has too many loops."
    );
    let columns = [&["Units"], &METHODS.map(|method| method.1)[..], &["Objective"]].concat();
    let mut tables = vec![Table::new("Our seconds to a proof", &columns)];
    let time = || Axis::new("Time", "s", Scale::Log);
    let traced = format!("Best objective and bound for {TRACED_UNITS} units");
    let mut charts = vec![
        Chart::new("Time to a proof", Axis::units(), time()),
        Chart::new(&traced, time(), Axis::objective(Scale::Log)),
    ];
    if run.is_paper_33() {
        tables.push(published_times(&mut charts[0]));
    }
    run.begin(METHODS.len() * MOST_UNITS, set_up, tables, charts);

    let (mut reach, mut disputes) = ([0; METHODS.len()], 0);
    for units in 1..=MOST_UNITS {
        let mut outcomes = Vec::new();
        for (group, (method, label)) in METHODS.into_iter().enumerate() {
            let mut cell = "not tried".to_owned();
            if units <= TRACED_UNITS || reach[group] + 1 == units {
                let outcome = run.place(&study, units, method)?;
                cell = format!("over {limit}");
                if outcome.status == Status::Optimal {
                    let seconds = outcome.seconds.max(LEAST_SECONDS);
                    (reach[group], cell) = (units, figure(seconds));
                    run.findings.charts[0].add(label, group, Style::Line, [units as f64, seconds]);
                }
                if units == TRACED_UNITS {
                    trace(&mut run.findings.charts[1], label, group, &outcome);
                }
                outcomes.push(outcome);
            }
            run.findings.tables[0].add(units, [cell]);
            run.step();
        }
        let highest = outcomes.iter().map(|outcome| outcome.objective).fold(0.0, f64::max);
        let proofs = || outcomes.iter().filter(|outcome| outcome.status == Status::Optimal);
        disputes += proofs().filter(|outcome| beats(highest, outcome.objective)).count();
        let best =
            proofs().next_back().or(outcomes.iter().find(|outcome| outcome.objective == highest));
        run.findings.tables[0].add(units, [best.map(objective).unwrap_or_default()]);
    }
    conclude(run, reach, disputes);
    Ok(())
}

fn published_times(chart: &mut Chart) -> Table {
    let columns = [
        "Units",
        "Proposed (Benders)",
        "Method 1 (classic)",
        "Method 2 (cutting plane)",
        "Method 3 (branch and bound)",
        "Objective",
    ];
    let mut table = Table::new("The paper's seconds, from Table IV", &columns);
    for (units, (_, objective)) in (1..).zip(published::OPTIMA) {
        for (group, seconds) in published::SECONDS.iter().enumerate() {
            let seconds = seconds.get(units - 1).map(|&seconds| f64::from(seconds));
            let whole =
                |seconds| if seconds < 1e3 { format!("{seconds}") } else { figure(seconds) };
            table.add(units, [seconds.map_or("not given".into(), whole)]);
            let label = format!("{}, paper", METHODS[group].1);
            seconds
                .into_iter()
                .for_each(|y| chart.add(&label, group, Style::Dashed, [units as f64, y]));
        }
        table.add(units, [figure(objective)]);
    }
    table
}

fn trace(chart: &mut Chart, label: &str, group: usize, outcome: &Outcome) {
    // Even on a logarithmic axis: the last milestone of each slice of it.
    let slices = MOST_MILESTONES as f64 / (outcome.seconds / LEAST_SECONDS).ln().max(1.0);
    let slice = |at: &Milestone| (slices * (at.seconds / LEAST_SECONDS).ln()) as usize;
    let end =
        Milestone { seconds: outcome.seconds, objective: outcome.objective, bound: outcome.bound };
    let history = [&outcome.history[..], &[end]].concat();
    for at in history.chunk_by(|a, b| slice(a) == slice(b)).filter_map(<[_]>::last) {
        let seconds = at.seconds.max(LEAST_SECONDS);
        chart.add(&format!("{label}, best"), group, Style::Step, [seconds, at.objective]);
        if let Some(bound) = at.bound {
            chart.add(&format!("{label}, bound"), group, Style::DashedStep, [seconds, bound]);
        }
    }
}

fn conclude(run: &mut Run, reach: [usize; METHODS.len()], disputes: usize) {
    let reach = METHODS.iter().zip(reach).map(|(method, units)| format!("{} {units}", method.1));
    let (reach, limit) = (reach.collect::<Vec<_>>().join(", "), run.effort.time_limit_s);
    run.note(format!("The most units proven within {limit} s: {reach}."));
    run.note(match disputes {
        0 => "Wherever two methods end with a proof, their objectives agree.".into(),
        _ => format!("{disputes} proofs are beaten by another method's placement. That is a fault in pmuplan."),
    });
    if run.is_paper_33() {
        run.note(
            "The paper's times are from Gurobi, MOSEK and YALMIP on another machine, with a \
             semidefinite program for each subproblem. Here a subproblem is an eigenvector, and \
             Benders has stronger cuts than the paper's. Compare the order of the methods, not the seconds.",
        );
    }
}
