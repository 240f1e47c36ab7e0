//! The searches for the best placement. Each takes a [`Ledger`] and works until that is settled
//! or its clock is up.

mod benders;
mod enumerate;
mod explain;
mod heuristics;
mod ledger;
mod place;
mod probing;
mod problem;
mod rivals;
mod target;
#[cfg(test)]
mod tests;
mod tree;
mod watch;

pub(crate) use ledger::{Ledger, Standing};
use probing::Probing;
pub(crate) use problem::Problem;
pub use watch::Watch;

use crate::Result;
pub(crate) use crate::clock::Clock;
use crate::scenario::Method;

/// What `auto` stands for on this problem.
fn chosen(method: Method, problem: &Problem) -> Method {
    match method {
        Method::Auto if problem.plan().is_some() => Method::Tree,
        Method::Auto => Method::Benders,
        named => named,
    }
}

fn gives_proof(method: Method) -> bool {
    !matches!(method, Method::Greedy | Method::Relaxation)
}

fn run(method: Method, ledger: &mut Ledger) -> Result<()> {
    let (problem, method) = (ledger.problem, chosen(method, ledger.problem));
    if gives_proof(method) {
        ledger.rule_out(problem.ceiling());
        let affordable = problem.affordable(&[]);
        if problem.cost(&affordable) <= problem.budget {
            ledger.adopt(&affordable);
            ledger.rule_out(ledger.objective());
            return Ok(());
        }
    }
    match method {
        Method::Auto | Method::Tree => tree::search(ledger)?,
        Method::Benders => benders::search(ledger),
        Method::Greedy => heuristics::greedy(ledger),
        Method::Enumerate => enumerate::search(ledger)?,
        Method::BendersClassic => rivals::benders_classic(ledger),
        Method::CuttingPlane => rivals::cutting_plane(ledger),
        Method::BranchAndBound => rivals::branch_and_bound(ledger),
        Method::Relaxation => rivals::relaxation(ledger)?,
    }
    // A proof can come before the budget is spent, and another unit never hurts.
    if gives_proof(method) && !ledger.is_deciding() {
        heuristics::spend(ledger, 4);
    }
    Ok(())
}
