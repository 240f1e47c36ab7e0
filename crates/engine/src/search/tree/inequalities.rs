//! The inequalities that a target implies, and their forms where no placement changes them.
//!
//! In each operating state, `eigenvalue` has one, `I + AᵀA − t·LᵀL ⪰ 0`, and `worst` has
//! `I + AᵀA − t·l lᵀ ⪰ 0` for each output `l`. Few of them bind and any subset gives a true bound, so
//! a state or an output is *active* only once some placement has failed on it.

use super::front::{Case, Fronts, ParetoFront};
use crate::algebra::form;
use crate::model::{CandidateId, Model, OutputId};
use crate::scenario::Criterion;
use crate::search::Problem;
use crate::search::junctions::Plan;

pub(super) struct Inequalities<'a> {
    problem: &'a Problem<'a>,
    plan: &'a Plan,
    /// The active ones. Fronts that were built for fewer are of no use.
    pub states: Vec<usize>,
    /// The active ones in order, each with its state; `None` for `eigenvalue`.
    outputs: Option<Vec<(OutputId, usize)>>,
    /// For `worst`, in each active state, the eliminated form of each fixed node. No target changes it.
    fixed: Vec<Option<Vec<Vec<f64>>>>,
}

impl<'a> Inequalities<'a> {
    /// With none active.
    pub fn new(problem: &'a Problem, plan: &'a Plan) -> Self {
        let outputs = (problem.criterion == Criterion::Worst).then(Vec::new);
        Self { problem, plan, states: Vec::new(), outputs, fixed: Vec::new() }
    }

    /// Whether an entry needs more than one form.
    pub fn are_several(&self) -> bool {
        self.outputs.is_some() || self.problem.survive_loss || self.states.len() > 1
    }

    /// What `LᵀL` is multiplied by in an entry's whole form.
    pub fn gramian_weight(&self, target: f64) -> f64 {
        if self.outputs.is_some() { 0.0 } else { target }
    }

    pub fn outputs_at(&self, node: usize) -> &[(OutputId, usize)] {
        let all = self.outputs.as_deref().unwrap_or_default();
        let [start, end] =
            [node, node + 1].map(|node| all.partition_point(|own| own.0.node < node));
        &all[start..end]
    }

    /// False if it was active already.
    pub fn activate_state(&mut self, state: usize) -> bool {
        let is_new = !self.states.contains(&state);
        if is_new {
            self.states.push(state);
            let model = self.problem.states[state].model;
            self.fixed.push(self.outputs.as_ref().and_then(|_| fixed_forms(model, self.plan, 0.0)));
        }
        is_new
    }

    /// Takes outputs for each state.
    pub fn activate(&mut self, outputs: Vec<Vec<OutputId>>) {
        for (state, outputs) in outputs.into_iter().enumerate() {
            outputs.into_iter().for_each(|output| _ = self.activate_output(state, output));
        }
    }

    fn activate_output(&mut self, state: usize, output: OutputId) -> bool {
        self.activate_state(state);
        let Some(all) = &mut self.outputs else { return false };
        all.binary_search(&(output, state)).map_err(|at| all.insert(at, (output, state))).is_err()
    }

    /// Activates the inequality that a placement does worst on, if it misses the target. False if
    /// there was nothing to learn.
    pub fn learn(&mut self, placement: &[CandidateId], target: f64) -> bool {
        if self.outputs.is_none() && self.states.len() == self.problem.states.len() {
            return false;
        }
        let mut evaluator = self.problem.evaluator();
        let worst = evaluator.assess(placement, 0.0);
        if self.outputs.is_none() {
            return worst.objective <= target && self.activate_state(worst.state);
        }
        worst.lost.iter().for_each(|&unit| evaluator.set(unit, false));
        let (output, variance) = evaluator.lmi(worst.state).worst_output();
        variance * target >= 1.0 && self.activate_output(worst.state, output)
    }

    /// The inside of each fixed node whose parent is not. `None` if one misses the target whatever
    /// the rest of the network holds.
    pub fn fixed_fronts(&self, target: f64) -> Option<Fronts> {
        let (states, is_fixed) = (&self.problem.states, &self.plan.is_fixed);
        let mut fronts = vec![Vec::new(); is_fixed.len()];
        if !is_fixed.contains(&true) {
            return Some(fronts);
        }
        let parent = |at: usize| self.problem.model.nodes[at].parent;
        let is_top = |at: usize| parent(at).is_some_and(|parent| !is_fixed[parent]);
        // As in a view, each state's form is as large as the largest.
        let mut add = |at: usize, case: Case, mut form: Vec<f64>| {
            let size = states.iter().map(|state| state.model.nodes[at].shared).max().unwrap_or(0);
            form.resize(form::len(size), 0.0);
            match fronts[at].first_mut() {
                None => fronts[at].push(ParetoFront::free([(case.state.into(), &*form)])),
                Some(front) => front.extend_bundle(case, &form),
            }
        };
        for (&state, fixed) in self.states.iter().zip(&self.fixed) {
            let (model, case) = (states[state].model, Case::whole(state));
            let (nodes, forms) = match self.outputs {
                None => (&model.nodes, &fixed_forms(model, self.plan, target)?),
                Some(_) => (&model.nodes, fixed.as_ref()?),
            };
            let whole = |at: usize| forms[at][..form::len(nodes[at].shared)].to_vec();
            for at in (0..nodes.len()).filter(|&at| is_fixed[at] && is_top(at)) {
                add(at, case, whole(at));
            }
            let outputs = self.outputs.iter().flatten().filter(|output| output.1 == state);
            for (output, _) in outputs.filter(|output| is_fixed[output.0.node]) {
                let (mut at, mut slack) = (output.node, target.recip());
                let (mut row, mut above) =
                    (nodes[at].outputs.row(output.index).to_vec(), Vec::new());
                loop {
                    slack -= form::condition(&forms[at], nodes[at].shared, &mut row);
                    let Some(parent) = parent(at).filter(|_| !is_top(at)) else { break };
                    nodes[parent].input(at).lift(&row, &mut above);
                    (at, row, above) = (parent, above, row);
                }
                if slack <= 0.0 {
                    return None;
                }
                let mut own = whole(at);
                form::add_square(&mut own, &row[..nodes[at].shared], -slack.recip());
                add(at, case.with_output(), own);
            }
        }
        Some(fronts)
    }
}

/// `None` if one is not definite.
fn fixed_forms(model: &Model, plan: &Plan, gramian_weight: f64) -> Option<Vec<Vec<f64>>> {
    let (mut forms, mut scratch) = (vec![Vec::new(); model.nodes.len()], Vec::new());
    for (at, node) in model.nodes.iter().enumerate().filter(|node| plan.is_fixed[node.0]) {
        let parts = node.information.iter().zip(&node.gramian);
        let mut own: Vec<_> =
            parts.map(|(known, gramian)| known - gramian_weight * gramian).collect();
        for input in &node.inputs {
            let below = &forms[input.node];
            form::add_mapped(&mut own, node.size, below, input.shared, input.map(), &mut scratch);
        }
        if !form::eliminate(&mut own, node.size, node.shared) {
            return None;
        }
        forms[at] = own;
    }
    Some(forms)
}
