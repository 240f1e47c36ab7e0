//! The command `mark`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use pmuplan_engine::marking::{Mark, mark, to_csv};

use crate::output::{Output, write_file};
use crate::progress;
use crate::tables::{columns, figure};

#[derive(Args)]
pub struct Flags {
    /// A text file that holds the links, among any other text
    links: PathBuf,
    /// Seconds for the search that each question's answers are set beside
    #[arg(long, value_name = "S", default_value_t = 60.0)]
    time_limit: f64,
    /// Also write the table for a spreadsheet
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    csv: Option<PathBuf>,
}

pub fn run(flags: &Flags, output: Output) -> Result<()> {
    anyhow::ensure!(flags.time_limit >= 0.0, "--time-limit must be 0 s or more");
    let name = flags.links.display();
    let bytes = std::fs::read(&flags.links).with_context(|| format!("{name}: cannot read it"))?;
    // Links are ASCII, so without its zeros a file in UTF-16 holds them too.
    let text = String::from_utf8_lossy(&bytes).replace('\0', "");
    let marks = mark(&text, flags.time_limit, &mut progress::watch(), &mut |_| {})
        .with_context(|| name.to_string())?;
    output.show(&marks, |marks| table(marks))?;
    flags.csv.iter().try_for_each(|path| write_file(path, &to_csv(&marks)))
}

fn table(marks: &[Mark]) -> String {
    let row = |mark: &Mark| {
        let best = if mark.is_proven { "the optimum" } else { "the best found" };
        let result = match (&mark.fault, mark.ratio()) {
            (Some(fault), _) => format!("Not scored: {fault}"),
            (None, Some(ratio)) => format!("{ratio:.3} times {best}"),
            (None, None) => String::new(),
        };
        [
            mark.student.replace('\n', " "),
            mark.question.map(|number| number.to_string()).unwrap_or_default(),
            mark.question.map_or("", |_| if mark.optimum_shown { "yes" } else { "no" }).into(),
            mark.score.map(|score| format!("{} {}", figure(score), mark.unit)).unwrap_or_default(),
            result,
        ]
    };
    columns(["Student", "Question", "Saw the optimum", "Score", "Result"], marks.iter().map(row))
}
