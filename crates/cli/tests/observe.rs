//! The command `observe`, as a script sees it.

use std::process::{Command, Output};

use serde_json::{Value, json};

fn run(line: &str) -> (Option<i32>, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pmuplan"));
    command.args(line.split_whitespace()).current_dir(env!("CARGO_TARGET_TMPDIR"));
    let Output { status, stdout, stderr } = command.output().unwrap();
    (status.code(), String::from_utf8(stdout).unwrap(), String::from_utf8(stderr).unwrap())
}

fn answer(line: &str) -> Value {
    let (code, stdout, stderr) = run(&format!("{line} --json"));
    assert_eq!(code, Some(0), "{line}: {stderr}");
    serde_json::from_str(&stdout).unwrap()
}

/// The counts are those of an integer program on HiGHS.
#[test]
fn each_rule_gives_its_known_count_and_the_units_can_be_given_back() {
    for (rules, count) in [
        ("", 4),
        ("--zero-injection", 3),
        ("--survive-loss", 9),
        ("--zero-injection --survive-loss", 7),
        ("--circuits 1", 7),
        ("--zero-injection --circuits 2", 5),
    ] {
        let found = answer(&format!("observe ieee14 {rules}"));
        let units = found["units"].as_array().unwrap();
        assert!(found["status"] == "optimal" && found["bound"] == f64::from(count), "{rules}");
        assert_eq!(units.len(), count as usize, "{rules}");
        let written: Vec<_> = units.iter().map(|unit| unit["written"].as_str().unwrap()).collect();
        let given = answer(&format!("observe ieee14 {rules} --at {}", written.join(",")));
        assert!(given["observable"] == true && given["buses"] == found["buses"], "{rules}");
        assert_eq!(given["indispensable"] == json!([]), rules.contains("loss"), "{rules}");
    }
}

#[test]
fn installed_units_bans_and_prices_move_the_answer() {
    let placement = |flags: &str| answer(&format!("observe ieee14 {flags}"))["placement"].clone();
    assert_eq!(placement("--zero-injection --installed 2,9"), json!(["6"]));
    assert_eq!(placement("--installed 2,6,9 --forbid 7"), json!(["8"]));
    let priced = answer("observe ieee14 --installed 2,6,9 --cost 7=0.3,8=0.35");
    assert!(priced["placement"] == json!(["7"]) && priced["cost"] == 0.3 && priced["bound"] == 0.3);
}

#[test]
fn an_open_branch_shows_nothing_of_its_far_bus() {
    assert_eq!(answer("observe ieee14 --at 2,6,7,9 --open 1/2")["unseen"], json!(["1"]));
}

#[test]
fn given_units_show_what_they_leave_unseen() {
    let (_, text, _) = run("observe ieee14 --zero-injection --at 2,9");
    for line in ["8    an equation", "Unseen            6, 11, 12, 13", "not observable"] {
        assert!(text.contains(line), "{text}");
    }
}

#[test]
fn buses_that_cannot_be_seen_are_named() {
    let found = answer("observe ieee14 --forbid 7,8");
    assert!(found["status"] == "infeasible" && found["unseeable"] == json!(["8"]), "{found}");
    assert!(found["bound"].is_null() && found["units"] == json!([]));
    assert!(run("observe ieee14 --forbid 7,8").1.contains("Cannot be seen    8"));
    assert_eq!(answer("observe ieee14 --forbid 7,8 --zero-injection")["status"], "optimal");
}

#[test]
fn the_comparison_agrees_with_evaluate_and_place() {
    let found = answer("observe ieee33 --target 0.005");
    let buses: Vec<_> =
        found["placement"].as_array().unwrap().iter().flat_map(Value::as_str).collect();
    let evaluation = answer(&format!("evaluate ieee33 --at {}", buses.join(",")));
    let comparison = &found["comparison"];
    assert_eq!(comparison["worst_error"], evaluation["worst_error"]);
    assert_eq!(comparison["accurate"]["cost"], answer("place ieee33 --target 0.005")["cost"]);
    let limited = answer("observe ieee33 --compare --within magnitude=0.005")["comparison"].clone();
    assert_eq!(
        limited["accurate"]["cost"],
        answer("place ieee33 --within magnitude=0.005")["cost"]
    );
    assert!(run("observe ieee33 --compare").1.contains("For observability  11 "));
}

#[test]
fn a_saved_question_is_asked_again() {
    let found = answer("observe ieee57 --zero-injection --circuits 2 --save observed.json");
    assert_eq!(answer("observe observed.json")["units"], found["units"]);
    let plain = answer("observe ieee57 --circuits 2");
    assert_eq!(answer("observe observed.json --no-zero-injection")["units"], plain["units"]);
}

#[test]
fn what_is_not_counted_gives_a_warning_and_bad_input_an_error() {
    for (flags, code, said) in [
        ("--scada 4", 0, "Not counted, as they read no phasor: 4@scada"),
        ("--at 4/load", 0, "A load's current sees no bus"),
        ("--device paper,power-1", 0, "Not bought, as they read no phasor: power-1"),
        ("--zib 4", 0, "no equation without --zero-injection"),
        ("--state night:load=0.4", 0, "in the normal state alone"),
        ("--device power-1", 2, "needs one that reads phasors"),
        ("--circuits 0", 2, "give 1 or more"),
        ("--circuits 1 --at 4", 2, "reads 1 of the circuits at bus 4"),
        ("--at 4/2,4/3", 2, "a bus takes one new unit"),
        ("--at 15", 2, "no bus named '15'"),
        ("--cost 4=-1", 2, "must cost 0, or from"),
        ("--time-limit -1", 2, "0 s or more"),
        ("--target 0", 2, "an error above 0"),
    ] {
        let (status, _, stderr) = run(&format!("observe ieee14 {flags}"));
        assert!(status == Some(code) && stderr.contains(said), "{flags}: {stderr}");
    }
}
