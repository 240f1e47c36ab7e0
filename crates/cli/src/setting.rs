//! From the flags that every command shares to a scenario and its study.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Result, bail};
use clap::Args;
use pmuplan_engine::Study;
use pmuplan_engine::reports::Outcome;
use pmuplan_engine::scenario::Scenario;

use crate::flags::{ConditionFlags, GoalFlags};
use crate::input::Input;
use crate::output::{self, warn};
use crate::progress;

// What every command starts from.
#[derive(Args)]
pub struct Setting {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    conditions: ConditionFlags,
    /// Also write the scenario, for the page or a later command
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    save: Option<PathBuf>,
}

impl Setting {
    pub fn scenario(&self) -> Result<Scenario> {
        self.conditions.applied(self.input.open()?.scenario)
    }

    /// For a command that needs a goal. A saved scenario or a study has one; a bare feeder has none.
    pub fn posing(&self, flags: &GoalFlags) -> Result<Scenario> {
        let mut found = self.input.open()?;
        match flags.goal().or(self.conditions.goal()) {
            Some(goal) => found.scenario.question.goal = goal,
            None if found.has_question => {}
            None => bail!(
                "say what to look for, with --pmus K, --budget B, --target E or --within LIMITS"
            ),
        }
        self.conditions.applied(found.scenario)
    }

    /// Called after the result is shown, so that a file that cannot be written loses nothing.
    pub fn save(&self, scenario: &Scenario) -> Result<()> {
        self.save.as_ref().map_or(Ok(()), |path| output::write_file(path, &scenario.to_json()))
    }
}

pub fn study(scenario: &Scenario) -> Result<Study> {
    let study = Study::new(&*scenario.load_feeder()?, &scenario.conditions)?;
    warn(study.warnings());
    warn(&study.warnings_on(&scenario.question, scenario.placement.as_deref().unwrap_or_default()));
    Ok(study)
}

/// For a command that looks at one operating point.
pub fn warn_of_states(scenario: &Scenario) {
    if !scenario.conditions.states.is_empty() {
        warn(&["This is the normal state alone; change it with --open, --close or --hour.".into()]);
    }
}

/// The time limit, and the time reported, count from `started`.
pub fn search(study: &Study, scenario: &Scenario, started: Instant) -> Result<Outcome> {
    let (mut settings, set_up_s) = (scenario.search, started.elapsed().as_secs_f64());
    if settings.time_limit_s > 0.0 {
        settings.time_limit_s = (settings.time_limit_s - set_up_s).max(0.0);
    }
    let mut outcome = study.place(&scenario.question, &settings, &mut progress::watch())?;
    outcome.seconds += set_up_s;
    Ok(outcome)
}
