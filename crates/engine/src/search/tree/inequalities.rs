//! The inequalities that a target implies, and their forms where no placement changes them.
//!
//! For `eigenvalue` there is one, `I + AᵀA − t·LᵀL ⪰ 0`. For `worst` there is `I + AᵀA − t·l lᵀ ⪰ 0`
//! for each output `l`. Few of those bind and any subset gives a true bound, so an output is
//! *active* only once some placement has failed on it.

use super::front::{Case, Fronts, ParetoFront};
use crate::algebra::form;
use crate::model::{CandidateId, OutputId};
use crate::scenario::Criterion;
use crate::search::Problem;
use crate::search::junctions::Plan;

pub(super) struct Inequalities<'a> {
    problem: &'a Problem<'a>,
    plan: &'a Plan,
    /// In order; `None` for `eigenvalue`.
    active: Option<Vec<OutputId>>,
    /// For `worst`, the eliminated form of each fixed node, which no target changes.
    fixed: Vec<Vec<f64>>,
}

impl<'a> Inequalities<'a> {
    pub fn new(problem: &'a Problem, plan: &'a Plan) -> Self {
        let active = (problem.criterion == Criterion::Worst).then(Vec::new);
        let fixed = active.as_ref().and_then(|_| fixed_forms(problem, plan, 0.0));
        Self { problem, plan, active, fixed: fixed.unwrap_or_default() }
    }

    /// Whether an entry needs more than one form.
    pub fn are_several(&self) -> bool {
        self.active.is_some() || self.problem.survive_loss
    }

    /// What `LᵀL` is multiplied by in an entry's whole form.
    pub fn gramian_weight(&self, target: f64) -> f64 {
        if self.active.is_some() { 0.0 } else { target }
    }

    pub fn active_at(&self, node: usize) -> &[OutputId] {
        let active = self.active.as_deref().unwrap_or_default();
        let [start, end] = [node, node + 1].map(|node| active.partition_point(|id| id.node < node));
        &active[start..end]
    }

    pub fn activate(&mut self, outputs: Vec<OutputId>) {
        if let Some(active) = &mut self.active {
            active.extend(outputs);
            active.sort_unstable();
            active.dedup();
        }
    }

    /// Activates the worst output of a placement, if that misses the target. False if there was
    /// nothing to learn.
    pub fn learn(&mut self, placement: &[CandidateId], target: f64) -> bool {
        let Some(active) = &mut self.active else { return false };
        let mut evaluator = self.problem.evaluator();
        if let Some(lost) = evaluator.assess(placement, 0.0).lost {
            evaluator.lmi.set(lost, false);
        }
        let (output, variance) = evaluator.lmi.worst_output();
        match active.binary_search(&output) {
            Err(place) if variance * target >= 1.0 => {
                active.insert(place, output);
                true
            }
            _ => false,
        }
    }

    /// The inside of each fixed node whose parent is not. `None` if one misses the target whatever
    /// the rest of the network holds.
    pub fn fixed_fronts(&self, target: f64) -> Option<Fronts> {
        let (nodes, is_fixed) = (&self.problem.model.nodes, &self.plan.is_fixed);
        let at_target = match self.active {
            None => &fixed_forms(self.problem, self.plan, target)?,
            Some(_) => Some(&self.fixed).filter(|forms| !forms.is_empty())?,
        };
        let is_top = |at: usize| nodes[at].parent.is_some_and(|parent| !is_fixed[parent]);
        let mut fronts = vec![Vec::new(); nodes.len()];
        for at in (0..nodes.len()).filter(|&at| is_fixed[at] && is_top(at)) {
            fronts[at].push(ParetoFront::free(&at_target[at][..form::len(nodes[at].shared)]));
        }
        for output in self.active.iter().flatten().filter(|output| is_fixed[output.node]) {
            let (mut at, mut slack) = (output.node, target.recip());
            let (mut row, mut above) = (nodes[at].outputs.row(output.index).to_vec(), Vec::new());
            loop {
                slack -= form::condition(&self.fixed[at], nodes[at].shared, &mut row);
                let Some(parent) = nodes[at].parent.filter(|_| !is_top(at)) else { break };
                nodes[parent].input(at).lift(&row, &mut above);
                (at, row, above) = (parent, above, row);
            }
            if slack <= 0.0 {
                return None;
            }
            let mut own = fronts[at][0].form(0).to_vec();
            form::add_square(&mut own, &row[..nodes[at].shared], -slack.recip());
            fronts[at][0].extend_bundle(Case::OUTPUT, &own);
        }
        Some(fronts)
    }
}

/// `None` if one is not definite.
fn fixed_forms(problem: &Problem, plan: &Plan, gramian_weight: f64) -> Option<Vec<Vec<f64>>> {
    let nodes = &problem.model.nodes;
    let (mut forms, mut scratch) = (vec![Vec::new(); nodes.len()], Vec::new());
    for (at, node) in nodes.iter().enumerate().filter(|node| plan.is_fixed[node.0]) {
        let parts = node.information.iter().zip(&node.gramian);
        let mut own: Vec<_> =
            parts.map(|(known, gramian)| known - gramian_weight * gramian).collect();
        for input in &node.inputs {
            let below = &forms[input.node];
            form::add_mapped(&mut own, node.size, below, input.shared, input.map(), &mut scratch);
        }
        form::eliminate(&mut own, node.size, node.shared).then_some(())?;
        forms[at] = own;
    }
    Some(forms)
}
