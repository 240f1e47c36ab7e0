//! What a criterion must do.

use crate::lmi::{Cut, Lmi, Mode};
use crate::model::CandidateId;

/// An objective, to be maximised, of the placement that an [`Lmi`] holds. The searches rely on
/// two things: another unit never lowers it, and it is concave in the candidates' weights.
pub(crate) trait Objective {
    /// Whether the inequalities that a target implies are feasible.
    fn exceeds(&mut self, lmi: &mut Lmi, target: f64) -> bool;

    /// `floor` is an objective that the placement is thought to reach, which may save time.
    fn assess(&mut self, lmi: &mut Lmi, floor: f64) -> Assessment;

    /// The pattern of errors that does the objective most harm.
    fn mode(&mut self, lmi: &mut Lmi) -> Mode {
        lmi.mode()
    }
}

/// The answer to the subproblem (eq. 17).
#[derive(Clone, Debug)]
pub(crate) struct Assessment {
    pub objective: f64,
    /// Meets the objective at this placement.
    pub cut: Cut,
    /// The unit without which the placement was assessed, if it must survive a loss.
    pub lost: Option<CandidateId>,
}
