//! A feeder as its file has it, before the user's edits.

use std::collections::{HashMap, HashSet};

use pmuplan_engine::Feeder;
use pmuplan_engine::reports::Overview;
use pmuplan_engine::scenario::Conditions;

/// The overview with the file's branches and ties, and what the file gives each of its buses to consume.
pub(super) fn as_filed(
    overview: &Overview,
    feeder: &Feeder,
    conditions: &Conditions,
) -> (Overview, Vec<[f64; 2]>) {
    let mut places = HashMap::new();
    for (place, bus) in overview.buses.iter().enumerate() {
        places.extend(bus.aliases.iter().chain([&bus.name]).map(|name| (name.as_str(), place)));
    }
    let place = |bus: usize| places.get(feeder.buses[bus].name.as_str()).copied();
    let mut loads_mva = vec![[0.0; 2]; overview.buses.len()];
    for load in feeder.loads().map(|at| &feeder.connections[at]) {
        if let Some([mw, mvar]) = place(load.bus.0).map(|place| &mut loads_mva[place]) {
            (*mw, *mvar) = (*mw + load.demand_mva.re, *mvar + load.demand_mva.im);
        }
    }
    let mut overview = overview.clone();
    if !(conditions.open.is_empty() && conditions.close.is_empty()) {
        let pair = |[from, to]: [usize; 2]| {
            let (from, to) = (place(from)?, place(to)?);
            (from != to).then_some([from.min(to), from.max(to)])
        };
        let ends = feeder.branches.iter().flat_map(|branch| {
            branch.terminals.iter().map(|far| [branch.terminals[0].bus.0, far.bus.0])
        });
        let mut seen = HashSet::new();
        overview.branches = ends.filter_map(pair).filter(|&ends| seen.insert(ends)).collect();
        overview.open_ties =
            feeder.open_ties.iter().filter_map(|ends| pair(ends.map(|bus| bus.0))).collect();
    }
    (overview, loads_mva)
}
