//! The command line: arguments in, tables and JSON out.

mod arguments;
mod commands;
mod estimator;
mod experiments;
mod export;
mod input;
mod output;
mod progress;
mod tables;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    match commands::run(arguments::Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            output::note(format_args!("error: {error:#}"));
            ExitCode::from(2)
        }
    }
}
