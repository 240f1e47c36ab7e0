//! The model against a dense formula, and against what must hold of any network.

mod dense;
mod settings;
mod states;

use dense::{dense_objective, dense_root};
use num_complex::Complex64;
use pmuplan_grid::feeder::{BranchModel, Feeder, GROUND, LoadConnection, Terminal};

use crate::Study;
use crate::scenario::Conditions;
use crate::testing::{Case, Kind};
use crate::{Error, builtin};

/// The dense formula has no digits to spare for a closed switch.
fn without_switches(feeder: &mut Feeder, least_pu: f64) {
    for branch in &mut feeder.branches {
        if let BranchModel::Pi { impedance_pu, .. } = &mut branch.model {
            let factor = (least_pu / impedance_pu[0].norm()).max(1.0);
            impedance_pu.iter_mut().for_each(|z| *z *= factor);
        }
    }
}

fn assert_close(found: f64, expected: f64, tolerance: f64, label: &str) {
    assert!(
        (found - expected).abs() <= tolerance * expected.abs() + 1e-14,
        "{label}: {found}, not {expected}"
    );
}

#[test]
fn objective_errors_and_pattern_match_the_dense_formula() {
    let dense_mesh = Kind { buses: 40, ties: 120, ..Kind::RADIAL };
    let kinds = [
        (Kind::RADIAL, 20),
        (Kind::MESHED, 20),
        (Kind { ties: 1, ..Kind::THREE_PHASE }, 10),
        (Kind::EXTREME, 20),
        (dense_mesh, 3),
    ];
    for (kind, seed) in
        kinds.into_iter().flat_map(|(kind, seeds)| (0..seeds).map(move |seed| (kind, seed)))
    {
        let mut case = Case::new(kind, seed);
        without_switches(&mut case.feeder, if kind.decades > 1.0 { 1e-7 } else { 1e-3 });
        case.conditions.source_sigma = if seed % 3 == 0 { 0.02 } else { 0.0 };
        let (placement, study, label) =
            (case.some_buses(0.25), case.study(), format!("{kind:?}, seed {seed}"));
        let root = dense_root(&study, &placement);
        let evaluation = study.evaluate(&placement).unwrap();
        assert_close(
            evaluation.worst_error.powi(2),
            dense_objective(&study, &root).recip(),
            1e-6,
            &label,
        );

        let (solved, pattern) = (&study.solved, study.worst_pattern(&placement).unwrap());
        let mut squares = 0.0;
        for node in solved.network.nodes.indices() {
            let name = solved.names.of_node(&solved.network, node).next().unwrap();
            let Some(&[magnitude, degrees]) = evaluation.errors.get(&name) else { continue };
            let (voltage, parts) = (
                solved.flow.voltage_pu(node),
                [node.index(), node.index() + solved.network.nodes.len()],
            );
            let deviation =
                |z: Complex64| (root.row(parts[0]) * z.re + root.row(parts[1]) * z.im).norm();
            assert_close(magnitude, deviation(voltage / voltage.norm()), 1e-4, &label);
            assert_close(
                degrees.to_radians(),
                deviation(Complex64::I * voltage / voltage.norm_sqr()),
                1e-4,
                &label,
            );
            squares += pattern.errors[&name][0].powi(2)
                + (pattern.errors[&name][1].to_radians() * voltage.norm()).powi(2);
        }
        assert_close(squares.sqrt(), evaluation.worst_error, 1e-6, &label);
        assert_close(pattern.causes.iter().map(|cause| cause.share).sum(), 1.0, 1e-9, &label);
    }
}

#[test]
fn devices_correlation_and_criteria_match_the_dense_formula() {
    let kinds =
        [(Kind::RADIAL, 60), (Kind::MESHED, 40), (Kind { ties: 1, ..Kind::THREE_PHASE }, 30)];
    for (kind, seed) in
        kinds.into_iter().flat_map(|(kind, seeds)| (0..seeds).map(move |seed| (kind, seed)))
    {
        let mut case = Case::planners(kind, seed);
        without_switches(&mut case.feeder, 1e-3);
        if seed % 2 == 0 {
            case.feeder.connections[0].demand_mva *= -1.0;
        }
        let (placement, study, label) =
            (case.some_units(0.3), case.study(), format!("{kind:?}, seed {seed}"));
        let expected = dense_objective(&study, &dense_root(&study, &placement));
        assert_close(study.evaluate(&placement).unwrap().objective, expected, 1e-6, &label);
        let pattern = study.worst_pattern(&placement).unwrap();
        let shares: f64 = pattern.causes.iter().map(|cause| cause.share).sum();
        assert_close(shares + pattern.common_share, 1.0, 1e-9, &label);
    }
}

#[test]
fn the_impedance_of_a_closed_switch_does_not_matter() {
    for seed in 0..20 {
        let mut case = Case::new(Kind::RADIAL, seed);
        let placement = case.some_buses(0.4);
        let objectives = [1e-9, 1e-13, 1e-17, 1e-25].map(|size| {
            let switch = &mut case.feeder.branches[5];
            switch.model = BranchModel::Pi {
                impedance_pu: vec![Complex64::new(0.3, 1.0) * size],
                charging_pu: Vec::new(),
            };
            case.study().evaluate(&placement).unwrap().objective
        });
        objectives.iter().for_each(|&objective| {
            assert_close(objective, objectives[0], 1e-5, &format!("seed {seed}"))
        });
    }
}

#[test]
fn three_uncoupled_phases_give_the_objective_of_one() {
    for seed in 0..10 {
        let mut case = Case::new(Kind::MESHED, seed);
        let placement = case.some_buses(0.3);
        let single = case.study().evaluate(&placement).unwrap().objective;

        let feeder = &mut case.feeder;
        let widen = |terminal: &mut Terminal| terminal.nodes = vec![1, 2, 3];
        let diagonal = |matrix: &mut Vec<Complex64>| {
            *matrix = matrix
                .iter()
                .flat_map(|&own| {
                    (0..9).map(move |entry| if entry % 4 == 0 { own } else { Complex64::ZERO })
                })
                .collect();
        };
        feeder.three_phase = true;
        for source in &mut feeder.sources {
            widen(&mut source.terminal);
            source.voltage_pu = [0.0, -120.0, 120f64]
                .map(|degrees| source.voltage_pu[0] * Complex64::cis(degrees.to_radians()))
                .to_vec();
        }
        for branch in &mut feeder.branches {
            branch.terminals.iter_mut().for_each(widen);
            if let BranchModel::Pi { impedance_pu, charging_pu } = &mut branch.model {
                [impedance_pu, charging_pu].into_iter().for_each(diagonal);
            }
        }
        for shunt in &mut feeder.shunts {
            widen(&mut shunt.terminal);
            diagonal(&mut shunt.admittance_pu);
        }
        let thirds = |connection: &LoadConnection| {
            [1, 2, 3].map(|node| LoadConnection {
                nodes: [node, GROUND],
                demand_mva: connection.demand_mva / 3.0,
                ..connection.clone()
            })
        };
        feeder.connections = feeder.connections.iter().flat_map(thirds).collect();
        assert_close(
            case.study().evaluate(&placement).unwrap().objective,
            single,
            1e-7,
            &format!("seed {seed}"),
        );
    }
}

#[test]
fn conditions_that_leave_no_answer_are_refused() {
    let feeder = builtin::feeder("ieee33").unwrap();
    let refusal = |conditions: Conditions| Study::new(&feeder, &conditions).map(drop).unwrap_err();
    assert!(
        refusal(Conditions { load_sigma: 0.0, ..Conditions::default() })
            .to_string()
            .contains("no voltage is uncertain")
    );
    assert!(
        refusal(Conditions { pmu_sigma: 1e-9, ..Conditions::default() })
            .to_string()
            .contains("beyond this arithmetic")
    );
    assert!(matches!(
        refusal(Conditions { scada_sigma: f64::NAN, ..Conditions::default() }),
        Error::Setting { .. }
    ));
    assert!(matches!(
        refusal(Conditions { zib: vec!["34".into()], ..Conditions::default() }),
        Error::UnknownBus { .. }
    ));
}
