//! The two-step state estimator (eq. 1 to 9), and the checks of its readings.
//!
//! Its first step is the study's power flow, and `update` is the second. A file's rows find their
//! channels through `addresses` and `rows`, become equations in `system`, and are checked by
//! `diagnosis`. `world` makes readings up, for `simulate`, `sheets` and `detection`.

mod addresses;
mod basis;
mod detection;
mod diagnosis;
mod estimate;
mod faults;
mod hypotheses;
mod metered;
mod omissions;
mod reading;
mod rows;
mod screen;
mod sheets;
mod simulate;
mod system;
#[cfg(test)]
mod tests;
mod update;
mod wording;
mod world;
mod zones;
