//! The paper's experiments, on its own studies or on any other, as tables and charts.

mod errors;
mod findings;
mod published;
mod scada;
#[cfg(test)]
mod tests;
mod times;
mod units;
mod zero_injection;

pub use findings::{Axis, Chart, Findings, Scale, Series, Style, Table};
use published::Published;
use serde::{Deserialize, Serialize};

use crate::reports::Outcome;
use crate::scenario::{Conditions, Method, Question, SearchSettings};
use crate::{Error, Feeder, Result, Study, Watch};

/// One of the paper's experiments; `docs/paper.md` has the results of each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Experiment {
    ZeroInjection,
    Scada,
    Units,
    Errors,
    Times,
}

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

impl Experiment {
    /// In the paper's order.
    pub const ALL: &[Self] =
        &[Self::ZeroInjection, Self::Scada, Self::Units, Self::Errors, Self::Times];

    /// A few words for a heading.
    pub fn title(self) -> &'static str {
        match self {
            Self::ZeroInjection => "Zero-injection methods",
            Self::Scada => "Sensitivity to SCADA meters",
            Self::Units => "Optimum, greedy and relaxation",
            Self::Errors => "Errors at each bus",
            Self::Times => "Times of the exact methods",
        }
    }

    /// Where the paper has it.
    pub fn source(self) -> &'static str {
        match self {
            Self::ZeroInjection => "Table I",
            Self::Scada => "Fig. 4 and 5",
            Self::Units => "Fig. 6 and 8, Table III",
            Self::Errors => "Fig. 7",
            Self::Times => "Table IV, Fig. 9",
        }
    }

    /// `progress` hears of the findings after each search or simulation; a stop returns those so
    /// far. The paper's figures are added if the feeder and conditions are those of a built-in
    /// study.
    pub fn run(
        self,
        feeder: &Feeder,
        conditions: &Conditions,
        effort: Effort,
        watch: &mut Watch,
        progress: &mut dyn FnMut(&Findings),
    ) -> Result<Findings> {
        let published = Published::recognise(feeder, conditions);
        let findings = Findings::new(self);
        let mut run = Run { feeder, conditions, published, effort, watch, progress, findings };
        let ending = match self {
            Self::ZeroInjection => zero_injection::run(&mut run),
            Self::Scada => scada::run(&mut run),
            Self::Units => units::run(&mut run),
            Self::Errors => errors::run(&mut run),
            Self::Times => times::run(&mut run),
        };
        match ending {
            Err(Halt::Failed(error)) => Err(error),
            Ok(()) | Err(Halt::Stopped) => Ok(run.findings),
        }
    }
}

enum Halt {
    Stopped,
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

struct Run<'r, 'w> {
    feeder: &'r Feeder,
    conditions: &'r Conditions,
    published: Option<Published>,
    effort: Effort,
    watch: &'r mut Watch<'w>,
    progress: &'r mut dyn FnMut(&Findings),
    findings: Findings,
}

impl Run<'_, '_> {
    fn is_paper_33(&self) -> bool {
        self.published == Some(Published::Buses33)
    }

    /// The paper's first two experiments start from its 33-bus feeder with nothing on it.
    fn bare_conditions(&self) -> Conditions {
        let mut conditions = self.conditions.clone();
        if self.is_paper_33() {
            (conditions.scada, conditions.zib) = (Vec::new(), Vec::new());
        }
        conditions
    }

    fn begin(&mut self, steps: usize, set_up: String, tables: Vec<Table>, charts: Vec<Chart>) {
        let findings = &mut self.findings;
        (findings.steps, findings.set_up, findings.tables, findings.charts) =
            (steps, set_up, tables, charts);
        (self.progress)(findings);
    }

    fn step(&mut self) {
        self.findings.done += 1;
        (self.progress)(&self.findings);
    }

    fn note(&mut self, note: impl Into<String>) {
        self.findings.notes.push(note.into());
    }

    /// What a stop has cut short is no finding.
    fn unless_stopped<T>(&self, result: Result<T>) -> Result<T, Halt> {
        if self.watch.clock(f64::INFINITY).is_up() { Err(Halt::Stopped) } else { Ok(result?) }
    }

    fn place(&mut self, study: &Study, units: usize, method: Method) -> Result<Outcome, Halt> {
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
