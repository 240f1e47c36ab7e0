//! Scripts that solve, change the circuit and solve again.
//!
//! A control that is within its band stays where the last solution left it, so the earlier
//! solutions decide the final taps. A first run of the script finds those that a change follows,
//! and a second run carries them out.

use std::collections::{HashMap, HashSet};

use pmuplan_grid::Result;
use pmuplan_grid::powerflow::{Standing, standings};

use super::assembly::Assembly;
use super::circuit::{Circuit, ObjectRef};

/// Past this, the script is a study of many cases rather than the making of one.
pub const MOST_SOLUTIONS: usize = 8;

/// Solutions are numbered in the order of the script's commands.
#[derive(Default)]
pub struct Earlier {
    /// The latest in which controls could act, until the circuit changes.
    latest: Option<usize>,
    pub superseded: Vec<usize>,
    /// By transformer and winding.
    pub taps: HashMap<(ObjectRef, usize), f64>,
    pub steps_closed: HashMap<ObjectRef, u32>,
    /// The titles of the regulators that have turned round.
    pub reversed: HashSet<String>,
}

impl Earlier {
    pub fn circuit_changed(&mut self) {
        self.superseded.extend(self.latest.take());
    }
}

pub fn solved(circuit: &mut Circuit, number: usize, carry_out: bool) {
    let has_any = |class| circuit.of_class(class).is_ok_and(|objects| !objects.is_empty());
    if !circuit.options.controls_on || !(has_any("RegControl") || has_any("CapControl")) {
        return;
    }
    circuit.earlier.latest = Some(number);
    if carry_out && keep_positions(circuit).is_err() {
        let remark = "an earlier Solve has no solution, so it leaves them where they were";
        circuit.notes.add("Regulators and switched capacitors", remark);
    }
}

fn keep_positions(circuit: &mut Circuit) -> Result<()> {
    let assembly = Assembly::of(circuit, Default::default())?;
    let owners = |places: &HashMap<ObjectRef, usize>| -> HashMap<usize, ObjectRef> {
        places.iter().map(|(&object, &place)| (place, object)).collect()
    };
    let (transformers, banks) = (owners(&assembly.branch_of), owners(&assembly.shunt_of));
    let feeder = assembly.finish("");
    let earlier = &mut circuit.earlier;
    for standing in standings(&feeder)? {
        match standing {
            Standing::Regulator { name, tapped, tap, reversed } => {
                earlier.taps.insert((transformers[&tapped.branch], tapped.terminal), tap);
                if reversed {
                    earlier.reversed.insert(name);
                } else {
                    earlier.reversed.remove(&name);
                }
            }
            Standing::Bank { shunt, steps_closed } => {
                earlier.steps_closed.insert(banks[&shunt], steps_closed);
            }
        }
    }
    Ok(())
}
