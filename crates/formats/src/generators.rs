//! Generators that hold the voltage of a bus together.

use num_complex::Complex64;
use pmuplan_grid::feeder::{BusRef, LoadConnection, VoltageHold};

pub(super) struct Generator {
    pub name: String,
    pub bus: BusRef,
    pub output_mw: f64,
    /// The least and the most; both finite.
    pub limits_mvar: [f64; 2],
}

/// Each generator ends up at the same point of its reactive range, as in MATPOWER and
/// pandapower. The limits themselves are not enforced.
pub(super) fn holding_connections(
    generators: &[Generator],
    voltage_pu: f64,
) -> Vec<LoadConnection> {
    let range = |one: &Generator| (one.limits_mvar[1] - one.limits_mvar[0]).max(0.0);
    let total_least: f64 = generators.iter().map(|one| one.limits_mvar[0]).sum();
    let total_range: f64 = generators.iter().map(range).sum();
    let even = 1.0 / generators.len() as f64;
    let connection = |one: &Generator| {
        let share = if total_range > 0.0 { range(one) / total_range } else { even };
        let output_mva = Complex64::new(one.output_mw, one.limits_mvar[0] - share * total_least);
        LoadConnection {
            name: one.name.clone(),
            holds: Some(VoltageHold { voltage_pu, share }),
            ..LoadConnection::balanced(one.bus, -output_mva)
        }
    };
    generators.iter().map(connection).collect()
}
