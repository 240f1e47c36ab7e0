//! The formulas of docs/model.md, written out densely from the admittance matrix.

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;
use pmuplan_grid::double_double::DoubleDouble;
use pmuplan_grid::network::{Element, NodeId};

use crate::Study;
use crate::scenario::{Criterion, Noise, Quantity, Reads};
use crate::sensors::Circuit;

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

/// `R`, where `E_post = R Rᵀ` over the real parts of all nodes, then the imaginary parts.
pub(super) fn dense_root(study: &Study, placement: &[String]) -> DMatrix<f64> {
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
            let near = network.nodes[conductor.node].bus;
            let far = element.buses.iter().find(|&&bus| bus != near);
            branch_ends.extend(
                far.map(|&far| (conductor.node, Some(Circuit::Toward(far)), row.into_owned())),
            );
        }
    }
    let (mut causes, correlation) = (vec![DVector::zeros(count); 2], conditions.load_correlation);
    for (id, connection) in network.connections.iter_enumerated() {
        let spread = flow.demands_pu[id] * study.prior.connection_sigmas[id];
        let injected = |change: Complex64| {
            let mut injected = DVector::zeros(count);
            connection.incidence().for_each(|(node, sign)| {
                injected[node.index()] = (change / flow.across_pu(connection)).conj() * sign
            });
            injected
        };
        causes[usize::from(spread.re < 0.0)] += injected(spread * correlation.sqrt());
        for change in [Complex64::new(spread.re, 0.0), Complex64::new(0.0, spread.im)] {
            causes.push(injected(change * (1.0 - correlation).sqrt()));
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
    let mut channels = branch_ends;
    for node in network.nodes.indices() {
        channels.push((node, None, unit.row(node.index()).into_owned()));
        if !is_source(node.index()) {
            channels.push((node, Some(Circuit::Load), admittance.row(node.index()).into_owned()));
        }
    }
    let mut information = DMatrix::identity(causes.len(), causes.len());
    for meter in study.meters.iter().chain(&study.new_meters(placement).unwrap()) {
        let device = &meter.instrument.device;
        for (node, circuit, row) in
            channels.iter().filter(|at| network.nodes[at.0].bus == meter.bus)
        {
            if circuit.zip(meter.circuits.as_ref()).is_some_and(|(own, read)| !read.contains(&own))
            {
                continue;
            }
            let (value, response) = ((row * &solved)[0], row * &errors);
            let (levels, floor) =
                circuit.map_or((device.voltage, 1e-5), |_| (device.current, 1e-3 * total));
            let is_absolute =
                conditions.noise == Noise::Absolute && ["paper", "scada"].contains(&&*device.name);
            let (size, floor) = if is_absolute { (1.0, 0.0) } else { (value.norm(), floor) };
            let mut read =
                |response: &nalgebra::RowDVector<Complex64>, along: Complex64, deviation: f64| {
                    let reading = response.map(|z| (z * along.conj()).re / deviation);
                    information += reading.transpose() * reading;
                };
            let direction = Complex64::cis(value.arg());
            if device.reads == Reads::Phasor {
                let least = levels[0].max(levels[1]) * floor;
                read(&response, direction, least.max(levels[0] * size));
                read(&response, Complex64::I * direction, least.max(levels[1] * size));
            } else if device.reads == Reads::Power && circuit.is_some() {
                let voltage = solved[node.index()];
                let power =
                    errors.row(node.index()) * value.conj() + response.conjugate() * voltage;
                for axis in [Complex64::ONE, Complex64::I] {
                    read(&power, axis, levels[0] * voltage.norm() * size.max(floor));
                }
            } else if value.norm() > 1e-6 * total {
                read(&response, direction, levels[0] * size.max(floor));
            }
        }
    }
    let state = DMatrix::from_fn(2 * count, causes.len(), |row, cause| {
        let error = errors[(row % count, cause)];
        if row < count { error.re } else { error.im }
    });
    information
        .cholesky()
        .unwrap()
        .l()
        .solve_lower_triangular(&state.transpose())
        .unwrap()
        .transpose()
}

/// Of the rows and the criterion that the conditions name.
pub(super) fn dense_objective(study: &Study, root: &DMatrix<f64>) -> f64 {
    let (solved, conditions) = (&study.solved, &study.solved.conditions);
    let (network, count, mut rows) = (&solved.network, solved.network.nodes.len(), Vec::new());
    let is_watched = |node: NodeId| {
        let bus = network.nodes[node].bus;
        conditions.watch.is_empty()
            || conditions.watch.contains(&solved.names.of(bus).to_owned())
                && !network.buses[bus].is_source
    };
    // The two-sided quantile of 95 %.
    let within = conditions.within.each().map(|(quantity, _, limit)| {
        (
            quantity,
            1.959_963_984_540_054
                / if quantity == Quantity::Angle { limit.to_radians() } else { limit },
        )
    });
    let alone = conditions.within.is_empty().then_some((conditions.quantity, 1.0));
    let voltages = DVector::from_iterator(
        count,
        network.nodes.indices().map(|node| solved.flow.voltage_pu(node)),
    );
    for (quantity, weight) in within.chain(alone) {
        let mut judge = |phasor: nalgebra::RowDVector<Complex64>, axis: Complex64| {
            let turned = phasor * axis.conj() * Complex64::from(weight);
            let parts = turned.iter().map(|z| z.re).chain(turned.iter().map(|z| -z.im));
            rows.push(DVector::from_iterator(2 * count, parts));
        };
        for id in network
            .nodes
            .indices()
            .filter(|&id| is_watched(id) && !network.buses[network.nodes[id].bus].is_source)
        {
            let voltage = voltages[id.index()];
            let axes = match quantity {
                Quantity::Voltage => {
                    vec![voltage / voltage.norm(), Complex64::I * voltage / voltage.norm()]
                }
                Quantity::Magnitude => vec![voltage / voltage.norm()],
                Quantity::Angle => vec![Complex64::I * voltage / voltage.norm_sqr()],
                Quantity::Current => Vec::new(),
            };
            let unit = Complex::identity(count, count).row(id.index()).into_owned();
            axes.into_iter().for_each(|axis| judge(unit.clone(), axis));
        }
        for element in network
            .elements
            .iter()
            .filter(|element| element.buses.len() > 1 && quantity == Quantity::Current)
        {
            let own = solved.feeder.branches[element.branch.unwrap()].terminals[0].rating;
            let rating = own.map_or(conditions.rating_mva.unwrap(), |own| own.current_pu());
            for (row, conductor) in currents(element, count).row_iter().zip(&element.conductors) {
                let value = (row * &voltages)[0];
                if is_watched(conductor.node) && value.norm() > 1e-6 * study.model.total_mva {
                    judge(row.into_owned(), value / value.norm() / rating);
                }
            }
        }
    }
    let rows = DMatrix::from_columns(&rows).transpose() * root;
    let judged = &rows * rows.transpose();
    1.0 / match conditions.judged_by() {
        Criterion::Eigenvalue => judged.symmetric_eigenvalues().max(),
        Criterion::Worst => judged.diagonal().max(),
        Criterion::Average => judged.diagonal().mean(),
    }
}
