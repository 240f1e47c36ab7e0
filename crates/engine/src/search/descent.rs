//! Good placements for `worst` and `average`, by greedy steps and exchanges that judge all
//! candidates at once on a few outputs.
//!
//! For `worst`, those are the outputs that have been the worst of some placement on the way. A step
//! lowers a p-norm of their variances, since one unit often cannot lower the largest alone.

use super::{HAS_ALL, SearchState};
use crate::criterion::Evaluator;
use crate::lmi::Lmi;
use crate::model::{CandidateId, OutputId};
use crate::scenario::Criterion;

/// For `worst`, in turn. The last is as good as the largest variance.
const EXPONENTS: &[i32] = &[8, 128];
/// For `average`: how many outputs stand for them all.
const SAMPLE: usize = 150;
/// A step must lower the norm by this share.
const LEAST_GAIN: f64 = 2e-4;

/// Starts from the incumbent, and returns the outputs that it looked at in each operating state.
pub(super) fn descend(state: &mut SearchState) -> Vec<Vec<OutputId>> {
    if !HAS_ALL {
        return Vec::new();
    }
    let (problem, placement) = (state.problem, state.placement().to_vec());
    let (mut evaluator, mut outputs) =
        (problem.evaluator(), vec![Vec::new(); problem.states.len()]);
    evaluator.place(&placement);
    let exponents = if problem.criterion == Criterion::Worst {
        EXPONENTS
    } else {
        (0..).zip(&mut outputs).for_each(|(at, outputs)| *outputs = sample(evaluator.lmi(at)));
        &[1]
    };
    let mut descent = Descent { state, evaluator, placement, outputs, exponent: 1 };
    descent.learn();
    for &exponent in exponents {
        descent.exponent = exponent;
        let (mut slot, mut unimproved) = (0, 0);
        while descent.step(None) {}
        while unimproved < descent.placement.len() && !descent.state.is_over() {
            slot = (slot + 1) % descent.placement.len();
            unimproved = if descent.step(Some(slot)) { 1 } else { unimproved + 1 };
        }
    }
    descent.outputs
}

/// Spread by the golden ratio, so that no stride can skip a phase or a quantity.
fn sample(lmi: &mut Lmi) -> Vec<OutputId> {
    let mut all: Vec<_> = (0u32..).zip(lmi.variances()).collect();
    all.sort_by_key(|output| output.0.wrapping_mul(0x9E37_79B9));
    all.into_iter().take(SAMPLE).map(|(_, (output, _))| output).collect()
}

struct Descent<'s, 'a> {
    state: &'s mut SearchState<'a>,
    evaluator: Evaluator<'a>,
    placement: Vec<CandidateId>,
    outputs: Vec<Vec<OutputId>>,
    exponent: i32,
}

impl Descent<'_, '_> {
    /// Adds the best unit, in place of the one in `slot` if there is one. False if none helps.
    fn step(&mut self, slot: Option<usize>) -> bool {
        let mut placement = self.placement.clone();
        let removed = slot.map(|slot| placement.remove(slot));
        let options = self.state.problem.affordable(&placement);
        while !options.is_empty() && !self.state.is_over() {
            self.evaluator.place(&placement);
            let Some(best) = self.best_of(&options, removed) else { break };
            self.evaluator.set(best, true);
            if self.learn() && removed.is_some() {
                continue;
            }
            placement.insert(slot.unwrap_or(placement.len()), best);
            self.state.offer(&placement);
            self.placement = placement;
            return true;
        }
        false
    }

    /// Looks at the present placement's worst output from now on, if none so far is nearly as bad.
    fn learn(&mut self) -> bool {
        if self.state.problem.criterion != Criterion::Worst {
            return false;
        }
        let (state, worst, variance) = self.evaluator.worst_output();
        let is_new = self.outputs.iter().enumerate().all(|(state, known)| {
            known.iter().all(|&known| self.evaluator.lmi(state).variance(known) * 1.001 < variance)
        });
        self.outputs[state].extend(is_new.then_some(worst));
        is_new
    }

    /// One that beats `rival`; or without one, the one that gains most for its cost.
    fn best_of(
        &mut self,
        options: &[CandidateId],
        rival: Option<CandidateId>,
    ) -> Option<CandidateId> {
        let (present, norms) = self.norms(options);
        let weights = &self.state.problem.weights;
        let Some(rival) = rival else {
            let value =
                |&(id, norm): &(CandidateId, f64)| (present / norm).ln() / weights[id].max(0.5);
            return norms.iter().max_by(|a, b| value(a).total_cmp(&value(b))).map(|best| best.0);
        };
        let to_beat = norms.iter().find(|option| option.0 == rival)?.1 * (1.0 - LEAST_GAIN);
        let best = norms.into_iter().min_by(|a, b| a.1.total_cmp(&b.1))?;
        (best.1 < to_beat).then_some(best.0)
    }

    /// The present norm, and that with each option.
    fn norms(&mut self, options: &[CandidateId]) -> (f64, Vec<(CandidateId, f64)>) {
        // The states' averages are not averaged: the worst of them counts.
        let (within, across) =
            (self.exponent, if self.exponent == 1 { 128 } else { self.exponent });
        let (mut present, mut norms) = (0.0, vec![0.0; options.len()]);
        for (state, outputs) in self.outputs.iter().enumerate().filter(|own| !own.1.is_empty()) {
            let mut own = vec![None; options.len()];
            let visit =
                |place: usize, variances: &[f64]| own[place] = Some(norm(variances, within));
            let without = norm(
                &self.evaluator.lmi(state).variances_with_each(outputs, options, visit),
                within,
            );
            present = norm(&[present, without], across);
            for (sum, own) in norms.iter_mut().zip(own) {
                *sum = norm(&[*sum, own.unwrap_or(without)], across);
            }
        }
        (present, options.iter().copied().zip(norms).collect())
    }
}

fn norm(values: &[f64], exponent: i32) -> f64 {
    let largest = values.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let sum: f64 = values.iter().map(|value| (value / largest).powi(exponent)).sum();
    largest * sum.powf(f64::from(exponent).recip())
}
