//! From an entry at the root back to the units that made it.

use pmuplan_grid::network::BusId;

use super::front::{Fronts, Origin};
use super::pass::{Halt, Pass};
use crate::model::CandidateId;
use crate::money::Cost;

impl Pass<'_> {
    /// Sweeps up for the [`placement`](Self::placement) alone.
    pub fn cheapest(&self) -> Result<Vec<CandidateId>, Halt> {
        Ok(self.placement(&self.entries()?))
    }

    /// The placement behind the cheapest entry at the root.
    pub fn placement(&self, inside: &Fronts) -> Vec<CandidateId> {
        self.units(inside, 0).iter().map(|alike| alike[0]).collect()
    }

    /// For each unit behind an entry at the root, the candidates that it could be. They cost and
    /// read the same, in the states of the problem.
    pub fn units(&self, inside: &Fronts, entry: usize) -> Vec<Vec<CandidateId>> {
        let (mut bought, mut terms) = (Vec::new(), Vec::new());
        let mut pending = vec![(inside.len() - 1, 0, entry)];
        while let Some((node, setting, entry)) = pending.pop() {
            let origin = inside[node][setting].entries[entry].origin;
            if origin == Origin::NONE {
                continue;
            }
            let choice = &self.plan.junctions[node].choices[origin.choice as usize];
            bought.extend(choice.bought.map(|bus| (bus, choice.cost)));
            let own = &self.plan.junctions[node].term_sets[choice.term_set];
            terms.extend(own.iter().map(|&term| (term.bus(&self.problem.states), term)));
            let inputs = self.problem.model.nodes[node].inputs.iter().enumerate();
            pending.extend(inputs.map(|(slot, input)| {
                (input.node, choice.settings[slot + 1], origin.entries[slot] as usize)
            }));
        }
        terms.sort_unstable();
        let candidate = |(bus, cost): (BusId, Cost)| {
            let from_here = &terms[terms.partition_point(|own| own.0 < bus)..];
            let own = || from_here.iter().take_while(|own| own.0 == bus).map(|own| &own.1);
            let fits = |&id: &CandidateId| {
                self.problem.costs[id] == cost && own().eq(&self.plan.terms_of[id])
            };
            self.plan.at_bus[bus].iter().copied().filter(fits).collect()
        };
        bought.into_iter().map(candidate).collect()
    }
}
