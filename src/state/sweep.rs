//! The curve of error against units. Every search feeds it, and a sweep fills in the rest whenever
//! the user is not waiting for another answer.

use leptos::prelude::*;
use pmuplan_engine::reports::Outcome;
use pmuplan_engine::scenario::{Goal, Method};
use pmuplan_page::curve::Curve;
use pmuplan_page::observability::rules;
use pmuplan_page::protocol::Request;
use pmuplan_page::verdict::Best;

use super::{Grid, Store};
use crate::engine::{Job, Lane, Task};

/// Each point gets this long at most, and a large feeder a multiple of it.
const POINT_LIMIT_S: f64 = 1.5;
const BUSES_PER_LIMIT: f64 = 600.0;

#[derive(Clone, Copy)]
pub struct Sweep {
    /// The end of the slider, and of the curve.
    pub most_units: Memo<usize>,
    pub task: Task<Vec<Outcome>>,
    known: Memo<Known>,
    /// Whether the user has asked for the sweep of this subject, or stopped it.
    choice: RwSignal<Option<(Option<Job>, bool)>>,
}

#[derive(Clone, Default, PartialEq)]
struct Known {
    /// A sweep of no numbers. What is known holds for as long as this stays the same.
    subject: Option<Job>,
    curve: Curve,
    /// The numbers of units that a sweep has tried.
    swept: Vec<usize>,
}

impl Known {
    /// Every number of units up to twelve, and about twelve more beyond.
    fn missing(&self, most: usize) -> Vec<usize> {
        let stride = most.saturating_sub(12).div_ceil(12).max(1);
        let counts =
            (1..=most).filter(|&count| count <= 12 || (most - count).is_multiple_of(stride));
        counts
            .filter(|&count| !self.swept.contains(&count) && self.curve.proven(count).is_none())
            .collect()
    }
}

impl Sweep {
    /// `is_slow` says that the search has run for long enough to be noticed.
    pub(super) fn new(
        store: Store,
        grid: Memo<Option<Grid>>,
        search: Task<Outcome>,
        is_slow: Memo<bool>,
        is_hidden: Memo<bool>,
    ) -> Self {
        let most_units = Memo::new(move |_| {
            let question = store.question.get();
            slider_end(grid.get().map_or(0, |grid| grid.candidates(&question)), question.goal)
        });
        let subject = Memo::new(move |_| {
            let (mut question, mut settings) = (store.question.get(), store.search.get());
            let is_of_accuracy = rules(&question).is_none();
            question.goal = Goal::default();
            (question.costs, question.default_cost) = (Default::default(), 1.0);
            (settings.method, settings.time_limit_s) = (Method::Auto, POINT_LIMIT_S);
            is_of_accuracy.then(|| store.job(Request::Sweep(question, settings, Vec::new())))
        });
        // The sweep reads this without following it, or each of its own results would restart it.
        let notes = StoredValue::new(Known::default());
        let noted = move || Some(notes.get_value()).filter(|own| own.subject == *subject.read());
        let choice = RwSignal::new(None::<(Option<Job>, bool)>);

        let planned = Memo::new(move |last: Option<&Option<(Job, usize, Job)>>| {
            let (about, most, known) =
                (subject.get()?, most_units.get(), noted().unwrap_or_default());
            let last = last.cloned().flatten().filter(|last| last.0 == about && last.1 == most);
            let is_halted = store.view.get().stopped.is_some_and(|stopped| !stopped.timed_out);
            let own_choice = choice.get().filter(|own| own.0.as_ref() == Some(&about));
            let is_awaited = search.running() && shortcut(store, &known.curve).is_none();
            let yields = is_awaited && (is_slow.get() || last.is_none());
            if is_hidden.get() || yields || !own_choice.map_or(!is_halted, |own| own.1) {
                return None;
            }
            let mut job = about.clone();
            if let Request::Sweep(_, settings, counts) = &mut job.request {
                let buses = grid.get()?.buses().len() as f64;
                settings.time_limit_s *= (buses / BUSES_PER_LIMIT).clamp(1.0, 8.0);
                *counts =
                    Some(known.missing(most)).filter(|own| last.is_some() || !own.is_empty())?;
            }
            last.or(Some((about, most, job)))
        });
        let task = Task::<Vec<Outcome>>::new(Lane::Curve, move || Some(planned.get()?.2));

        let known = Memo::new(move |_| {
            let mut known = noted().unwrap_or(Known { subject: subject.get(), ..Known::default() });
            let swept = task.current().unwrap_or_default();
            for count in swept.iter().filter_map(|outcome| outcome.pmus) {
                if !known.swept.contains(&count) {
                    known.swept.push(count);
                }
            }
            let own = search.current();
            let own = own.iter().map(|outcome| (&**outcome, !search.running()));
            for (outcome, is_finished) in swept.iter().map(|outcome| (outcome, true)).chain(own) {
                let found = Best { seconds: None, ..Best::from_outcome(outcome, is_finished) };
                match outcome.pmus {
                    Some(count) => known.curve.add(count, found),
                    // The bound and the proof for a budget or a target are about money.
                    None if is_finished => {
                        let Best { placement, worst_error, .. } = found;
                        known
                            .curve
                            .add(placement.len(), Best { placement, worst_error, ..Best::PENDING });
                    }
                    None => {}
                }
            }
            notes.set_value(known.clone());
            known
        });
        Self { most_units, task, known, choice }
    }

    pub fn curve(self) -> Curve {
        self.known.read().curve.clone()
    }

    pub fn is_complete(self) -> bool {
        let most = self.most_units.get();
        self.known.read().missing(most).is_empty()
    }

    /// Starts or stops the sweep, until the question changes in more than its goal.
    pub fn set_wanted(self, is_wanted: bool) {
        self.choice.set(Some((self.known.get().subject, is_wanted)));
    }
}

/// The number of units asked for, unless the user has chosen a method and so wants its own answer.
pub(super) fn units_by_any_method(store: Store) -> Option<usize> {
    let Goal::Units(count) = store.question.read().goal else { return None };
    (store.search.read().method == Method::Auto).then_some(count)
}

/// A proof from the curve lets the answer keep up with the slider.
pub(super) fn shortcut(store: Store, curve: &Curve) -> Option<Best> {
    curve.proven(units_by_any_method(store)?).cloned()
}

/// Far enough to show the curve flatten, and to reach the present goal.
fn slider_end(candidates: usize, goal: Goal) -> usize {
    let mut end = match candidates {
        0..=50 => 16,
        51..=200 => 24,
        _ => 40,
    };
    while matches!(goal, Goal::Units(count) if count > end) && end < candidates {
        end *= 2;
    }
    end.min(candidates)
}
