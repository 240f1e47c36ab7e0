//! Which entries of a node's other ports can be joined within the budget.

use std::ops::Range;
use std::sync::LazyLock;

use super::front::ParetoFront;
use super::inequalities::Inequalities;
use super::thin::Thinning;
use crate::clock::Clock;
use crate::model::OutputId;
use crate::money::Cost;
use crate::search::junctions::{Junction, MAX_SETTINGS};
use crate::search::views::View;

/// Forms handled between two looks at the clock.
const WORK_PER_LOOK: u64 = 20_000;

/// Keeps the list of one front's pairings within some 100 MB.
const MAX_PAIRINGS: usize = 1_500_000;

/// What stands at a port with nothing behind it.
pub(super) static NOTHING: LazyLock<[ParetoFront; 1]> =
    LazyLock::new(|| [ParetoFront::free([(0, &[][..])])]);

/// What one pass looks for, and how closely.
#[derive(Clone, Copy)]
pub(super) struct Aim<'a> {
    pub target: f64,
    pub budget: Cost,
    pub thinning: Thinning,
    pub clock: Clock<'a>,
}

/// One front to build: the one at `port` of a node, for one setting of the open sites there.
pub(super) struct Job<'a> {
    pub aim: &'a Aim<'a>,
    pub junction: &'a Junction,
    /// That of the first active state. Its sizes and ports are those of all.
    pub view: &'a View,
    pub inequalities: &'a Inequalities<'a>,
    /// As those give them for the node.
    pub gramian_weight: f64,
    pub states: &'a [usize],
    pub outputs: &'a [(OutputId, usize)],
    /// The fronts at each port, for each setting. A missing input has the empty form.
    pub ports: [&'a [ParetoFront]; 3],
    pub port: usize,
    pub setting: usize,
    /// The node whose boundary lies at that port.
    pub boundary: usize,
    /// Whether the node's own bus may take a unit.
    pub is_site: bool,
    /// Whether it is enough to know the cost of the cheapest entry.
    pub is_for_cost: bool,
}

/// All pairs of two runs of entries, under one choice.
pub(super) struct Pairing {
    pub cost: Cost,
    pub choice: usize,
    pub entries: [Range<usize>; 2],
    /// Where the caller put each side's entries.
    pub starts: [usize; 2],
}

/// The affordable entries at one of the other ports.
pub(super) struct Side<'a> {
    /// Which of the view's other ports it is.
    pub slot: usize,
    pub front: &'a ParetoFront,
    pub count: usize,
}

impl<'a> Job<'a> {
    pub fn view_in(&self, state: usize) -> &'a View {
        &self.junction.views[state][self.port]
    }

    pub fn reference(&self, state: usize) -> &'a [f64] {
        self.inequalities.reference(state, self.boundary)
    }

    /// Whether the criterion is `worst`. Only then are the whole forms definite, and anchors kept.
    pub fn is_by_output(&self) -> bool {
        self.gramian_weight == 0.0
    }

    /// What the other side of the port can present. A form that reaches the target with none of
    /// these is dropped.
    pub fn opposite(&self) -> &'a ParetoFront {
        &self.ports[self.port][self.setting]
    }

    /// Costs with no common divisor to speak of can make nearly every entry a level of its own.
    pub fn is_too_large(&self) -> bool {
        self.pairs(ParetoFront::len) > MAX_PAIRINGS
            && self.pairs(|front| front.levels().count()) > MAX_PAIRINGS
    }

    /// The product of the sizes of the largest fronts at the other ports.
    pub fn pairs(&self, size: impl Fn(&ParetoFront) -> usize) -> usize {
        let largest = |port: usize| self.ports[port].iter().map(&size).max().unwrap_or(0);
        self.view
            .others
            .iter()
            .fold(1, |product, other| largest(other.port).saturating_mul(product))
    }

    /// The fronts at one of the other ports.
    fn side(&self, slot: usize) -> &'a [ParetoFront] {
        self.view.others.get(slot).map_or(&NOTHING[..], |other| self.ports[other.port])
    }

    /// Lists the pairings, cheapest first. `prepare` stores a side and says where.
    pub fn pair(&self, pairings: &mut Vec<Pairing>, mut prepare: impl FnMut(Side) -> usize) {
        pairings.clear();
        let Some(most) =
            self.opposite().least_cost().and_then(|least| self.aim.budget.checked_sub(least))
        else {
            return;
        };
        // Several choices may take the same front.
        let mut prepared = [[None; MAX_SETTINGS]; 2];
        let choices = self.junction.choices.iter().enumerate().filter(|(_, choice)| {
            choice.settings[self.port] == self.setting && (self.is_site || choice.bought.is_none())
        });
        for (index, choice) in choices {
            let settings = [0, 1].map(|slot| {
                self.view.others.get(slot).map_or(0, |other| choice.settings[other.port])
            });
            let [left, right] = [0, 1].map(|slot| &self.side(slot)[settings[slot]]);
            let least = left.least_cost().zip(right.least_cost());
            if least.is_none_or(|(left, right)| choice.cost + left + right > most) {
                continue;
            }
            let starts = [(0, left), (1, right)].map(|(slot, front)| {
                *prepared[slot][settings[slot]].get_or_insert_with(|| {
                    let beside = self.side(1 - slot).iter().filter_map(ParetoFront::least_cost);
                    let count = front.within(most - beside.min().unwrap_or(0));
                    prepare(Side { slot, front, count }) as u32
                }) as usize
            });
            for (left_cost, left_entries) in left.levels() {
                let priced =
                    right.levels().map(|(cost, entries)| (choice.cost + left_cost + cost, entries));
                for (cost, right_entries) in priced.take_while(|level| level.0 <= most) {
                    let entries = [left_entries.clone(), right_entries];
                    pairings.push(Pairing { cost, choice: index, entries, starts });
                }
            }
        }
        pairings.sort_unstable_by_key(|pairing| pairing.cost);
    }
}

/// Counts forms handled, so as to look at the clock often but not in every loop.
#[derive(Default)]
pub(super) struct Work(pub u64);

impl Work {
    /// `None` if the clock is up.
    #[inline]
    pub fn look(&mut self, clock: &Clock) -> Option<()> {
        if self.0 >= WORK_PER_LOOK {
            self.0 = 0;
            if clock.is_up() {
                return None;
            }
        }
        Some(())
    }
}
