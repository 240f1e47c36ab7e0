//! The model against the formulas of docs/model.md, written out densely from the admittance matrix.

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;
use pmuplan_grid::double_double::DoubleDouble;
use pmuplan_grid::feeder::{BranchModel, Feeder, GROUND, LoadConnection, Terminal};
use pmuplan_grid::network::{BusId, Element, NodeId};

use crate::Study;
use crate::scenario::{Conditions, Noise};
use crate::testing::{Case, Kind};
use crate::{Error, builtin};

type Complex = DMatrix<Complex64>;

/// The currents into an element, from the voltages of all nodes.
fn currents(element: &Element, nodes: usize) -> Complex {
    let mut rows = Complex::zeros(element.conductors.len(), nodes);
    let entries = element.admittance.map(DoubleDouble::rounded);
    for row in 0..rows.nrows() {
        for (column, conductor) in element.conductors.iter().enumerate() {
            rows[(row, conductor.node.index())] +=
                Complex64::new(entries[(2 * row, 2 * column)], entries[(2 * row + 1, 2 * column)]);
        }
    }
    rows
}

/// `E_post` over the real parts of all nodes, then the imaginary parts.
fn dense_covariance(study: &Study, units: &[BusId]) -> DMatrix<f64> {
    let (network, flow, conditions) =
        (&study.solved.network, &study.solved.flow, &study.solved.conditions);
    let count = network.nodes.len();
    let is_source = |node: usize| network.buses[network.nodes[NodeId::new(node)].bus].is_source;
    let solved =
        DVector::from_iterator(count, network.nodes.indices().map(|node| flow.voltage_pu(node)));
    let (mut admittance, mut branch_ends) = (Complex::zeros(count, count), Vec::new());
    for element in &network.elements {
        for (row, conductor) in currents(element, count).row_iter().zip(&element.conductors) {
            let sum = admittance.row(conductor.node.index()) + row;
            admittance.set_row(conductor.node.index(), &sum);
            branch_ends.extend(
                (element.buses.len() > 1)
                    .then(|| (network.nodes[conductor.node].bus, row.into_owned())),
            );
        }
    }
    let mut causes = Vec::new();
    for (id, connection) in network.connections.iter_enumerated() {
        let spread = flow.demands_pu[id] * study.prior.connection_sigmas[id];
        for change in [Complex64::new(spread.re, 0.0), Complex64::new(0.0, spread.im)] {
            let mut injected = DVector::zeros(count);
            connection.incidence().for_each(|(node, sign)| {
                injected[node.index()] = (change / flow.across_pu(connection)).conj() * sign
            });
            causes.push(injected);
        }
    }
    for (source, _) in network.buses.iter_enumerated().filter(|bus| bus.1.is_source) {
        let is_own = |node| network.nodes[NodeId::new(node)].bus == source;
        causes.push(DVector::from_fn(count, |node, _| {
            if is_own(node) { solved[node] * conditions.source_sigma } else { Complex64::ZERO }
        }));
    }
    let unit = Complex::identity(count, count);
    let equations = Complex::from_fn(
        count,
        count,
        |row, column| if is_source(row) { &unit } else { &admittance }[(row, column)],
    );
    let errors = equations.lu().solve(&Complex::from_columns(&causes)).unwrap();

    let total =
        flow.demands_pu.iter().map(|demand| demand.norm()).sum::<f64>() * network.mva_per_unit();
    let mut channels: Vec<_> =
        branch_ends.into_iter().map(|(bus, row)| (bus, row, 1e-3 * total)).collect();
    for (node, bus) in network.nodes.iter().map(|node| node.bus).enumerate() {
        channels.push((bus, unit.row(node).into_owned(), 0.0));
        channels.extend(
            (!is_source(node)).then(|| (bus, admittance.row(node).into_owned(), 1e-3 * total)),
        );
    }
    let scada = study.solved.names.find_all("", &conditions.scada).unwrap();
    let mut information = DMatrix::identity(causes.len(), causes.len());
    for (bus, row, floor) in channels {
        let (value, response) = ((&row * &solved)[0], &row * &errors);
        let scale = if conditions.noise == Noise::Absolute { 1.0 } else { value.norm().max(floor) };
        let mut read = |along: Complex64, level: f64| {
            let reading = response.map(|z| (z * along.conj()).re / (level * scale));
            information += reading.transpose() * reading;
        };
        if units.contains(&bus) {
            read(Complex64::ONE, conditions.pmu_sigma);
            read(Complex64::I, conditions.pmu_sigma);
        }
        if scada.contains(&bus) && value.norm() > 1e-6 * total {
            read(value / value.norm(), conditions.scada_sigma);
        }
    }
    let state = DMatrix::from_fn(2 * count, causes.len(), |row, cause| {
        let error =
            if is_source(row % count) { Complex64::ZERO } else { errors[(row % count, cause)] };
        if row < count { error.re } else { error.im }
    });
    &state * information.cholesky().unwrap().solve(&state.transpose())
}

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
        let covariance =
            dense_covariance(&study, &study.solved.names.find_all("", &placement).unwrap());
        let evaluation = study.evaluate(&placement).unwrap();
        assert_close(
            evaluation.worst_error.powi(2),
            covariance.symmetric_eigenvalues().max(),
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
            let block = covariance.select_rows(&parts).select_columns(&parts);
            let deviation = |z: Complex64| {
                (z.re * z.re * block[0] + 2.0 * z.re * z.im * block[1] + z.im * z.im * block[3])
                    .max(0.0)
                    .sqrt()
            };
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
