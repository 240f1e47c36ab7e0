//! Warns of the fuses, reclosers and relays that OpenDSS would open at the solved currents.

use std::collections::HashMap;

use num_complex::Complex64;
use pmuplan_grid::Feeder;
use pmuplan_grid::powerflow::{Regulators, settle};

use super::circuit::Circuit;
use super::elements::Protection;
use super::notes::Notes;

pub fn warnings(circuit: &Circuit, feeder: &Feeder) -> Vec<String> {
    let enabled = circuit.objects.iter().filter(|object| object.enabled);
    let devices: Vec<_> =
        enabled.filter_map(|object| Some((object, object.model::<Protection>()?))).collect();
    if devices.is_empty() || !circuit.options.controls_on {
        return Vec::new();
    }
    // A feeder with no solution is refused later, with the cause.
    let Ok((network, flow)) = settle(feeder, Regulators::Control) else { return Vec::new() };
    let elements = network.elements.iter_enumerated();
    let by_title: HashMap<_, _> = elements
        .filter_map(|(id, element)| Some((&feeder.branches[element.branch?].name, id)))
        .collect();
    let mut notes = Notes::default();
    for (object, device) in devices {
        let Some(monitored) = device.monitored.map(|at| &circuit.objects[at]) else { continue };
        let id = by_title.get(&monitored.title());
        if !device.watches_current || id.is_none() && monitored.model.levels(monitored).len() < 2 {
            notes.add(&object.title(), "it stays as it is; whether it would trip is not checked");
            continue;
        }
        let Some(&id) = id else { continue };
        let element = &network.elements[id];
        let terminals = element.branch.map_or(&[][..], |at| &feeder.branches[at].terminals);
        let (name, mut first) = (monitored.connection(device.monitored_terminal).bus, 0);
        let Some(terminal) = terminals.iter().find(|terminal| {
            let found = feeder.buses[terminal.bus.0].name == name;
            first += if found { 0 } else { terminal.nodes.len() };
            found
        }) else {
            continue;
        };
        let phases = first..first + terminal.nodes.len().min(monitored.model.phases());
        let base_amps = 1e3 / (3f64.sqrt() * feeder.buses[terminal.bus.0].kv);
        let amps: Vec<Complex64> = (0..element.conductors.len())
            .filter(|&at| phases.contains(&element.conductors[at].position))
            .map(|at| flow.current_pu(&network, id, at) * base_amps)
            .collect();
        let [phase, ground] = device.pickup_amps().map(|amps| amps.unwrap_or(f64::INFINITY));
        if amps.iter().any(|amps| amps.norm() >= phase)
            || amps.iter().sum::<Complex64>().norm() >= ground
        {
            let remark =
                "its current is above its setting, so OpenDSS would open it; here it stays closed";
            notes.add(&object.title(), remark);
        }
    }
    notes.sentences()
}
