//! The forms of the two extreme placements: no unit, and a unit at every site.

use super::front::{Fronts, ParetoFront};
use crate::algebra::form;
use crate::model::Model;
use crate::search::Problem;
use crate::search::junctions::{Junction, Plan, UP};

/// One form for each node; an empty one where none was asked for.
pub(super) type NodeForms = Vec<Vec<f64>>;

/// The eliminated form of each wanted node with no unit, or `None` where that is not definite.
/// All that lies below a wanted node must be wanted.
pub(super) fn unmetered(
    model: &Model,
    is_wanted: impl Fn(usize) -> bool,
    gramian_weight: f64,
) -> Vec<Option<Vec<f64>>> {
    let (mut forms, mut scratch) = (vec![Some(Vec::new()); model.nodes.len()], Vec::new());
    for (at, node) in model.nodes.iter().enumerate().filter(|node| is_wanted(node.0)) {
        let parts = node.information.iter().zip(&node.gramian);
        let mut own: Vec<_> =
            parts.map(|(known, gramian)| known - gramian_weight * gramian).collect();
        let has_inputs = node.inputs.iter().all(|input| {
            let below = forms[input.node].as_ref();
            below.inspect(|below| input.add_form(&mut own, below, &mut scratch)).is_some()
        });
        forms[at] =
            (has_inputs && form::eliminate(&mut own, node.size, node.shared)).then_some(own);
    }
    forms
}

/// What a node's eliminated form shows at its boundary. As in a view, each state's form is as
/// large as the largest.
pub(super) fn shown(problem: &Problem, state: usize, at: usize, eliminated: &[f64]) -> Vec<f64> {
    let shared = |state: usize| problem.states[state].model.nodes[at].shared;
    let mut form = eliminated[..form::len(shared(state))].to_vec();
    form.resize(form::len((0..problem.states.len()).map(shared).max().unwrap_or(0)), 0.0);
    form
}

/// The outside of each node with a unit at every site, free of charge: a first bound on it.
/// `None` if even that misses the target.
pub(super) fn generous_outside(
    problem: &Problem,
    plan: &Plan,
    states: &[usize],
    gramian_weight: f64,
) -> Option<Fronts> {
    let each = states.iter().map(|&state| sides(problem, plan, state, gramian_weight, |_| 0));
    let each = each.collect::<Option<Vec<_>>>()?;
    let fronts = plan.junctions.iter().enumerate().map(|(node, junction)| {
        if plan.is_fixed[node] {
            return Vec::new();
        }
        let wholes = each.iter().map(|[_, outside]| &*outside[node]);
        let mut front = ParetoFront::free(states.iter().copied().zip(wholes));
        // As the anchor of a metric, so rich an outside would let forms be raised too far.
        front.anchors.fill(0.0);
        vec![front; junction.settings]
    });
    Some(fronts.collect())
}

/// What `I + t·LᵀL` shows at each boundary. Every placement that reaches `t` has at least half as
/// much information, so a form that is raised by a share of this gains about that share at most.
pub(super) fn references(problem: &Problem, plan: &Plan, state: usize, target: f64) -> NodeForms {
    let no_unit = |junction: &Junction| junction.choices[0].term_set;
    let [mut sums, outside] = sides(problem, plan, state, -target, no_unit).unwrap_or_default();
    for (sum, outside) in sums.iter_mut().zip(outside) {
        sum.iter_mut().zip(outside).for_each(|(sum, x)| *sum += x);
    }
    sums
}

/// The inside and the outside of each node, each with one set of its terms.
fn sides(
    problem: &Problem,
    plan: &Plan,
    state: usize,
    gramian_weight: f64,
    term_set: impl Fn(&Junction) -> usize,
) -> Option<[NodeForms; 2]> {
    let (model, mut scratch) = (problem.states[state].model, Vec::new());
    let fixed = unmetered(model, |at| plan.is_fixed[at], gramian_weight);
    let [mut inside, mut outside] = [(); 2].map(|()| vec![Vec::new(); fixed.len()]);
    let mut side = |at: usize, port: usize, inside: &NodeForms, outside: &NodeForms| {
        let junction = &plan.junctions[at];
        let view = &junction.views[state][port];
        let mut sum = vec![0.0; form::len(view.size)];
        view.add_local(&mut sum, term_set(junction), gramian_weight);
        for (slot, other) in view.others.iter().enumerate() {
            let input = other.port.checked_sub(1).map(|input| &model.nodes[at].inputs[input]);
            let beyond = input.map_or(&outside[at], |input| &inside[input.node]);
            view.add_other(&mut sum, slot, beyond, &mut scratch);
        }
        let is_definite = form::eliminate(&mut sum, view.size, view.kept);
        sum.truncate(form::len(view.kept));
        is_definite.then_some(sum)
    };
    for (at, fixed) in fixed.into_iter().enumerate() {
        inside[at] = match plan.is_fixed[at] {
            true => shown(problem, state, at, &fixed?),
            false => side(at, UP, &inside, &outside)?,
        };
    }
    for (at, node) in model.nodes.iter().enumerate().rev() {
        for (port, input) in (1..).zip(&node.inputs).filter(|own| !plan.is_fixed[own.1.node]) {
            outside[input.node] = side(at, port, &inside, &outside)?;
        }
    }
    Some([inside, outside])
}
