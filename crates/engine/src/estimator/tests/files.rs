//! Files of readings.

use super::{optimum, paper_study};
use crate::reports::Estimate;
use crate::scenario::Fault;
use crate::testing::{Case, Kind};
use crate::{Result, Study, Watch, builtin};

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
fn so_is_that_of_any_devices_and_the_blank_sheet_has_its_rows() {
    let kinds = [Kind::RADIAL, Kind::MESHED, Kind::THREE_PHASE];
    for (kind, seed) in kinds.into_iter().flat_map(|kind| (0..8).map(move |seed| (kind, seed))) {
        let mut case = Case::planners(kind, seed);
        let (placement, study) = (case.some_units(0.5), case.study());
        let file = study.simulated_readings(&placement, seed).unwrap();
        let estimate = study.estimate("r.csv", file.as_bytes(), &placement).unwrap();
        assert_eq!(estimate.readings, file.lines().count() - 2);
        let predicted = study.evaluate(&placement).unwrap().errors;
        let largest = predicted.values().map(|pair| pair[0]).fold(0.0, f64::max);
        for (node, [magnitude, _]) in predicted {
            assert!(
                (estimate.errors[&node][0] - magnitude).abs() < 1e-6 * largest,
                "{seed}: {node}"
            );
        }
        let places = |file: &str| -> Vec<String> {
            file.lines().skip(1).map(|row| row.rsplitn(4, ',').last().unwrap().into()).collect()
        };
        assert_eq!(places(&study.blank_readings(&placement).unwrap()), places(&file));
    }
}

#[test]
fn a_file_is_of_version_2_only_if_it_needs_that() {
    let study = paper_study(|_| {});
    let first_line = |unit: &str| {
        let file = study.simulated_readings(&[unit.into()], 1).unwrap();
        file.lines().next().unwrap().to_owned()
    };
    assert!(first_line("6").ends_with("version 1"));
    assert!(first_line("6/7@pmu-0.5").ends_with("version 2"));
    assert!(study.blank_readings(&optimum()).unwrap().contains("version 2"));
}

#[test]
fn pmu_stands_for_the_micro_pmu_that_is_planned_there() {
    let (study, placement) = (paper_study(|c| c.scada.clear()), ["6/7@pmu-0.2".to_owned()]);
    let file = study.simulated_readings(&placement, 1).unwrap();
    let read = |file: &str| study.estimate("r.csv", file.as_bytes(), &placement).unwrap();
    assert_eq!(read(&file.replace("pmu-0.2", "PMU")), read(&file));
}

#[test]
fn powers_have_units_and_phases_have_names() {
    assert_same(
        &estimate("scada,6,P,7,1100,kW,\nscada,6,Reactive power,7,0.5,Mvar,").unwrap(),
        &estimate("scada,6,p,7,1.1,pu,\nscada,6,q,7,500000,var,").unwrap(),
    );
    // All that the source delivers goes to bus 2.
    assert_same(&estimate("scada,1,p,,4,MW,").unwrap(), &estimate("scada,1,p,2,4,MW,").unwrap());
    let study = Study::new(&builtin::feeder("ieee13").unwrap(), &Default::default()).unwrap();
    let read = |rows: &str| {
        let file = format!("meter,bus,quantity,phase,toward,magnitude,unit\n{rows}");
        study.estimate("r.csv", file.as_bytes(), &[])
    };
    // One per unit in a conductor is a third of 1 MVA.
    assert_same(
        &read("scada,671,p,L1,692,500,kW\nscada,671,p,l3,692,450,kW").unwrap(),
        &read("scada,671,p,1,692,1.5,pu\nscada,671,p,c,692,1.35,pu").unwrap(),
    );
    // A precise total pins the sum of the phases, so phases that add up otherwise do not fit.
    let phases =
        "power-0.5,671,p,1,692,490,kW\npower-0.5,671,p,2,692,70,kW\npower-0.5,671,p,3,692,460,kW";
    let alarm =
        |kw: u32| read(&format!("{phases}\npower-1,671,p,,692,{kw},kW")).unwrap().test.alarm;
    assert_eq!([1020, 1150].map(alarm), [false, true]);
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
    let [suspect] = &estimate.suspects[..] else { panic!("{:?}", estimate.suspects) };
    assert_eq!((suspect.fault, &suspect.lines[..]), (Fault::BadReading, &[3][..]));
    assert!(suspect.message.contains("(line 3)") && estimate.warnings.contains(&suspect.message));
}

#[test]
fn so_are_magnitudes_in_kiloamperes_and_a_lone_current_that_is_turned_round() {
    let study = Study::new(&builtin::feeder("ieee33").unwrap(), &Default::default()).unwrap();
    let read = |rows| study.estimate("r.csv", format!("{HEADINGS}{rows}").as_bytes(), &[]).unwrap();
    let small = read(
        "scada,6,current,5,0.125,A,\nscada,6,current,7,0.058,A,\nscada,30,current,31,0.023,A,",
    );
    let suspects: Vec<_> = small.suspects.iter().map(|own| (own.fault, &own.lines[..])).collect();
    assert_eq!(suspects, [(Fault::WrongScale, &[2, 3, 4][..])]);
    let turned = read("pmu,6,current,7,58,A,155").warnings.join(" ");
    assert!(turned.contains("the polarity of line 2 may be reversed"), "{turned}");
}

#[test]
fn a_bad_row_is_refused_with_its_line_and_cause() {
    for (row, cause) in [
        ("rtu,6,voltage,,1,,", "'rtu' is not a kind of meter"),
        ("pmu,66,voltage,,1,,0", "no bus named '66'"),
        ("pmu,6,power,,1,,0", "'power' is not a quantity"),
        ("pmu,6,current,,1,,0", "needs the bus at its branch's far end"),
        ("pmu,6,current,9,1,,0", "no branch joins bus 6 to bus 9"),
        ("pmu,6,voltage,7,1,,0", "'toward' is for a current"),
        ("pmu,6,voltage,,high,,0", "'high' under 'magnitude' is not a number"),
        ("pmu,6,voltage,,1,A,0", "'A' is not a unit of voltage"),
        ("pmu,6,voltage,,95,%,0", "'%' is not a unit of voltage"),
        ("pmu,6,voltage,,-1,,0", "cannot be negative"),
        ("pmu,6,voltage,,0,95,,0,1", "more cells than there are headings"),
        ("scada,6,voltage,,1,,0", "reads no angle"),
        ("power-1,6,p,7,1,kW,10", "a power has no angle"),
        ("power-1,6,q,7,1,kW,", "'kW' is not a unit of reactive power"),
        ("power-1,6,voltage,,1,,0", "power-1 reads no angle"),
        ("voltmeter-0.5,6,current,7,1,,", "reads voltages alone"),
        ("pmu,6,current,7,1,mA,0", "'mA' is not a unit of current"),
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
        ("# pmuplan readings version 3\nmeter,bus,quantity,magnitude\npmu,3,voltage,1", "format 3"),
        ("meter,bus,quantity,phase,magnitude\npmu,3,voltage,L2,1", "a balanced model"),
    ] {
        let error = paper_study(|_| {}).estimate("r.csv", file.as_bytes(), &[]).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
