//! Turning a circuit into a feeder.

use indexmap::IndexMap;
use pmuplan_grid::{Error, Feeder, Result};

use super::assembly::Assembly;
use super::circuit::{Circuit, Object, Role};
use super::disk::Disk;
use super::notes::Notes;
use super::{Outcome, bases, elements, no_load, ratings, tripping};

pub fn feeder(mut circuit: Circuit, master: &str, disk: &Disk) -> Result<Feeder> {
    if !circuit.has_source() {
        return Err(Error::in_file(master, "there is no New Circuit; is this the master file?"));
    }
    let notes = std::mem::take(&mut circuit.notes);
    let mut assembly = assemble(&circuit, notes)?;
    assembly.feeder.schedule = std::mem::take(&mut assembly.schedule).finish(&circuit, disk);
    let mut feeder = assembly.finish(master);
    feeder.warnings.extend(tripping::warnings(&circuit, &feeder));
    Ok(feeder)
}

pub fn assemble(circuit: &Circuit, mut notes: Notes) -> Result<Assembly<'_>> {
    let mut assembly = Assembly::new(circuit, base_voltages(circuit, &mut notes)?, notes);
    for role in [Role::Network, Role::Injection, Role::Control] {
        add_all(&mut assembly, role)?;
    }
    Ok(assembly)
}

/// In kV, line to line; 0 where no source reaches.
fn base_voltages(circuit: &Circuit, notes: &mut Notes) -> Result<IndexMap<String, f64>> {
    let (ratings, listed_kv) = (ratings::of_buses(circuit), &circuit.options.voltage_bases_kv);
    let rated_kv = ratings
        .iter()
        .map(|(bus, rating)| (bus.clone(), rating.map_or(0.0, |rating| rating.level.rated)));
    let mut unloaded = Assembly::new(circuit, rated_kv.collect(), Notes::default());
    add_all(&mut unloaded, Role::Network)?;
    // With no bases listed there is no answer of OpenDSS's to match, and shunts may be the only earth.
    let solved = no_load::voltages(unloaded, listed_kv.is_empty());
    let base = |(at, (bus, rating)): (usize, (String, Option<_>))| {
        let (kv, remark) = match (circuit.base_kv.get(&bus), rating) {
            (Some(&given), _) => (given, None),
            (None, Some(rating)) => bases::choose(listed_kv, rating, solved.get(&at).copied()),
            (None, None) => (0.0, None),
        };
        if let Some(remark) = remark {
            notes.add(&format!("Bus {bus}"), remark);
        }
        (bus, kv)
    };
    Ok(ratings.into_iter().enumerate().map(base).collect())
}

fn add_all(assembly: &mut Assembly, role: Role) -> Result<()> {
    for object in assembly.circuit.objects.iter().filter(|object| object.class.role == role) {
        add(assembly, object).map_err(|cause| {
            let at = &object.made_at;
            Error::at_line(&*at.file, at.line, format!("{}: {cause}", object.title()))
        })?;
    }
    Ok(())
}

fn add(assembly: &mut Assembly, object: &Object) -> Outcome {
    elements::warn_of_earlier_orders(assembly, object);
    if object.enabled {
        elements::of(object)?.add_to(assembly, object)?;
    } else if object.class.role == Role::Network
        && let [Some(from), Some(to)] =
            [0, 1].map(|end| assembly.find_bus(&object.connection(end).bus))
    {
        assembly.add_open_tie(from, to);
        if object.class.name == "Line" {
            assembly.add_disabled_line(object, elements::of(object)?);
        }
    }
    Ok(())
}
