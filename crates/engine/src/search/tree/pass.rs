//! One sweep of the tree, from the leaves up or from the root down.
//!
//! The *inside* of a node is what lies below it, and the *outside* everything else. Each sweep
//! finds the fronts of one and prunes them against the last fronts of the other.

use std::cell::RefCell;

use itertools::Itertools;
use pmuplan_grid::network::BusId;

use super::bundler::Bundler;
use super::combine::Combiner;
use super::front::{self, Fronts, ParetoFront};
use super::inequalities::Inequalities;
use super::pairing::{Aim, Job, NOTHING};
use crate::algebra::form;
use crate::model::CandidateId;
use crate::money::Cost;
use crate::search::junctions::{Plan, UP};
use crate::search::{HAS_ALL, Problem};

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
    /// For the fronts that it builds.
    pub room_bytes: usize,
}

/// One front to build.
#[derive(Clone, Copy)]
struct Task {
    node: usize,
    port: usize,
    setting: usize,
}

impl Pass<'_> {
    pub fn inside(&self, outside: &Fronts) -> Result<Fronts, Halt> {
        self.among_threads(|| self.sweep_up(outside, true))
    }

    /// The [`placement`](Self::placement) of the [`inside`](Self::inside), in far less memory.
    pub fn cheapest(&self, outside: &Fronts) -> Result<Vec<CandidateId>, Halt> {
        Ok(self.placement(&self.entries(outside)?))
    }

    /// The [`inside`](Self::inside) without its forms.
    pub fn entries(&self, outside: &Fronts) -> Result<Fronts, Halt> {
        self.among_threads(|| self.sweep_up(outside, false))
    }

    pub fn outside(&self, inside: Fronts) -> Result<Fronts, Halt> {
        self.among_threads(|| self.sweep_down(inside))
    }

    /// Work is shared far sooner from within the pool than from outside it.
    fn among_threads<T: Send>(&self, sweep: impl FnOnce() -> T + Send) -> T {
        #[cfg(feature = "parallel")]
        if self.problem.model.nodes.len() > 100 {
            return rayon::scope(|_| sweep());
        }
        sweep()
    }

    fn fixed_fronts(&self) -> Result<Fronts, Halt> {
        self.inequalities.fixed_fronts(self.aim.target).ok_or(Halt::Empty)
    }

    /// The ports of a node's inputs that some placement changes.
    fn open_ports(&self, node: usize) -> impl Iterator<Item = usize> {
        let ports = 1..=self.problem.model.nodes[node].inputs.len();
        ports.filter(move |&port| !self.plan.is_fixed[self.across(node, port)])
    }

    fn sweep_up(&self, outside: &Fronts, keeps_forms: bool) -> Result<Fronts, Halt> {
        let (mut inside, mut bytes) = (self.fixed_fronts()?, 0);
        for nodes in &self.plan.heights {
            let tasks: Vec<_> = nodes.iter().flat_map(|&node| self.tasks(node, UP)).collect();
            let fronts = self.build(&tasks, &inside, outside)?;
            self.store(&tasks, fronts, &mut inside, &mut bytes)?;
            if !keeps_forms {
                bytes -= self.release(nodes, &mut inside);
            }
            // The sweep down joins an inside only to the outside of a sibling.
            for &node in nodes {
                if let Ok(only) = self.open_ports(node).exactly_one() {
                    bytes -= front::forget_anchors(&mut inside[self.across(node, only)]);
                }
            }
        }
        Ok(inside)
    }

    fn sweep_down(&self, mut inside: Fronts) -> Result<Fronts, Halt> {
        let (mut outside, mut bytes) = (vec![Vec::new(); inside.len()], front::bytes(&inside));
        outside[inside.len() - 1] = NOTHING.to_vec();
        for nodes in self.plan.heights.iter().rev() {
            let ports =
                nodes.iter().flat_map(|&node| self.open_ports(node).map(move |port| (node, port)));
            let tasks: Vec<_> = ports.flat_map(|(node, port)| self.tasks(node, port)).collect();
            let fronts = self.build(&tasks, &inside, &outside)?;
            self.store(&tasks, fronts, &mut outside, &mut bytes)?;
            bytes -= self.release(nodes, &mut inside);
            nodes.iter().for_each(|&node| bytes -= front::forget_anchors(&mut outside[node]));
        }
        Ok(outside)
    }

    /// Frees the forms of these nodes' inputs, which no other node reads. Returns their bytes.
    fn release(&self, nodes: &[usize], inside: &mut Fronts) -> usize {
        let mut freed = 0;
        let inputs = nodes.iter().flat_map(|&node| &self.problem.model.nodes[node].inputs);
        for input in inputs.filter(|input| !self.plan.is_fixed[input.node]) {
            for front in &mut inside[input.node] {
                let held = front.bytes();
                front.forget_forms();
                freed += held - front.bytes();
            }
        }
        freed
    }

    /// The outside of each node with a unit at every site, free of charge: a first bound on it.
    pub fn generous_outside(&self) -> Result<Fronts, Halt> {
        let (fixed, states) = (self.fixed_fronts()?, &self.inequalities.states);
        let each = states.iter().map(|&state| self.generous_forms(state, &fixed));
        let each = each.collect::<Result<Vec<_>, _>>()?;
        let fronts = self.plan.junctions.iter().enumerate().map(|(node, junction)| {
            let wholes = each.iter().map(|forms| &*forms[node]);
            let mut front = ParetoFront::free(states.iter().copied().zip(wholes));
            // As the anchor of a metric, so rich an outside would let forms be raised too far.
            front.anchors.fill(0.0);
            vec![front; junction.settings]
        });
        Ok(fronts.collect())
    }

    fn generous_forms(&self, state: usize, fixed: &Fronts) -> Result<Vec<Vec<f64>>, Halt> {
        let whole = |front: &ParetoFront| front.form(front.whole(0, state)).to_vec();
        let mut inside: Vec<_> =
            fixed.iter().map(|fronts| fronts.first().map(whole).unwrap_or_default()).collect();
        let mut outside = vec![Vec::new(); inside.len()];
        let mut scratch = Vec::new();
        let mut generous = |node: usize, port: usize, inside: &[Vec<f64>], outside: &[Vec<f64>]| {
            let view = &self.plan.junctions[node].views[state][port];
            let mut sum = vec![0.0; form::len(view.size)];
            view.add_local(&mut sum, 0, self.inequalities.gramian_weight(self.aim.target));
            for (slot, &(other, _)) in view.others.iter().enumerate() {
                let beyond =
                    if other == UP { &outside[node] } else { &inside[self.across(node, other)] };
                view.add_other(&mut sum, slot, beyond, &mut scratch);
            }
            let is_definite = form::eliminate(&mut sum, view.size, view.kept);
            sum.truncate(form::len(view.kept));
            if is_definite { Ok(sum) } else { Err(Halt::Empty) }
        };
        for &node in self.plan.heights.iter().flatten() {
            inside[node] = generous(node, UP, &inside, &outside)?;
        }
        for &node in self.plan.heights.iter().rev().flatten() {
            for port in self.open_ports(node) {
                outside[self.across(node, port)] = generous(node, port, &inside, &outside)?;
            }
        }
        Ok(outside)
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
            let choice = &self.plan.junctions[node].choices[origin.choice as usize];
            bought.extend(choice.bought.map(|bus| (bus, choice.cost)));
            let own = &self.plan.junctions[node].term_sets[choice.term_set];
            terms.extend(own.iter().map(|&term| (term.bus(&self.problem.states), term)));
            let inputs = self.problem.model.nodes[node].inputs.iter().enumerate();
            let inputs = inputs.filter(|input| !self.plan.is_fixed[input.1.node]);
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

    /// The node whose boundary lies at this port.
    fn across(&self, node: usize, port: usize) -> usize {
        if port == UP { node } else { self.problem.model.nodes[node].inputs[port - 1].node }
    }

    fn tasks(&self, node: usize, port: usize) -> impl Iterator<Item = Task> + use<> {
        let settings = self.plan.junctions[self.across(node, port)].settings;
        (0..settings).map(move |setting| Task { node, port, setting })
    }

    fn build(
        &self,
        tasks: &[Task],
        inside: &Fronts,
        outside: &Fronts,
    ) -> Result<Vec<ParetoFront>, Halt> {
        let job = |&Task { node, port, setting }: &Task| {
            let below = |slot: usize| {
                self.problem.model.nodes[node]
                    .inputs
                    .get(slot)
                    .map_or(&NOTHING[..], |input| &inside[input.node])
            };
            let junction = &self.plan.junctions[node];
            Job {
                aim: &self.aim,
                junction,
                view: &junction.views[self.inequalities.states[0]][port],
                gramian_weight: self.inequalities.gramian_weight(self.aim.target),
                states: &self.inequalities.states,
                outputs: self.inequalities.outputs_at(node),
                ports: [&outside[node], below(0), below(1)],
                port,
                setting,
            }
        };
        let build = |task: &Task| {
            let job = job(task);
            let front = match HAS_ALL && self.inequalities.are_several() {
                _ if job.is_too_large() => return Err(Halt::OutOfMemory),
                true => BUNDLER.with_borrow_mut(|bundler| bundler.front(&job)),
                false => COMBINER.with_borrow_mut(|combiner| combiner.front(&job)),
            };
            front.ok_or(Halt::OutOfTime)
        };
        #[cfg(feature = "parallel")]
        {
            use rayon::prelude::*;
            let products = |job: Job| job.pairs(ParetoFront::len) * form::len(job.view.size);
            let mut sum = 0;
            // Handing work to another thread takes about as long as this many products.
            let repays = |job| {
                sum += products(job);
                sum > 2000
            };
            if tasks.len() > 1 && tasks.iter().map(job).any(repays) {
                return tasks.par_iter().map(build).collect();
            }
        }
        tasks.iter().map(build).collect()
    }

    fn store(
        &self,
        tasks: &[Task],
        fronts: Vec<ParetoFront>,
        into: &mut Fronts,
        bytes: &mut usize,
    ) -> Result<(), Halt> {
        for (task, front) in tasks.iter().zip(fronts) {
            *bytes += front.bytes();
            into[self.across(task.node, task.port)].push(front);
        }
        if tasks.iter().any(|task| {
            task.setting == 0
                && into[self.across(task.node, task.port)].iter().all(ParetoFront::is_empty)
        }) {
            return Err(Halt::Empty);
        }
        if *bytes > self.room_bytes { Err(Halt::OutOfMemory) } else { Ok(()) }
    }
}
