//! The inequalities that a target implies, and their forms where no placement changes them.
//!
//! In each operating state, `eigenvalue` has one, `I + AᵀA − t·LᵀL ⪰ 0`, and `worst` has
//! `I + AᵀA − t·l lᵀ ⪰ 0` for each output `l`. Few of them bind and any subset gives a true bound, so
//! a state or an output is *active* only once some placement has failed on it.

use super::extremes::{self, NodeForms, unmetered};
use super::front::{Case, Fronts, ParetoFront};
use crate::algebra::form;
use crate::model::{CandidateId, OutputId};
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
    /// For `worst`, in each active state, the eliminated forms with no unit. No target changes them.
    unmetered: Vec<Vec<Option<Vec<f64>>>>,
    /// For `eigenvalue`, in each state, the [references](extremes::references) and their target.
    references: Vec<(NodeForms, f64)>,
}

impl<'a> Inequalities<'a> {
    /// With none active.
    pub fn new(problem: &'a Problem, plan: &'a Plan) -> Self {
        let outputs = (problem.criterion == Criterion::Worst).then(Vec::new);
        let references = vec![Default::default(); problem.states.len()];
        Self { problem, plan, states: Vec::new(), outputs, unmetered: Vec::new(), references }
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

    /// Brings the references within this ratio of a target.
    pub fn refer_to(&mut self, target: f64, ratio: f64) {
        for &state in self.states.iter().filter(|_| self.outputs.is_none()) {
            if !(target / ratio..target * ratio).contains(&self.references[state].1) {
                let forms = extremes::references(self.problem, self.plan, state, target);
                self.references[state] = (forms, target);
            }
        }
    }

    /// Empty if there is none.
    pub fn reference(&self, state: usize, node: usize) -> &[f64] {
        self.references[state].0.get(node).map_or(&[], Vec::as_slice)
    }

    /// False if it was active already.
    pub fn activate_state(&mut self, state: usize) -> bool {
        let is_new = !self.states.contains(&state);
        if is_new {
            self.states.push(state);
            let model = self.problem.states[state].model;
            self.unmetered.extend(self.outputs.is_some().then(|| unmetered(model, |_| true, 0.0)));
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

    /// `None` if even that misses the target.
    pub fn generous_outside(&self, target: f64) -> Option<Fronts> {
        let weight = self.gramian_weight(target);
        extremes::generous_outside(self.problem, self.plan, &self.states, weight)
    }

    /// The inside of each fixed node whose parent is not. `None` if one misses the target whatever
    /// the rest of the network holds.
    pub fn fixed_fronts(&self, is_fixed: &[bool], target: f64) -> Option<Fronts> {
        let mut fronts = vec![Vec::new(); is_fixed.len()];
        if !is_fixed.contains(&true) {
            return Some(fronts);
        }
        let parent = |at: usize| self.problem.model.nodes[at].parent;
        let is_top = |at: usize| parent(at).is_some_and(|parent| !is_fixed[parent]);
        let mut add = |at: usize, case: Case, form: &[f64]| match fronts[at].first_mut() {
            None => {
                fronts[at].push(ParetoFront::free([(case.state.into(), form)]));
                fronts[at].resize(self.plan.junctions[at].settings, ParetoFront::default());
            }
            Some(front) => front.extend_bundle(case, form),
        };
        for (rank, &state) in self.states.iter().enumerate() {
            let (model, case) = (self.problem.states[state].model, Case::whole(state));
            let (nodes, forms) = match self.outputs {
                None => (&model.nodes, &unmetered(model, |at| is_fixed[at], target)),
                Some(_) => (&model.nodes, &self.unmetered[rank]),
            };
            let whole =
                |at: usize| Some(extremes::shown(self.problem, state, at, forms[at].as_ref()?));
            for at in (0..nodes.len()).filter(|&at| is_fixed[at] && is_top(at)) {
                add(at, case, &whole(at)?);
            }
            let outputs = self.outputs.iter().flatten().filter(|output| output.1 == state);
            for (output, _) in outputs.filter(|output| is_fixed[output.0.node]) {
                let (mut at, mut slack) = (output.node, target.recip());
                let (mut row, mut above) =
                    (nodes[at].outputs.row(output.index).to_vec(), Vec::new());
                loop {
                    slack -= form::condition(forms[at].as_ref()?, nodes[at].shared, &mut row);
                    let Some(parent) = parent(at).filter(|_| !is_top(at)) else { break };
                    nodes[parent].input(at).lift(&row, &mut above);
                    (at, row, above) = (parent, above, row);
                }
                if slack <= 0.0 {
                    return None;
                }
                let mut own = whole(at)?;
                form::add_square(&mut own, &row[..nodes[at].shared], -slack.recip());
                add(at, case.with_output(), &own);
            }
        }
        Some(fronts)
    }
}
