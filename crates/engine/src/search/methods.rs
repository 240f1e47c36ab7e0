//! Which search a method's name stands for. To add a method, add an arm to [`run`].

use super::{HAS_ALL, Problem, SearchState, baselines, benders, enumerate, heuristics, tree};
use crate::scenario::{Criterion, Method};
use crate::{Error, Result};

/// What `auto` stands for on this problem.
pub(crate) fn chosen(method: Method, problem: &Problem) -> Method {
    match method {
        // A mean of variances is no bundle of small inequalities.
        Method::Auto | Method::Tree if problem.criterion == Criterion::Average => Method::Benders,
        Method::Auto if problem.plan().is_some() => Method::Tree,
        Method::Auto => Method::Benders,
        named => named,
    }
}

pub(crate) fn gives_proof(method: Method) -> bool {
    !matches!(method, Method::Greedy | Method::Relaxation)
}

/// The paper's baselines rest on its criterion, and some on there being one candidate at a bus.
pub(crate) fn check_takes(method: Method, problem: &Problem) -> Result<()> {
    let is_papers = problem.criterion == Criterion::Eigenvalue;
    let cause = match method {
        Method::CuttingPlane | Method::BranchAndBound if !is_papers => {
            "takes only the criterion eigenvalue"
        }
        Method::Relaxation if !is_papers && !cfg!(feature = "cone") => {
            "takes only the criterion eigenvalue in this build"
        }
        Method::Relaxation if problem.survive_loss => {
            "has no whole units to lose, so it cannot plan for a loss"
        }
        Method::BranchAndBound | Method::Relaxation if is_papers && problem.has_rivals() => {
            "cannot choose among devices or circuits for the criterion eigenvalue"
        }
        Method::BranchAndBound | Method::Relaxation if is_papers && problem.states.len() > 1 => {
            "takes only one operating state for the criterion eigenvalue"
        }
        _ => return Ok(()),
    };
    let others = "auto, tree, benders, benders-classic, greedy or enumerate";
    Err(Error::setting("method", format!("{} {cause}; use {others}", method.name())))
}

pub(crate) fn run(method: Method, state: &mut SearchState) -> Result<()> {
    let (problem, method) = (state.problem, chosen(method, state.problem));
    if gives_proof(method) {
        state.rule_out(problem.ceiling());
        let affordable = problem.affordable(&[]);
        if problem.allows(&affordable) {
            state.adopt(&affordable);
            state.rule_out(state.objective());
            return Ok(());
        }
    }
    let is_basic = matches!(method, Method::Tree | Method::Benders)
        && (problem.criterion, problem.survive_loss) == (Criterion::Eigenvalue, false)
        && problem.states.len() == 1;
    match method {
        _ if !HAS_ALL && !is_basic => {
            return Err(Error::setting("method", "this build lacks that search"));
        }
        Method::Auto | Method::Tree => tree::search(state)?,
        Method::Benders => benders::search(state),
        _ if !HAS_ALL => {}
        Method::Greedy => heuristics::greedy(state),
        Method::Enumerate => enumerate::search(state)?,
        Method::BendersClassic => baselines::benders_classic(state),
        Method::CuttingPlane => baselines::cutting_plane(state),
        Method::BranchAndBound => baselines::branch_and_bound(state),
        #[cfg(feature = "cone")]
        Method::Relaxation if problem.criterion != Criterion::Eigenvalue => {
            let ranking = super::cone::relax(state);
            heuristics::round(state, Vec::new(), &ranking);
        }
        Method::Relaxation => baselines::relaxation(state),
    }
    // A proof can come before the budget is spent, and another unit never hurts.
    if gives_proof(method) && !state.is_deciding() {
        heuristics::spend(state, 4);
    }
    Ok(())
}
