//! The paper's criterion, E-optimality: 1 over the largest eigenvalue of the covariance (eq. 10).

use super::Objective;
use crate::lmi::{Cut, Lmi};

pub(super) struct Eigenvalue;

impl Objective for Eigenvalue {
    fn exceeds(&mut self, lmi: &mut Lmi, target: f64) -> bool {
        lmi.is_feasible_at(target)
    }

    fn assess(&mut self, lmi: &mut Lmi, floor: f64) -> (f64, Cut) {
        let mode = lmi.mode_above(floor);
        (mode.objective, lmi.cut(&mode.errors))
    }
}
