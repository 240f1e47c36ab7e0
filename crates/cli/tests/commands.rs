//! The program as a script sees it. The expected figures come from an independent dense
//! implementation in Python.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use serde_json::{Value, json};

fn command(line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pmuplan"));
    command.args(line.split_whitespace()).current_dir(scratch());
    command
}

fn scratch() -> PathBuf {
    env!("CARGO_TARGET_TMPDIR").into()
}

fn text(line: &str) -> String {
    let Output { status, stdout, stderr } = command(line).output().unwrap();
    assert!(status.success(), "{line}: {}", String::from_utf8_lossy(&stderr));
    String::from_utf8(stdout).unwrap()
}

fn answer(line: &str) -> Value {
    serde_json::from_str(&text(&format!("{line} --json"))).unwrap()
}

fn is_near(value: &Value, expected: f64, tolerance: f64) -> bool {
    (value.as_f64().unwrap() / expected - 1.0).abs() <= tolerance
}

fn assert_optimum(outcome: &Value, objective: f64) {
    let is_bounded = outcome["bound"].as_f64().unwrap() >= objective * (1.0 - 1e-6);
    assert!(
        outcome["status"] == "optimal"
            && is_bounded
            && is_near(&outcome["objective"], objective, 1.1e-4),
        "{outcome}"
    );
}

#[test]
fn flow_and_evaluate_give_each_node() {
    let flow = answer("flow ieee33");
    assert!(
        flow["nodes"]["1"] == json!([1.0, 0.0]) && is_near(&flow["nodes"]["18"][0], 0.91309, 1e-5)
    );
    assert!(text("flow ieee33").contains("0.9131 p.u. at 18"));

    let evaluation = answer("evaluate ieee33 --scada 1,6 --at 13,4");
    assert!(
        evaluation["placement"] == json!(["4", "13"])
            && is_near(&evaluation["objective"], 18353.0718, 1e-6)
    );
    assert_eq!(evaluation["errors"].as_object().unwrap().len(), 32);
    assert!(is_near(
        &answer("evaluate ieee13 --at 611,633,652,RG60")["objective"],
        5709.24975,
        1e-3
    ));
}

#[test]
fn sweep_proves_paper_33_by_both_methods() {
    let optima = [
        8444.258, 21098.435, 123094.964, 153380.418, 424867.294, 461403.939, 562654.354, 836990.681,
    ];
    let outcomes = answer("sweep paper-33 --pmus 1..8 --method auto,benders");
    assert_eq!(outcomes.as_array().unwrap().len(), 16);
    for (index, outcome) in outcomes.as_array().unwrap().iter().enumerate() {
        assert!(
            outcome["method"] == ["tree", "benders"][index / 8] && outcome["pmus"] == index % 8 + 1
        );
        assert_optimum(outcome, optima[index % 8]);
    }
}

/// The sets and objectives are the paper's Tables III and IV, with its buses numbered from 1.
#[test]
fn the_relative_study_fits_the_papers_printed_optima() {
    let printed = [
        ("6", 3_800.0),
        ("3,8", 9_000.0),
        ("3,6,10", 54_300.0),
        ("3,7,12,26", 65_800.0),
        ("2,5,8,14,29", 123_100.0),
        ("2,3,6,8,14,30", 192_500.0),
        ("2,3,6,8,14,26,30", 211_800.0),
        ("2,3,6,8,12,15,28,30", 323_200.0),
    ];
    let outcomes = answer("sweep paper-33-relative --pmus 1..8");
    for (index, (sites, objective)) in printed.into_iter().enumerate() {
        let ours = &outcomes[index];
        assert!(
            ours["status"] == "optimal" && is_near(&ours["objective"], objective, 0.14),
            "{ours}"
        );
        let theirs = answer(&format!("evaluate paper-33-relative --at {sites}"));
        assert_eq!(ours["placement"] == theirs["placement"], index < 5, "{ours}");
        assert!(is_near(&theirs["objective"], ours["objective"].as_f64().unwrap(), 0.07), "{ours}");
    }
    assert_eq!(
        answer("evaluate paper-33-relative --at 3,8"),
        answer("evaluate ieee33 --zib 15,31 --load-sigma 0.7071 --at 3,8")
    );
}

#[test]
fn place_answers_each_planning_question() {
    for (question, objective) in [
        ("ieee69 --pmus 10", 1686563.84),
        ("paper-123 --pmus 20", 3057736.52),
        ("ieee33 --pmus 3 --installed 18,25", 101849.696),
        ("ieee33 --pmus 3 --forbid 2,3,6,8", 17480.1562),
        ("ieee33 --pmus 3 --survive-loss", 10127.2347),
        ("ieee33 --budget 4 --cost 3=3,6=2,8=2", 97674.4013),
        ("ieee33 --target 0.002", 311696.545),
    ] {
        assert_optimum(&answer(&format!("place {question}")), objective);
    }
    assert!(text("place ieee33 --target 0.00001").starts_with("No placement reaches the target"));
}

#[test]
fn a_reported_error_is_a_target_that_as_many_units_meet() {
    let best = answer("place ieee33 --pmus 5");
    let again = answer(&format!("place ieee33 --target {}", best["worst_error"]));
    assert_eq!((&again["placement"], &again["status"]), (&best["placement"], &json!("optimal")));
}

#[test]
fn a_saved_scenario_holds_the_question_and_the_placement() {
    let placed =
        answer("place ieee33 --pmus 2 --scada 9 --forbid 3 --save saved.json --csv saved.csv");
    assert_eq!(answer("place saved.json")["placement"], placed["placement"]);
    assert!(is_near(
        &answer("evaluate saved.json")["objective"],
        placed["objective"].as_f64().unwrap(),
        1e-8
    ));
    assert_eq!(
        answer("explain saved.json")["rollout"][1]["optimum"]["placement"],
        placed["placement"]
    );
    assert_eq!(std::fs::read_to_string(scratch().join("saved.csv")).unwrap().lines().count(), 3);
}

#[test]
fn a_saved_scenario_asks_its_question_in_any_encoding() {
    let placed = answer("place ieee33 --pmus 4 --save default.json");
    let saved = std::fs::read_to_string(scratch().join("default.json")).unwrap();
    let utf16: Vec<_> =
        format!("\u{feff}{saved}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    std::fs::write(scratch().join("utf16.json"), utf16).unwrap();
    assert_eq!(answer("place utf16.json")["placement"], placed["placement"]);
}

#[test]
fn bad_requests_exit_with_2_and_name_the_cause() {
    for (line, cause) in [
        ("flow nowhere.m", "nowhere.m"),
        ("place ieee33", "--pmus"),
        ("place ieee33 --pmus 2 --budget 3", "cannot be used with"),
        ("place ieee33 --pmus 2 --method magic", "benders"),
        ("place ieee33 --pmus 2 --scada 99", "no bus named '99'"),
        ("place ieee33 --budget 2 --cost 3=-1", "bus 3 must cost"),
        ("place ieee33 --target 0", "above 0"),
        ("place ieee33 --pmus 2 --time-limit -1", "time limit"),
        ("place ieee33 --pmus 16 --method enumerate", "601080390"),
        ("evaluate ieee33 --pmu-sigma -1", "micro-PMU noise"),
        ("sweep ieee33 --pmus 8..1", "must rise"),
        ("evaluate ieee33 --at \"3,6", "not closed"),
    ] {
        let Output { status, stdout, stderr } =
            command(&format!("{line} --json")).output().unwrap();
        let message = String::from_utf8_lossy(&stderr);
        assert!(
            status.code() == Some(2) && stdout.is_empty() && message.contains(cause),
            "{line}: {message}"
        );
    }
}

fn assert_unproven(outcome: &Value, units: usize) {
    assert_eq!(
        (&outcome["status"], outcome["placement"].as_array().unwrap().len()),
        (&json!("time-limit"), units)
    );
    assert!(outcome["bound"].as_f64() > outcome["objective"].as_f64());
}

#[test]
fn a_chain_ten_thousand_buses_deep_gets_a_placement_and_a_bound() {
    let rows: String =
        (1..10_000).map(|bus| format!("{bus},{},0.0002,0.0002,0.3,0.1\n", bus + 1)).collect();
    std::fs::write(
        scratch().join("chain.csv"),
        format!("From,To,R (ohm),X (ohm),P (kW),Q (kvar)\n{rows}"),
    )
    .unwrap();
    assert_unproven(&answer("place chain.csv --kv 11 --pmus 20 --time-limit 2"), 20);
}

#[cfg(unix)]
#[test]
fn ctrl_c_prints_the_best_result_so_far() {
    let mut search = command("place synthetic-3000 --pmus 40 --method benders --json");
    let mut search = search.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut progress = BufReader::new(search.stderr.take().unwrap()).lines();
    assert!(progress.any(|line| line.unwrap().contains("gap")));
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -INT {}", search.id())])
            .status()
            .unwrap()
            .success()
    );
    let output = search.wait_with_output().unwrap();
    assert!(output.status.success());
    assert_unproven(&serde_json::from_slice(&output.stdout).unwrap(), 40);
}

#[test]
fn a_quoted_name_may_hold_a_comma() {
    let table =
        "From,To,R (ohm),X (ohm),P (kW),Q (kvar)\nsub,\"a,b\",1,1,90,40\n\"a,b\",c,1,1,90,40";
    std::fs::write(scratch().join("comma.csv"), table).unwrap();
    let evaluation = answer("evaluate comma.csv --kv 11 --at \"a,b\",c");
    assert_eq!(evaluation["placement"], json!(["a,b", "c"]));
    let within_budget = answer("place comma.csv --kv 11 --budget 1 --cost \"a,b\"=0.25 --cost c=2");
    assert_eq!(
        (&within_budget["placement"], &within_budget["cost"]),
        (&json!(["a,b"]), &json!(0.25))
    );
}

#[test]
fn a_load_to_ground_on_an_unearthed_section_is_named_as_the_cause() {
    let script = "New Circuit.c basekv=11 bus1=sub
        New Transformer.t buses=[sub lv] conns=[wye delta] kvs=[11 0.4] kvas=[500 500]
        New Load.l bus1=lv phases=2 kv=0.4 kw=100 model=2
        Set VoltageBases=[11 0.4]
        CalcVoltageBases";
    std::fs::write(scratch().join("unearthed.dss"), script).unwrap();
    let warnings = command("evaluate unearthed.dss").output().unwrap().stderr;
    assert!(String::from_utf8_lossy(&warnings).contains("a section with no earth"));
}

#[test]
fn a_map_and_a_work_order_have_the_files_own_coordinates() {
    let lines = "From,To,R (ohm),X (ohm),P (kW),Q (kvar)\na,b,2,1,800,600\nb,c,4,2,400,300";
    std::fs::write(scratch().join("mapped.csv"), lines).unwrap();
    std::fs::write(scratch().join("places.txt"), "a 1000 7000\nb 1500.5 7000\nc 1500 7800")
        .unwrap();
    let line = "evaluate mapped.csv --kv 11 --at b --geojson map.geojson --csv order.csv";
    let refused = command(line).output().unwrap();
    assert!(!refused.status.success() && refused.stdout.is_empty());
    assert!(String::from_utf8_lossy(&refused.stderr).contains("has no coordinates"));

    let done = command(&format!("{line} --coordinates places.txt")).output().unwrap();
    assert!(String::from_utf8_lossy(&done.stderr).contains("not longitude and latitude"));
    let read = |name: &str| std::fs::read_to_string(scratch().join(name)).unwrap();
    let map: Value = serde_json::from_str(&read("map.geojson")).unwrap();
    assert_eq!(map["features"][3]["geometry"]["coordinates"], json!([1500.5, 7000.0]));
    let order = read("order.csv");
    assert!(order.contains(",x,y\r\n") && order.ends_with(",1500.5,7000\r\n"), "{order}");
}
