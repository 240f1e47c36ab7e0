//! Equations 2 to 9 as the paper prints them, from the admittance matrix and without the model.

use nalgebra::{DMatrix, DVector, RowDVector, Vector2};
use num_complex::Complex64;
use pmuplan_grid::double_double::DoubleDouble;
use pmuplan_grid::network::{BusId, Element, NodeId};
use rand::Rng;

use crate::Study;
use crate::estimator::addresses::Addresses;
use crate::estimator::basis::Basis;
use crate::estimator::rows::Rows;
use crate::estimator::system::{Reference, System, Weighing};
use crate::scenario::Noise;
use crate::testing::{Case, Kind};

/// Something that a meter reads: two rows on the voltages of all nodes, and its place in a file.
struct Phasor {
    bus: BusId,
    rows: DMatrix<f64>,
    is_voltage: bool,
    address: String,
}

/// `C_A`, the square roots of `E_A`, and `z − C V_prior`.
#[derive(Default)]
struct Readings {
    rows: Vec<RowDVector<f64>>,
    deviations: Vec<f64>,
    innovations: Vec<f64>,
    file: String,
}

fn size(study: &Study) -> usize {
    2 * study.solved.network.nodes.len()
}

fn prior_voltages(study: &Study) -> DVector<f64> {
    let voltages =
        study.solved.network.nodes.indices().map(|node| study.solved.flow.voltage_pu(node));
    DVector::from_iterator(size(study), voltages.flat_map(|v| [v.re, v.im]))
}

/// The current into each conductor, from the voltages of all nodes.
fn currents(study: &Study, element: &Element) -> DMatrix<f64> {
    let pick =
        |row: usize, column| column == 2 * element.conductors[row / 2].node.index() + row % 2;
    let picks =
        DMatrix::from_fn(element.admittance.nrows(), size(study), |r, c| f64::from(pick(r, c)));
    element.admittance.map(DoubleDouble::rounded) * picks
}

fn admittance(study: &Study) -> DMatrix<f64> {
    let mut y = DMatrix::zeros(size(study), size(study));
    for element in &study.solved.network.elements {
        let currents = currents(study, element);
        for (index, conductor) in element.conductors.iter().enumerate() {
            let mut rows = y.rows_mut(2 * conductor.node.index(), 2);
            rows += currents.rows(2 * index, 2);
        }
    }
    y
}

/// Eq. 2. A source's equation says that its voltage is given.
fn prior_covariance(study: &Study) -> DMatrix<f64> {
    let (network, flow, conditions) =
        (&study.solved.network, &study.solved.flow, &study.solved.conditions);
    let (mut y, mut columns) = (admittance(study), Vec::new());
    let mut add = |values: Vec<(NodeId, Complex64)>| {
        let mut column = DVector::zeros(size(study));
        for (node, value) in values {
            (column[2 * node.index()], column[2 * node.index() + 1]) = (value.re, value.im);
        }
        columns.push(column);
    };
    for source in network.buses.iter().filter(|bus| bus.is_source) {
        for row in 2 * source.nodes.start.index()..2 * source.nodes.end.index() {
            y.row_mut(row).fill(0.0);
            y[(row, row)] = 1.0;
        }
        add(source
            .nodes()
            .map(|node| (node, flow.voltage_pu(node) * conditions.source_sigma))
            .collect());
    }
    for (connection, demand) in network.connections.iter().zip(&flow.demands_pu) {
        for part in [Complex64::new(demand.re, 0.0), Complex64::new(0.0, demand.im)] {
            let drawn = (part * conditions.load_sigma / flow.across_pu(connection)).conj();
            add(connection.incidence().map(|(node, sign)| (node, -drawn * sign)).collect());
        }
    }
    let b = y.lu().solve(&DMatrix::from_columns(&columns)).unwrap();
    &b * b.transpose()
}

/// Eq. 7.
fn phasors(study: &Study) -> Vec<Phasor> {
    let (network, names) = (&study.solved.network, &study.solved.names);
    let (y, identity) = (admittance(study), DMatrix::identity(size(study), size(study)));
    let (mut all, mut seen) = (Vec::new(), Vec::new());
    for (id, node) in network.nodes.iter_enumerated() {
        let (bus, is_source) = (node.bus, network.buses[node.bus].is_source);
        for (name, matrix, is_read) in [
            ("voltage", &identity, !is_source || study.prior.source_sigma > 0.0),
            ("injection", &y, !is_source),
        ] {
            let rows = matrix.rows(2 * id.index(), 2).into_owned();
            let address = format!("{},{name},{},,", names.of(bus), node.number);
            all.extend(is_read.then_some(Phasor {
                bus,
                rows,
                is_voltage: name == "voltage",
                address,
            }));
        }
    }
    for element in network.elements.iter().filter(|element| element.buses.len() == 2) {
        for (index, conductor) in element.conductors.iter().enumerate() {
            let node = &network.nodes[conductor.node];
            let far = element.buses[usize::from(element.buses[0] == node.bus)];
            seen.push((conductor.node, far));
            let circuit = seen.iter().filter(|&&end| end == (conductor.node, far)).count();
            all.push(Phasor {
                bus: node.bus,
                rows: currents(study, element).rows(2 * index, 2).into_owned(),
                is_voltage: false,
                address: format!(
                    "{},current,{},{},{circuit}",
                    names.of(node.bus),
                    node.number,
                    names.of(far)
                ),
            });
        }
    }
    all
}

/// Eq. 5 and 6, with made-up readings, of which this share goes missing.
fn readings(case: &mut Case, study: &Study, units: &[String], missing: f64) -> Readings {
    let (conditions, prior) = (&case.conditions, prior_voltages(study));
    let total = study.solved.flow.demands_pu.iter().map(|demand| demand.norm()).sum::<f64>()
        / if case.feeder.three_phase { 3.0 } else { 1.0 };
    let mut readings = Readings::default();
    readings.file += "meter,bus,quantity,node,toward,circuit,magnitude,angle_degrees\n";
    for Phasor { bus, rows, is_voltage, address } in phasors(study) {
        let (name, value) = (study.solved.names.of(bus).to_owned(), &rows * &prior);
        let scale = match conditions.noise {
            Noise::Absolute => 1.0,
            Noise::Relative if is_voltage => value.norm(),
            Noise::Relative => value.norm().max(1e-3 * total),
        };
        let [x, y, z] = [(); 3].map(|()| scale * case.random.random_range(-0.02..0.02));
        if (units.contains(&name) || conditions.installed.contains(&name))
            && !case.random.random_bool(missing)
        {
            readings.rows.extend([rows.row(0).into_owned(), rows.row(1).into_owned()]);
            readings.deviations.extend([scale * conditions.pmu_sigma; 2]);
            readings.innovations.extend([x, y]);
            let (magnitude, angle) = Complex64::new(value[0] + x, value[1] + y).to_polar();
            readings.file += &format!("pmu,{address},{magnitude:e},{:e}\n", angle.to_degrees());
        }
        if conditions.scada.contains(&name)
            && value.norm() > 1e-6 * total
            && !case.random.random_bool(missing)
        {
            readings.rows.push(value.normalize().transpose() * &rows);
            readings.deviations.push(scale * conditions.scada_sigma);
            readings.innovations.push(z);
            readings.file += &format!("scada,{address},{:e},\n", value.norm() + z);
        }
    }
    readings
}

/// Eq. 4, 3 and 9.
fn posterior(study: &Study, readings: &Readings) -> (DVector<f64>, DMatrix<f64>) {
    let (prior, c) = (prior_covariance(study), DMatrix::from_rows(&readings.rows));
    let variances =
        DVector::from_vec(readings.deviations.iter().map(|sigma| sigma * sigma).collect());
    let spread = &c * &prior * c.transpose() + DMatrix::from_diagonal(&variances);
    let gain = spread.clone().lu().solve(&(&c * &prior)).unwrap().transpose();
    let voltages = prior_voltages(study) + &gain * DVector::from_vec(readings.innovations.clone());
    let explained = &gain * &c * &prior;
    (voltages, &gain * spread * gain.transpose() + prior - &explained - explained.transpose())
}

fn each_case(check: impl Fn(&mut Case, &Study, &[String])) {
    // Under one decade there are no closed switches, across which a dense `Y` loses every digit.
    let kinds =
        [Kind::RADIAL, Kind::MESHED, Kind::THREE_PHASE, Kind { ties: 2, ..Kind::THREE_PHASE }];
    for (kind, seed) in kinds.into_iter().flat_map(|kind| (0..8).map(move |seed| (kind, seed))) {
        let mut case = Case::new(Kind { decades: 0.9, ..kind }, seed);
        case.conditions.source_sigma = if seed % 4 < 2 { 0.0 } else { 0.01 };
        case.conditions.installed = case.some_buses(0.1);
        let units = [case.some_buses(0.2), vec![(kind.buses - 1).to_string(), "3".into()]].concat();
        let study = case.study();
        check(&mut case, &study, &units);
    }
}

fn assert_deviations(study: &Study, errors: &crate::reports::ByNode, covariance: &DMatrix<f64>) {
    let largest = covariance.diagonal().max();
    for (node, key) in state(study) {
        let (voltage, first) = (study.solved.flow.voltage_pu(node), 2 * node.index());
        let along = Vector2::new(voltage.re, voltage.im).normalize();
        let [magnitude, angle] = errors[&key];
        for (axis, ours) in [
            (along, magnitude),
            (Vector2::new(-along.y, along.x), angle.to_radians() * voltage.norm()),
        ] {
            let theirs = axis.dot(&(covariance.fixed_view::<2, 2>(first, first) * axis));
            assert!(
                (ours * ours - theirs).abs() < 1e-6 * largest,
                "{key}: {ours} against {}",
                theirs.sqrt()
            );
        }
    }
}

fn state(study: &Study) -> impl Iterator<Item = (NodeId, String)> {
    let network = &study.solved.network;
    let nodes = network.buses.iter().filter(|bus| !bus.is_source).flat_map(|bus| bus.nodes());
    nodes.map(|node| (node, study.solved.names.of_node(network, node).next().unwrap()))
}

#[test]
fn the_square_root_covariance_is_that_of_equation_9() {
    each_case(|case, study, units| {
        let (_, covariance) = posterior(study, &readings(case, study, units, 0.0));
        let evaluation = study.evaluate(units).unwrap();
        assert_deviations(study, &evaluation.errors, &covariance);
        let rows: Vec<_> =
            state(study).flat_map(|(node, _)| [0, 1].map(|part| 2 * node.index() + part)).collect();
        let worst =
            covariance.select_rows(&rows).select_columns(&rows).symmetric_eigenvalues().max();
        assert!(
            (evaluation.objective * worst - 1.0).abs() < 1e-6,
            "{} against {}",
            evaluation.objective,
            1.0 / worst
        );
    });
}

#[test]
fn the_estimate_is_that_of_equation_3_whatever_readings_are_missing() {
    each_case(|case, study, units| {
        let readings = readings(case, study, units, 0.25);
        let (voltages, covariance) = posterior(study, &readings);
        let estimate = study.estimate("readings.csv", readings.file.as_bytes(), units).unwrap();
        assert_deviations(study, &estimate.errors, &covariance);
        for (node, key) in state(study) {
            let [magnitude, angle] = estimate.nodes[&key];
            let theirs = Complex64::new(voltages[2 * node.index()], voltages[2 * node.index() + 1]);
            let ours = Complex64::from_polar(magnitude, angle.to_radians());
            assert!((ours - theirs).norm() < 1e-8, "{key}: {ours} against {theirs}");
        }
    });
}

/// With P and Q at the SCADA meters, and every angle turned by this much.
fn with_powers(study: &Study, mut readings: Readings, degrees: f64) -> Readings {
    let turned = |row: &str| match row.rsplit_once(',') {
        Some((start, angle)) if let Ok(angle) = angle.parse::<f64>() => {
            format!("{start},{:e}\n", angle + degrees)
        }
        _ => format!("{row}\n"),
    };
    readings.file = readings.file.lines().map(turned).collect();
    let (prior, conditions) = (prior_voltages(study), &study.solved.conditions);
    let network = &study.solved.network;
    for Phasor { bus, rows, address, .. } in phasors(study).iter().filter(|own| !own.is_voltage) {
        let cells: Vec<_> = address.split(',').collect();
        let current = rows * &prior;
        let current = Complex64::new(current[0], current[1]);
        if !conditions.scada.iter().any(|name| name == cells[0]) || current.norm() < 0.02 {
            continue;
        }
        let is_its = |&node: &NodeId| network.nodes[node].number.to_string() == cells[2];
        let first = 2 * network.buses[*bus].nodes().find(is_its).unwrap().index();
        let power = |v: &DVector<f64>| {
            let current = rows * v;
            Complex64::new(v[first], v[first + 1]) * Complex64::new(current[0], -current[1])
        };
        let scale = if conditions.noise == Noise::Absolute { 1.0 } else { current.norm() };
        let deviation = conditions.scada_sigma * scale * prior.rows(first, 2).norm();
        for (name, axis) in [("p", Complex64::ONE), ("q", Complex64::I)] {
            let part = |v: DVector<f64>| (power(&v) * axis.conj()).re;
            // A power is quadratic, so a central difference of any length is exact.
            readings.rows.push(RowDVector::from_fn(prior.len(), |_, column| {
                let step = DVector::from_fn(prior.len(), |row, _| f64::from(row == column));
                (part(&prior + &step) - part(&prior - &step)) / 2.0
            }));
            readings.deviations.push(deviation);
            readings.innovations.push(0.7 * deviation);
            let (place, value) = (cells[2..].join(","), part(prior.clone()) + 0.7 * deviation);
            readings.file += &format!("scada,{},{name},{place},{value:e},\n", cells[0]);
        }
    }
    readings
}

#[test]
fn powers_and_an_unknown_reference_give_the_estimate_of_generalised_least_squares() {
    each_case(|case, study, units| {
        let mut readings = with_powers(study, readings(case, study, units, 0.1), 77.0);
        let estimate = study.estimate("readings.csv", readings.file.as_bytes(), units).unwrap();
        let left = (77.0 - estimate.reference_degrees.unwrap()).to_radians();
        assert!(left.abs() < 0.03, "{left}");

        // The phasors on the reference that was found, and what turning them further does.
        let (prior, c) = (prior_voltages(study), DMatrix::from_rows(&readings.rows));
        let (expected, mut turning, mut at) = (&c * &prior, DVector::zeros(c.nrows()), 0);
        for is_phasor in readings.file.lines().skip(1).map(|row| row.starts_with("pmu")) {
            if is_phasor {
                let [re, im] = [at, at + 1].map(|row| expected[row] + readings.innovations[row]);
                let value = Complex64::new(re, im) * Complex64::cis(left);
                readings.innovations[at] = value.re - expected[at];
                readings.innovations[at + 1] = value.im - expected[at + 1];
                (turning[at], turning[at + 1]) = (-value.im, value.re);
            }
            at += 1 + usize::from(is_phasor);
        }
        let covariance = prior_covariance(study);
        let noise = DMatrix::from_diagonal(&DVector::from_vec(readings.deviations).map(|x| x * x));
        let inverse = (&c * &covariance * c.transpose() + noise).try_inverse().unwrap();
        let pull = &inverse * &turning;
        let weights = inverse - &pull * pull.transpose() / pull.dot(&turning);
        let (gain, r) =
            (&covariance * c.transpose() * &weights, DVector::from_vec(readings.innovations));
        assert_deviations(study, &estimate.errors, &(&covariance - &gain * &c * &covariance));
        let voltages = prior + gain * &r;
        for (node, key) in state(study) {
            let [magnitude, angle] = estimate.nodes[&key];
            let theirs = Complex64::new(voltages[2 * node.index()], voltages[2 * node.index() + 1]);
            let ours = Complex64::from_polar(magnitude, angle.to_radians());
            assert!((ours - theirs).norm() < 1e-7, "{key}: {ours} against {theirs}");
        }
        let misfit = (r.dot(&(weights * &r)) / (r.len() - 1) as f64).sqrt();
        assert!(
            (estimate.misfit / misfit - 1.0).abs() < 1e-5,
            "{} against {misfit}",
            estimate.misfit
        );
    });
}

#[test]
fn the_normalised_residuals_are_those_of_the_dense_formula() {
    each_case(|case, study, units| {
        let dense = with_powers(study, readings(case, study, units, 0.1), 0.0);
        let c = DMatrix::from_rows(&dense.rows);
        let noise = DMatrix::from_diagonal(&DVector::from_vec(dense.deviations).map(|x| x * x));
        let weights = (&c * prior_covariance(study) * c.transpose() + noise).try_inverse().unwrap();
        let residuals = &weights * DVector::from_vec(dense.innovations);

        let table = pmuplan_formats::readings::read("r.csv", dense.file.as_bytes()).unwrap();
        let (addresses, basis) = (Addresses::new(&study.solved), Basis::new(study, &[]).unwrap());
        let all = Rows::new(study, &addresses, &table, &[]).unwrap().readings(&basis).unwrap();
        let values: Vec<_> = all.iter().map(|reading| Some(reading.value_pu)).collect();
        let system =
            System::new(&basis.model, &all, &values, Weighing::Planned, Reference::Feeders);
        let solution = system.solve(&basis.model).unwrap();
        for reading in 0..all.len() {
            let rows: Vec<_> = system.of_reading(reading).collect();
            let (own, block) =
                (residuals.select_rows(&rows), weights.select_rows(&rows).select_columns(&rows));
            let theirs = own.dot(&block.lu().solve(&own).unwrap());
            let ours = solution.squared_residual(reading);
            let mut rest = values.clone();
            rest[reading] = None;
            let rest =
                System::new(&basis.model, &all, &rest, Weighing::Planned, Reference::Feeders);
            let fall = solution.fit.chi_squared - rest.solve(&basis.model).unwrap().fit.chi_squared;
            assert!((ours - fall).abs() < 1e-6 * (1.0 + fall), "{ours} against {fall}");
            // Where a current is exactly zero, the dense covariance has only rounding to show.
            assert!((ours - theirs).abs() < 1e-3 * (1.0 + theirs), "{ours} against {theirs}");
        }
    });
}
