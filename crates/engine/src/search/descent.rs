//! Good placements for `worst` and `average`, by greedy steps and exchanges that judge all
//! candidates at once on a few outputs.
//!
//! For `worst`, those are the outputs that have been the worst of some placement on the way. A step
//! lowers a p-norm of their variances, since one unit often cannot lower the largest alone.

use super::{HAS_ALL, SearchState};
use crate::lmi::Lmi;
use crate::model::{CandidateId, OutputId};
use crate::scenario::Criterion;

/// For `worst`, in turn. The last is as good as the largest variance.
const EXPONENTS: &[i32] = &[8, 128];
/// For `average`: how many outputs stand for them all.
const SAMPLE: usize = 150;
/// A step must lower the norm by this share.
const LEAST_GAIN: f64 = 2e-4;

/// Starts from the incumbent, and returns the outputs that it looked at.
pub(super) fn descend(state: &mut SearchState) -> Vec<OutputId> {
    if !HAS_ALL {
        return Vec::new();
    }
    let (mut lmi, placement) = (state.problem.lmi(), state.placement().to_vec());
    lmi.place(&placement);
    let (outputs, exponents) = match state.problem.criterion {
        Criterion::Worst => (vec![lmi.worst_output().0], EXPONENTS),
        _ => (sample(&mut lmi), &[1][..]),
    };
    let mut descent = Descent { state, lmi, placement, outputs, exponent: 1 };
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
    lmi: Lmi<'a>,
    placement: Vec<CandidateId>,
    outputs: Vec<OutputId>,
    exponent: i32,
}

impl Descent<'_, '_> {
    /// Adds the best unit, in place of the one in `slot` if there is one. False if none helps.
    fn step(&mut self, slot: Option<usize>) -> bool {
        let mut placement = self.placement.clone();
        let removed = slot.map(|slot| placement.remove(slot));
        let options = self.state.problem.affordable(&placement);
        while !options.is_empty() && !self.state.is_over() {
            self.lmi.place(&placement);
            let Some(best) = self.best_of(&options, removed) else { break };
            self.lmi.set(best, true);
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
        let (worst, variance) = self.lmi.worst_output();
        let is_new = self.outputs.iter().all(|&known| self.lmi.variance(known) * 1.001 < variance);
        self.outputs.extend(is_new.then_some(worst));
        is_new
    }

    /// One that beats `rival`; or without one, the one that gains most for its cost.
    fn best_of(
        &mut self,
        options: &[CandidateId],
        rival: Option<CandidateId>,
    ) -> Option<CandidateId> {
        let (mut norms, exponent) = (Vec::new(), self.exponent);
        let present = self.lmi.variances_with_each(&self.outputs, options, |place, variances| {
            norms.push((options[place], norm(variances, exponent)));
        });
        let (present, weights) = (norm(&present, exponent), &self.state.problem.weights);
        let Some(rival) = rival else {
            let value =
                |&(id, norm): &(CandidateId, f64)| (present / norm).ln() / weights[id].max(0.5);
            return norms.iter().max_by(|a, b| value(a).total_cmp(&value(b))).map(|best| best.0);
        };
        let to_beat = norms.iter().find(|option| option.0 == rival)?.1 * (1.0 - LEAST_GAIN);
        let best = norms.into_iter().min_by(|a, b| a.1.total_cmp(&b.1))?;
        (best.1 < to_beat).then_some(best.0)
    }
}

fn norm(values: &[f64], exponent: i32) -> f64 {
    let largest = values.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let sum: f64 = values.iter().map(|value| (value / largest).powi(exponent)).sum();
    largest * sum.powf(f64::from(exponent).recip())
}
