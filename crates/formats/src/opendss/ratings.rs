//! The buses, and the voltage that the transformers' ratios lead one to expect at each.

use std::collections::VecDeque;

use indexmap::IndexMap;

use super::circuit::{Circuit, Level, Role};
use super::elements::Vsource;

#[derive(Clone, Copy)]
pub struct Rating {
    /// In kV, line to line.
    pub level: Level,
    /// Of the winding or the source that feeds the bus.
    pub nameplate_kv: f64,
    /// Every path from a source has an open conductor.
    pub behind_switch: bool,
}

/// Each bus that an element of the network touches; `None` where no source reaches.
pub fn of_buses(circuit: &Circuit) -> IndexMap<String, Option<Rating>> {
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
            reached.extend(terminals.iter().map(|&(bus, level)| {
                (bus, Rating { level, nameplate_kv: level.rated, behind_switch: false })
            }));
        }
        elements.push(terminals);
        closed.push(object.wiring.is_all_closed());
    }

    let mut ratings: Vec<Option<Rating>> = vec![None; touching.len()];
    let mut behind_switches = Vec::new();
    while let Some((bus, here)) = reached.pop_front().or_else(|| behind_switches.pop()) {
        if ratings[bus].is_some() {
            continue;
        }
        ratings[bus] = Some(here);
        for &(element, near) in &touching[bus] {
            let beyond = std::mem::take(&mut elements[element]).into_iter().map(|(bus, far)| {
                let rated = here.level.rated * far.rated / near.rated;
                let unloaded = here.level.unloaded * far.unloaded / near.unloaded;
                let nameplate_kv =
                    if far.rated == near.rated { here.nameplate_kv } else { far.rated };
                let behind_switch = here.behind_switch || !closed[element];
                (bus, Rating { level: Level { rated, unloaded }, nameplate_kv, behind_switch })
            });
            if closed[element] { reached.extend(beyond) } else { behind_switches.extend(beyond) }
        }
    }
    touching.into_keys().zip(ratings).collect()
}
