//! A-optimality: 1 over the mean variance of the outputs.

use super::Objective;
use crate::lmi::{Cut, Inverse, Lmi};

pub(super) struct Average;

impl Objective for Average {
    fn exceeds(&mut self, lmi: &mut Lmi, target: f64) -> bool {
        total_variance(lmi) * target < lmi.model.outline.outputs as f64
    }

    /// For any `U`, and so for `U = M⁻¹Lᵀ` at this placement, every placement has
    /// `tr(L M⁻¹ Lᵀ) ≥ tr(LU)² / tr(UᵀMU)`.
    fn assess(&mut self, lmi: &mut Lmi, _: f64) -> (f64, Cut) {
        let (count, total) = (lmi.model.outline.outputs as f64, total_variance(lmi));
        let (traces, scale) = (Inverse::new(lmi).curvature(None), count / (total * total));
        let gains = traces.candidates.iter().map(|trace| trace * scale).collect();
        (count / total, Cut { base: traces.information * scale, gains })
    }
}

fn total_variance(lmi: &mut Lmi) -> f64 {
    lmi.variances().into_iter().map(|output| output.1).sum()
}
