//! Links, files and commands of release f022685, with its answers. They must work for ever, so
//! add to `cases.json`, and change nothing in it.

use std::process::Command;

use serde::Deserialize;
use serde_json::Value;

/// Optima tie within a gap of 10⁻⁴, so another one may be found.
const TOLERANCE: f64 = 2e-4;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Case {
    args: Vec<String>,
    /// A part of the answer; later releases may add keys.
    has: Value,
}

/// `path` says where in which answer, if they differ.
fn assert_contains(answer: &Value, expected: &Value, path: &str) {
    match (answer, expected) {
        (Value::Object(answer), Value::Object(expected)) => {
            for (key, expected) in expected {
                let value = answer.get(key).unwrap_or_else(|| panic!("{path} lacks {key}"));
                assert_contains(value, expected, &format!("{path}/{key}"));
            }
        }
        (Value::Array(answer), Value::Array(expected)) => {
            assert_eq!(answer.len(), expected.len(), "the length of {path}");
            for (index, (value, expected)) in answer.iter().zip(expected).enumerate() {
                assert_contains(value, expected, &format!("{path}/{index}"));
            }
        }
        (Value::Number(answer), Value::Number(expected)) => {
            let [answer, expected] = [answer, expected].map(|number| number.as_f64().unwrap());
            let is_near = (answer - expected).abs() <= (TOLERANCE * expected.abs()).max(1e-9);
            assert!(is_near, "{path} is {answer}, not {expected}");
        }
        _ => assert_eq!(answer, expected, "{path}"),
    }
}

#[test]
fn released_commands_give_the_released_answers() {
    let cases: Vec<Case> = serde_json::from_str(include_str!("cases.json")).unwrap();
    assert!(!cases.is_empty());
    for Case { args, has } in cases {
        let output = Command::new(env!("CARGO_BIN_EXE_pmuplan"))
            .args(&args)
            .arg("--json")
            .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released"))
            .output()
            .unwrap();
        let line = format!("`{:.80}`", args.join(" "));
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        assert_contains(&serde_json::from_slice(&output.stdout).unwrap(), &has, &line);
    }
}
