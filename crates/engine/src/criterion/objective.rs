//! What a criterion must do.

use crate::lmi::{Cut, Lmi, Mode};
use crate::model::CandidateId;

/// An objective, to be maximised, of the placement that an [`Lmi`] holds. The searches rely on
/// two things: another unit never lowers it, and it is concave in the candidates' weights.
pub(crate) trait Objective {
    /// Whether the inequalities that a target implies are feasible.
    fn exceeds(&mut self, lmi: &mut Lmi, target: f64) -> bool;

    /// The objective, and a cut that meets it. `floor` is an objective that the placement is
    /// thought to reach, which may save time.
    fn assess(&mut self, lmi: &mut Lmi, floor: f64) -> (f64, Cut);

    /// One for each of the figures whose least is the objective, as far as they are known to matter.
    #[cfg(feature = "cone")]
    fn cuts(&mut self, lmi: &mut Lmi) -> Vec<Cut> {
        vec![self.assess(lmi, 0.0).1]
    }

    /// Lowers bounds on the objective with one more candidate, if it knows better than a cut.
    fn lower_ceilings(&mut self, _: &mut Lmi, _: &mut [(CandidateId, f64)]) {}

    /// The pattern of errors that does the objective most harm.
    fn mode(&mut self, lmi: &mut Lmi) -> Mode {
        lmi.mode()
    }
}
