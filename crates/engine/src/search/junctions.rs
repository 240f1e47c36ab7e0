//! What the passes of the tree search need of each node of the tree, and no target changes.
//!
//! A unit on a node's boundary may read currents within it. So a node has a front for each
//! *setting* of its boundary: a class of candidates that the other side need not tell apart.

use std::collections::BTreeMap;
use std::convert::Infallible;

use index_vec::{IndexVec, index_vec};
use pmuplan_grid::network::BusId;

use super::schedule::{self, is_large};
use super::views::{StateTerm, View, views};
use crate::algebra::form;
use crate::model::{CandidateId, State, TreeNode};
use crate::money::Cost;

/// Each site on a boundary multiplies the fronts, and each variable thickens them.
const MAX_OPEN_SITES: usize = 4;
pub(super) const MAX_SETTINGS: usize = 100;
pub(super) const MAX_SHARED: usize = 36;
const MAX_BYTES: usize = 250 << 20;

/// A node meets the rest of the network at port 0, and its inputs at ports 1 and 2.
pub(super) const UP: usize = 0;

#[derive(Debug)]
pub(super) struct Plan {
    pub junctions: Vec<Junction>,
    /// For each node, whether no placement changes what lies below it. Those have no junction
    /// to speak of.
    pub is_fixed: Vec<bool>,
    pub at_bus: IndexVec<BusId, Vec<CandidateId>>,
    /// In order.
    pub terms_of: IndexVec<CandidateId, Vec<StateTerm>>,
}

#[derive(Debug, Default)]
pub(super) struct Junction {
    /// The sites on its boundary that have readings within.
    open: Vec<Site>,
    /// How many settings they have together.
    pub settings: usize,
    /// The first has no unit.
    pub choices: Vec<Choice>,
    /// The sets of its own terms that the choices need. The first has them all.
    pub term_sets: Vec<Vec<StateTerm>>,
    /// For each operating state, one for each port.
    pub views: Vec<Vec<View>>,
}

/// A bus with candidates, as a boundary divides their readings.
#[derive(Debug)]
struct Site {
    bus: BusId,
    within: Vec<StateTerm>,
    /// For each candidate there. Setting 0 reads nothing within, as with no unit.
    setting_of: Vec<usize>,
    settings: usize,
}

/// One way to put units on the sites that a node touches.
#[derive(Clone, Debug, Default)]
pub(super) struct Choice {
    /// At each port.
    pub settings: [usize; 3],
    pub term_set: usize,
    /// The node's own bus, if it takes a unit, which is paid for here.
    pub bought: Option<BusId>,
    pub cost: Cost,
    /// One for each of its units, if a loss must be survived.
    pub losses: Vec<Loss>,
}

/// The loss of the unit at one of the sites that a node touches.
#[derive(Clone, Debug)]
pub(super) struct Loss {
    pub bus: BusId,
    /// The terms that are left.
    pub term_set: usize,
    /// At each port, whether the unit has readings on both sides.
    pub is_open: [bool; 3],
}

impl Plan {
    /// `None` if there are too many loops, those of all states together.
    pub fn new(
        states: &[State],
        costs: &IndexVec<CandidateId, Cost>,
        survive_loss: bool,
    ) -> Option<Self> {
        let State { model, candidates } = states[0];
        if !states[1..].iter().all(|state| state.model.is_shaped_like(model)) {
            return None;
        }
        let mut at_bus = index_vec![Vec::new(); model.channels_of.len()];
        candidates
            .list
            .iter_enumerated()
            .for_each(|(id, candidate)| at_bus[candidate.bus].push(id));
        let terms_of = costs
            .indices()
            .map(|id| StateTerm::gather(states, |state| &state.candidates.list[id].terms));
        let builder = Builder { states, terms_of: terms_of.collect(), costs, at_bus, survive_loss };
        let (mut junctions, mut bytes) = (Vec::with_capacity(model.nodes.len()), 0);
        let mut is_fixed: Vec<bool> = Vec::with_capacity(model.nodes.len());
        for (at, node) in model.nodes.iter().enumerate() {
            let terms = StateTerm::gather(states, |state| &state.candidates.terms_at[at]);
            is_fixed.push(
                terms.is_empty()
                    && node.parent.is_some()
                    && node.buses.iter().all(|&bus| builder.at_bus[bus].is_empty())
                    && node.inputs.iter().all(|input| is_fixed[input.node]),
            );
            if is_fixed[at] {
                junctions.push(Junction { settings: 1, ..Junction::default() });
                continue;
            }
            let is_wide = |state: &State| state.model.nodes[at].shared > MAX_SHARED;
            if states.iter().any(is_wide) || node.buses.len() > 1 {
                return None;
            }
            let junction = builder.junction(node, &terms, &junctions)?;
            let views = states.len() * (1 + node.inputs.len());
            bytes += 8 * views * (junction.term_sets.len() + 3) * form::len(node.size);
            if bytes > MAX_BYTES {
                return None;
            }
            junctions.push(junction);
        }
        let Ok(all) = schedule::each(junctions.len(), is_large(model), |at| {
            let own = (!is_fixed[at]).then(|| views(states, at, &junctions[at].term_sets));
            Ok::<_, Infallible>(own.unwrap_or_default())
        });
        junctions.iter_mut().zip(all).for_each(|(junction, views)| junction.views = views);
        Some(Self { junctions, is_fixed, at_bus: builder.at_bus, terms_of: builder.terms_of })
    }
}

struct Builder<'a> {
    states: &'a [State<'a>],
    terms_of: IndexVec<CandidateId, Vec<StateTerm>>,
    costs: &'a IndexVec<CandidateId, Cost>,
    at_bus: IndexVec<BusId, Vec<CandidateId>>,
    survive_loss: bool,
}

/// What a node can tell of the unit at one bus: its setting at each port, its terms in the node,
/// and its cost if the bus is the node's own.
type Part = ([usize; 3], Vec<StateTerm>, Option<Cost>);

impl Builder<'_> {
    fn junction(
        &self,
        node: &TreeNode,
        terms: &[StateTerm],
        below: &[Junction],
    ) -> Option<Junction> {
        let input =
            |slot: usize| node.inputs.get(slot).map_or(&[][..], |input| &below[input.node].open);
        let mut touched: BTreeMap<BusId, Vec<StateTerm>> = BTreeMap::new();
        for site in input(0).iter().chain(input(1)) {
            touched.entry(site.bus).or_default().extend(&site.within);
        }
        terms.iter().for_each(|&term| touched.entry(term.bus(self.states)).or_default().push(term));
        let own = node.buses.iter().copied().find(|&bus| !self.at_bus[bus].is_empty());
        touched.retain(|&bus, _| Some(bus) != own);
        let open: Vec<_> =
            touched.into_iter().map(|(bus, within)| self.site(bus, within)).collect();
        let settings = open.iter().fold(1, |product, site| site.settings.saturating_mul(product));
        if open.len() > MAX_OPEN_SITES || settings > MAX_SETTINGS {
            return None;
        }

        let ports = [&open[..], input(0), input(1)];
        let mut combinations: Vec<Vec<(BusId, Part)>> = vec![Vec::new()];
        for bus in open.iter().map(|site| site.bus).chain(own) {
            let with = |part: Part| {
                combinations.iter().map(move |rest| [&rest[..], &[(bus, part.clone())]].concat())
            };
            let more: Vec<_> =
                self.parts(bus, ports, terms, Some(bus) == own).flat_map(with).collect();
            combinations.extend(more);
        }
        let mut term_sets = vec![terms.to_vec()];
        let choices = combinations.iter().map(|parts| self.choice(parts, &mut term_sets)).collect();
        Some(Junction { open, settings, choices, term_sets, views: Vec::new() })
    }

    /// Two candidates have the same setting if what they read within can be completed, by
    /// readings without and a cost, in the same ways.
    fn site(&self, bus: BusId, within: Vec<StateTerm>) -> Site {
        let divided = |&id: &CandidateId| {
            let terms = self.terms_of[id].iter().copied();
            let (inner, outer): (Vec<_>, Vec<_>) = terms.partition(|term| within.contains(term));
            (inner, (outer, self.costs[id]))
        };
        let divided: Vec<_> = self.at_bus[bus].iter().map(divided).collect();
        let mut classes = vec![Vec::new()];
        let setting_of = divided.iter().map(|(inner, _)| {
            let alike = divided.iter().filter(|other| !inner.is_empty() && other.0 == *inner);
            let mut completions: Vec<_> = alike.map(|other| &other.1).collect();
            completions.sort_unstable();
            position_or_push(&mut classes, completions)
        });
        Site { bus, setting_of: setting_of.collect(), settings: classes.len(), within }
    }

    /// The distinct ways in which a unit at `bus` shows in a node.
    fn parts(
        &self,
        bus: BusId,
        ports: [&[Site]; 3],
        terms: &[StateTerm],
        is_own: bool,
    ) -> impl Iterator<Item = Part> + use<> {
        let part = |(index, &id): (usize, &CandidateId)| {
            // The settings of a port's sites are the digits of one number.
            let settings = ports.map(|sites| {
                let Some(place) = sites.iter().position(|site| site.bus == bus) else { return 0 };
                sites[place].setting_of[index]
                    * sites[..place].iter().map(|site| site.settings).product::<usize>()
            });
            let own_terms = self.terms_of[id].iter().filter(|term| terms.contains(term));
            (settings, own_terms.copied().collect(), is_own.then_some(self.costs[id]))
        };
        let mut parts: Vec<Part> = self.at_bus[bus].iter().enumerate().map(part).collect();
        parts.retain(|part| *part != Part::default());
        parts.sort_unstable();
        parts.dedup();
        parts.into_iter()
    }

    fn choice(&self, parts: &[(BusId, Part)], term_sets: &mut Vec<Vec<StateTerm>>) -> Choice {
        let mut terms_without = |lost: Option<BusId>| {
            let kept = parts.iter().filter(|part| Some(part.0) != lost);
            let mut terms: Vec<_> = kept.flat_map(|(_, (_, terms, _))| terms).copied().collect();
            terms.sort_unstable();
            position_or_push(term_sets, terms)
        };
        let mut choice = Choice { term_set: terms_without(None), ..Choice::default() };
        for &(bus, (settings, _, cost)) in parts {
            choice.settings = [0, 1, 2].map(|port| choice.settings[port] + settings[port]);
            if let Some(cost) = cost {
                (choice.bought, choice.cost) = (Some(bus), cost);
            }
            if self.survive_loss {
                let is_open = settings.map(|setting| setting > 0);
                choice.losses.push(Loss { bus, term_set: terms_without(Some(bus)), is_open });
            }
        }
        choice
    }
}

fn position_or_push<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter().position(|other| *other == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}
