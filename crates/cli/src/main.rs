//! The command line: arguments in, tables and JSON out.

mod commands;
mod flags;
mod input;
mod lists;
mod order;
mod output;
mod progress;
mod setting;
mod tables;

use std::process::ExitCode;

use clap::Parser;

use crate::commands::Command;
use crate::output::Output;

/// Reading and setting up a feeder make millions of small allocations.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Where to put micro-PMUs on a distribution feeder, with a proof that no placement is better.
#[derive(Parser)]
#[command(name = "pmuplan", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON value, and nothing else, on standard output
    #[arg(long, global = true, help_heading = "Output")]
    json: bool,
}

fn main() -> ExitCode {
    let Arguments { command, json } = Arguments::parse();
    match command.run(Output { json }) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            output::note(format_args!("error: {error:#}"));
            ExitCode::from(2)
        }
    }
}
