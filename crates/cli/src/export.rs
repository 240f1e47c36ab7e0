//! The command `export`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use serde::Serialize;

use crate::arguments::{GoalFlags, SearchFlags, Setting};
use crate::commands::{ask, study};
use crate::output::{self, Output};

#[derive(Args)]
#[command(mut_arg("gap", |flag| flag.hide(true)), mut_arg("time_limit", |flag| flag.hide(true)))]
pub struct ExportFlags {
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

pub fn export(flags: &ExportFlags, output: Output) -> Result<()> {
    let mut scenario = flags.setting.asking(&flags.search)?;
    ask(&flags.goal, &flags.setting, &mut scenario)?;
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
