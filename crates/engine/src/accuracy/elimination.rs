//! The test of one placement against one target: is `M(t)` positive definite?

use index_vec::{IndexVec, index_vec};
use pmuplan_grid::network::BusId;

use crate::algebra::form;
use crate::clock::Clock;
use crate::model::Model;

/// `M(t)`, factorised on demand. Moving a unit redoes only the steps from it to the root.
#[derive(Clone, Debug)]
pub(crate) struct Elimination<'a> {
    pub(super) model: &'a Model,
    /// 1 where there is a new unit; between 0 and 1 in a relaxation.
    weights: IndexVec<BusId, f64>,
    target: f64,
    starts: Vec<usize>,
    forms: Vec<f64>,
    /// A bit for each step whose form is out of date.
    stale: Vec<u64>,
    scratch: Vec<f64>,
    /// If set, a slow search for a mode gives up when this is up.
    pub clock: Option<Clock<'a>>,
    /// Whether one has. Its objective was then too low, though its cut was valid.
    pub was_hurried: bool,
}

/// Where each of a row of blocks starts, and where the last ends.
pub(super) fn starts(lengths: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut end = 0;
    let ends = lengths.map(|length| {
        end += length;
        end
    });
    std::iter::once(0).chain(ends).collect()
}

impl<'a> Elimination<'a> {
    /// With no new unit, and the target zero.
    pub fn new(model: &'a Model) -> Self {
        let starts = starts(model.steps.iter().map(|step| form::len(step.size)));
        let mut elimination = Self {
            model,
            weights: index_vec![0.0; model.steps_of.len()],
            target: f64::NAN,
            forms: vec![0.0; starts[model.steps.len()]],
            starts,
            stale: vec![0; model.steps.len().div_ceil(64)],
            scratch: Vec::new(),
            clock: None,
            was_hurried: false,
        };
        elimination.aim(0.0);
        elimination
    }

    pub fn target(&self) -> f64 {
        self.target
    }

    pub fn weight(&self, bus: BusId) -> f64 {
        self.weights[bus]
    }

    pub fn aim(&mut self, target: f64) {
        if target != self.target {
            self.target = target;
            (0..self.model.steps.len()).for_each(|step| self.mark(step));
        }
    }

    pub fn weigh(&mut self, bus: BusId, weight: f64) {
        if self.weights[bus] != weight {
            self.weights[bus] = weight;
            self.model.steps_of[bus].iter().for_each(|&step| self.mark(step));
        }
    }

    pub fn set(&mut self, bus: BusId, has_unit: bool) {
        self.weigh(bus, f64::from(u8::from(has_unit)));
    }

    /// Puts a new unit at each of these buses and nowhere else.
    pub fn place(&mut self, sites: &[BusId]) {
        let mut wanted: IndexVec<BusId, bool> = index_vec![false; self.weights.len()];
        sites.iter().for_each(|&bus| wanted[bus] = true);
        wanted.iter_enumerated().for_each(|(bus, &has_unit)| self.set(bus, has_unit));
    }

    fn mark(&mut self, step: usize) {
        self.stale[step / 64] |= 1 << (step % 64);
    }

    /// Whether the objective exceeds the target.
    pub fn reaches(&mut self) -> bool {
        for word in 0..self.stale.len() {
            while self.stale[word] != 0 {
                let step = 64 * word + self.stale[word].trailing_zeros() as usize;
                if !self.redo(step) {
                    return false;
                }
                self.stale[word] &= self.stale[word] - 1;
                if let Some(parent) = self.model.steps[step].parent {
                    self.mark(parent);
                }
            }
        }
        true
    }

    /// Whether it would, with one more unit.
    pub fn reaches_with(&mut self, bus: BusId) -> bool {
        self.reaches_if(bus, 1.0)
    }

    /// Whether it would, with one unit fewer.
    pub fn reaches_without(&mut self, bus: BusId) -> bool {
        self.reaches_if(bus, 0.0)
    }

    fn reaches_if(&mut self, bus: BusId, weight: f64) -> bool {
        let before = self.weights[bus];
        self.weigh(bus, weight);
        let reaches = self.reaches();
        self.weigh(bus, before);
        reaches
    }

    fn redo(&mut self, index: usize) -> bool {
        let step = &self.model.steps[index];
        let (below, own) = self.forms[..self.starts[index + 1]].split_at_mut(self.starts[index]);
        for (entry, (known, mass)) in own.iter_mut().zip(step.known.iter().zip(&step.mass)) {
            *entry = known - self.target * mass;
        }
        for (bus, rows) in step.units.iter().filter(|(bus, _)| self.weights[*bus] != 0.0) {
            form::add_squares(own, rows, self.weights[*bus]);
        }
        for input in &step.inputs {
            form::add_mapped(
                own,
                step.size,
                &below[self.starts[input.step]..],
                input.shared,
                input.map(),
                &mut self.scratch,
            );
        }
        form::eliminate(own, step.size, step.shared)
    }

    #[inline]
    pub(super) fn eliminated(&self, step: usize) -> &[f64] {
        &self.forms[self.starts[step]..self.starts[step + 1]]
    }
}
