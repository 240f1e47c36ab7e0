//! Checks that a feeder is well formed. Links and scenario files can hold anything.

use std::collections::HashSet;

use num_complex::Complex64;

use crate::feeder::{Branch, BranchModel, BusRef, Feeder, Rating, Terminal};

pub const MAX_NODES: usize = 100_000;
const MAX_CONDUCTORS: usize = 96;
/// Beyond this a figure is no per-unit quantity, and its square could overflow.
const MAX_MAGNITUDE: f64 = 1e30;

type Check = Result<(), String>;

impl Feeder {
    /// For a reader: a fault in the figures of an open branch must not keep the file from opening.
    #[doc(hidden)]
    pub fn forget_unsound_ties(&mut self) {
        let mut ties = std::mem::take(&mut self.ties);
        ties.retain(|tie| branch(self, &tie.branch).is_ok());
        self.ties = ties;
    }

    pub(crate) fn check(&self) -> crate::Result<()> {
        check(self).map_err(|cause| crate::Error::network(&self.name, cause))
    }
}

fn check(feeder: &Feeder) -> Check {
    if feeder.buses.len() > MAX_NODES {
        return Err(format!("it has {} buses; the limit is {MAX_NODES}", feeder.buses.len()));
    }
    let mut names = HashSet::new();
    for bus in &feeder.buses {
        if !names.insert(&bus.name) {
            return Err(format!("two buses are named '{}'", bus.name));
        }
        figures(bus.start_pu.as_slice()).map_err(|cause| format!("bus {} {cause}", bus.name))?;
    }
    if feeder.sources.is_empty() {
        return Err("it has no source (reference bus, external grid or circuit)".into());
    }
    let about = |kind: &'static str, name: &str, index: usize| {
        let name = if name.is_empty() { (index + 1).to_string() } else { name.to_owned() };
        move |cause: String| format!("{kind} {name} {cause}")
    };
    for (index, source) in feeder.sources.iter().enumerate() {
        let size = source.terminal.nodes.len();
        terminal(feeder, &source.terminal)
            .and_then(|()| sized(&source.voltage_pu, size))
            .and_then(|()| source.impedance_pu.iter().try_for_each(|z| sized(z, size * size)))
            .map_err(about("source", "", index))?;
    }
    for (index, element) in feeder.branches.iter().enumerate() {
        branch(feeder, element).map_err(|cause| about("branch", &element.name, index)(cause))?;
    }
    for (index, tie) in feeder.ties.iter().enumerate() {
        branch(feeder, &tie.branch).map_err(about("tie", &tie.branch.name, index))?;
    }
    for (index, shunt) in feeder.shunts.iter().enumerate() {
        terminal(feeder, &shunt.terminal)
            .and_then(|()| sized(&shunt.admittance_pu, shunt.terminal.nodes.len().pow(2)))
            .map_err(|cause| about("shunt", "", index)(cause))?;
    }
    for (index, connection) in feeder.connections.iter().enumerate() {
        let held = connection.holds.map(|hold| Complex64::new(hold.voltage_pu, hold.share));
        let shorted =
            connection.nodes[0] == connection.nodes[1] && connection.demand_mva != Complex64::ZERO;
        nodes(feeder, connection.bus, &connection.nodes)
            .and_then(|()| figures(&[connection.demand_mva, held.unwrap_or_default()]))
            .and_then(|()| require(!shorted, "has both ends at the same node"))
            .map_err(|cause| about("load or generator", &connection.name, index)(cause))?;
    }
    let mut ends = feeder.open_ties.iter().flatten();
    ends.try_for_each(|&bus| nodes(feeder, bus, &[]))
        .map_err(|cause| format!("an open tie {cause}"))
}

fn branch(feeder: &Feeder, branch: &Branch) -> Check {
    branch.terminals.iter().try_for_each(|end| terminal(feeder, end))?;
    let mut ratings = branch.terminals.iter().filter_map(|end| end.rating);
    require(
        ratings.all(|rating| Rating::stated(rating.current_pu()).is_some()),
        "has a rating out of range",
    )?;
    let conductors: usize = branch.terminals.iter().map(|end| end.nodes.len()).sum();
    require((1..=MAX_CONDUCTORS).contains(&conductors), "has no conductors, or too many")?;
    match (&branch.model, branch.terminals.as_slice()) {
        (BranchModel::Open, _) => Ok(()),
        (BranchModel::AdmittancePu(matrix), _) => sized(matrix, conductors * conductors),
        (BranchModel::AutotransformerPu(matrix), [_, common, ..]) => {
            sized(matrix, (conductors + common.nodes.len() - 1).pow(2))
        }
        (BranchModel::Pi { impedance_pu, charging_pu }, [from, to])
            if from.nodes.len() == to.nodes.len() =>
        {
            let entries = from.nodes.len().pow(2);
            sized(impedance_pu, entries)?;
            if charging_pu.is_empty() { Ok(()) } else { sized(charging_pu, entries) }
        }
        _ => Err("needs two terminals with as many conductors".into()),
    }
}

fn terminal(feeder: &Feeder, terminal: &Terminal) -> Check {
    require(
        (1..=MAX_CONDUCTORS).contains(&terminal.nodes.len()),
        "has no conductors, or too many",
    )?;
    require((1e-9..1e9).contains(&terminal.tap.norm()), "has a tap ratio that is zero or absurd")?;
    nodes(feeder, terminal.bus, &terminal.nodes)
}

fn nodes(feeder: &Feeder, bus: BusRef, numbers: &[u8]) -> Check {
    require(bus.0 < feeder.buses.len(), "is at a bus that does not exist")?;
    let exists = |&number: &u8| feeder.three_phase || number <= 1;
    require(numbers.iter().all(exists), "names a phase in a balanced model")
}

fn sized(values: &[Complex64], count: usize) -> Check {
    require(values.len() == count, "has figures that do not match its conductors")?;
    figures(values)
}

fn figures(values: &[Complex64]) -> Check {
    let sane = values.iter().all(|value| value.l1_norm() < MAX_MAGNITUDE);
    require(sane, "has a figure that is infinite, absurdly large or not a number")
}

fn require(holds: bool, cause: &str) -> Check {
    if holds { Ok(()) } else { Err(cause.into()) }
}
