//! OpenDSS scripts must solve to OpenDSS's own voltages, or be refused with the cause.

mod faults;
mod fuzz;
mod hours;
mod inverters;
mod opening;
mod switching;
mod voltages;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use pmuplan_engine::formats::{MemoryFiles, OpenOptions, Opened, open};
use pmuplan_engine::reports::Flow;
use pmuplan_engine::scenario::Conditions;
use pmuplan_engine::{Feeder, Result, survey};

const SMALL: &str = "New Circuit.small basekv=11 bus1=sub
New Line.main bus1=sub bus2=end length=2
New Load.mill bus1=end kv=11 kw=800
";

/// Each holds `master.dss`, the `expected.json` that `record.py` writes, and perhaps an hour in
/// `conditions.json`.
fn cases() -> Vec<PathBuf> {
    folders_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/opendss/cases"))
}

fn conditions_of(case: &Path) -> Conditions {
    let json = std::fs::read(case.join("conditions.json"));
    json.map_or_else(|_| Conditions::default(), |json| serde_json::from_slice(&json).unwrap())
}

fn folders_in(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten();
    let mut folders: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    folders.sort();
    folders
}

/// Every file under `folder`, by its path from there.
fn contents(folder: &Path) -> Vec<(String, Vec<u8>)> {
    let below = |path: PathBuf| {
        let name = path.file_name().unwrap().to_str().unwrap().to_owned();
        match std::fs::read(&path) {
            Ok(bytes) => vec![(name, bytes)],
            Err(_) => contents(&path)
                .into_iter()
                .map(|(rest, bytes)| (format!("{name}/{rest}"), bytes))
                .collect(),
        }
    };
    folders_in(folder).into_iter().flat_map(below).collect()
}

fn in_memory(files: &[(impl AsRef<str>, impl AsRef<[u8]>)]) -> MemoryFiles {
    let mut memory = MemoryFiles::default();
    files.iter().for_each(|(path, bytes)| memory.insert(path.as_ref(), bytes.as_ref()));
    memory
}

fn solve_under(files: &MemoryFiles, master: &str, conditions: &Conditions) -> Result<Flow> {
    Ok(survey(&*feeder_of(files, master)?, conditions)?.1)
}

fn feeder_of(files: &MemoryFiles, master: &str) -> Result<Arc<Feeder>> {
    match open(files, master, &OpenOptions::default())? {
        Opened::Feeder(feeder) => Ok(feeder.into()),
        other => panic!("no feeder: {other:?}"),
    }
}

fn solve(script: &str) -> Result<Flow> {
    solve_under(&in_memory(&[("master.dss", script)]), "master.dss", &Conditions::default())
}

fn assert_names(message: &str, parts: &[&str]) {
    assert!(parts.iter().all(|part| message.contains(part)), "{parts:?} are not all in: {message}");
}
