//! Fig. 4 and 5: how SCADA meters move the optimum, and how much they help.

use super::findings::{Axis, Chart, Style, Table, figure, objective, sites};
use super::run::{Halt, Run};
use crate::Study;
use crate::reports::{BusOverview, Overview, Status};
use crate::scenario::{Conditions, Method};

const MOST_METERS: usize = 4;
const MOST_UNITS: usize = 8;
/// The optimum of this many units says where the next meter goes.
const SHOWN_UNITS: usize = 4;

pub(super) fn run(run: &mut Run) -> Result<(), Halt> {
    let set_up = format!(
        "The best 1 to {MOST_UNITS} units, with 0 to {MOST_METERS} SCADA meters added. Each meter goes \
         to the first site of the last optimum of {SHOWN_UNITS} units that has none."
    );
    let mut errors = Table::new("Worst-case error (%) by number of units", &["Meters added"]);
    errors.columns.extend((1..=MOST_UNITS).map(|units| units.to_string()));
    let moves = Table::new(
        &format!("The best {SHOWN_UNITS} units"),
        &["Meters added", "At", "Sites", "Objective"],
    );
    let chart =
        Chart::new("Worst-case error by SCADA meters added", Axis::units(), Axis::worst_error());
    run.begin((MOST_METERS + 1) * MOST_UNITS, set_up, vec![moves, errors], vec![chart]);

    let (mut conditions, mut added, mut rows) = (run.bare_conditions(), Vec::new(), Vec::new());
    for meters in 0..=MOST_METERS {
        let (study, mut next, mut row) = (Study::new(run.feeder, &conditions)?, None, Vec::new());
        let label = if meters == 1 { "1 meter".into() } else { format!("{meters} meters") };
        for units in 1..=MOST_UNITS {
            let outcome = run.place(&study, units, Method::Auto)?;
            let percent = 100.0 * outcome.worst_error;
            let mark = if outcome.status == Status::Optimal { "" } else { " (unproven)" };
            run.findings.tables[1].add(meters, [figure(percent) + mark]);
            run.findings.charts[0].add(&label, meters, Style::Line, [units as f64, percent]);
            if units == SHOWN_UNITS {
                run.findings.tables[0]
                    .add(meters, [sites(&added), sites(&outcome.placement), objective(&outcome)]);
                let metered = scada_buses(&study.overview(), &conditions);
                next = outcome.placement.into_iter().find(|site| !metered.contains(site));
            }
            row.push(percent);
            run.step();
        }
        rows.push(row);
        let Some(next) = next else { break };
        added.push(next.clone());
        conditions.scada.push(next);
    }

    run.findings.steps = run.findings.done;
    let (meters, first, last) = (rows.len() - 1, &rows[0], &rows[rows.len() - 1]);
    if meters < MOST_METERS {
        run.note("Every site of the last optimum has a SCADA meter, so no more were added.");
    }
    let fall = |units: usize| 100.0 * (1.0 - last[units - 1] / first[units - 1]).max(0.0);
    run.note(format!(
        "With {meters} added, the worst-case error falls by {:.0} % at 1 unit, {:.0} % at {SHOWN_UNITS} and {:.0} % at {MOST_UNITS}.",
        fall(1), fall(SHOWN_UNITS), fall(MOST_UNITS)
    ));
    if run.is_paper_33() && meters == MOST_METERS {
        run.note(format!(
            "The paper finds 3 units with 4 meters about as good as 4 units with 3 meters and 5 units \
             with none. Here their errors are {} %, {} % and {} %.",
            figure(rows[4][2]), figure(rows[3][3]), figure(rows[0][4])
        ));
        run.note("The paper has these results only as pictures, and its text does not say where the meters went, so ours need not be at the same buses.");
    }
    Ok(())
}

/// By their usual names: the conditions may use an alias, in any letter case.
pub(super) fn scada_buses(overview: &Overview, conditions: &Conditions) -> Vec<String> {
    let listed: Vec<_> = conditions.scada.iter().map(|name| name.trim().to_lowercase()).collect();
    let has_meter = |bus: &&BusOverview| {
        bus.aliases.iter().chain([&bus.name]).any(|name| listed.contains(&name.to_lowercase()))
    };
    overview.buses.iter().filter(has_meter).map(|bus| bus.name.clone()).collect()
}
