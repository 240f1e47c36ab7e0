//! One sweep of the tree, from the leaves up or from the root down.
//!
//! The *inside* of a node is what lies below it, and the *outside* everything else. Each sweep
//! finds the fronts of one and prunes them against the last fronts of the other.

use std::cell::RefCell;
use std::sync::atomic::Ordering::{AcqRel, Relaxed};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Mutex, MutexGuard, PoisonError};

use itertools::Itertools;

use super::bundler::Bundler;
use super::combine::Combiner;
use super::front::{self, Fronts, ParetoFront};
use super::inequalities::Inequalities;
use super::pairing::{Aim, Job, NOTHING};
use super::scope::Scope;
use crate::search::junctions::{Plan, UP};
use crate::search::schedule::{self, Ready, each};
use crate::search::{HAS_ALL, Problem};

/// Other threads are not worth waking for a pass over fewer nodes, or a node with smaller fronts.
const LEAST_SHARED_NODES: usize = 50;
const LEAST_SHARED_FLOATS: usize = 1000;
/// A side branch gets a new outside unless that takes this many times the work of its inside.
const MOST_WORK_DOWN: usize = 2;

thread_local! {
    static COMBINER: RefCell<Combiner> = RefCell::default();
    static BUNDLER: RefCell<Bundler> = RefCell::default();
}

/// Why a sweep has no fronts to give.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Halt {
    /// Some boundary has no form left. If the sweep lifts, no placement reaches the target.
    Empty,
    OutOfTime,
    OutOfMemory,
}

#[derive(Clone, Copy)]
pub(super) struct Pass<'a> {
    pub problem: &'a Problem<'a>,
    pub plan: &'a Plan,
    pub inequalities: &'a Inequalities<'a>,
    pub aim: Aim<'a>,
    /// The last fronts of the outside, lifted, at a target no higher than this one.
    pub outside: &'a Fronts,
    pub scope: &'a Scope,
    /// For the fronts that it builds.
    pub room_bytes: usize,
}

/// The fronts of one side of every boundary, which each thread may take its share of.
struct Shelf(Vec<Mutex<Vec<ParetoFront>>>);

impl Shelf {
    fn new(fronts: Fronts) -> Self {
        Self(fronts.into_iter().map(Mutex::new).collect())
    }

    fn at(&self, node: usize) -> MutexGuard<'_, Vec<ParetoFront>> {
        self.0[node].lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn into_fronts(self) -> Fronts {
        (0..self.0.len()).map(|node| std::mem::take(&mut *self.at(node))).collect()
    }
}

impl Pass<'_> {
    pub fn inside(&self) -> Result<Fronts, Halt> {
        self.sweep_up(true)
    }

    /// The [`inside`](Self::inside) without its forms, in far less memory.
    pub fn entries(&self) -> Result<Fronts, Halt> {
        self.sweep_up(false)
    }

    fn sweep_up(&self, keeps_forms: bool) -> Result<Fronts, Halt> {
        let fixed = self.inequalities.fixed_fronts(&self.scope.is_fixed, self.aim.target);
        let (inside, bytes) = (Shelf::new(fixed.ok_or(Halt::Empty)?), AtomicUsize::new(0));
        let nodes = &self.problem.model.nodes;
        let awaited = |node| AtomicUsize::new(self.open_ports(node).count());
        let awaited = (0..nodes.len()).map(awaited).collect_vec();
        self.visit_all(&self.scope.leaves, |node| {
            let mut below = self.inputs(node, &inside);
            let fronts = self.build(node, UP, &self.outside[node], sides(&below), false)?;
            self.hold(&bytes, &fronts)?;
            *inside.at(node) = fronts;
            // The sweep down joins an inside only to the outside of a sibling.
            let is_alone = self.open_ports(node).count() == 1;
            for port in self.open_ports(node).filter(|_| is_alone || !keeps_forms) {
                let forget = if keeps_forms { front::forget_anchors } else { front::forget_forms };
                bytes.fetch_sub(forget(&mut below[port - 1]), Relaxed);
            }
            let is_last = |&parent: &usize| awaited[parent].fetch_sub(1, AcqRel) == 1;
            Ok([nodes[node].parent.filter(is_last), None])
        })?;
        Ok(inside.into_fronts())
    }

    /// The outside of a small side branch joins two large fronts, and prunes little. So such a
    /// branch keeps its last outside, and only learns the least that the rest must cost.
    pub fn next_outside(&self, inside: Fronts) -> Result<Fronts, Halt> {
        let (root, bytes) = (inside.len() - 1, AtomicUsize::new(front::bytes(&inside)));
        let mut work = vec![0; inside.len()];
        for node in (0..=root).filter(|&node| !self.scope.is_fixed[node]) {
            let below = self.open_ports(node).map(|port| work[self.across(node, port)]);
            work[node] = below.sum::<usize>() + front::count(&inside[node]);
        }
        let is_kept = inside.iter().map(|_| AtomicBool::new(false)).collect_vec();
        let (outside, inside) = (Shelf::new(vec![Vec::new(); root + 1]), Shelf::new(inside));
        *outside.at(root) = NOTHING.to_vec();
        self.hold(&bytes, &*NOTHING)?;
        self.visit_all(&[root], |node| {
            let (mut above, mut below) = (outside.at(node), self.inputs(node, &inside));
            let heaviest_first = |&port: &usize| std::cmp::Reverse(work[self.across(node, port)]);
            let ports = self.open_ports(node).sorted_by_key(heaviest_first).collect_vec();
            let counts = below.iter().map(|fronts| front::count(fronts)).collect_vec();
            let (around, inputs) = (&above[..], sides(&below));
            let built = each(ports.len(), repays(around, inputs), |rank| {
                let (port, branch) = (ports[rank], self.across(node, ports[rank]));
                let last = self.outside[branch].iter();
                if is_kept[node].load(Relaxed) || !self.scope.has_sites[branch] {
                    is_kept[branch].store(true, Relaxed);
                    let least = around.iter().filter_map(ParetoFront::least_cost).min();
                    return Ok(last.map(|last| last.no_cheaper_than(least)).collect());
                }
                let is_for_cost = rank > 0 && {
                    let [own, beside] = [port, ports[0]].map(|port| counts[port - 1]);
                    beside * front::count(around) > MOST_WORK_DOWN * (work[branch] + beside * own)
                };
                is_kept[branch].store(is_for_cost, Relaxed);
                let fronts = self.build(node, port, around, inputs, is_for_cost)?;
                let priced =
                    last.zip(&fronts).map(|(last, own)| last.no_cheaper_than(own.least_cost()));
                Ok(if is_for_cost { priced.collect() } else { fronts })
            })?;
            for (&port, fronts) in ports.iter().zip(built) {
                self.hold(&bytes, &fronts)?;
                *outside.at(self.across(node, port)) = fronts;
                bytes.fetch_sub(front::forget_forms(&mut below[port - 1]), Relaxed);
            }
            if !is_kept[node].load(Relaxed) {
                bytes.fetch_sub(front::forget_anchors(&mut above), Relaxed);
            }
            Ok([0, 1].map(|rank| Some(self.across(node, *ports.get(rank)?))))
        })?;
        Ok(outside.into_fronts())
    }

    fn visit_all(
        &self,
        starts: &[usize],
        visit: impl Fn(usize) -> Result<Ready, Halt> + Sync,
    ) -> Result<(), Halt> {
        let open = self.scope.is_fixed.iter().filter(|is_fixed| !**is_fixed);
        schedule::visit_all(starts, open.count() >= LEAST_SHARED_NODES, visit)
    }

    /// The ports of a node's inputs that some placement changes.
    fn open_ports(&self, node: usize) -> impl Iterator<Item = usize> {
        let ports = 1..=self.problem.model.nodes[node].inputs.len();
        ports.filter(move |&port| !self.scope.is_fixed[self.across(node, port)])
    }

    /// The node whose boundary lies at this port.
    fn across(&self, node: usize, port: usize) -> usize {
        if port == UP { node } else { self.problem.model.nodes[node].inputs[port - 1].node }
    }

    fn inputs<'s>(&self, node: usize, inside: &'s Shelf) -> Vec<MutexGuard<'s, Vec<ParetoFront>>> {
        self.problem.model.nodes[node].inputs.iter().map(|input| inside.at(input.node)).collect()
    }

    /// The fronts at one port of a node, for each setting.
    fn build(
        &self,
        node: usize,
        port: usize,
        above: &[ParetoFront],
        below: [&[ParetoFront]; 2],
        is_for_cost: bool,
    ) -> Result<Vec<ParetoFront>, Halt> {
        let (junction, boundary) = (&self.plan.junctions[node], self.across(node, port));
        let settings = self.plan.junctions[boundary].settings;
        let fronts = each(settings, repays(above, below), |setting| {
            let job = Job {
                aim: &self.aim,
                junction,
                view: &junction.views[self.inequalities.states[0]][port],
                gramian_weight: self.inequalities.gramian_weight(self.aim.target),
                states: &self.inequalities.states,
                outputs: self.inequalities.outputs_at(node),
                ports: [above, below[0], below[1]],
                port,
                setting,
                boundary,
                is_site: self.scope.is_site[node],
                is_for_cost,
                inequalities: self.inequalities,
            };
            let front = match HAS_ALL && self.inequalities.are_several() {
                _ if !self.scope.has_setting(boundary, setting) => Some(ParetoFront::default()),
                _ if job.is_too_large() => return Err(Halt::OutOfMemory),
                true => BUNDLER.with_borrow_mut(|bundler| bundler.front(&job)),
                false => COMBINER.with_borrow_mut(|combiner| combiner.front(&job)),
            };
            front.ok_or(Halt::OutOfTime)
        })?;
        if fronts.iter().all(ParetoFront::is_empty) { Err(Halt::Empty) } else { Ok(fronts) }
    }

    /// Counts these fronts among the bytes that the pass holds.
    fn hold(&self, bytes: &AtomicUsize, fronts: &[ParetoFront]) -> Result<(), Halt> {
        let own = fronts.iter().map(ParetoFront::bytes).sum();
        let held = bytes.fetch_add(own, Relaxed) + own;
        if held > self.room_bytes { Err(Halt::OutOfMemory) } else { Ok(()) }
    }
}

fn sides<'s>(below: &'s [MutexGuard<Vec<ParetoFront>>]) -> [&'s [ParetoFront]; 2] {
    [0, 1].map(|slot| below.get(slot).map_or(&NOTHING[..], |fronts| &fronts[..]))
}

fn repays(above: &[ParetoFront], below: [&[ParetoFront]; 2]) -> bool {
    let fronts = below.into_iter().flatten().chain(above);
    fronts.map(|front| front.forms.len()).sum::<usize>() > LEAST_SHARED_FLOATS
}
