//! Turning a circuit into a feeder.

use pmuplan_grid::{Error, Feeder, Result};

use super::assembly::Assembly;
use super::circuit::{Circuit, Object, Role};
use super::notes::Notes;
use super::{Outcome, bases, elements};

pub fn feeder(mut circuit: Circuit, master: &str) -> Result<Feeder> {
    if circuit.find("Vsource", "source").is_err() {
        return Err(Error::in_file(master, "there is no New Circuit; is this the master file?"));
    }
    let notes = std::mem::take(&mut circuit.notes);
    Ok(assemble(&circuit, notes)?.finish(master))
}

pub fn assemble(circuit: &Circuit, mut notes: Notes) -> Result<Assembly<'_>> {
    let mut assembly = Assembly::new(circuit, bases::bus_bases(circuit, &mut notes), notes);
    for role in [Role::Network, Role::Injection, Role::Control] {
        for object in circuit.objects.iter().filter(|object| object.class.role == role) {
            add(&mut assembly, object).map_err(|cause| {
                let at = &object.made_at;
                Error::at_line(&*at.file, at.line, format!("{}: {cause}", object.title()))
            })?;
        }
    }
    Ok(assembly)
}

fn add(assembly: &mut Assembly, object: &Object) -> Outcome {
    if object.enabled {
        elements::of(object)?.add_to(assembly, object)?;
    } else if object.class.role == Role::Network
        && let [Some(from), Some(to)] =
            [0, 1].map(|end| assembly.find_bus(&object.connection(end).bus))
    {
        assembly.add_open_tie(from, to);
    }
    Ok(())
}
