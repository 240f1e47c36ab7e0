//! The state that every search keeps: its best placement, its bound and its clock.

use pmuplan_grid::network::BusId;

use super::{Clock, Problem};
use crate::accuracy::{Elimination, Mode};
use crate::reports::Milestone;

/// A placement must beat the best by more than the tolerance of the eigenvalues.
const LEAST_IMPROVEMENT: f64 = 1e-9;
const LEAST_GAP: f64 = 1e-8;

/// The best placement so far, and what is known of the rest.
#[derive(Clone, Debug, Default)]
pub(crate) struct Standing {
    /// In order.
    pub placement: Vec<BusId>,
    pub objective: f64,
    /// Infinite until a method gives one.
    pub bound: f64,
    pub history: Vec<Milestone>,
}

impl Standing {
    pub fn is_proven(&self, gap: f64) -> bool {
        self.bound <= self.objective * (1.0 + gap.max(LEAST_GAP)) * (1.0 + 1e-12)
    }
}

/// A placement enters only after the ledger has evaluated it afresh, so no
/// search can report an objective that its placement does not have.
pub(crate) struct Ledger<'a> {
    pub problem: &'a Problem<'a>,
    pub clock: Clock<'a>,
    standing: Standing,
    gap: f64,
    /// If set, the only question is whether any placement reaches this objective.
    goal: Option<f64>,
    elimination: Elimination<'a>,
    /// The worst mode of the best placement.
    mode: Mode,
    /// A placement went unevaluated for lack of time, so the search's last word may be wrong.
    dropped_one: bool,
    listener: &'a mut dyn FnMut(&Standing),
}

impl<'a> Ledger<'a> {
    /// Starts from `start`, which must be within the budget.
    pub fn new(
        problem: &'a Problem,
        start: &[BusId],
        gap: f64,
        clock: Clock<'a>,
        listener: &'a mut dyn FnMut(&Standing),
    ) -> Self {
        let mut elimination = problem.elimination();
        let (mode, _) = problem.judge(&mut elimination, start, 0.0);
        let standing = Standing { bound: f64::INFINITY, ..Standing::default() };
        let mut ledger = Self {
            problem,
            clock,
            standing,
            gap: gap.max(LEAST_GAP),
            goal: None,
            elimination,
            mode,
            dropped_one: false,
            listener,
        };
        ledger.enter(start);
        ledger
    }

    pub fn deciding(self, goal: f64) -> Self {
        Self { goal: Some(goal), ..self }
    }

    /// Whether the search is only to decide a goal, so that any bound above it is of no use.
    pub fn is_deciding(&self) -> bool {
        self.goal.is_some()
    }

    pub fn placement(&self) -> &[BusId] {
        &self.standing.placement
    }

    pub fn objective(&self) -> f64 {
        self.standing.objective
    }

    pub fn mode(&self) -> &Mode {
        &self.mode
    }

    pub fn gap(&self) -> f64 {
        self.gap
    }

    pub fn bound(&self) -> f64 {
        self.standing.bound
    }

    /// The objective to rule out. It leaves room for rounding within the gap, where there is any.
    pub fn target(&self) -> f64 {
        let margin = 1.0 + self.problem.model.rounding;
        self.goal.unwrap_or(self.objective() * ((1.0 + self.gap) / margin).max(margin))
    }

    /// Nothing is left to find or to prove.
    pub fn is_settled(&self) -> bool {
        let ruled_out = self.bound() <= self.with_rounding(self.target());
        ruled_out || self.goal.is_some_and(|goal| self.objective() >= goal)
    }

    pub fn is_over(&self) -> bool {
        self.is_settled() || self.clock.is_up()
    }

    /// Keeps the placement if it is the best so far.
    pub fn offer(&mut self, placement: &[BusId]) -> bool {
        self.elimination.place(placement);
        self.elimination.reaches_at(self.objective() * (1.0 + LEAST_IMPROVEMENT))
            && self.consider(placement, self.objective() * (1.0 + 0.5 * LEAST_IMPROVEMENT))
    }

    /// Takes a placement that is no worse than the best, such as one that contains it.
    pub fn adopt(&mut self, placement: &[BusId]) {
        self.consider(placement, 0.0);
    }

    /// Only the first placement is worth evaluating far past the time limit.
    fn consider(&mut self, placement: &[BusId], least: f64) -> bool {
        self.elimination.clock = Some(self.clock).filter(|_| !self.standing.placement.is_empty());
        let (mode, _) =
            self.problem.judge(&mut self.elimination, placement, self.standing.objective);
        self.dropped_one |= self.elimination.was_hurried;
        let is_taken =
            !std::mem::take(&mut self.elimination.was_hurried) && mode.objective >= least;
        if is_taken {
            self.mode = mode;
            self.enter(placement);
        }
        is_taken
    }

    fn enter(&mut self, placement: &[BusId]) {
        assert!(
            self.problem.cost(placement) <= self.problem.budget,
            "a search exceeded its budget"
        );
        self.standing.placement = placement.to_vec();
        self.standing.placement.sort_unstable();
        self.standing.objective = self.mode.objective;
        self.record();
    }

    /// Notes that no placement within the budget exceeds `objective`.
    pub fn rule_out(&mut self, objective: f64) {
        let bound = self.with_rounding(objective);
        if bound < self.bound() && !(self.dropped_one && self.clock.is_up()) {
            self.standing.bound = bound;
            self.record();
        }
    }

    fn with_rounding(&self, objective: f64) -> f64 {
        objective * (1.0 + self.problem.model.rounding)
    }

    fn record(&mut self) {
        let standing = &mut self.standing;
        standing.bound = standing.bound.max(standing.objective);
        let bound = Some(standing.bound).filter(|bound| bound.is_finite());
        standing.history.push(Milestone {
            seconds: self.clock.seconds(),
            objective: standing.objective,
            bound,
        });
        (self.listener)(standing);
    }

    pub fn close(self) -> Standing {
        self.standing
    }
}
