//! From a judge's forts to a report: how each bus is seen, and which units are indispensable.

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;
use pmuplan_grid::network::{BusId, NodeId, listed};

use super::equations::{Equations, Unknown};
use super::judge::Judge;
use super::{Observer, reads_phasors};
use crate::reports::{BusSight, Coverage, Seen};
use crate::sensors::Meter;

/// What is known, or asked, of a placement after the loss of a unit.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Loss {
    Unasked,
    /// A balanced model's count is to be confirmed after each loss too.
    Asked,
    /// A search has checked every loss.
    #[cfg(feature = "observability")]
    Survived,
}

impl Observer {
    /// In three phases the rank decides along with the count, because windings fool the count at
    /// any impedance. In a balanced model only special impedances do, and the rank gives a warning.
    pub(super) fn rank_decides(&self) -> bool {
        self.wiring.network().three_phase
    }

    pub(super) fn coverage(
        &self,
        equations: &Equations,
        new: &[Meter],
        cost: f64,
        loss: Loss,
        mut warnings: Vec<String>,
    ) -> Coverage {
        let mut meters = self.existing.iter().chain(new).collect_vec();
        meters.retain(|meter| reads_phasors(&meter.instrument));
        meters.sort_by_key(|meter| meter.bus);
        let sights = meters.iter().map(|meter| equations.seen_by(meter)).collect_vec();
        let mut judge = Judge::new(equations, sights.iter().map(Vec::as_slice).collect());

        let by_rank = judge.null_space().undetermined();
        let mut is_unseen = vec![false; judge.times_seen.len()];
        let deciding = by_rank.iter().filter(|_| self.rank_decides());
        judge.undetermined.iter().chain(deciding).for_each(|&it| is_unseen[it] = true);
        let further = |mut unknowns: Vec<Unknown>| {
            unknowns.retain(|&it| equations.is_wanted[it] && !is_unseen[it]);
            unknowns
        };
        let is_lost = |it: &Unknown| equations.is_wanted[*it] && is_unseen[*it];
        let unseen = self.buses_of(equations, (0..is_unseen.len()).filter(is_lost));
        if !unseen.is_empty() && by_rank.iter().all(|&it| !equations.is_wanted[it]) {
            warnings.push(
                "Counted node by node some buses are unseen, but the numerical rank is full: the \
                 coupling between phases gives the rest."
                    .into(),
            );
        }
        let lost = (0..is_unseen.len()).filter(|it| is_lost(it) && judge.is_behind_winding(*it));
        warnings.extend(self.behind_windings(equations, lost));
        let mut fooled = further(by_rank);
        let mut when = "";

        let mut indispensable = Vec::new();
        let confirms_losses = loss == Loss::Asked && fooled.is_empty();
        for unit in judge.units().filter(|_| matches!(loss, Loss::Unasked | Loss::Asked)) {
            let mut lost = further(judge.forts_without(unit).concat());
            if lost.is_empty() && self.rank_decides() {
                lost = further(judge.null_space_without(unit).undetermined());
            } else if lost.is_empty() && confirms_losses {
                fooled.extend(further(judge.null_space_without(unit).undetermined()));
                when = " after the loss of a unit";
            }
            indispensable.extend((!lost.is_empty()).then(|| self.wiring.unit(meters[unit])));
        }
        if !fooled.is_empty() {
            warnings.push(format!(
                "There are enough equations by count, but with these impedances their numerical \
                 rank leaves buses unseen{when}: {}.",
                listed(self.buses_of(equations, fooled))
            ));
        }

        Coverage {
            placement: new.iter().map(|meter| self.name(meter.bus)).collect(),
            units: new.iter().map(|meter| self.wiring.unit(meter)).collect(),
            observable: unseen.is_empty(),
            buses: self.bus_sights(equations, &meters, &sights, &judge.times_seen, &is_unseen),
            cost,
            unseen,
            indispensable,
            warnings,
        }
    }

    fn bus_sights(
        &self,
        equations: &Equations,
        meters: &[&Meter],
        sights: &[Vec<Unknown>],
        times_seen: &[u32],
        is_unseen: &[bool],
    ) -> Vec<BusSight> {
        let network = self.wiring.network();
        let mut seers: IndexVec<BusId, Vec<BusId>> = index_vec![Vec::new(); network.buses.len()];
        for (meter, seen) in meters.iter().zip(sights) {
            seen.iter()
                .filter_map(|&it| equations.bus_of(it))
                .for_each(|b| seers[b].push(meter.bus));
        }
        let sight = |bus: BusId| {
            let how = |node: NodeId| match times_seen[node.index()] {
                _ if seers[bus].contains(&bus) => Seen::Unit,
                1.. => Seen::Neighbour,
                0 if is_unseen[node.index()] => Seen::Unseen,
                0 => Seen::Equation,
            };
            let nodes = || network.buses[bus].nodes();
            let unseen = nodes().filter(|&node| network.three_phase && how(node) == Seen::Unseen);
            BusSight {
                bus: self.name(bus),
                seen: nodes().map(how).max().unwrap_or(Seen::Unseen),
                by: seers[bus].iter().dedup().map(|&seer| self.name(seer)).collect(),
                unseen_nodes: unseen.map(|node| network.nodes[node].number).collect(),
                zero_injection: equations.has_zero_injection[bus],
            }
        };
        self.wiring.buses().into_iter().map(sight).collect()
    }

    /// Why a neighbour's unit does not see these unknowns, if there are any.
    pub(super) fn behind_windings(
        &self,
        equations: &Equations,
        unknowns: impl IntoIterator<Item = Unknown>,
    ) -> Option<String> {
        let buses = listed(self.buses_of(equations, unknowns));
        (!buses.is_empty()).then(|| {
            format!(
                "The currents on one side of a delta or centre-tapped transformer do not give \
                 every voltage to ground on the other: {buses}."
            )
        })
    }

    /// In the file's order, each once.
    pub(super) fn buses_of(
        &self,
        equations: &Equations,
        unknowns: impl IntoIterator<Item = Unknown>,
    ) -> Vec<String> {
        let mut buses = unknowns.into_iter().filter_map(|it| equations.bus_of(it)).collect_vec();
        buses.sort_unstable();
        buses.into_iter().dedup().map(|bus| self.name(bus)).collect()
    }

    fn name(&self, bus: BusId) -> String {
        self.wiring.names().of(bus).to_owned()
    }
}
