//! A criterion applied to one placement after another, whole or after the loss of a unit.

use super::average::Average;
use super::eigenvalue::Eigenvalue;
use super::worst::Worst;
use super::{Assessment, Objective};
use crate::clock::Clock;
use crate::lmi::{Lmi, Mode};
use crate::model::CandidateId;
use crate::scenario::Criterion;

pub(crate) struct Evaluator<'a> {
    pub lmi: Lmi<'a>,
    objective: Box<dyn Objective>,
    survive_loss: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Shortfall {
    /// The unit without which the placement fails; `None` if it fails whole.
    pub lost: Option<CandidateId>,
}

impl<'a> Evaluator<'a> {
    pub fn new(lmi: Lmi<'a>, criterion: Criterion, survive_loss: bool) -> Self {
        let objective: Box<dyn Objective> = match criterion {
            Criterion::Eigenvalue => Box::new(Eigenvalue),
            Criterion::Worst => Box::new(Worst::default()),
            Criterion::Average => Box::new(Average),
        };
        Self { lmi, objective, survive_loss }
    }

    /// Makes it give up a slow assessment when the clock is up.
    pub fn until(mut self, clock: Clock<'a>) -> Self {
        self.lmi.clock = Some(clock);
        self
    }

    /// Whether the present placement, with no unit lost, has an objective above the target.
    pub fn exceeds(&mut self, target: f64) -> bool {
        self.objective.exceeds(&mut self.lmi, target)
    }

    /// Of the present placement, with no unit lost.
    pub fn assess_whole(&mut self, floor: f64) -> Assessment {
        self.objective.assess(&mut self.lmi, floor)
    }

    /// The worst pattern of errors of the present placement, with no unit lost.
    pub fn mode(&mut self) -> Mode {
        self.objective.mode(&mut self.lmi)
    }

    #[cfg(feature = "cone")]
    pub fn cuts(&mut self) -> Vec<crate::lmi::Cut> {
        self.objective.cuts(&mut self.lmi)
    }

    /// The most that each option could make of the present objective, the highest last.
    pub fn ceilings(
        &mut self,
        present: &Assessment,
        options: Vec<CandidateId>,
    ) -> Vec<(CandidateId, f64)> {
        let ceiling = |option| (option, present.objective + present.cut.gains[option]);
        let mut ceilings: Vec<_> = options.into_iter().rev().map(ceiling).collect();
        self.lower_ceilings(&mut ceilings);
        ceilings
    }

    /// Takes in what the placements tested since have shown.
    pub fn lower_ceilings(&mut self, ceilings: &mut [(CandidateId, f64)]) {
        self.objective.lower_ceilings(&mut self.lmi, ceilings);
        ceilings.sort_by(|a, b| a.1.total_cmp(&b.1));
    }

    /// Does `work` with one candidate added to the present placement, or taken from it.
    pub fn toggled<T>(&mut self, candidate: CandidateId, work: impl FnOnce(&mut Self) -> T) -> T {
        let weight = self.lmi.weight(candidate);
        self.lmi.weigh(candidate, 1.0 - weight);
        let result = work(self);
        self.lmi.weigh(candidate, weight);
        result
    }

    /// Why the present placement, which is `placement`, misses the target, if it does.
    pub fn shortfall(&mut self, placement: &[CandidateId], target: f64) -> Option<Shortfall> {
        if !self.exceeds(target) {
            return Some(Shortfall { lost: None });
        }
        let losses = if self.survive_loss { placement } else { &[] };
        let fatal = losses.iter().find(|&&unit| !self.toggled(unit, |rest| rest.exceeds(target)));
        fatal.map(|&unit| Shortfall { lost: Some(unit) })
    }

    /// Places these units and assesses them, after the worst loss if one must be survived.
    pub fn assess(&mut self, placement: &[CandidateId], floor: f64) -> Assessment {
        let started_s = self.lmi.seconds();
        self.lmi.place(placement);
        let mut worst = self.assess_whole(floor);
        let mut losses = if self.survive_loss { placement.to_vec() } else { Vec::new() };
        // A scrambled order meets few new minima, each of which costs an assessment.
        losses.sort_unstable_by_key(|unit| unit.raw().wrapping_mul(0x9E37_79B9));
        for unit in losses {
            if self.lmi.is_hurried(started_s) {
                break;
            }
            self.toggled(unit, |rest| {
                if !rest.exceeds(worst.objective * (1.0 - 1e-9)) {
                    worst = Assessment { lost: Some(unit), ..rest.assess_whole(floor) };
                }
            });
        }
        worst
    }
}
