//! Files of readings.

use super::{optimum, paper_study};
use crate::reports::Estimate;
use crate::testing::{Case, Kind};
use crate::{Result, Watch};

const HEADINGS: &str = "meter,bus,quantity,toward,magnitude,unit,angle_degrees\n";

fn estimate(rows: &str) -> Result<Estimate> {
    let study = paper_study(|conditions| conditions.scada.clear());
    study.estimate("r.csv", format!("{HEADINGS}{rows}").as_bytes(), &[])
}

fn assert_same(a: &Estimate, b: &Estimate) {
    let pairs = |estimate: &Estimate| {
        estimate
            .nodes
            .values()
            .chain(estimate.errors.values())
            .flatten()
            .copied()
            .collect::<Vec<_>>()
    };
    assert!(pairs(a).iter().zip(pairs(b)).all(|(a, b)| (a - b).abs() < 1e-7));
}

#[test]
fn a_simulated_file_is_complete_and_gives_the_predicted_deviations() {
    let three_phase = Case::new(Kind { ties: 3, ..Kind::THREE_PHASE }, 1).study();
    for (study, placement) in
        [(paper_study(|_| {}), optimum()), (three_phase, vec!["4".into(), "7".into()])]
    {
        let file = study.simulated_readings(&placement, 3).unwrap();
        let estimate = study.estimate("r.csv", file.as_bytes(), &placement).unwrap();
        assert_eq!(
            (estimate.readings, &estimate.warnings),
            (file.lines().count() - 2, &Vec::new())
        );
        assert!((0.5..1.6).contains(&estimate.misfit), "{}", estimate.misfit);
        let simulation = study.simulate(&placement, 1, 3, &Watch::default()).unwrap();
        for (node, [magnitude, _]) in simulation.predicted {
            assert!((estimate.errors[&node][0] / magnitude - 1.0).abs() < 1e-8);
        }
    }
}

#[test]
fn a_spreadsheet_may_save_the_file_its_own_way() {
    let study = paper_study(|_| {});
    let file = study.simulated_readings(&optimum(), 1).unwrap();
    let read = |bytes: &[u8]| study.estimate("r.csv", bytes, &[]).unwrap();
    let german = file.replace(',', ";").replace('.', ",").to_uppercase();
    let unicode: Vec<_> =
        file.replace(',', "\t").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for variant in [german.as_bytes(), &unicode] {
        assert_eq!(read(variant), read(file.as_bytes()));
    }
}

#[test]
fn volts_and_amperes_are_converted() {
    let amperes = 2.0 * 1000.0 / (3f64.sqrt() * 12.66);
    assert_same(
        &estimate(&format!("pmu,6,voltage,,12.027,kV,0.1\nscada,6,current,5,{amperes},A,"))
            .unwrap(),
        &estimate("pmu,6,voltage,,0.95,pu,0.1\nscada,6,current,5,2,,").unwrap(),
    );
}

#[test]
fn what_is_missing_or_left_out_is_named_and_counts_for_nothing() {
    let good = "pmu,6,current,5,2.7,,145\n";
    let holed = estimate(&format!(
        "{good}pmu,6,voltage,,NaN,,\nscada,15,injection,,0.01,,\npmu,1,voltage,,1,,0"
    ))
    .unwrap();
    assert_same(&holed, &estimate(good).unwrap());
    let warnings = holed.warnings.join("\n");
    for words in
        ["magnitude: line 3", "zero: line 4", "exact: line 5", "the current at 6 toward 26 (pmu)"]
    {
        assert!(warnings.contains(words), "{words} in {warnings}");
    }
    let no_angle = estimate("pmu,6,current,5,2.7,,").unwrap();
    assert!(no_angle.warnings[0].contains("want of an angle: line 2"));
    assert!(no_angle.errors["6"][1] > holed.errors["6"][1]);
}

#[test]
fn a_reading_in_the_wrong_unit_is_pointed_out() {
    let estimate = estimate("pmu,6,current,5,2.7,,145\npmu,6,voltage,,12.03,,0.1").unwrap();
    assert!(estimate.warnings.last().unwrap().contains("line 3 fits worst"));
}

#[test]
fn a_bad_row_is_refused_with_its_line_and_cause() {
    for (row, cause) in [
        ("rtu,6,voltage,,1,,", "'rtu' is not a kind of meter"),
        ("pmu,66,voltage,,1,,0", "no bus named '66'"),
        ("pmu,6,power,,1,,0", "'power' is not a quantity"),
        ("pmu,6,current,,1,,0", "needs the bus at its branch's far end"),
        ("pmu,6,current,9,1,,0", "no closed branch joins"),
        ("pmu,6,voltage,7,1,,0", "'toward' is for a current"),
        ("pmu,6,voltage,,high,,0", "'high' under 'magnitude' is not a number"),
        ("pmu,6,voltage,,1,A,0", "'A' is not a unit of voltage"),
        ("pmu,6,voltage,,95,%,0", "'%' is not a unit of voltage"),
        ("pmu,6,voltage,,-1,,0", "cannot be negative"),
        ("pmu,6,voltage,,0,95,,0,1", "more cells than there are headings"),
        ("scada,6,voltage,,1,,0", "reads no angle"),
        ("pmu,3,voltage,,1,,0", "line 2 has the voltage at 3 already"),
    ] {
        let message =
            estimate(&format!("pmu,3,voltage,,0.98,,0.1\n{row}")).unwrap_err().to_string();
        assert!(message.starts_with("r.csv, line 3: ") && message.contains(cause), "{message}");
    }
    for (file, cause) in [
        ("", "no row has the headings"),
        (HEADINGS, "no reading to use"),
        ("meter,bus,quantity,magnitude,angle (rad)", "give angle_degrees"),
        ("# pmuplan readings version 2\nmeter,bus,quantity,magnitude\npmu,3,voltage,1", "format 2"),
    ] {
        let error = paper_study(|_| {}).estimate("r.csv", file.as_bytes(), &[]).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
