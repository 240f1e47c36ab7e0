//! Outer approximation: solve the master, cut its answer off, and start again.

use pmuplan_grid::network::BusId;

use super::master::{Master, Solved};
use crate::accuracy::{Cut, Elimination};
use crate::search::Ledger;

/// More make each master slower, and rarely save one.
const MAX_MODES: usize = 8;

/// The paper's Method 1: one cut a round, from the subproblem's dual.
pub(in crate::search) fn benders_classic(ledger: &mut Ledger) {
    approximate(ledger, 1);
}

/// Method 2: a cut for each eigenvector that shows the master's answer not to be semidefinite.
pub(in crate::search) fn cutting_plane(ledger: &mut Ledger) {
    approximate(ledger, MAX_MODES);
}

fn approximate(ledger: &mut Ledger, most_modes: usize) {
    let (mut master, mut elimination) = (Master::new(ledger.problem), ledger.problem.elimination());
    let mut placement = ledger.placement().to_vec();
    while !ledger.is_over() && !master.is_full() {
        for cut in separate(ledger, &mut elimination, &placement, most_modes) {
            ledger.rule_out(ledger.problem.cut_bound(&cut));
            master.add(cut);
        }
        match master.solve(ledger.target(), ledger.bound(), ledger.clock) {
            Solved::Best(best, value) => {
                ledger.rule_out(value);
                ledger.offer(&best);
                placement = best;
            }
            Solved::Empty => return ledger.rule_out(ledger.target()),
            Solved::OutOfTime => return,
        }
    }
}

fn separate(
    ledger: &Ledger,
    elimination: &mut Elimination,
    placement: &[BusId],
    most_modes: usize,
) -> Vec<Cut> {
    let problem = ledger.problem;
    let (worst, lost) = problem.judge(elimination, placement, 0.0);
    lost.iter().for_each(|&bus| elimination.set(bus, false));
    let mut modes = vec![worst];
    while modes.len() < most_modes && !ledger.clock.is_up() {
        match elimination.next_mode(&modes) {
            Some(mode) if mode.objective < ledger.bound() => modes.push(mode),
            _ => break,
        }
    }
    let mut cuts: Vec<_> = modes.iter().map(|mode| mode.cut(problem.model)).collect();
    // Any placement with that unit may lose it.
    lost.iter().for_each(|&bus| cuts.iter_mut().for_each(|cut| cut.gains[bus] = 0.0));

    // Where rounding blurs the cut, say outright that a better placement needs another site.
    let gained: f64 = placement.iter().map(|&bus| cuts[0].gains[bus]).sum();
    if cuts[0].base + gained > ledger.target() * (1.0 - 1e-12) {
        let mut gains = index_vec::index_vec![ledger.bound(); problem.costs.len()];
        placement.iter().for_each(|&bus| gains[bus] = 0.0);
        cuts.push(Cut { base: modes[0].objective * (1.0 + 1e-10), gains });
    }
    cuts
}
