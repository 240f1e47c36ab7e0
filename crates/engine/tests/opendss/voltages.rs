use std::path::Path;

use num_complex::Complex64;
use pmuplan_engine::reports::ByNode;
use pmuplan_engine::scenario::{Conditions, Noise, Question, Regulators, SearchSettings};
use pmuplan_engine::{Study, Watch, builtin, survey};
use serde_json::Value;

use crate::{cases, conditions_of, contents, feeder_of, folders_in, in_memory, solve_under};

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
            match solve_under(&in_memory(&contents(&case)), "master.dss", &conditions_of(&case)) {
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
#[ignore = "needs the published feeders in ../shared"]
fn published_feeders_solve_as_in_opendss() {
    let folders =
        folders_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/feeders/opendss"));
    assert!(!folders.is_empty(), "the published feeders are not in ../shared");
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

#[test]
fn a_wye_load_behind_a_delta_winding_errs_as_a_delta_does() {
    let [wye, delta] = ["wye", "delta"].map(|conn| {
        let script = format!(
            "{}New Transformer.t buses=[end shop] conns=[delta delta] kvs=[11 0.4]
            New Load.shop bus1=shop kv=0.4 kw=300 conn={conn}",
            crate::SMALL
        );
        let feeder = feeder_of(&in_memory(&[("master.dss", script)]), "master.dss").unwrap();
        objective(&feeder, Noise::Relative, "end")
    });
    assert!((wye / delta - 1.0).abs() < 1e-4, "{wye} against {delta}");
}

#[test]
fn a_floating_bus_keeps_the_base_of_its_winding_unless_another_plainly_fits() {
    // The first node floats to about 4.2 kV / √3 with no load, and OpenDSS takes 5 or 4.16 kV.
    for (other_kv, base_kv, warning) in [
        (5.0, 3.3, "Bus open: its first node floats"),
        (4.16, 4.16, "Bus open: its phases are not"),
    ] {
        let script = format!(
            "{}New Transformer.a phases=1 buses=[end.1.0 open.1.2] kvs=[6.35 3.3]
            New Transformer.b like=a buses=[end.2.0 open.2.3]
            New Capacitor.stray bus1=open kv=3.3 kvar=3
            Set VoltageBases=[11 {other_kv} 3.3]
            CalcVoltageBases",
            crate::SMALL
        );
        let flow = crate::solve(&script).unwrap();
        assert!((flow.nodes["open.1"][0] * base_kv / 3.3 - 1.0).abs() < 0.02, "{:?}", flow.nodes);
        assert!(flow.warnings[0].starts_with(warning));
    }
}

#[test]
fn wyes_behind_a_delta_get_a_placement() {
    let script = include_str!("cases/wye_behind_delta_unbalanced/master.dss");
    for more in ["", "New PVSystem.roof bus1=shop kv=0.4 kva=170 pmpp=150"] {
        let files = in_memory(&[("master.dss", format!("{script}{more}"))]);
        let study = Study::new(&feeder_of(&files, "master.dss").unwrap(), &Conditions::default());
        let (question, search) = (Question::units(2), SearchSettings::default());
        let best = study.unwrap().place(&question, &search, &mut Watch::default()).unwrap();
        assert_eq!(serde_json::to_value(best).unwrap()["status"], "optimal");
    }
}
