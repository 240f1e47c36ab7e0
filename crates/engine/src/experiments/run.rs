//! An experiment under way: what it runs on, its limits and its findings so far.

use serde::{Deserialize, Serialize};

use super::findings::{Chart, Findings, Table};
use super::published::Published;
use crate::reports::Outcome;
use crate::scenario::{Conditions, Method, Question, SearchSettings};
use crate::{Error, Feeder, Result, Study, Watch};

/// How much effort an experiment may take.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Effort {
    /// For each search and each simulation. Default 5.
    pub time_limit_s: f64,
    /// For each simulation. Default 4,000.
    pub trials: usize,
}

impl Default for Effort {
    fn default() -> Self {
        Self { time_limit_s: 5.0, trials: 4000 }
    }
}

pub(super) enum Halt {
    Stopped,
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub(super) struct Run<'r, 'w> {
    pub feeder: &'r Feeder,
    pub conditions: &'r Conditions,
    pub published: Option<Published>,
    pub effort: Effort,
    pub watch: &'r mut Watch<'w>,
    pub progress: &'r mut dyn FnMut(&Findings),
    pub findings: Findings,
}

impl Run<'_, '_> {
    pub fn is_paper_33(&self) -> bool {
        self.published == Some(Published::Buses33)
    }

    /// The paper's first two experiments start from its 33-bus feeder with nothing on it.
    pub fn bare_conditions(&self) -> Conditions {
        let mut conditions = self.conditions.clone();
        if self.is_paper_33() {
            (conditions.scada, conditions.zib) = (Vec::new(), Vec::new());
        }
        conditions
    }

    pub fn begin(&mut self, steps: usize, set_up: String, tables: Vec<Table>, charts: Vec<Chart>) {
        let findings = &mut self.findings;
        (findings.steps, findings.set_up, findings.tables, findings.charts) =
            (steps, set_up, tables, charts);
        (self.progress)(findings);
    }

    pub fn step(&mut self) {
        self.findings.done += 1;
        (self.progress)(&self.findings);
    }

    pub fn note(&mut self, note: impl Into<String>) {
        self.findings.notes.push(note.into());
    }

    /// What a stop has cut short is no finding.
    pub fn unless_stopped<T>(&self, result: Result<T>) -> Result<T, Halt> {
        if self.watch.clock(f64::INFINITY).is_up() { Err(Halt::Stopped) } else { Ok(result?) }
    }

    pub fn place(&mut self, study: &Study, units: usize, method: Method) -> Result<Outcome, Halt> {
        let mut settings = SearchSettings {
            method,
            time_limit_s: self.effort.time_limit_s,
            ..SearchSettings::default()
        };
        if method == Method::Relaxation {
            settings.gap = 1e-3;
        }
        let outcome = study.place(&Question::units(units), &settings, self.watch);
        self.unless_stopped(outcome)
    }
}
