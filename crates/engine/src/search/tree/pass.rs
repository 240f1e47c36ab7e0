//! One sweep of the tree, from the leaves up or from the root down.
//!
//! The *inside* of a step is what lies below it, and the *outside* everything else. Each sweep
//! finds the fronts of one and prunes them against the last fronts of the other.

use std::cell::RefCell;
use std::sync::LazyLock;

use pmuplan_grid::network::BusId;

use super::combine::Combiner;
use super::front::{self, Front, Fronts};
use super::pairing::Job;
use super::plan::{Plan, UP};
use super::survive::Survivor;
use super::thin::Thinning;
use crate::algebra::form;
use crate::model::Model;
use crate::search::Clock;

/// What stands at a port with nothing behind it.
static NOTHING: LazyLock<[Front; 1]> = LazyLock::new(|| [Front::free(&[])]);

thread_local! {
    static COMBINER: RefCell<Combiner> = RefCell::default();
    static SURVIVOR: RefCell<Survivor> = RefCell::default();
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
    pub model: &'a Model,
    pub plan: &'a Plan,
    pub clock: Clock<'a>,
    pub target: f64,
    pub budget: u64,
    pub thinning: Thinning,
    /// For the fronts that it builds.
    pub room_bytes: usize,
}

/// One front to build.
#[derive(Clone, Copy)]
struct Task {
    step: usize,
    port: usize,
    setting: usize,
}

impl Pass<'_> {
    pub fn nothing(&self) -> &'static Front {
        &NOTHING[0]
    }

    pub fn inside(&self, outside: &Fronts) -> Result<Fronts, Halt> {
        self.among_threads(|| self.sweep_up(outside, true))
    }

    /// The [`placement`](Self::placement) of the [`inside`](Self::inside), in far less memory.
    pub fn cheapest(&self, outside: &Fronts) -> Result<Vec<BusId>, Halt> {
        Ok(self.placement(&self.among_threads(|| self.sweep_up(outside, false))?))
    }

    pub fn outside(&self, inside: Fronts) -> Result<Fronts, Halt> {
        self.among_threads(|| self.sweep_down(inside))
    }

    /// Work is shared far sooner from within the pool than from outside it.
    fn among_threads<T: Send>(&self, sweep: impl FnOnce() -> T + Send) -> T {
        #[cfg(feature = "parallel")]
        if self.model.steps.len() > 100 {
            return rayon::scope(|_| sweep());
        }
        sweep()
    }

    fn sweep_up(&self, outside: &Fronts, keeps_forms: bool) -> Result<Fronts, Halt> {
        let (mut inside, mut bytes) = (vec![Vec::new(); outside.len()], 0);
        for steps in &self.plan.heights {
            let tasks: Vec<_> = steps.iter().flat_map(|&step| self.tasks(step, UP)).collect();
            let fronts = self.build(&tasks, &inside, outside)?;
            self.store(&tasks, fronts, &mut inside, &mut bytes)?;
            if !keeps_forms {
                bytes -= self.release(steps, &mut inside);
            }
        }
        Ok(inside)
    }

    fn sweep_down(&self, mut inside: Fronts) -> Result<Fronts, Halt> {
        let (mut outside, mut bytes) = (vec![Vec::new(); inside.len()], front::bytes(&inside));
        outside[inside.len() - 1] = NOTHING.to_vec();
        for steps in self.plan.heights.iter().rev() {
            let ports = steps.iter().flat_map(|&step| {
                (1..=self.model.steps[step].inputs.len()).map(move |port| (step, port))
            });
            let tasks: Vec<_> = ports.flat_map(|(step, port)| self.tasks(step, port)).collect();
            let fronts = self.build(&tasks, &inside, &outside)?;
            self.store(&tasks, fronts, &mut outside, &mut bytes)?;
            bytes -= self.release(steps, &mut inside);
        }
        Ok(outside)
    }

    /// Frees the forms of these steps' inputs, which no other step reads. Returns their bytes.
    fn release(&self, steps: &[usize], inside: &mut Fronts) -> usize {
        let mut freed = 0;
        for input in steps.iter().flat_map(|&step| &self.model.steps[step].inputs) {
            for front in &mut inside[input.step] {
                let held = front.bytes();
                front.forget_forms();
                freed += held - front.bytes();
            }
        }
        freed
    }

    /// The outside of each step with a unit at every site, free of charge: a first bound on it.
    pub fn generous_outside(&self) -> Result<Fronts, Halt> {
        let count = self.model.steps.len();
        let (mut inside, mut outside) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        let mut scratch = Vec::new();
        let mut generous = |step: usize, port: usize, inside: &[Vec<f64>], outside: &[Vec<f64>]| {
            let junction = &self.plan.junctions[step];
            let view = &junction.views[port];
            let mut sum = vec![0.0; form::len(view.size)];
            view.add_local(&mut sum, junction.choices.len() - 1, self.target);
            for (other, map) in &view.others {
                let beyond =
                    if *other == UP { &outside[step] } else { &inside[self.across(step, *other)] };
                form::add_mapped(
                    &mut sum,
                    view.size,
                    beyond,
                    map.count(),
                    map.leading(map.count()),
                    &mut scratch,
                );
            }
            let is_definite = form::eliminate(&mut sum, view.size, view.kept);
            sum.truncate(form::len(view.kept));
            if is_definite { Ok(sum) } else { Err(Halt::Empty) }
        };
        for step in 0..count {
            inside[step] = generous(step, UP, &inside, &outside)?;
        }
        for step in (0..count).rev() {
            for port in 1..=self.model.steps[step].inputs.len() {
                outside[self.across(step, port)] = generous(step, port, &inside, &outside)?;
            }
        }
        let fronts = outside.iter().zip(&self.plan.junctions);
        Ok(fronts
            .map(|(form, junction)| vec![Front::free(form); 1 << junction.open.len()])
            .collect())
    }

    /// The placement behind the cheapest entry at the root.
    pub fn placement(&self, inside: &Fronts) -> Vec<BusId> {
        let (mut placement, mut pending) = (Vec::new(), vec![(inside.len() - 1, 0, 0)]);
        while let Some((step, setting, entry)) = pending.pop() {
            let origin = inside[step][setting].entries[entry].origin;
            let choice = &self.plan.junctions[step].choices[origin.choice as usize];
            placement.extend(choice.bought);
            let inputs = self.model.steps[step].inputs.iter().enumerate();
            pending.extend(inputs.map(|(slot, input)| {
                (input.step, choice.settings[slot + 1], origin.entries[slot] as usize)
            }));
        }
        placement
    }

    /// The step whose boundary lies at this port.
    fn across(&self, step: usize, port: usize) -> usize {
        if port == UP { step } else { self.model.steps[step].inputs[port - 1].step }
    }

    fn tasks(&self, step: usize, port: usize) -> impl Iterator<Item = Task> + use<> {
        let settings = 1 << self.plan.junctions[self.across(step, port)].open.len();
        (0..settings).map(move |setting| Task { step, port, setting })
    }

    fn build(&self, tasks: &[Task], inside: &Fronts, outside: &Fronts) -> Result<Vec<Front>, Halt> {
        let job = |&Task { step, port, setting }: &Task| {
            let below = |slot: usize| {
                self.model.steps[step]
                    .inputs
                    .get(slot)
                    .map_or(&NOTHING[..], |input| &inside[input.step])
            };
            Job {
                pass: self,
                junction: &self.plan.junctions[step],
                ports: [&outside[step], below(0), below(1)],
                port,
                setting,
            }
        };
        let build = |task: &Task| {
            let job = job(task);
            let front = match self.plan.survive_loss {
                _ if job.is_too_large() => return Err(Halt::OutOfMemory),
                true => SURVIVOR.with_borrow_mut(|survivor| survivor.front(&job)),
                false => COMBINER.with_borrow_mut(|combiner| combiner.front(&job)),
            };
            front.ok_or(Halt::OutOfTime)
        };
        #[cfg(feature = "parallel")]
        {
            use rayon::prelude::*;
            let products = |job: Job| job.pairs(Front::len) * form::len(job.view().size);
            // Handing work to another thread takes about as long as this many products.
            if tasks.len() > 1 && tasks.iter().map(job).map(products).sum::<usize>() > 2000 {
                return tasks.par_iter().map(build).collect();
            }
        }
        tasks.iter().map(build).collect()
    }

    fn store(
        &self,
        tasks: &[Task],
        fronts: Vec<Front>,
        into: &mut Fronts,
        bytes: &mut usize,
    ) -> Result<(), Halt> {
        for (task, front) in tasks.iter().zip(fronts) {
            *bytes += front.bytes();
            into[self.across(task.step, task.port)].push(front);
        }
        if tasks.iter().any(|task| {
            task.setting == 0 && into[self.across(task.step, task.port)].iter().all(Front::is_empty)
        }) {
            return Err(Halt::Empty);
        }
        if *bytes > self.room_bytes { Err(Halt::OutOfMemory) } else { Ok(()) }
    }
}
