use std::path::Path;

use num_complex::Complex64;
use pmuplan_engine::reports::ByNode;
use pmuplan_engine::scenario::{Conditions, Noise, Regulators};
use pmuplan_engine::{Study, builtin, survey};
use serde_json::Value;

use crate::{cases, contents, feeder_of, folders_in, in_memory, solve_under};

fn phasor([pu, degrees]: [f64; 2]) -> Complex64 {
    Complex64::from_polar(pu, degrees.to_radians())
}

/// A line for each node that is missing or off.
fn differences(found: &ByNode, expected: &ByNode, tolerance_pu: f64) -> Vec<String> {
    let differs = |(node, &wanted): (&String, &[f64; 2])| match found.get(node) {
        Some(&got) if (phasor(got) - phasor(wanted)).norm() <= tolerance_pu => None,
        got => Some(format!("{node} is {got:?}, not {wanted:?}")),
    };
    expected.iter().filter_map(differs).collect()
}

fn read_json<T: serde::de::DeserializeOwned>(path: &Path) -> T {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

#[test]
fn every_case_solves_as_in_opendss() {
    let mut faults = Vec::new();
    for case in cases() {
        let expected = read_json(&case.join("expected.json"));
        let found =
            match solve_under(&in_memory(&contents(&case)), "master.dss", &Conditions::default()) {
                Ok(flow) => differences(&flow.nodes, &expected, 1e-6),
                Err(error) => vec![error.to_string()],
            };
        faults
            .extend(found.iter().map(|fault| format!("{:?}: {fault}", case.file_name().unwrap())));
    }
    assert!(!cases().is_empty() && faults.is_empty(), "{}", faults.join("\n"));
}

/// Each phase against the first of its bus, since only stray shunts earth some sections.
fn between_phases(nodes: &ByNode) -> ByNode {
    let against_first = |(node, &pair): (&String, &[f64; 2])| {
        let first = nodes.get(&format!("{}.1", node.split('.').next().unwrap()));
        let (pu, radians) =
            (phasor(pair) - first.copied().map(phasor).unwrap_or_default()).to_polar();
        (node.clone(), [pu, radians.to_degrees()])
    };
    nodes.iter().map(against_first).collect()
}

#[test]
fn published_feeders_solve_as_in_opendss() {
    let folders =
        folders_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/feeders/opendss"));
    if folders.is_empty() {
        eprintln!("skipped: the published feeders are not in ../shared");
    }
    let solved = folders.iter().filter(|folder| folder.join("expected.json").exists());
    // In that one, OpenDSS gives two buses the wrong base.
    for folder in solved.filter(|folder| !folder.ends_with("ieee4_oyod")) {
        let case: Value = read_json(&folder.join("expected.json"));
        let read = feeder_of(&in_memory(&contents(folder)), case["master"].as_str().unwrap());
        let built_in = builtin::feeder(folder.file_name().unwrap().to_str().unwrap());
        for feeder in [read.unwrap()].into_iter().chain(built_in) {
            for (key, regulators) in
                [("nodes", Regulators::Control), ("nodes_controls_off", Regulators::Fixed)]
            {
                let Some(expected) = case.get(key) else { continue };
                let expected = serde_json::from_value(expected.clone()).unwrap();
                let mut conditions = Conditions::default();
                conditions.regulators = regulators;
                let found = survey(&feeder, &conditions).unwrap().1.nodes;
                let faults = differences(&between_phases(&found), &between_phases(&expected), 1e-5);
                assert!(faults.is_empty(), "{}, {key}: {faults:?}", feeder.name());
            }
        }
    }
}

fn objective(feeder: &pmuplan_engine::Feeder, noise: Noise, placement: &str) -> f64 {
    let mut conditions = Conditions::default();
    conditions.noise = noise;
    let placement: Vec<_> = placement.split(' ').map(String::from).collect();
    Study::new(feeder, &conditions).unwrap().evaluate(&placement).unwrap().objective
}

/// The figures come from a dense calculation on OpenDSS's own admittances and voltages.
#[test]
fn built_in_feeders_give_the_reference_objectives() {
    for (name, noise, placement, expected) in [
        ("ieee13", Noise::Relative, "611 633 652 rg60", 5709.24975),
        ("ieee13", Noise::Absolute, "611 633 652 rg60", 6050.82759),
        ("ieee123", Noise::Relative, "13 300_open 46 92", 2205.95876),
        ("ieee123", Noise::Absolute, "13 300_open 46 92", 2582.75966),
    ] {
        let found = objective(&builtin::feeder(name).unwrap(), noise, placement);
        assert!((found / expected - 1.0).abs() < 1e-5, "{name}: {found}, not {expected}");
    }
}

#[test]
fn three_uncoupled_phases_give_the_objective_of_one() {
    let balanced = builtin::feeder("ieee33").unwrap();
    let figures = serde_json::to_value(&*balanced).unwrap();
    let bus = |item: &Value| item["bus"].as_u64().unwrap() + 1;
    let scaled = |pair: &Value, by: f64| [0, 1].map(|part| pair[part].as_f64().unwrap() * by);
    let mut script = String::from("New Circuit.c basekv=12.66 bus1=1 z1=[0 1e-9]\n");
    for (at, branch) in figures["branches"].as_array().unwrap().iter().enumerate() {
        let [from, to] = [0, 1].map(|end| bus(&branch["terminals"][end]));
        let [r, x] = scaled(&branch["model"]["pi"]["impedance_pu"][0], 12.66 * 12.66);
        script += &format!("New Line.{at} {from} {to} r1={r} x1={x} r0={r} x0={x} c1=0 c0=0\n");
    }
    for (at, connection) in figures["legs"].as_array().unwrap().iter().enumerate() {
        let [kw, kvar] = scaled(&connection["demand_mva"], 1e3);
        script += &format!(
            "New Load.{at} bus1={} kv=12.66 kw={kw} kvar={kvar} vminpu=0.8\n",
            bus(connection)
        );
    }
    let three_phase = feeder_of(&in_memory(&[("master.dss", script)]), "master.dss").unwrap();
    for noise in [Noise::Absolute, Noise::Relative] {
        let [one, three] =
            [&balanced, &three_phase].map(|feeder| objective(feeder, noise, "3 6 13 30"));
        assert!((three / one - 1.0).abs() < 1e-6, "{three} against {one}");
    }
}

#[test]
fn fixed_regulators_keep_the_scripts_taps_whatever_it_has_solved() {
    let script = include_str!("cases/solved_again/master.dss");
    let mut conditions = Conditions::default();
    conditions.regulators = Regulators::Fixed;
    let [as_written, unsolved] = [script, &script.replace("Solve\n", "")].map(|script| {
        solve_under(&in_memory(&[("master.dss", script)]), "master.dss", &conditions).unwrap().nodes
    });
    assert_eq!(as_written, unsolved);
}

#[test]
fn a_vast_zero_sequence_impedance_leaves_a_source_unearthed() {
    let [vast, large] = ["1e99", "1e5"].map(|x0| {
        let script = format!("{}Edit Vsource.source r1=0.1 x1=1 x0={x0}\n\u{1a}", crate::SMALL);
        between_phases(&crate::solve(&script).unwrap().nodes)
    });
    assert_eq!(differences(&vast, &large, 1e-6), [""; 0]);
}
