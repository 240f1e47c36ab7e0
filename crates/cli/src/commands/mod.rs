//! The commands. Each has a module, with its flags and the table that it prints.

mod devices;
mod estimator;
mod evaluate;
mod experiments;
mod explain;
mod export;
mod feeders;
mod flow;
mod mark;
mod observe;
mod place;
mod sweep;

use anyhow::Result;
use clap::Subcommand;

use crate::output::Output;
use crate::setting::Setting;

// Building the flags of every command would take a tenth of a small proof's time.
#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// The solved voltages, and what was understood of the feeder
    Flow(Setting),
    /// The accuracy of a given placement
    Evaluate(evaluate::Flags),
    /// The best placement
    Place(place::Flags),
    /// The best placement for each number of units
    Sweep(sweep::Flags),
    /// The worth of each unit and each free site, the worst error pattern, and a roll-out
    Explain(explain::Flags),
    /// The fewest units from which every voltage can be computed, or what given units see
    Observe(observe::Flags),
    /// The estimator's errors on random loads and readings, beside the predicted ones
    Simulate(estimator::SimulateFlags),
    /// The voltages that a table of readings points to, with their deviations
    Estimate(estimator::EstimateFlags),
    /// The problem in the Conic Benchmark Format, for other solvers
    Export(export::Flags),
    /// The paper's experiments, on one of its studies or on any feeder
    Experiment(experiments::ExperimentFlags),
    /// A page of Markdown that sets each of the paper's tables beside ours
    Paper(experiments::PaperFlags),
    /// A table of the links that students have handed in, scored afresh
    Mark(mark::Flags),
    /// List the built-in feeders and studies
    Feeders,
    /// List the catalogue of devices
    Devices,
}

impl Command {
    pub fn run(&self, output: Output) -> Result<()> {
        match self {
            Self::Flow(setting) => flow::run(setting, output),
            Self::Evaluate(flags) => evaluate::run(flags, output),
            Self::Place(flags) => place::run(flags, output),
            Self::Sweep(flags) => sweep::run(flags, output),
            Self::Explain(flags) => explain::run(flags, output),
            Self::Observe(flags) => observe::run(flags, output),
            Self::Simulate(flags) => estimator::simulate(flags, output),
            Self::Estimate(flags) => estimator::estimate(flags, output),
            Self::Export(flags) => export::run(flags, output),
            Self::Experiment(flags) => experiments::experiment(flags, output),
            Self::Paper(flags) => experiments::paper(flags, output),
            Self::Mark(flags) => mark::run(flags, output),
            Self::Feeders => feeders::run(output),
            Self::Devices => devices::run(output),
        }
    }
}
