//! The part of the tree in which a pass has anything to choose.

use super::front::{Fronts, ParetoFront};
use crate::search::Problem;
use crate::search::junctions::{Choice, Plan, UP};

#[derive(Clone, Debug, Default)]
pub(super) struct Scope {
    /// For each node, whether no unit is left that could change what lies below it.
    pub is_fixed: Vec<bool>,
    /// The other nodes that have only fixed inputs, the deepest first.
    pub leaves: Vec<usize>,
    /// Whether a node's own bus can take a unit, and whether any bus below it can.
    pub is_site: Vec<bool>,
    pub has_sites: Vec<bool>,
    /// A bit for each setting of a node that is still possible.
    settings: Vec<u128>,
}

impl Scope {
    /// What the budget leaves beside these outsides, with units only at the nodes that it `allows`.
    pub fn new(
        problem: &Problem,
        plan: &Plan,
        outside: &Fronts,
        allows: impl Fn(usize) -> bool,
    ) -> Self {
        let (nodes, root) = (&problem.model.nodes, problem.model.nodes.len() - 1);
        let (mut settings, mut is_site) = (vec![0u128; nodes.len()], vec![false; nodes.len()]);
        let least_cost =
            |at: usize, setting: usize| outside[at].get(setting).and_then(ParetoFront::least_cost);
        let mut depths = vec![0; nodes.len()];
        settings[root] = 1;
        for (at, node) in nodes.iter().enumerate().rev() {
            depths[at] = node.parent.map_or(0, |parent| depths[parent] + 1);
            let own = settings[at];
            let inputs =
                |choice: &Choice| node.inputs.iter().zip([1, 2].map(|p| choice.settings[p]));
            let is_possible = |choice: &&Choice| {
                own >> choice.settings[UP] & 1 == 1
                    && (choice.bought.is_none() || allows(at))
                    && least_cost(at, choice.settings[UP])
                        .is_some_and(|least| least + choice.cost <= problem.budget)
                    && inputs(choice).all(|(input, setting)| {
                        setting == 0 || least_cost(input.node, setting).is_some()
                    })
            };
            for choice in plan.junctions[at].choices.iter().filter(is_possible) {
                is_site[at] |= choice.bought.is_some();
                inputs(choice).for_each(|(input, setting)| settings[input.node] |= 1 << setting);
            }
        }

        let (mut has_sites, mut is_fixed) = (is_site.clone(), vec![true; nodes.len()]);
        let mut leaves = Vec::new();
        for (at, node) in nodes.iter().enumerate() {
            let inputs = || node.inputs.iter().map(|input| input.node);
            has_sites[at] = is_site[at] || inputs().any(|input| has_sites[input]);
            is_fixed[at] = at != root
                && !is_site[at]
                && settings[at] <= 1
                && inputs().all(|input| is_fixed[input]);
            leaves.extend((!is_fixed[at] && inputs().all(|input| is_fixed[input])).then_some(at));
        }
        leaves.sort_by_key(|&leaf| std::cmp::Reverse(depths[leaf]));
        Self { is_fixed, leaves, is_site, has_sites, settings }
    }

    pub fn has_setting(&self, node: usize, setting: usize) -> bool {
        self.settings[node] >> setting & 1 == 1
    }
}
