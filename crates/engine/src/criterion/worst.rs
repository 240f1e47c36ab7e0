//! M-optimality: 1 over the largest variance of an output.

use super::{Assessment, Objective};
use crate::lmi::{Lmi, Mode};
use crate::model::OutputId;

/// More would take as long to test as all of them.
const MAX_SUSPECTS: usize = 12;

#[derive(Default)]
pub(super) struct Worst {
    /// The outputs that were the worst of late, the latest first. Most placements fail on one.
    suspects: Vec<OutputId>,
}

impl Worst {
    fn worst(&mut self, lmi: &mut Lmi) -> (OutputId, f64) {
        let worst = lmi.worst_output();
        self.suspects.retain(|&other| other != worst.0);
        self.suspects.insert(0, worst.0);
        self.suspects.truncate(MAX_SUSPECTS);
        worst
    }
}

impl Objective for Worst {
    fn exceeds(&mut self, lmi: &mut Lmi, target: f64) -> bool {
        let fails = |&output: &OutputId| lmi.variance(output) * target >= 1.0;
        if let Some(rank) = self.suspects.iter().position(fails) {
            self.suspects[..=rank].rotate_right(1);
            return false;
        }
        self.worst(lmi).1 * target < 1.0
    }

    fn assess(&mut self, lmi: &mut Lmi, _: f64) -> Assessment {
        let mode = self.mode(lmi);
        Assessment { objective: mode.objective, cut: lmi.cut(&mode.errors), lost: None }
    }

    fn mode(&mut self, lmi: &mut Lmi) -> Mode {
        let (output, _) = self.worst(lmi);
        lmi.output_mode(output)
    }
}
