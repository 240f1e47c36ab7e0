//! A class's hand-in links, scored on the command line.

use std::path::Path;
use std::process::{Command, Output};

use pmuplan_engine::scenario::{Goal, Scenario};
use serde_json::{Value, json};

const SCRATCH: &str = env!("CARGO_TARGET_TMPDIR");

fn hand_in(student: &str, units: &str, change: impl FnOnce(&mut Scenario)) -> String {
    let mut scenario = Scenario::new("ieee33");
    scenario.placement = Some(units.split(' ').map(str::to_owned).collect());
    scenario.question.forbid = vec!["30".into()];
    (scenario.classroom.student, scenario.view.challenge) = (student.into(), true);
    change(&mut scenario);
    format!("https://example.org/v1.2/#{}", scenario.to_link())
}

fn run(name: &str, text: &str) -> Output {
    std::fs::write(Path::new(SCRATCH).join(name), text).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_pmuplan"));
    command.args(["mark", name, "--json", "--csv", &format!("{name}.csv")]);
    command.current_dir(SCRATCH).output().unwrap()
}

fn marks(name: &str, text: &str) -> Vec<Value> {
    serde_json::from_slice(&run(name, text).stdout).unwrap()
}

#[test]
fn each_link_is_scored_against_its_own_question_or_says_why_not() {
    let best = hand_in("Ada", "3 7 12 26", |_| {});
    let wrapped: Vec<_> = best.as_bytes().chunks(60).map(String::from_utf8_lossy).collect();
    let links = [
        hand_in("Easier", "3 7 12 26", |own| own.conditions.load_sigma = 0.1),
        wrapped.join("\r\n"),
        hand_in("=1+1", "3 7 12 18", |own| own.classroom.optimum_shown = true),
        hand_in("Many", "3 7 12 18 26", |_| {}).replace('#', "%23") + "&data=05",
        hand_in("Barred", "3 7 12 30", |_| {}),
        hand_in("Lost", "99", |_| {}),
        best[..best.len() - 20].to_owned(),
    ];
    let marks = marks("class.txt", &format!("Dear teacher,\n{}", links.join("\nRegards\nFrom: ")));
    let column = |name: &str| Value::from_iter(marks.iter().map(|mark| mark[name].clone()));
    assert_eq!(column("question"), json!([2, 1, 1, 1, 1, 1, null]));
    assert_eq!(column("optimum_shown"), json!([false, false, true, false, false, false, false]));
    // The objectives come from enumeration with dense matrices.
    for (row, field, objective) in
        [(1, "score", 118_445.9), (2, "score", 23_118.9), (2, "best", 118_445.9)]
    {
        assert!((marks[row][field].as_f64().unwrap().powi(-2) / objective - 1.0).abs() < 1e-5);
    }
    for (row, cause) in [(3, "5 units"), (4, "bus 30"), (5, "99"), (6, "cut short")] {
        assert!(marks[row]["fault"].as_str().unwrap().contains(cause), "{}", marks[row]);
        assert!(marks[row]["score"].is_null());
    }
    let csv = std::fs::read_to_string(Path::new(SCRATCH).join("class.txt.csv")).unwrap();
    assert!(csv.lines().nth(3).unwrap().starts_with("\"'=1+1\",true,1,"), "{csv}");
}

#[test]
fn an_answer_for_observability_is_scored_by_its_cost() {
    let observing = |own: &mut Scenario| {
        (own.feeder, own.question) = ("ieee14".into(), Default::default());
        own.question.goal = Goal::Observable(Default::default());
    };
    let links = ["2 6 7 9 10", "2 6"].map(|units| hand_in("Ada", units, observing));
    let marks = marks("observing.txt", &links.join(" "));
    assert_eq!((&marks[0]["score"], &marks[0]["is_proven"]), (&json!(5.0), &json!(true)));
    assert!(marks[1]["fault"].as_str().unwrap().contains("unseen"));
}

#[test]
fn a_file_without_links_is_refused() {
    let output = run("empty.txt", "I forgot. See v1.2 of the notes.");
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("no link"));
}
