//! M-optimality: 1 over the largest variance of an output.

use super::Objective;
use crate::lmi::{Cut, Lmi, Mode};
use crate::model::{CandidateId, OutputId};

const MAX_SUSPECTS: usize = 48;
/// Testing more one by one would take as long as all outputs together.
const MAX_TESTED: usize = 12;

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
        if let Some(rank) = self.suspects.iter().take(MAX_TESTED).position(fails) {
            self.suspects[..=rank].rotate_right(1);
            return false;
        }
        self.worst(lmi).1 * target < 1.0
    }

    fn assess(&mut self, lmi: &mut Lmi, _: f64) -> (f64, Cut) {
        let mode = self.mode(lmi);
        (mode.objective, lmi.cut(&mode.errors))
    }

    #[cfg(feature = "cone")]
    fn cuts(&mut self, lmi: &mut Lmi) -> Vec<Cut> {
        self.worst(lmi);
        let cut = |&output: &OutputId| {
            let mode = lmi.output_mode(output);
            lmi.cut(&mode.errors)
        };
        self.suspects.iter().map(cut).collect()
    }

    fn lower_ceilings(&mut self, lmi: &mut Lmi, ceilings: &mut [(CandidateId, f64)]) {
        if self.suspects.is_empty() {
            return;
        }
        let options: Vec<_> = ceilings.iter().map(|option| option.0).collect();
        let margin = 1.0 + 100.0 * lmi.model.rounding;
        lmi.variances_with_each(&self.suspects, &options, |index, variances| {
            let ceiling = margin / variances.iter().copied().fold(0.0, f64::max);
            ceilings[index].1 = ceilings[index].1.min(ceiling);
        });
    }

    fn mode(&mut self, lmi: &mut Lmi) -> Mode {
        let (output, _) = self.worst(lmi);
        lmi.output_mode(output)
    }
}
