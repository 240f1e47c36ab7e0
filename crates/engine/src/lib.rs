//! Provably optimal micro-PMU placement on distribution feeders.

mod algebra;
pub mod builtin;
mod clock;
mod criterion;
mod estimator;
pub mod experiments;
mod export;
pub mod formats;
mod lmi;
mod model;
mod money;
pub mod reports;
pub mod scenario;
mod search;
mod sensors;
mod study;
#[cfg(test)]
mod testing;
mod watch;

pub use pmuplan_grid::{Error, Feeder, Result};
pub use study::{Study, survey};
pub use watch::Watch;

#[allow(dead_code)]
pub(crate) fn knob(name: &'static str, default: f64) -> f64 {
    static ALL: std::sync::LazyLock<Vec<(String, f64)>> = std::sync::LazyLock::new(|| {
        std::env::vars()
            .filter_map(|(k, v)| Some((k.strip_prefix("K_")?.to_owned(), v.parse().ok()?)))
            .collect()
    });
    ALL.iter().find(|k| k.0 == name).map_or(default, |k| k.1)
}
