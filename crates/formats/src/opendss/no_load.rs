//! The voltages of the network with nothing connected to it.

use std::collections::HashMap;

use num_complex::Complex64;
use pmuplan_grid::feeder::BranchModel;
use pmuplan_grid::network::Network;
use pmuplan_grid::powerflow;

use super::assembly::Assembly;

/// What OpenDSS keeps of a shunt, and puts at each end of a line, so that no node floats freely.
const SHUNT_SHARE: f64 = 1e-10;
const STRAY_SIEMENS: f64 = 4.2e-8;

/// The voltages of a bus, each as the line-to-line kV of a balanced system.
#[derive(Clone, Copy, Default)]
pub struct Unloaded {
    /// At the node that the script names first.
    pub first_kv: f64,
    pub highest_kv: f64,
    /// Between the phases, where there are all three.
    pub between_kv: Option<f64>,
}

/// By the position of the bus; empty if the network has no solution.
pub fn voltages(mut assembly: Assembly, with_shunts: bool) -> HashMap<usize, Unloaded> {
    if !with_shunts {
        remove_shunts(&mut assembly);
    }
    let kv: Vec<_> = assembly.buses().map(|bus| assembly.kv(bus)).collect();
    let nodes = std::mem::take(&mut assembly.nodes);
    let Ok(network) = Network::new(&assembly.finish("")) else { return HashMap::new() };
    let Ok(solved) = powerflow::without_load(&network) else { return HashMap::new() };
    let mut buses = HashMap::new();
    for (bus, number) in nodes {
        let at = |number| Some(solved[network.node(bus, number)?] * kv[bus.0]);
        let own_kv = at(number).unwrap_or_default().norm();
        let unloaded = buses.entry(bus.0).or_insert_with(|| {
            let between = || {
                let [a, b, c] = [at(1)?, at(2)?, at(3)?];
                Some((a - b).norm().max((b - c).norm()).max((c - a).norm()) / 3f64.sqrt())
            };
            Unloaded { first_kv: own_kv, highest_kv: 0.0, between_kv: between() }
        });
        unloaded.highest_kv = unloaded.highest_kv.max(own_kv);
    }
    buses
}

fn remove_shunts(assembly: &mut Assembly) {
    for (&object, &shunt) in &assembly.shunt_of {
        // The earthing of a star point stays: a transformer's own, or any reactor of one phase.
        let object = &assembly.circuit.objects[object];
        let is_earthing = match object.class.name {
            "Reactor" => object.model.phases() == 1,
            class => class == "Transformer",
        };
        if !is_earthing {
            assembly.feeder.shunts[shunt].admittance_pu.iter_mut().for_each(|y| *y *= SHUNT_SHARE);
        }
    }
    for at in 0..assembly.feeder.branches.len() {
        let end = &assembly.feeder.branches[at].terminals[0];
        let (phases, base_ohms) = (end.nodes.len(), assembly.kv(end.bus).powi(2));
        if let BranchModel::Pi { charging_pu, .. } = &mut assembly.feeder.branches[at].model {
            *charging_pu = vec![Complex64::ZERO; phases * phases];
            let diagonal = charging_pu.iter_mut().step_by(phases + 1);
            diagonal.for_each(|y| y.im = 2.0 * STRAY_SIEMENS * base_ohms);
        }
    }
}
