//! Fig. 6 and 8 and Tables II and III: the optimum and two heuristics against the number of units.

use super::findings::{Axis, Chart, Style, Table, beats, figure, objective, sites, span};
use super::published::{self, Published};
use super::run::{Halt, Run};
use super::scada::scada_buses;
use crate::Study;
use crate::reports::{Outcome, Overview, Status, worst_error};
use crate::scenario::{Conditions, Method, Noise};

pub(super) const METHODS: [(Method, &str); 3] =
    [(Method::Auto, "Optimum"), (Method::Greedy, "Greedy"), (Method::Relaxation, "Relaxation")];

pub(super) fn run(run: &mut Run) -> Result<(), Halt> {
    let study = Study::new(run.feeder, run.conditions)?;
    let counts = counts(study.overview().buses.iter().filter(|bus| bus.candidate).count());
    let set_up = format!(
        "Three ways to place 1 to {} units. Greedy adds the best single site, again and again. The \
         relaxation allows parts of units, which gives a bound, and then takes the largest parts.",
        counts[counts.len() - 1]
    );
    let columns = ["Units", "Optimum", "Greedy", "Relaxation", "Relaxation's bound"];
    let chart = Chart::new("Worst-case error by method", Axis::units(), Axis::worst_error());
    run.begin(
        METHODS.len() * counts.len(),
        set_up,
        vec![Table::new("Objectives", &columns)],
        vec![chart],
    );

    let mut rows = Vec::new();
    for &units in &counts {
        let mut row = Vec::new();
        for (group, (method, label)) in METHODS.into_iter().enumerate() {
            let outcome = run.place(&study, units, method)?;
            let point = |objective| [units as f64, 100.0 * worst_error(objective)];
            run.findings.tables[0].add(units, [objective(&outcome)]);
            run.findings.charts[0].add(label, group, Style::Line, point(outcome.objective));
            if let (Method::Relaxation, Some(bound)) = (method, outcome.bound) {
                run.findings.tables[0].add(units, [figure(bound)]);
                run.findings.charts[0].add(
                    "Relaxation's bound",
                    group,
                    Style::Dashed,
                    point(bound),
                );
            }
            row.push(outcome);
            run.step();
        }
        rows.push(row);
    }
    conclude(run, &rows);
    if run.is_paper_33() {
        compare_optima(run, &study, &rows)?;
    }
    if let Some(published) = run.published {
        run.findings.tables.push(scada_readings(&study.overview(), run.conditions, published));
    }
    Ok(())
}

/// The paper's: up to a quarter of the buses, in steps of 3 on a large feeder.
fn counts(candidates: usize) -> Vec<usize> {
    let most = (candidates / 4).clamp(8, 100).min(candidates).max(1);
    (1..=most).step_by(if most > 40 { 3 } else { 1 }).collect()
}

fn conclude(run: &mut Run, rows: &[Vec<Outcome>]) {
    let total = rows.len();
    let count = |test: fn(&[Outcome]) -> bool| rows.iter().filter(|row| test(row)).count();
    let shares = |method: usize| {
        span(rows.iter().map(move |row| 100.0 * row[method].objective / row[0].objective))
    };
    let matched = count(|row| !beats(row[0].objective, row[1].objective));
    let trailing = count(|row| beats(row[1].objective, row[2].objective));
    run.note(format!("Greedy finds the optimum in {matched} of {total} cases, and reaches {} % of its objective.", shares(1)));
    run.note(format!("The relaxation's sites do worse than greedy's in {trailing} of {total} cases, and reach {} %.", shares(2)));
    let unproven = count(|row| row[0].status != Status::Optimal);
    if unproven > 0 {
        let limit = run.effort.time_limit_s;
        run.note(format!(
            "{unproven} of the optima were not proven within {limit} s; the table gives their gaps."
        ));
    }
    match run.published {
        Some(Published::Buses33) => run.note("In the paper greedy finds the optimum in 3 of 8 cases, and the relaxation does worst in all."),
        Some(Published::Buses123) => run.note(
            "In the paper greedy finds the optimum up to 5 units and then falls behind, and the \
             relaxation does worst in all 30 cases. Its balanced 123-bus data are not published, \
             and it gives these results only as a picture.",
        ),
        None => {}
    }
}

fn compare_optima(run: &mut Run, study: &Study, rows: &[Vec<Outcome>]) -> Result<(), Halt> {
    let columns = [
        "Units",
        "Paper's sites",
        "Our sites",
        "Paper's objective",
        "Our objective",
        "Paper's sites, our model",
    ];
    let mut table = Table::new("The paper's Tables III and IV beside ours", &columns);
    let (mut shares, mut ratios) = (Vec::new(), Vec::new());
    for (units, (row, (buses, printed))) in (1..).zip(rows.iter().zip(published::OPTIMA)) {
        let (ours, theirs) = (&row[0], study.evaluate(&published::names(buses))?);
        table.add(
            units,
            [sites(&theirs.placement), sites(&ours.placement), figure(printed), objective(ours)],
        );
        table.add(units, [figure(theirs.objective)]);
        let point = [units as f64, 100.0 * worst_error(printed)];
        run.findings.charts[0].add("Optimum, paper", 0, Style::Dashed, point);
        shares.extend(
            (theirs.placement != ours.placement)
                .then_some(100.0 * theirs.objective / ours.objective),
        );
        ratios.push(ours.objective / printed);
    }
    run.findings.tables.insert(0, table);
    let total = ratios.len();
    run.note(format!(
        "Our sites are the paper's in {} of {total} cases. In the others its sites score {} % of the optimum under this model.",
        total - shares.len(),
        span(shares.into_iter())
    ));
    run.note(format!("Our objectives are {} times the paper's.", span(ratios.into_iter())));
    if run.conditions.noise == Noise::Relative {
        run.note(published::FITTED);
    } else {
        compare_with_printed_prior(run)?;
    }
    run.note(published::NUMBERING);
    Ok(())
}

/// Adds a column to the first table: the paper's sites under its eq. 2 as printed.
fn compare_with_printed_prior(run: &mut Run) -> Result<(), Halt> {
    let wider = Conditions { load_sigma: 0.5f64.sqrt(), ..run.conditions.clone() };
    let (study, table) = (Study::new(run.feeder, &wider)?, &mut run.findings.tables[0]);
    table.columns.push("The same, load σ 0.7071".into());
    let mut close = 0;
    for (units, (buses, printed)) in (1..).zip(published::OPTIMA) {
        let objective = study.evaluate(&published::names(buses))?.objective;
        table.add(units, [figure(objective)]);
        close += usize::from((objective / printed - 1.0).abs() <= 0.2);
    }
    run.note(format!(
        "The paper's eq. 2, as printed, multiplies by σ rather than σ², which amounts to a load σ of \
         0.7071; with that, its sites score within a fifth of its figure in {close} of {} cases.",
        published::OPTIMA.len()
    ));
    run.note("This study has absolute noise and the SCADA meters of Table II. The study paper-33-relative fits the paper's results better.");
    Ok(())
}

/// The paper's feeders are balanced, so a meter has one channel for its voltage, one for its
/// injection and one for each branch.
fn scada_readings(overview: &Overview, conditions: &Conditions, published: Published) -> Table {
    let metered = scada_buses(overview, conditions);
    let ends = overview.branches.iter().flatten();
    let branches = ends.filter(|&&bus| metered.contains(&overview.buses[bus].name)).count();
    let counts = [metered.len(), metered.len(), branches];
    let mut table =
        Table::new("SCADA channels beside the paper's Table II", &["Channel", "Paper", "Ours"]);
    let pairs = published::scada_readings(published).into_iter().zip(counts);
    for (name, (theirs, ours)) in
        ["Voltage", "Injected current", "Branch current"].into_iter().zip(pairs)
    {
        table.add(name, [theirs, ours].map(|count| count.to_string()));
    }
    table
}
