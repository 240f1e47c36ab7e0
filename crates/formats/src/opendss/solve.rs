//! What a `Solve` in the middle of a script leaves behind.

use std::collections::HashMap;

use pmuplan_grid::Result;
use pmuplan_grid::powerflow::{Standing, standings};

use super::circuit::{Circuit, ObjectRef};
use super::convert;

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
    let assembly = convert::assemble(circuit, Default::default())?;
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
