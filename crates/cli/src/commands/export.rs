//! The command `export`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use serde::Serialize;

use crate::flags::{GoalFlags, SearchFlags};
use crate::output::{self, Output};
use crate::setting::{Setting, study};

#[derive(Args)]
#[command(mut_arg("gap", |flag| flag.hide(true)), mut_arg("time_limit", |flag| flag.hide(true)))]
pub struct Flags {
    #[command(flatten)]
    goal: GoalFlags,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    setting: Setting,
    /// Write the problem here, in place of standard output
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
enum Exported {
    Cbf(String),
    File(String),
}

pub fn run(flags: &Flags, output: Output) -> Result<()> {
    let mut scenario = flags.setting.posing(&flags.goal)?;
    flags.search.apply(&mut scenario);
    let text = study(&scenario)?.export(&scenario.question)?;
    let exported = match &flags.output {
        Some(path) => {
            output::write_file(path, &text)?;
            Exported::File(path.display().to_string())
        }
        None => Exported::Cbf(text),
    };
    output.show(&exported, |exported| match exported {
        Exported::Cbf(text) => text.clone(),
        Exported::File(path) => format!("Wrote {path}"),
    })?;
    flags.setting.save(&scenario)
}
