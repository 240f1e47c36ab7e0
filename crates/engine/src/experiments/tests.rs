use std::sync::atomic::{AtomicBool, Ordering};

use super::findings::figure;
use super::scada::scada_buses;
use super::{Effort, Experiment, Findings};
use crate::scenario::Conditions;
use crate::testing::{Case, Kind};
use crate::{Study, Watch, builtin};

const QUICK: Effort = Effort { time_limit_s: 60.0, trials: 200 };

fn on_study(
    name: &str,
    experiment: Experiment,
    watch: &mut Watch,
    progress: &mut dyn FnMut(&Findings),
) -> Findings {
    let scenario = builtin::scenario(name).unwrap();
    experiment
        .run(&scenario.load_feeder().unwrap(), &scenario.conditions, QUICK, watch, progress)
        .unwrap()
}

fn finished(name: &str, experiment: Experiment) -> Findings {
    on_study(name, experiment, &mut Watch::default(), &mut |_| {})
}

/// The objectives in these tests come from an independent implementation, in Python.
#[test]
fn table_1_has_the_known_objectives_beside_the_papers() {
    let findings = finished("paper-33", Experiment::ZeroInjection);
    let ours: Vec<_> = findings.tables[0].rows.iter().map(|row| row[2].as_str()).collect();
    assert_eq!(ours, ["128,675", "160,345", "165,579", "166,005", "168,122", "207,852"]);
    assert_eq!(
        findings.tables[1].rows[1],
        ["7", "3, 8, 13, 27", "75,640", "3, 8, 13, 27", "75,640"]
    );
    assert!(findings.notes[1].contains("does not appear here"));
}

#[test]
fn table_3_has_the_known_optima_beside_the_papers() {
    let findings = finished("paper-33", Experiment::Units);
    assert_eq!(
        findings.tables[0].rows[4][..5],
        ["5", "2, 5, 8, 14, 29", "3, 6, 8, 13, 30", "123,100", "424,867"]
    );
    assert_eq!(findings.tables[1].rows[4][2], "299,353");
    assert!(findings.tables[2].rows.iter().all(|row| row[1] == row[2]));
}

#[test]
fn the_relative_study_says_how_it_was_picked_and_what_it_leaves_out() {
    let findings = finished("paper-33-relative", Experiment::Units);
    let notes = findings.notes.join(" ");
    for said in ["the paper's in 5 of 8 cases", "among several hundred", "leave out the SCADA"] {
        assert!(notes.contains(said), "{notes}");
    }
    assert_eq!(findings.tables[2].rows[2], ["Branch current", "5", "0"]);
}

#[test]
fn the_relative_study_fits_the_first_row_of_table_1_but_not_all() {
    let findings = finished("paper-33-relative", Experiment::ZeroInjection);
    let [ours, theirs] = [0, 1].map(|table| &findings.tables[table].rows);
    let agree: Vec<_> = ours.iter().zip(theirs).map(|(a, b)| a[1] == b[1]).collect();
    assert_eq!(agree, [true, false, false, false, false, true]);
    assert!(findings.notes[2].contains("2 of 6 rows"), "{:?}", findings.notes);
}

#[test]
fn scada_meters_are_found_in_any_letter_case() {
    let feeder = builtin::feeder("ieee13").unwrap();
    let conditions = Conditions { scada: vec!["RG60".into()], ..Conditions::default() };
    let overview = Study::new(&feeder, &conditions).unwrap().overview();
    assert_eq!(scada_buses(&overview, &conditions), ["rg60"]);
}

#[test]
fn each_runs_to_its_end_on_other_feeders_and_quotes_no_paper() {
    for kind in
        [Kind { buses: 3, ..Kind::RADIAL }, Kind { buses: 9, ..Kind::MESHED }, Kind::THREE_PHASE]
    {
        let case = Case::new(kind, 2);
        for experiment in Experiment::ALL {
            let findings = experiment
                .run(&case.feeder, &case.conditions, QUICK, &mut Watch::default(), &mut |_| {})
                .unwrap();
            assert!(findings.done == findings.steps && !findings.notes.is_empty());
            for table in &findings.tables {
                assert!(
                    !table.rows.is_empty()
                        && table.rows.iter().all(|row| row.len() == table.columns.len()),
                    "{table:?}"
                );
            }
            for series in findings.charts.iter().flat_map(|chart| &chart.series) {
                assert!(series.points.is_sorted_by(|a, b| a[0] < b[0]), "{series:?}");
            }
            let json = serde_json::to_string(&findings).unwrap();
            assert!(
                ["paper", "null", "NaN", "fault in"].iter().all(|word| !json.contains(word)),
                "{json}"
            );
        }
    }
}

#[test]
fn a_stop_keeps_the_findings_so_far() {
    let stop = AtomicBool::new(false);
    let mut progress = |findings: &Findings| stop.store(findings.done == 3, Ordering::Relaxed);
    let findings = on_study(
        "paper-33",
        Experiment::Scada,
        &mut Watch::default().stop_when(&stop),
        &mut progress,
    );
    assert_eq!(
        (findings.done, findings.steps, findings.charts[0].series[0].points.len()),
        (3, 40, 3)
    );
}

#[test]
fn figures_are_short_and_their_thousands_marked() {
    let figures = [0.0, 0.012_345, 99.96, 999.7, 1_234_567.8].map(figure);
    assert_eq!(figures, ["0", "0.0123", "100.0", "1,000", "1,234,568"]);
}
