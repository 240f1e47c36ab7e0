//! The subproblem (eq. 17), and the cuts that a failing placement gives.

use index_vec::IndexVec;

use crate::clock::Clock;
use crate::criterion::Evaluator;
use crate::lmi::Cut;
use crate::model::CandidateId;
use crate::search::{Problem, SearchState, heuristics};

/// Sites that weigh less are dropped, and what they could give is granted beforehand.
const NEGLIGIBLE: f64 = 1e-4;
/// A cut that fractional shares break by less slows the relaxation more than it lifts it.
const LEAST_COVER_VIOLATION: f64 = 0.1;
const LEAST_CAPPED_VIOLATION: f64 = 0.04;
const MAX_ALTERNATIONS: usize = 5;

/// The weights of a placement's sites must sum to `need`; against a loss, without the largest.
#[derive(Clone, Debug)]
pub(super) struct Covering {
    /// The heaviest first. None weighs more than `need`.
    pub weights: Vec<(CandidateId, f64)>,
    pub need: f64,
}

impl Covering {
    fn any_of(cover: Vec<CandidateId>) -> Self {
        Self { weights: cover.into_iter().map(|id| (id, 1.0)).collect(), need: 1.0 }
    }

    pub fn value(&self, shares: &IndexVec<CandidateId, f64>) -> f64 {
        self.weights.iter().map(|&(id, weight)| weight * shares[id]).sum()
    }

    /// The eigenvector cut at `target`. A site is either in or out, so no weight need exceed
    /// what the cut asks for.
    fn capped(cut: &Cut, target: f64) -> Option<Self> {
        let need = target - cut.base;
        let mut weights: Vec<_> =
            cut.gains.iter_enumerated().map(|(id, gain)| (id, gain / need)).collect();
        let granted: f64 =
            weights.extract_if(.., |site| site.1 < NEGLIGIBLE).map(|site| site.1).sum();
        weights.sort_by(|a, b| b.1.total_cmp(&a.1));
        let left = 1.0 - granted - 1e-9;
        weights.iter_mut().for_each(|site| site.1 = site.1.min(left));
        (need > 0.0 && left > 0.0).then_some(Self { weights, need: left })
    }
}

pub(super) struct Subproblem<'a> {
    problem: &'a Problem<'a>,
    clock: Clock<'a>,
    evaluator: Evaluator<'a>,
    /// Apart, so that an assessment does not undo the factorisation at the target.
    assessor: Evaluator<'a>,
    tests: u64,
}

/// Why a placement misses a target.
pub(super) struct Dual {
    pub target: f64,
    pub cut: Cut,
    /// The unit without which it does.
    lost: Option<CandidateId>,
}

impl<'a> Subproblem<'a> {
    pub fn new(problem: &'a Problem, clock: Clock<'a>) -> Self {
        let (evaluator, assessor) = (problem.evaluator(), problem.evaluator().until(clock));
        Self { problem, clock, evaluator, assessor, tests: 0 }
    }

    /// A placement that reaches the target becomes the incumbent, which raises the target until
    /// the placement misses it. `None` if that ends the search.
    pub fn solve(
        &mut self,
        state: &mut SearchState,
        placement: &[CandidateId],
        least: f64,
    ) -> Option<Dual> {
        let mut target = least.max(state.target());
        self.evaluator.place(placement);
        let lost = loop {
            if let Some(shortfall) = self.evaluator.shortfall(placement, target) {
                break shortfall.lost;
            }
            if state.offer(&heuristics::padded(state, placement.to_vec())) {
                heuristics::exchange(state);
            }
            if state.is_over() {
                return None;
            }
            // The second term only ends the loop if rounding blurs the test.
            target = state.target().max(target * (1.0 + self.problem.model.rounding));
        };
        self.assessor.place(placement);
        lost.iter().for_each(|&unit| self.assessor.set(unit, false));
        let cut = self.assessor.assess_whole(0.0).cut;
        state.rule_out(self.problem.cut_bound(&cut));
        Some(Dual { target, cut, lost })
    }

    /// Cuts that the placement breaks. The cover holds few of the candidates that are open, so
    /// that it gives few branches.
    pub fn cuts(
        &mut self,
        placement: &[CandidateId],
        &Dual { target, ref cut, lost }: &Dual,
        is_open: impl Fn(CandidateId) -> bool,
    ) -> Vec<Covering> {
        lost.iter().for_each(|&unit| self.evaluator.set(unit, false));
        let mut rest = self.problem.candidates.ids();
        rest.retain(|&id| Some(id) == lost || !placement.contains(&id));
        // The lost unit goes last. If it joins the failing set, that set still holds the placement.
        let rank = |id: CandidateId| (Some(id) == lost, !is_open(id));
        rest.sort_by(|&a, &b| rank(a).cmp(&rank(b)).then(cut.gains[a].total_cmp(&cut.gains[b])));
        let mut cover = Vec::new();
        self.grow(&rest, target, &mut cover);
        cover.sort_by(|&a, &b| cut.gains[b].total_cmp(&cut.gains[a]));
        std::iter::once(Covering::any_of(cover)).chain(Covering::capped(cut, target)).collect()
    }

    /// A cut that these shares break: the cover that is left when the failing set is grown in this
    /// order, or else a capped cut.
    pub fn separate(
        &mut self,
        shares: &IndexVec<CandidateId, f64>,
        order: &[CandidateId],
        target: f64,
    ) -> Option<Covering> {
        self.evaluator.place(&[]);
        let (need, mut cover) = (self.units_per_cover(), Vec::new());
        let used = order.iter().rposition(|&id| shares[id] > 0.0).map_or(0, |last| last + 1);
        let is_broken = order[..used].chunks(4).chain([&order[used..]]).all(|some| {
            self.grow(some, target, &mut cover);
            cover.iter().map(|&id| shares[id]).sum::<f64>() < need - LEAST_COVER_VIOLATION
        });
        match is_broken {
            true => Some(Covering { need, ..Covering::any_of(cover) }),
            false => self.separate_capped(shares, cover, target),
        }
    }

    /// A capped cut is broken if the shares still fail when those at the cap are taken away, and the
    /// others are scaled up in their place. So this alternates between that set and the mode.
    fn separate_capped(
        &mut self,
        shares: &IndexVec<CandidateId, f64>,
        mut at_cap: Vec<CandidateId>,
        target: f64,
    ) -> Option<Covering> {
        let mut best = None::<(Covering, f64)>;
        for _ in 0..MAX_ALTERNATIONS {
            let left = 1.0 - at_cap.iter().map(|&id| shares[id]).sum::<f64>();
            for (id, share) in shares.iter_enumerated() {
                self.assessor.weigh(id, (share / left.max(0.2)).clamp(0.0, 1.0));
            }
            at_cap.iter().for_each(|&id| self.assessor.weigh(id, 0.0));
            let cut = Covering::capped(&self.assessor.assess_whole(0.0).cut, target);
            let Some(cut) = cut.filter(|_| !self.clock.is_up()) else { break };
            let met = cut.value(shares) / cut.need;
            if best.as_ref().is_some_and(|best| met > best.1 - 0.01) {
                break;
            }
            let capped = cut.weights.iter().take_while(|site| site.1 >= cut.need);
            at_cap = capped.map(|site| site.0).collect();
            best = Some((cut, met));
        }
        best.filter(|best| best.1 < 1.0 - LEAST_CAPPED_VIOLATION).map(|best| best.0)
    }

    /// What a cover asks for, as a linear inequality.
    pub fn units_per_cover(&self) -> f64 {
        if self.problem.survive_loss { 2.0 } else { 1.0 }
    }

    /// Whether a cut is a cover that holds for this target too. A capped cut asks for less than 1.
    pub fn is_cover(&mut self, cut: &Covering, target: f64) -> bool {
        cut.need >= 1.0 && {
            self.evaluator.place(&self.problem.candidates.ids());
            cut.weights.iter().for_each(|site| self.evaluator.set(site.0, false));
            !self.evaluator.exceeds(target)
        }
    }

    /// Since the last call, in the master's measure.
    pub fn take_effort(&mut self) -> u64 {
        (100 + std::mem::take(&mut self.tests)) * self.problem.model.nodes.len().isqrt() as u64
    }

    /// Adds to the failing set every candidate with which it still fails; the others are the
    /// cover. A unit never hurts, so whatever reaches the target holds one of those.
    fn grow(&mut self, candidates: &[CandidateId], target: f64, cover: &mut Vec<CandidateId>) {
        if candidates.len() > 1 && self.clock.is_up() {
            return cover.extend(candidates);
        }
        self.tests += 1;
        candidates.iter().for_each(|&id| self.evaluator.set(id, true));
        if !self.evaluator.exceeds(target) {
            return;
        }
        candidates.iter().for_each(|&id| self.evaluator.set(id, false));
        if candidates.len() <= 1 {
            return cover.extend(candidates);
        }
        let (first, second) = candidates.split_at(candidates.len() / 2);
        self.grow(first, target, cover);
        self.grow(second, target, cover);
    }
}
