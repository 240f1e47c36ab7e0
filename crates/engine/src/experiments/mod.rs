//! The paper's experiments, on its own studies or on any other, as tables and charts.

mod errors;
mod findings;
mod published;
mod run;
mod scada;
#[cfg(test)]
mod tests;
mod times;
mod units;
mod zero_injection;

pub use findings::{Axis, Chart, Findings, Scale, Series, Style, Table};
use published::Published;
pub use run::Effort;
use run::{Halt, Run};

use crate::scenario::Conditions;
pub use crate::scenario::experiment::Experiment;
use crate::{Feeder, Result, Watch};

impl Experiment {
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
