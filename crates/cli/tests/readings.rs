//! Readings on the command line, from the blank sheet to the named fault.

use std::process::{Command, Output};

use serde_json::Value;

const STUDY: &str = "ieee13 --preset planner --at 632/633,671/692";
const SCRATCH: &str = env!("CARGO_TARGET_TMPDIR");

/// Its JSON, and what it said besides.
fn run(command: &str, flags: &str) -> (Value, String) {
    let Output { status, stdout, stderr } = Command::new(env!("CARGO_BIN_EXE_pmuplan"))
        .args(format!("{command} {STUDY} {flags} --json").split_whitespace())
        .current_dir(SCRATCH)
        .output()
        .unwrap();
    let said = String::from_utf8(stderr).unwrap();
    assert!(status.success(), "{command} {flags}: {said}");
    (serde_json::from_slice(&stdout).unwrap(), said)
}

#[test]
fn a_simulated_fault_is_named_and_dropped_only_on_request() {
    run("simulate", "--trials 1 --readings exchanged.csv --fault exchanged-phases");
    let (kept, said) = run("estimate", "--readings exchanged.csv");
    assert!(kept["test"]["alarm"] == true && kept["suspects"][0]["fault"] == "exchanged-phases");
    assert!(said.contains("Phases seem exchanged") && said.contains("--suspects drop"), "{said}");
    let (dropped, _) = run("estimate", "--readings exchanged.csv --suspects drop");
    let suspects = kept["suspects"][0]["lines"].as_array().unwrap().len() as u64;
    assert_eq!(dropped["readings"], kept["readings"].as_u64().unwrap() - suspects);
}

#[test]
fn the_blank_sheet_is_in_a_crews_units() {
    assert_eq!(run("estimate", "--blank blank.csv").0["file"], "blank.csv");
    let sheet = std::fs::read_to_string(format!("{SCRATCH}/blank.csv")).unwrap();
    for row in [
        r#""pmu-0.5","671",voltage,2,,,,kV,"#,
        r#""pmu-0.5","671",current,3,"692",,,A,"#,
        ",,,kvar,",
    ] {
        assert!(sheet.contains(row), "{row} in {sheet}");
    }
}

#[test]
fn detection_counts_sound_sets_and_then_each_fault() {
    let (answer, _) = run("simulate", "--detection --trials 3");
    let rows = answer["detection"].as_array().unwrap();
    assert!(rows.len() == 7 && rows[0]["fault"].is_null() && rows[0]["alarms"] == 0);
    assert!(rows[4]["fault"] == "dead-meter" && rows[4]["named"] == 3, "{answer}");
}
