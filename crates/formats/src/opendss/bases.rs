//! The buses, and the base voltage of each.
//!
//! OpenDSS solves the circuit without load and takes the nearest listed base. Following the
//! transformers' ratios from the sources gives the same, and also serves where a winding floats.

use std::collections::VecDeque;

use indexmap::IndexMap;

use super::circuit::{Circuit, Level, Role};
use super::elements::Vsource;
use super::notes::Notes;

/// A listed base further off than this belongs to another part of the network.
const FURTHEST_BASE: f64 = 0.3;

/// Each bus that an element of the network touches, with its line-to-line base in kV.
pub fn bus_bases(circuit: &Circuit, notes: &mut Notes) -> IndexMap<String, f64> {
    let mut touching: IndexMap<String, Vec<(usize, Level)>> = IndexMap::new();
    let mut elements: Vec<Vec<(usize, Level)>> = Vec::new();
    let (mut closed, mut reached) = (Vec::new(), VecDeque::new());
    let in_network = circuit.objects.iter().filter(|object| object.class.role == Role::Network);
    for object in in_network.filter(|object| object.enabled) {
        let mut terminals = Vec::new();
        for (terminal, level) in object.model.levels(object).into_iter().enumerate() {
            let entry = touching.entry(object.connection(terminal).bus);
            terminals.push((entry.index(), level));
            entry.or_default().push((elements.len(), level));
        }
        if object.model::<Vsource>().is_some() {
            reached.extend(terminals.iter().copied());
        }
        elements.push(terminals);
        closed.push(object.wiring.is_all_closed());
    }

    let mut levels: Vec<Option<Level>> = vec![None; touching.len()];
    let mut behind_switches = Vec::new();
    while let Some((bus, here)) = reached.pop_front().or_else(|| behind_switches.pop()) {
        if levels[bus].is_some() {
            continue;
        }
        levels[bus] = Some(here);
        for &(element, near) in &touching[bus] {
            let beyond = std::mem::take(&mut elements[element]).into_iter().map(|(bus, far)| {
                let rated = here.rated * far.rated / near.rated;
                (bus, Level { rated, unloaded: here.unloaded * far.unloaded / near.unloaded })
            });
            if closed[element] { reached.extend(beyond) } else { behind_switches.extend(beyond) }
        }
    }

    let listed = &circuit.options.voltage_bases_kv;
    let mut base_of = |bus: &str, level: Level| {
        let distance = |base: &f64| (1.0 - level.unloaded / base).abs();
        match listed.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))) {
            Some(base) if distance(base) <= FURTHEST_BASE => return *base,
            Some(_) => {
                let remark = "no listed voltage base is near, so the rated voltage is the base";
                notes.add(&format!("Bus {bus}"), remark);
            }
            None => {}
        }
        level.rated
    };
    let bases = touching.into_keys().zip(levels).map(|(bus, level)| {
        let given = circuit.base_kv.get(&bus).copied();
        let kv = given.or_else(|| level.map(|level| base_of(&bus, level)));
        (bus, kv.unwrap_or_default())
    });
    bases.collect()
}
