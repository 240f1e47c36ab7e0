//! The command `feeders`.

use anyhow::Result;
use pmuplan_engine::builtin::{ENTRIES, TRANSMISSION};
use serde_json::json;

use crate::output::Output;
use crate::tables::columns;

pub fn run(output: Output) -> Result<()> {
    let entries = || ENTRIES.iter().chain(TRANSMISSION);
    let listed: Vec<_> =
        entries().map(|entry| json!({"name": entry.name, "title": entry.title})).collect();
    let rows = entries().map(|entry| [entry.name.into(), entry.title.into()]);
    output.show(&listed, |_| columns(["Name", "Feeder"], rows))
}
