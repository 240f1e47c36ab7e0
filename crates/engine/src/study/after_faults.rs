//! A state for each open tie, as after a fault: the tie closed, and a branch of its loop opened.

use std::collections::VecDeque;

use index_vec::{IndexVec, index_vec};
use pmuplan_grid::feeder::Switchgear;
use pmuplan_grid::network::{BusId, listed};
use pmuplan_grid::powerflow;

use super::{Solved, Study};
use crate::reports::Proposals;
use crate::scenario::OperatingState;

/// An operator would not leave a voltage this far below the normal state's lowest.
const LEAST_SHARE_OF_LOWEST: f64 = 0.9;

impl Study {
    /// One for each tie that is open in the normal state. The fault lies halfway along the longer
    /// side of the tie's loop, or nearer to the tie if that could not carry the load beyond it.
    pub fn after_faults(&self) -> Proposals {
        let Solved { feeder, network, names, .. } = &self.solved;
        let parents = self.solved.parents();
        let (mut proposals, mut left_out) = (Proposals::default(), Vec::new());
        for ends in &feeder.open_ties {
            let tie = ends.map(|bus| &*feeder.buses[bus.0].name).join("/");
            let name = format!("tie {}", tie.replace([':', '='], " "));
            let [Some(from), Some(to)] = ends.map(|bus| network.bus_of[bus.0]) else {
                left_out.push(tie);
                continue;
            };
            if proposals.states.iter().any(|state| state.name == name) {
                continue;
            }
            let mut faults =
                faults(&parents, [from, to]).into_iter().map(|[near, far]| OperatingState {
                    open: vec![format!("{}/{}", names.of(near), names.of(far))],
                    close: vec![tie.clone()],
                    ..OperatingState::named(&name)
                });
            match faults.find(|state| self.solved.is_workable(state)) {
                Some(state) => proposals.states.push(state),
                None => left_out.push(tie),
            }
        }
        proposals.warnings.extend((!left_out.is_empty()).then(|| {
            format!(
                "No state is proposed for ties that lack figures, or that cannot supply the load \
                 beyond any fault: {}.",
                listed(left_out)
            )
        }));
        if feeder.open_ties.is_empty() {
            proposals.warnings.push("The feeder has no open tie to close.".into());
        }
        proposals
    }
}

impl Solved {
    /// For each bus, the next on the shortest way to a source.
    fn parents(&self) -> IndexVec<BusId, Option<BusId>> {
        let buses = &self.network.buses;
        let mut neighbours: IndexVec<BusId, Vec<_>> = index_vec![Vec::new(); buses.len()];
        for [near, far] in self.network.pairs() {
            neighbours[near].push(far);
            neighbours[far].push(near);
        }
        let mut parents = index_vec![None; buses.len()];
        let mut queue: VecDeque<_> = buses.indices().filter(|&bus| buses[bus].is_source).collect();
        while let Some(bus) = queue.pop_front() {
            for &next in &neighbours[bus] {
                if !buses[next].is_source && parents[next].is_none() {
                    parents[next] = Some(bus);
                    queue.push_back(next);
                }
            }
        }
        parents
    }

    /// Whether every node stays supplied, at a fair voltage.
    fn is_workable(&self, state: &OperatingState) -> bool {
        self.lowest_voltages(state).is_some_and(|[now, then]| then >= LEAST_SHARE_OF_LOWEST * now)
    }

    /// Here and in that state; `None` if it has no power flow, or leaves a node unsupplied.
    fn lowest_voltages(&self, state: &OperatingState) -> Option<[f64; 2]> {
        let gear = Switchgear::new(&self.feeder).ok()?;
        let positions = super::states::positions(&gear, &state.open, &state.close).ok()?;
        let mut feeder = self.feeder.clone();
        positions.keys().for_each(|&switch| _ = feeder.keep_apart(switch));
        feeder.switch(&positions);
        let (network, flow) = powerflow::settle(&feeder, self.conditions.regulators).ok()?;
        let phases = self.network.nodes.iter_enumerated().filter(|node| node.1.number <= 3);
        let mut lowest = [f64::INFINITY; 2];
        for (id, node) in phases {
            let before = self.flow.voltage_pu(id).norm();
            for &member in self.network.buses[node.bus].members.iter().filter(|_| before > 0.5) {
                let after = flow.voltage_pu(network.node(member, node.number)?).norm();
                lowest = [lowest[0].min(before), lowest[1].min(after)];
            }
        }
        Some(lowest)
    }
}

/// Branches of a tie's loop, in the order to try: on each side, from the middle towards the tie.
fn faults(parents: &IndexVec<BusId, Option<BusId>>, ends: [BusId; 2]) -> Vec<[BusId; 2]> {
    let mut sides = ends.map(|end| {
        let path: Vec<_> = std::iter::successors(Some(end), |&bus| parents[bus]).collect();
        path.windows(2).map(|pair| [pair[1], pair[0]]).collect::<Vec<_>>()
    });
    while !sides[0].is_empty() && sides[0].last() == sides[1].last() {
        sides.iter_mut().for_each(|side| _ = side.pop());
    }
    sides.sort_by_key(|side| std::cmp::Reverse(side.len()));
    let halving = |side: &Vec<[BusId; 2]>| {
        let middle = side.len().checked_sub(1).map(|last| last / 2);
        let places = std::iter::successors(middle, |&at| (at > 0).then_some(at / 3));
        places.map(|at| side[at]).collect::<Vec<_>>()
    };
    sides.iter().flat_map(halving).collect()
}
