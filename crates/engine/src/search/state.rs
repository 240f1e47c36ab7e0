//! The state that every search keeps: its best placement, its bound and its clock.

use super::Problem;
use crate::clock::Clock;
use crate::criterion::{Assessment, Evaluator};
use crate::lmi::Cut;
use crate::model::CandidateId;
use crate::reports::{Milestone, StoppedBy};

/// A placement must beat the best by more than the tolerance of the eigenvalues.
const LEAST_IMPROVEMENT: f64 = 1e-9;
const LEAST_GAP: f64 = 1e-8;

/// The best placement so far, and what is known of the rest.
#[derive(Clone, Debug, Default)]
pub(crate) struct Incumbent {
    /// In order.
    pub placement: Vec<CandidateId>,
    pub objective: f64,
    /// Infinite until a method gives one.
    pub bound: f64,
    pub history: Vec<Milestone>,
}

impl Incumbent {
    pub fn is_proven(&self, gap: f64) -> bool {
        self.bound <= self.objective * (1.0 + gap.max(LEAST_GAP)) * (1.0 + 1e-12)
    }
}

/// One round of a decomposition, in the search's own terms.
pub(crate) struct Round<'a> {
    /// The master's solution.
    pub placement: &'a [CandidateId],
    /// The subproblem's, at that placement.
    pub cut: &'a Cut,
    /// The objective that the placement was to reach.
    pub target: f64,
    /// How many cuts this round gave the master.
    pub new_cuts: usize,
}

type Follower<'a> = &'a mut dyn FnMut(&Round, &Incumbent);

/// A placement enters only after the state has evaluated it afresh, so no
/// search can report an objective that its placement does not have.
pub(crate) struct SearchState<'a> {
    pub problem: &'a Problem<'a>,
    pub clock: Clock<'a>,
    incumbent: Incumbent,
    gap: f64,
    /// If set, the only question is whether any placement reaches this objective.
    goal: Option<f64>,
    evaluator: Evaluator<'a>,
    /// Of the incumbent.
    assessment: Assessment,
    /// A placement went unevaluated for lack of time, so no bound is taken after the time is up.
    dropped_one: bool,
    /// Set by a method that gives up for that reason.
    pub is_out_of_memory: bool,
    listener: &'a mut dyn FnMut(&Incumbent),
    follower: Option<Follower<'a>>,
}

impl<'a> SearchState<'a> {
    /// Starts from `start`, which must be within the budget.
    pub fn new(
        problem: &'a Problem,
        start: &[CandidateId],
        gap: f64,
        clock: Clock<'a>,
        listener: &'a mut dyn FnMut(&Incumbent),
    ) -> Self {
        let mut evaluator = problem.evaluator();
        let assessment = evaluator.assess(start, 0.0);
        let incumbent = Incumbent { bound: f64::INFINITY, ..Incumbent::default() };
        let mut state = Self {
            problem,
            clock,
            incumbent,
            gap: gap.max(LEAST_GAP),
            goal: None,
            evaluator,
            assessment,
            is_out_of_memory: false,
            dropped_one: false,
            listener,
            follower: None,
        };
        state.enter(start);
        state
    }

    pub fn deciding(self, goal: f64) -> Self {
        Self { goal: Some(goal), ..self }
    }

    /// Passes each round of a decomposition on to `follower`.
    pub fn follow(&mut self, follower: Follower<'a>) {
        self.follower = Some(follower);
    }

    pub fn report(&mut self, round: &Round) {
        if let Some(follower) = &mut self.follower {
            follower(round, &self.incumbent);
        }
    }

    /// Whether the search is only to decide a goal, so that any bound above it is of no use.
    pub fn is_deciding(&self) -> bool {
        self.goal.is_some()
    }

    pub fn placement(&self) -> &[CandidateId] {
        &self.incumbent.placement
    }

    pub fn objective(&self) -> f64 {
        self.incumbent.objective
    }

    /// The one that meets the objective at the incumbent.
    pub fn cut(&self) -> &Cut {
        &self.assessment.cut
    }

    /// The operating state in which the incumbent does worst.
    pub fn worst_state(&self) -> usize {
        self.assessment.state
    }

    pub fn gap(&self) -> f64 {
        self.gap
    }

    pub fn bound(&self) -> f64 {
        self.incumbent.bound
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

    /// Why a search that has ended without a proof did so.
    pub fn stopped_by(&self) -> StoppedBy {
        match self.clock.stopped_by() {
            _ if self.is_settled() => StoppedBy::Precision,
            _ if self.is_out_of_memory => StoppedBy::Memory,
            Some(cause) => cause,
            None => StoppedBy::Precision,
        }
    }

    /// Keeps the placement if it is the best so far.
    pub fn offer(&mut self, placement: &[CandidateId]) -> bool {
        self.offer_reaching(placement, 0.0)
    }

    /// The same, sooner if the placement does reach the objective `likely`.
    pub fn offer_reaching(&mut self, placement: &[CandidateId], likely: f64) -> bool {
        self.evaluator.place(placement);
        let least = self.objective() * (1.0 + LEAST_IMPROVEMENT);
        let mut floors = (likely > least).then_some(likely).into_iter().chain([least]);
        floors.find(|&floor| self.evaluator.exceeds(floor)).is_some_and(|floor| {
            self.consider(placement, floor, self.objective() * (1.0 + 0.5 * LEAST_IMPROVEMENT))
        })
    }

    /// Takes a placement that is no worse than the best, such as one that contains it.
    pub fn adopt(&mut self, placement: &[CandidateId]) {
        self.consider(placement, self.objective(), 0.0);
    }

    /// Gives up at the time limit, unless there is no incumbent yet to report.
    fn consider(&mut self, placement: &[CandidateId], floor: f64, least: f64) -> bool {
        self.evaluator.set_clock(Some(self.clock).filter(|_| !self.incumbent.placement.is_empty()));
        let assessment = self.evaluator.assess(placement, floor);
        let was_hurried = self.evaluator.take_hurried();
        self.dropped_one |= was_hurried;
        let is_taken = !was_hurried && assessment.objective >= least;
        if is_taken {
            self.assessment = assessment;
            self.enter(placement);
        }
        is_taken
    }

    fn enter(&mut self, placement: &[CandidateId]) {
        assert!(self.problem.allows(placement), "a search broke the rules of its problem");
        self.incumbent.placement = placement.to_vec();
        self.incumbent.placement.sort_unstable();
        self.incumbent.objective = self.assessment.objective;
        self.record();
    }

    /// Notes that no placement within the budget exceeds `objective`.
    pub fn rule_out(&mut self, objective: f64) {
        let bound = self.with_rounding(objective);
        if bound < self.bound() && !(self.dropped_one && self.clock.is_up()) {
            self.incumbent.bound = bound;
            self.record();
        }
    }

    fn with_rounding(&self, objective: f64) -> f64 {
        objective * (1.0 + self.problem.model.rounding)
    }

    fn record(&mut self) {
        let incumbent = &mut self.incumbent;
        incumbent.bound = incumbent.bound.max(incumbent.objective);
        let bound = Some(incumbent.bound).filter(|bound| bound.is_finite());
        incumbent.history.push(Milestone {
            seconds: self.clock.seconds(),
            objective: incumbent.objective,
            bound,
        });
        (self.listener)(incumbent);
    }

    pub fn close(self) -> Incumbent {
        self.incumbent
    }
}
