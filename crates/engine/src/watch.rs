//! How a caller follows a search and ends it.

use std::sync::atomic::AtomicBool;

use crate::clock::Clock;
#[cfg(feature = "observability")]
use crate::reports::ObservablePlacement;
use crate::reports::{Iteration, Outcome};

type Listener<'a, T> = Box<dyn FnMut(&T) + 'a>;

/// Follows a search. The default neither listens nor stops it.
#[derive(Default)]
pub struct Watch<'a> {
    listener: Option<Listener<'a, Outcome>>,
    follower: Option<Listener<'a, Iteration>>,
    #[cfg(feature = "observability")]
    observer: Option<Listener<'a, ObservablePlacement>>,
    stop: Option<&'a AtomicBool>,
}

impl<'a> Watch<'a> {
    /// Calls `listener` whenever the best placement or the bound moves.
    #[must_use]
    pub fn on_progress(self, listener: impl FnMut(&Outcome) + 'a) -> Self {
        Self { listener: Some(Box::new(listener)), ..self }
    }

    /// The same, in a search for an observable placement.
    #[cfg(feature = "observability")]
    #[must_use]
    pub fn on_observable(self, listener: impl FnMut(&ObservablePlacement) + 'a) -> Self {
        Self { observer: Some(Box::new(listener)), ..self }
    }

    /// Calls `listener` after each round of `benders`, `benders-classic` and `cutting-plane`. For
    /// a target, those are the rounds of the last search, at the least cost.
    ///
    /// Each report evaluates the master's placement once more. It needs the feature `searches`.
    #[must_use]
    pub fn on_iteration(self, listener: impl FnMut(&Iteration) + 'a) -> Self {
        Self { follower: Some(Box::new(listener)), ..self }
    }

    /// Ends the search, with its best result so far, once `flag` is set.
    #[must_use]
    pub fn stop_when(self, flag: &'a AtomicBool) -> Self {
        Self { stop: Some(flag), ..self }
    }

    /// A clock that starts now.
    pub(crate) fn clock(&self, limit_s: f64) -> Clock<'a> {
        Clock::new(limit_s, self.stop)
    }

    pub(crate) fn tell(&mut self, outcome: impl FnOnce() -> Outcome) {
        if let Some(listener) = &mut self.listener {
            listener(&outcome());
        }
    }

    pub(crate) fn tell_iteration(&mut self, iteration: impl FnOnce() -> Iteration) {
        // The test of the feature lets a small build leave the report's code out.
        if cfg!(feature = "searches")
            && let Some(listener) = &mut self.follower
        {
            listener(&iteration());
        }
    }

    pub(crate) fn follows_iterations(&self) -> bool {
        self.follower.is_some()
    }

    #[cfg(feature = "observability")]
    pub(crate) fn tell_observable(&mut self, placement: impl FnOnce() -> ObservablePlacement) {
        if let Some(listener) = &mut self.observer {
            listener(&placement());
        }
    }
}
