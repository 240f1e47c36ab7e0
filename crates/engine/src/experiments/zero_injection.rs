//! Table I: the two ways to treat a zero injection, as more buses lose their load.

use super::findings::{Axis, Chart, Scale, Style, Table, beats, figure, objective, sites, span};
use super::published;
use super::run::{Halt, Run};
use crate::Study;
use crate::reports::Outcome;
use crate::scenario::{Method, ZibMethod};

const UNITS: usize = 4;
const METHODS: [(ZibMethod, &str); 2] =
    [(ZibMethod::Substitute, "Substitute"), (ZibMethod::Eliminate, "Eliminate")];

pub(super) fn run(run: &mut Run) -> Result<(), Halt> {
    let mut conditions = run.bare_conditions();
    let emptied = match run.is_paper_33() {
        true => published::names(&published::ZERO_INJECTION_BUSES),
        false => spread_loads(&Study::new(run.feeder, &conditions)?),
    };
    let set_up = format!(
        "The best {UNITS} units, as one bus after another loses its load. Substitute gives such a \
         bus a tiny load and lets it take a unit; eliminate does neither."
    );
    let columns =
        ["Buses emptied", "Substitute: sites", "Objective", "Eliminate: sites", "Objective"];
    let mut tables = vec![Table::new("Our results", &columns)];
    tables.extend(run.is_paper_33().then(|| Table::new("The paper's Table I", &columns)));
    let x = Axis::new("Buses emptied", "", Scale::Count);
    let chart = Chart::new("Objective by zero-injection method", x, Axis::objective(Scale::Linear));
    run.begin(METHODS.len() * (emptied.len() + 1), set_up, tables, vec![chart]);

    let mut rows = Vec::new();
    for count in 0..=emptied.len() {
        let (name, mut row) = (sites(&emptied[..count]), Vec::new());
        conditions.zib.extend(emptied[..count].last().cloned());
        for (group, (method, label)) in METHODS.into_iter().enumerate() {
            conditions.zib_method = method;
            let outcome = run.place(&Study::new(run.feeder, &conditions)?, UNITS, Method::Auto)?;
            run.findings.tables[0].add(&name, [sites(&outcome.placement), objective(&outcome)]);
            run.findings.charts[0].add(
                label,
                group,
                Style::Line,
                [count as f64, outcome.objective],
            );
            if run.is_paper_33() {
                let (buses, value) = published::ZERO_INJECTION[count][group];
                run.findings.tables[1]
                    .add(&name, [sites(&published::names(&buses)), figure(value)]);
                let label = format!("{label}, paper");
                run.findings.charts[0].add(&label, group, Style::Dashed, [count as f64, value]);
            }
            row.push(outcome);
            run.step();
        }
        rows.push(row);
    }
    conclude(run, &rows);
    Ok(())
}

/// Up to five loaded buses, evenly through the file, and never the only one.
fn spread_loads(study: &Study) -> Vec<String> {
    let mut loaded = study.overview().buses;
    loaded.retain(|bus| bus.candidate && !bus.zero_injection);
    let count = (loaded.len() / 2).min(5);
    (1..=count).map(|nth| loaded[nth * loaded.len() / (count + 1)].name.clone()).collect()
}

fn conclude(run: &mut Run, rows: &[Vec<Outcome>]) {
    let wins = rows.iter().filter(|row| beats(row[0].objective, row[1].objective)).count();
    let same = rows.iter().filter(|row| row[0].placement == row[1].placement).count();
    let total = rows.len();
    run.note(format!("Substitute does better in {wins} of {total} rows, and both choose the same sites in {same}."));
    if !run.is_paper_33() {
        return;
    }
    let pairs =
        || rows.iter().zip(published::ZERO_INJECTION).map(|(ours, theirs)| (&ours[0], theirs[0]));
    let their_wins = published::ZERO_INJECTION.iter().filter(|row| row[0].1 > row[1].1).count();
    let verdict = if wins == 0 { ". That advantage does not appear here" } else { "" };
    run.note(format!(
        "In the paper substitute does better in {their_wins} of {total} rows{verdict}."
    ));
    let agreed =
        pairs().filter(|(ours, theirs)| ours.placement == published::names(&theirs.0)).count();
    let ratios = span(pairs().map(|(ours, theirs)| ours.objective / theirs.1));
    run.note(format!("Our sites are the paper's in {agreed} of {total} rows, and our objectives are {ratios} times its own."));
    run.note(published::NUMBERING);
}
