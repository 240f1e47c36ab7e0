//! The time that a long search gives to ruling out high targets, for a bound on the way.

use crate::search::SearchState;

/// Most searches end sooner, and never need such a bound.
const QUIET_S: f64 = 0.5;
const SHARE: f64 = 0.1;

#[derive(Default)]
pub(super) struct Probing {
    spent_s: f64,
}

impl Probing {
    /// The time now, if a probe is due.
    pub fn start(&self, state: &SearchState) -> Option<f64> {
        let now_s = state.clock.seconds();
        let is_due = self.spent_s <= SHARE * (now_s - QUIET_S);
        (is_due && !state.is_deciding() && !state.is_over()).then_some(now_s)
    }

    pub fn finish(&mut self, state: &SearchState, started_s: f64) {
        self.spent_s += state.clock.seconds() - started_s;
    }
}
