//! How a caller follows a search and ends it.

use std::sync::atomic::{AtomicBool, Ordering};

use web_time::Instant;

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
        Clock { started: Instant::now(), limit_s, stop: self.stop }
    }

    pub(crate) fn tell(&mut self, outcome: impl FnOnce() -> Outcome) {
        if let Some(listener) = &mut self.listener {
            listener(&outcome());
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock<'a> {
    started: Instant,
    limit_s: f64,
    stop: Option<&'a AtomicBool>,
}

impl Clock<'_> {
    pub fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    /// Out of time, or told to stop.
    pub fn is_up(&self) -> bool {
        self.stop.is_some_and(|flag| flag.load(Ordering::Relaxed)) || self.seconds() >= self.limit_s
    }

    /// The same clock, with only this share of the time that is left.
    pub fn portion(self, share: f64) -> Self {
        let now = self.seconds();
        Self { limit_s: now + share * (self.limit_s - now), ..self }
    }
}
