//! Factorises `M(t)` for one placement, which shows whether it is positive definite.

use index_vec::{IndexVec, index_vec};

use crate::algebra::form;
use crate::clock::Clock;
use crate::model::{CandidateId, Candidates, Model, OutputId, TermId};

/// `M(t)`, factorised on demand. Moving a unit redoes only the nodes from it to the root.
#[derive(Clone, Debug)]
pub(crate) struct Lmi<'a> {
    pub model: &'a Model,
    pub candidates: &'a Candidates,
    /// 1 for a candidate in the placement; between 0 and 1 in a relaxation.
    weights: IndexVec<CandidateId, f64>,
    pub(super) term_weights: IndexVec<TermId, f64>,
    target: f64,
    starts: Vec<usize>,
    forms: Vec<f64>,
    /// A bit for each node whose form is out of date.
    stale: Vec<u64>,
    scratch: Vec<f64>,
    /// The output with the largest variance, and that, once they are known for these weights.
    pub(super) worst: Option<(OutputId, f64)>,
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

impl<'a> Lmi<'a> {
    /// With no new unit, and the target zero.
    pub fn new(model: &'a Model, candidates: &'a Candidates) -> Self {
        let starts = starts(model.nodes.iter().map(|node| form::len(node.size)));
        let mut lmi = Self {
            model,
            candidates,
            weights: index_vec![0.0; candidates.list.len()],
            term_weights: index_vec![0.0; candidates.terms.len()],
            target: f64::NAN,
            forms: vec![0.0; starts[model.nodes.len()]],
            starts,
            stale: vec![0; model.nodes.len().div_ceil(64)],
            scratch: Vec::new(),
            worst: None,
            clock: None,
            was_hurried: false,
        };
        lmi.set_target(0.0);
        lmi
    }

    pub fn target(&self) -> f64 {
        self.target
    }

    pub fn weight(&self, candidate: CandidateId) -> f64 {
        self.weights[candidate]
    }

    fn set_target(&mut self, target: f64) {
        if target != self.target {
            self.target = target;
            (0..self.model.nodes.len()).for_each(|node| self.mark(node));
        }
    }

    /// A term that several candidates share counts once, as it does in any placement.
    pub fn weigh(&mut self, candidate: CandidateId, weight: f64) {
        if self.weights[candidate] == weight {
            return;
        }
        (self.weights[candidate], self.worst) = (weight, None);
        for &id in &self.candidates.list[candidate].terms {
            let term = &self.candidates.terms[id];
            let sum: f64 = term.candidates.iter().map(|&sharer| self.weights[sharer]).sum();
            self.term_weights[id] = sum.min(1.0);
            self.mark(term.node);
        }
    }

    pub fn set(&mut self, candidate: CandidateId, is_placed: bool) {
        self.weigh(candidate, f64::from(u8::from(is_placed)));
    }

    /// Places these candidates and no others.
    pub fn place(&mut self, placement: &[CandidateId]) {
        let mut wanted: IndexVec<CandidateId, bool> = index_vec![false; self.weights.len()];
        placement.iter().for_each(|&candidate| wanted[candidate] = true);
        wanted.iter_enumerated().for_each(|(candidate, &is_placed)| self.set(candidate, is_placed));
    }

    fn mark(&mut self, node: usize) {
        self.stale[node / 64] |= 1 << (node % 64);
    }

    /// Whether `M(t)` is positive definite at the present target.
    fn is_feasible(&mut self) -> bool {
        for word in 0..self.stale.len() {
            while self.stale[word] != 0 {
                let node = 64 * word + self.stale[word].trailing_zeros() as usize;
                if !self.eliminate(node) {
                    return false;
                }
                self.stale[word] &= self.stale[word] - 1;
                if let Some(parent) = self.model.nodes[node].parent {
                    self.mark(parent);
                }
            }
        }
        true
    }

    pub fn is_feasible_at(&mut self, target: f64) -> bool {
        self.set_target(target);
        self.is_feasible()
    }

    /// For a target at which the inequality is known to be feasible.
    pub fn factorize(&mut self, target: f64) {
        self.is_feasible_at(target);
    }

    fn eliminate(&mut self, index: usize) -> bool {
        let node = &self.model.nodes[index];
        let (below, own) = self.forms[..self.starts[index + 1]].split_at_mut(self.starts[index]);
        for (entry, (information, gramian)) in
            own.iter_mut().zip(node.information.iter().zip(&node.gramian))
        {
            *entry = information - self.target * gramian;
        }
        for &term in
            self.candidates.terms_at[index].iter().filter(|&&term| self.term_weights[term] != 0.0)
        {
            form::add_squares(own, &self.candidates.terms[term].rows, self.term_weights[term]);
        }
        for input in &node.inputs {
            input.add_form(own, &below[self.starts[input.node]..], &mut self.scratch);
        }
        form::eliminate(own, node.size, node.shared)
    }

    #[inline]
    pub(super) fn eliminated(&self, node: usize) -> &[f64] {
        &self.forms[self.starts[node]..self.starts[node + 1]]
    }
}
