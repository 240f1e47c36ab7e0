//! The paper's method: one branch-and-bound tree over the master problem (eq. 18), with cuts
//! added lazily at its integer points.
//!
//! The target is fixed just above the best objective so far, which makes the master a covering
//! problem: is there a placement within the budget that meets every cut? A cut stays valid as
//! the target rises, so the tree is never restarted.

mod cuts;
mod master;

use cuts::Separator;
use master::{Master, Verdict};

use super::{Ledger, Probing, heuristics};

/// The effort, in cuts examined, of a turn of the main tree, and of the first turn of the others.
const TURN: u64 = 100_000;

pub(super) fn search(ledger: &mut Ledger) {
    heuristics::warm_start(ledger);
    let mut separator = Separator::new(ledger.problem, ledger.clock);
    let mut main = Master::new(ledger.problem, Vec::new());
    let (mut probing, mut probing_turn) = (Probing::default(), TURN);
    while !ledger.is_over() {
        if main.explore(ledger, &mut separator, 0.0, TURN) == Verdict::Empty {
            ledger.rule_out(ledger.target());
        } else if let Some(started_s) = probing.start(ledger) {
            lower_bound(ledger, &mut separator, &main, probing_turn);
            probing.finish(ledger, started_s);
            probing_turn = probing_turn.saturating_add(probing_turn / 2);
        }
    }
}

/// The main tree says nothing of the bound until it ends, so between its turns small trees rule
/// out higher targets, which is easier.
fn lower_bound(ledger: &mut Ledger, separator: &mut Separator, main: &Master, mut effort: u64) {
    let mut too_hard = ledger.target();
    while effort > 0 && ledger.bound() > 1.002 * too_hard && !ledger.is_over() {
        let target = (too_hard * ledger.bound()).sqrt();
        let mut probe = Master::new(ledger.problem, main.cuts().to_vec());
        match probe.explore(ledger, separator, target, effort.div_ceil(2)) {
            Verdict::Empty => ledger.rule_out(target.max(ledger.target())),
            Verdict::Open => too_hard = target,
        }
        effort = effort.saturating_sub(probe.effort());
    }
}
