//! The command `feeders`.

use anyhow::Result;
use pmuplan_engine::builtin::ENTRIES;
use serde_json::json;

use crate::output::Output;
use crate::tables::columns;

pub fn run(output: Output) -> Result<()> {
    let listed: Vec<_> =
        ENTRIES.iter().map(|entry| json!({"name": entry.name, "title": entry.title})).collect();
    let rows = ENTRIES.iter().map(|entry| [entry.name.into(), entry.title.into()]);
    output.show(&listed, |_| columns(["Name", "Feeder"], rows))
}
