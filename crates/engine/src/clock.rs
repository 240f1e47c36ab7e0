//! The time that a piece of work may take, and the flag that ends it sooner.

use std::sync::atomic::{AtomicBool, Ordering};

use web_time::Instant;

use crate::reports::StoppedBy;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock<'a> {
    started: Instant,
    limit_s: f64,
    stop: Option<&'a AtomicBool>,
}

impl<'a> Clock<'a> {
    /// It starts now.
    pub fn new(limit_s: f64, stop: Option<&'a AtomicBool>) -> Self {
        Self { started: Instant::now(), limit_s, stop }
    }

    pub fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    /// Out of time, or told to stop.
    pub fn is_up(&self) -> bool {
        self.stopped_by().is_some()
    }

    pub fn stopped_by(&self) -> Option<StoppedBy> {
        if self.stop.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Some(StoppedBy::User);
        }
        (self.seconds() >= self.limit_s).then_some(StoppedBy::Time)
    }

    /// The same clock, with at most this much time left.
    pub fn within(self, seconds: f64) -> Self {
        Self { limit_s: self.limit_s.min(self.seconds() + seconds), ..self }
    }

    /// The same clock, with only this share of the time that is left.
    pub fn portion(self, share: f64) -> Self {
        let now = self.seconds();
        Self { limit_s: now + share * (self.limit_s - now), ..self }
    }
}
