//! How a caller follows a search and ends it.

use std::sync::atomic::AtomicBool;

use crate::clock::Clock;
use crate::reports::Outcome;

type Listener<'a> = Box<dyn FnMut(&Outcome) + 'a>;

/// Follows a search. The default neither listens nor stops it.
#[derive(Default)]
pub struct Watch<'a> {
    listener: Option<Listener<'a>>,
    stop: Option<&'a AtomicBool>,
}

impl<'a> Watch<'a> {
    /// Calls `listener` whenever the best placement or the bound moves.
    #[must_use]
    pub fn on_progress(self, listener: impl FnMut(&Outcome) + 'a) -> Self {
        Self { listener: Some(Box::new(listener)), ..self }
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
}
