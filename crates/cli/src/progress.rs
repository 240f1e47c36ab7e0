//! Ctrl-C, and a line on standard error now and then during a long search.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use pmuplan_engine::Watch;
use pmuplan_engine::reports::Outcome;

use crate::output;
use crate::tables::{gap, percent};

const INTERVAL: Duration = Duration::from_secs(1);

static STOP: AtomicBool = AtomicBool::new(false);

/// From here on the first Ctrl-C ends the search with its best result, and a second the program.
pub fn watch() -> Watch<'static> {
    // It fails only if the handler is set already.
    let _ = ctrlc::set_handler(|| {
        if STOP.swap(true, Ordering::Relaxed) {
            std::process::exit(130);
        }
    });
    let mut last = Instant::now();
    Watch::default().stop_when(&STOP).on_progress(move |outcome| {
        if last.elapsed() >= INTERVAL {
            last = Instant::now();
            output::note(line(outcome));
        }
    })
}

pub fn is_stopped() -> bool {
    STOP.load(Ordering::Relaxed)
}

fn line(outcome: &Outcome) -> String {
    let (units, error) = (outcome.placement.len(), percent(outcome.worst_error));
    format!(
        "{:.1} s: {units} units, worst-case error {error}, gap {}",
        outcome.seconds,
        gap(outcome)
    )
}
