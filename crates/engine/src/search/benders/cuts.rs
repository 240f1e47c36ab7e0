//! The cuts that a failing placement gives.

use pmuplan_grid::network::BusId;

use crate::accuracy::{Cut, Elimination};
use crate::search::{Clock, Ledger, Problem};

/// Sites that weigh less are dropped, and what they could give is granted beforehand.
const NEGLIGIBLE: f64 = 1e-4;

/// The weights of a placement's sites must sum to `need`; against a loss, without the largest.
#[derive(Clone, Debug)]
pub(super) struct Covering {
    /// The heaviest first. None weighs more than `need`.
    pub weights: Vec<(BusId, f64)>,
    pub need: f64,
}

impl Covering {
    /// The eigenvector cut at `target`. A site is either in or out, so no weight need exceed
    /// what the cut asks for.
    fn capped(problem: &Problem, cut: &Cut, target: f64) -> Option<Self> {
        let need = target - cut.base;
        let mut weights: Vec<_> =
            problem.sites.iter().map(|&bus| (bus, cut.gains[bus] / need)).collect();
        let granted: f64 =
            weights.extract_if(.., |site| site.1 < NEGLIGIBLE).map(|site| site.1).sum();
        weights.sort_by(|a, b| b.1.total_cmp(&a.1));
        let left = 1.0 - granted - 1e-9;
        weights.iter_mut().for_each(|site| site.1 = site.1.min(left));
        (need > 0.0 && left > 0.0).then_some(Self { weights, need: left })
    }
}

pub(super) struct Separator<'a> {
    problem: &'a Problem<'a>,
    elimination: Elimination<'a>,
    /// Apart, so that finding a mode does not undo the factorisation at the target.
    spectral: Elimination<'a>,
    /// Tests made so far.
    pub tests: u64,
}

impl<'a> Separator<'a> {
    pub fn new(problem: &'a Problem, clock: Clock<'a>) -> Self {
        Self {
            problem,
            elimination: problem.elimination(),
            spectral: problem.hurried_elimination(clock),
            tests: 0,
        }
    }

    /// Cuts that the placement breaks, or `None` if it reaches the target. The cover holds few
    /// of the sites that are `open`, so that it gives few branches. Out of time, there may be none.
    pub fn separate(
        &mut self,
        ledger: &mut Ledger,
        placement: &[BusId],
        target: f64,
        open: impl Fn(BusId) -> bool,
    ) -> Option<Vec<Covering>> {
        let problem = self.problem;
        self.elimination.place(placement);
        self.elimination.aim(target);
        let lost = problem.shortfall(&mut self.elimination, placement)?.lost;
        let failing: Vec<_> = placement.iter().copied().filter(|&bus| Some(bus) != lost).collect();
        self.elimination.place(&failing);
        self.spectral.place(&failing);
        let cut = self.spectral.mode().cut(problem.model);
        ledger.rule_out(problem.cut_bound(&cut));

        let mut rest: Vec<_> =
            problem.sites.iter().copied().filter(|bus| !failing.contains(bus)).collect();
        // The lost unit goes last. If it joins the failing set, that set still holds the placement.
        let rank = |bus: BusId| (Some(bus) == lost, !open(bus));
        rest.sort_by(|&a, &b| rank(a).cmp(&rank(b)).then(cut.gains[a].total_cmp(&cut.gains[b])));
        let mut cover = Vec::new();
        self.grow(ledger, &rest, &mut cover);
        cover.sort_by(|&a, &b| cut.gains[b].total_cmp(&cut.gains[a]));
        let cover =
            Covering { weights: cover.into_iter().map(|bus| (bus, 1.0)).collect(), need: 1.0 };
        Some(std::iter::once(cover).chain(Covering::capped(problem, &cut, target)).collect())
    }

    /// Adds to the failing set every site with which it still fails; the others are the cover.
    /// A unit never hurts, so whatever reaches the target holds one of those.
    fn grow(&mut self, ledger: &Ledger, sites: &[BusId], cover: &mut Vec<BusId>) {
        if sites.len() > 1 && ledger.clock.is_up() {
            return cover.extend(sites);
        }
        self.tests += 1;
        sites.iter().for_each(|&bus| self.elimination.set(bus, true));
        if !self.elimination.reaches() {
            return;
        }
        sites.iter().for_each(|&bus| self.elimination.set(bus, false));
        if sites.len() <= 1 {
            return cover.extend(sites);
        }
        let (first, second) = sites.split_at(sites.len() / 2);
        self.grow(ledger, first, cover);
        self.grow(ledger, second, cover);
    }
}
