//! A criterion applied to one placement after another, in its worst operating state, whole or
//! after the loss of a unit.

use super::Objective;
use super::average::Average;
use super::eigenvalue::Eigenvalue;
use super::worst::Worst;
use crate::clock::Clock;
use crate::lmi::{Cut, Lmi, Mode};
use crate::model::{CandidateId, OutputId, State};
use crate::scenario::Criterion;

/// Objectives that differ by less count as one.
const TOLERANCE: f64 = 1e-9;

pub(crate) struct Evaluator<'a> {
    /// For each operating state, with its number. The last in which a placement failed comes first.
    states: Vec<(usize, Lmi<'a>, Box<dyn Objective>)>,
    survive_loss: bool,
}

/// The answer to the subproblem (eq. 17).
#[derive(Clone, Debug)]
pub(crate) struct Assessment {
    pub objective: f64,
    /// Meets the objective at this placement.
    pub cut: Cut,
    /// The operating state that gave them.
    pub state: usize,
    /// The unit without which the placement was assessed, if it must survive a loss.
    pub lost: Option<CandidateId>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Shortfall {
    /// The unit without which the placement fails; `None` if it fails whole.
    pub lost: Option<CandidateId>,
}

impl<'a> Evaluator<'a> {
    /// With no new unit.
    pub fn new(states: &[State<'a>], criterion: Criterion, survive_loss: bool) -> Self {
        let objective = || -> Box<dyn Objective> {
            match criterion {
                Criterion::Eigenvalue => Box::new(Eigenvalue),
                Criterion::Worst => Box::new(Worst::default()),
                Criterion::Average => Box::new(Average),
            }
        };
        let lmis = states.iter().map(|state| Lmi::new(state.model, state.candidates));
        let states = lmis.enumerate().map(|(state, lmi)| (state, lmi, objective())).collect();
        Self { states, survive_loss }
    }

    /// Makes it give up a slow assessment when the clock is up.
    pub fn until(mut self, clock: Clock<'a>) -> Self {
        self.set_clock(Some(clock));
        self
    }

    pub fn set_clock(&mut self, clock: Option<Clock<'a>>) {
        self.lmis().for_each(|lmi| lmi.clock = clock);
    }

    /// Whether an assessment has been given up since the last call.
    pub fn take_hurried(&mut self) -> bool {
        self.lmis().fold(false, |any, lmi| any | std::mem::take(&mut lmi.was_hurried))
    }

    fn lmis(&mut self) -> impl Iterator<Item = &mut Lmi<'a>> {
        self.states.iter_mut().map(|state| &mut state.1)
    }

    fn rank(&self, state: usize) -> usize {
        self.states.iter().position(|own| own.0 == state).expect("the problem has that state")
    }

    pub fn lmi(&mut self, state: usize) -> &mut Lmi<'a> {
        let rank = self.rank(state);
        &mut self.states[rank].1
    }

    /// Places these candidates and no others.
    pub fn place(&mut self, placement: &[CandidateId]) {
        self.lmis().for_each(|lmi| lmi.place(placement));
    }

    pub fn set(&mut self, candidate: CandidateId, is_placed: bool) {
        self.lmis().for_each(|lmi| lmi.set(candidate, is_placed));
    }

    pub fn weigh(&mut self, candidate: CandidateId, weight: f64) {
        self.lmis().for_each(|lmi| lmi.weigh(candidate, weight));
    }

    /// Whether the present placement, with no unit lost, has an objective above the target.
    pub fn exceeds(&mut self, target: f64) -> bool {
        let mut states = self.states.iter_mut();
        let failing = states.position(|(_, lmi, objective)| !objective.exceeds(lmi, target));
        failing.inspect(|&rank| self.states[..=rank].rotate_right(1)).is_none()
    }

    /// Of the present placement, with no unit lost.
    pub fn assess_whole(&mut self, floor: f64) -> Assessment {
        let (_, lmi, criterion) = &mut self.states[0];
        let (mut objective, mut cut) = criterion.assess(lmi, floor);
        for rank in 1..self.states.len() {
            let (_, lmi, criterion) = &mut self.states[rank];
            if !criterion.exceeds(lmi, objective * (1.0 - TOLERANCE)) {
                (objective, cut) = criterion.assess(lmi, floor);
                self.states[..=rank].rotate_right(1);
            }
        }
        Assessment { objective, cut, state: self.states[0].0, lost: None }
    }

    /// The worst pattern of errors of the present placement in one state, with no unit lost.
    pub fn mode(&mut self, state: usize) -> Mode {
        let rank = self.rank(state);
        let (_, lmi, objective) = &mut self.states[rank];
        objective.mode(lmi)
    }

    /// The output with the largest variance in any state, after that state.
    pub fn worst_output(&mut self) -> (usize, OutputId, f64) {
        let each = self.states.iter_mut().map(|(state, lmi, _)| (*state, lmi.worst_output()));
        let (state, (output, variance)) =
            each.max_by(|a, b| a.1.1.total_cmp(&b.1.1)).expect("there is a normal state");
        (state, output, variance)
    }

    #[cfg(feature = "cone")]
    pub fn cuts(&mut self) -> Vec<Cut> {
        self.states.iter_mut().flat_map(|(_, lmi, objective)| objective.cuts(lmi)).collect()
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
        for (_, lmi, objective) in &mut self.states {
            objective.lower_ceilings(lmi, ceilings);
        }
        ceilings.sort_by(|a, b| a.1.total_cmp(&b.1));
    }

    /// Does `work` with one candidate added to the present placement, or taken from it.
    pub fn toggled<T>(&mut self, candidate: CandidateId, work: impl FnOnce(&mut Self) -> T) -> T {
        let weight = self.states[0].1.weight(candidate);
        self.weigh(candidate, 1.0 - weight);
        let result = work(self);
        self.weigh(candidate, weight);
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
        let started_s = self.states[0].1.seconds();
        self.place(placement);
        let mut worst = self.assess_whole(floor);
        let mut losses = if self.survive_loss { placement.to_vec() } else { Vec::new() };
        // A scrambled order meets few new minima, each of which costs an assessment.
        losses.sort_unstable_by_key(|unit| unit.raw().wrapping_mul(0x9E37_79B9));
        for unit in losses {
            if self.states[0].1.is_hurried(started_s) {
                break;
            }
            self.toggled(unit, |rest| {
                if !rest.exceeds(worst.objective * (1.0 - TOLERANCE)) {
                    worst = Assessment { lost: Some(unit), ..rest.assess_whole(floor) };
                }
            });
        }
        worst
    }
}
