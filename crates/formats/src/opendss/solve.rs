//! What `Solve` and `Reset` leave behind in the middle of a script.

use std::collections::HashMap;

use pmuplan_grid::Result;
use pmuplan_grid::powerflow::{Standing, standings};

use super::circuit::{Circuit, ObjectRef};
use super::elements::{Protection, Switch};
use super::{Outcome, convert};

/// Numbers the solutions of one run of a script.
#[derive(Default)]
pub struct Solutions {
    count: usize,
    to_carry_out: Vec<usize>,
}

impl Solutions {
    pub fn carrying_out(to_carry_out: Vec<usize>) -> Self {
        Self { count: 0, to_carry_out }
    }

    pub fn solve(&mut self, circuit: &mut Circuit) -> Outcome {
        refresh(circuit)?;
        if !circuit.options.controls_on {
            return Ok(());
        }
        self.move_switches(circuit)?;
        for device in enabled(circuit, &PROTECTION)? {
            let mut model = circuit.model::<Protection>(device)?.clone();
            model.observe(circuit);
            *circuit.model_mut(device)? = model;
        }
        self.settle(circuit, f64::INFINITY)
    }

    /// Each switch waits for the controls that have shorter delays.
    pub fn move_switches(&mut self, circuit: &mut Circuit) -> Outcome {
        let mut due = Vec::new();
        for switch in enabled(circuit, &["SwtControl"])? {
            due.extend(circuit.model::<Switch>(switch)?.due_s().map(|delay_s| (delay_s, switch)));
        }
        // Of orders that fall due together, OpenDSS carries out the latest first.
        due.reverse();
        due.sort_by(|a, b| a.0.total_cmp(&b.0));
        for together in due.chunk_by(|a, b| a.0 == b.0) {
            self.settle(circuit, together[0].0)?;
            for &(_, switch) in together {
                let mut model = circuit.model::<Switch>(switch)?.clone();
                model.carry_out(circuit);
                *circuit.model_mut(switch)? = model;
            }
        }
        Ok(())
    }

    fn settle(&mut self, circuit: &mut Circuit, until_s: f64) -> Outcome {
        self.count += 1;
        circuit.earlier.inverter_controls = enabled(circuit, &["InvControl", "ExpControl"])?;
        if enabled(circuit, &["RegControl", "CapControl"])?.is_empty() {
            return Ok(());
        }
        circuit.earlier.latest = Some(self.count);
        if self.to_carry_out.contains(&self.count) && keep_positions(circuit, until_s).is_err() {
            let remark = "an earlier Solve has no solution, so it leaves them where they were";
            circuit.notes.add("Regulators and switched capacitors", remark);
        }
        Ok(())
    }
}

const PROTECTION: [&str; 3] = ["Fuse", "Recloser", "Relay"];

/// OpenDSS brings each element's figures up to date whenever it builds its matrix.
pub fn refresh(circuit: &mut Circuit) -> Outcome {
    circuit.objects.iter_mut().for_each(|object| object.model.solved());
    circuit.budget.spend(circuit.objects.len() / 16)
}

/// Returns switches and protection to their normal states.
pub fn reset_controls(circuit: &mut Circuit) -> Outcome {
    let mut controls = enabled(circuit, &PROTECTION)?;
    controls.extend(enabled(circuit, &["SwtControl"])?);
    controls.sort_unstable();
    for control in controls {
        circuit.change(control, |model, circuit| model.reset(circuit));
    }
    Ok(())
}

fn enabled(circuit: &Circuit, classes: &[&str]) -> Outcome<Vec<ObjectRef>> {
    let mut objects = Vec::new();
    for class in classes {
        objects.extend(circuit.of_class(class)?);
    }
    objects.retain(|&object| circuit.objects[object].enabled);
    Ok(objects)
}

fn keep_positions(circuit: &mut Circuit, until_s: f64) -> Result<()> {
    let assembly = convert::assemble(circuit, Default::default())?;
    let owners = |places: &HashMap<ObjectRef, usize>| -> HashMap<usize, ObjectRef> {
        places.iter().map(|(&object, &place)| (place, object)).collect()
    };
    let (transformers, banks) = (owners(&assembly.branch_of), owners(&assembly.shunt_of));
    let feeder = assembly.finish("");
    let earlier = &mut circuit.earlier;
    for standing in standings(&feeder, until_s)? {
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
