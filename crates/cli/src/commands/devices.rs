//! The command `devices`.

use anyhow::Result;
use pmuplan_engine::scenario::{Conditions, Device};

use crate::output::Output;
use crate::tables::columns;

pub fn run(output: Output) -> Result<()> {
    let row = |device: &Device| [device.name.clone(), device.describe(), device.to_string()];
    output.show(&Conditions::default().catalogue(), |devices| {
        columns(["Name", "What it is", "As --define takes it"], devices.iter().map(row))
    })
}
