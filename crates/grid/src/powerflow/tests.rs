use num_complex::Complex64;
use rand::SeedableRng;
use rand_pcg::Pcg64;

use super::solve;
use crate::feeder::{BranchModel, BusRef, Feeder, LoadConnection, Shunt, Terminal, VoltageHold};
use crate::network::Network;
use crate::testing::{self, Kind};
use crate::{Error, builtin};

fn set_impedance(feeder: &mut Feeder, branch: usize, impedance: Complex64) {
    feeder.branches[branch].model =
        BranchModel::Pi { impedance_pu: vec![impedance], charging_pu: Vec::new() };
}

/// The 33-bus feeder's first line, with one load at its end.
fn one_line(impedance: Complex64, demand_mva: Complex64) -> Feeder {
    let mut feeder = Feeder::clone(&builtin::feeder("ieee33").unwrap());
    feeder.branches.truncate(1);
    feeder.connections = vec![LoadConnection::balanced(BusRef(1), demand_mva)];
    set_impedance(&mut feeder, 0, impedance);
    feeder
}

#[test]
fn currents_balance_at_every_node_even_across_closed_switches() {
    for (kind, seed) in [Kind::MESHED, Kind::EXTREME, Kind::THREE_PHASE]
        .into_iter()
        .flat_map(|kind| (0..20).map(move |seed| (kind, seed)))
    {
        let network =
            Network::new(&testing::feeder(kind, &mut Pcg64::seed_from_u64(seed))).unwrap();
        let flow = solve(&network).unwrap();
        let mut excess: Vec<_> =
            network.nodes.indices().map(|node| flow.injection_pu(&network, node)).collect();
        for (id, element) in network.elements.iter_enumerated() {
            for (index, conductor) in element.conductors.iter().enumerate() {
                excess[conductor.node.index()] -= flow.current_pu(&network, id, index);
            }
        }
        for (node, excess) in network.nodes.iter().zip(excess) {
            assert!(
                network.buses[node.bus].is_source || excess.norm() < 1e-10,
                "{kind:?}, seed {seed}: {excess}"
            );
        }
    }
}

#[test]
fn one_line_solves_up_to_its_nose_and_reports_where_that_is() {
    // Through a resistance r, a load P sees V = (1 + √(1 − 4rP)) / 2.
    let network = |load_mw| {
        Network::new(&one_line(Complex64::new(0.1, 0.0), Complex64::new(load_mw, 0.0))).unwrap()
    };
    for load_mw in [0.1, 2.0, 2.499] {
        let voltage = solve(&network(load_mw)).unwrap().voltage_pu(1usize.into());
        assert!((voltage - (1.0 + (1.0 - 0.4 * load_mw).sqrt()) / 2.0).norm() < 1e-9);
    }
    let Err(Error::NoPowerFlow { load_mw, solvable_share, .. }) = solve(&network(2500.0)) else {
        panic!("it solved")
    };
    assert!(load_mw == 2500.0 && (0.00098..=0.001).contains(&solvable_share), "{solvable_share}");
}

#[test]
fn generators_hold_their_voltage_and_share_the_reactive_power() {
    let mut feeder = one_line(Complex64::new(0.01, 0.05), Complex64::new(2.0, 1.0));
    let generator = |share| LoadConnection {
        holds: Some(VoltageHold { voltage_pu: 1.02, share }),
        ..LoadConnection::balanced(BusRef(1), Complex64::new(-0.5, 0.0))
    };
    feeder.connections.extend([generator(1.0), generator(3.0)]);
    let flow = solve(&Network::new(&feeder).unwrap()).unwrap();
    assert!((flow.voltage_pu(1usize.into()).norm() - 1.02).abs() < 1e-10);
    assert!((flow.demands_pu.raw[2].im / flow.demands_pu.raw[1].im - 3.0).abs() < 1e-9);
}

#[test]
fn a_malformed_feeder_is_refused_with_its_cause() {
    type Damage = fn(&mut Feeder);
    let cases: [(Damage, &str); 6] = [
        (|feeder| feeder.sources.clear(), "no source"),
        (|feeder| feeder.connections[0].bus = BusRef(99), "a bus that does not exist"),
        (|feeder| feeder.buses[2].name = "1".into(), "two buses are named '1'"),
        (|feeder| feeder.branches[0].terminals[1].nodes.push(1), "as many conductors"),
        (|feeder| set_impedance(feeder, 0, Complex64::new(f64::NAN, 0.0)), "not a number"),
        (
            |feeder| {
                set_impedance(feeder, 0, Complex64::ZERO);
                feeder.branches[0].terminals[0].tap *= 1.05;
            },
            "has no impedance",
        ),
    ];
    for (damage, cause) in cases {
        let mut feeder = one_line(Complex64::I, Complex64::new(0.1, 0.0));
        damage(&mut feeder);
        let message = Network::new(&feeder).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_neutral_that_is_only_earthed_acts_in_series_with_its_load() {
    let (impedance, demand_mva) = (Complex64::new(0.05, 0.0), Complex64::new(0.2, 0.0));
    let mut feeder = Feeder { three_phase: true, ..one_line(impedance, demand_mva) };
    feeder.connections[0].nodes = [1, 4];
    assert!(Network::new(&feeder).unwrap_err().to_string().contains("floats"));

    let terminal = Terminal::new(BusRef(1), vec![4]);
    feeder.shunts.push(Shunt { terminal, admittance_pu: vec![impedance.inv()] });
    let network = Network::new(&feeder).unwrap();
    let across = solve(&network).unwrap().across_pu(&network.connections.raw[0]);
    assert!((across - (1.0 + (1.0f64 - 0.4 * 0.6).sqrt()) / 2.0).norm() < 1e-9);
}
