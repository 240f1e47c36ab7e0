//! Telling the master file from the scripts that it includes.

use std::collections::{HashMap, HashSet};

use super::disk::{Disk, folder_of};
use super::script::command_named;
use super::syntax;
use crate::files::extension;
use crate::recognise::{Format, recognise};
use crate::{Files, text};

/// What one script does, short of running it.
#[derive(Default)]
struct Outline {
    makes_circuit: bool,
    changes_circuit: bool,
    /// Each with whether it is compiled, as a whole model is.
    includes: Vec<(String, bool)>,
}

/// A `.dss` file, or a `.txt` file that begins a circuit or runs another script.
pub(crate) fn is_script(files: &dyn Files, path: &str) -> bool {
    let reads_as_script =
        |bytes: Vec<u8>| recognise(path, &text::decode(&bytes)) == Format::OpenDss;
    match extension(path).as_str() {
        "dss" => true,
        "txt" => crate::files::read(files, path).is_ok_and(reads_as_script),
        _ => false,
    }
}

/// The plausible master files among `scripts`, best first; exactly one when it is clear.
pub(crate) fn masters(files: &dyn Files, scripts: &[String]) -> Vec<String> {
    let disk = Disk::new(files);
    let mut outlines = HashMap::new();
    let mut included_by: HashMap<String, Vec<(String, bool)>> = HashMap::new();
    let mut unread = scripts.to_vec();
    while let Some(path) = unread.pop() {
        if outlines.contains_key(&path) {
            continue;
        }
        let outline = outline(files, &disk, &path);
        for (part, compiled) in &outline.includes {
            included_by.entry(part.clone()).or_default().push((path.clone(), *compiled));
            unread.push(part.clone());
        }
        outlines.insert(path, outline);
    }
    let parents = |path: &String| included_by.get(path).into_iter().flatten();

    let mut whole = HashSet::new();
    let mut reached: Vec<_> =
        outlines.keys().filter(|&path| outlines[path].makes_circuit).collect();
    while let Some(path) = reached.pop() {
        if whole.insert(path) {
            reached.extend(parents(path).map(|(parent, _)| parent));
        }
    }
    // A script that only runs one other and shows its results is no model of its own.
    let only_runs = |path: &String| {
        let outline = &outlines[path];
        !outline.makes_circuit && !outline.changes_circuit && outline.includes.len() == 1
    };
    let named_master = |path: &str| {
        path.rsplit('/').next().is_some_and(|name| name.to_lowercase().contains("master"))
    };
    let stands_alone = |path: &String| {
        named_master(path) || parents(path).all(|(parent, compiled)| *compiled || only_runs(parent))
    };
    let mut found: Vec<_> = scripts.iter().filter(|path| whole.contains(path)).cloned().collect();
    if found.iter().any(|path| stands_alone(path) && !only_runs(path)) {
        found.retain(|path| stands_alone(path) && !only_runs(path));
    } else if found.is_empty() {
        found = scripts.to_vec();
    }
    found.sort_by_key(|path| (!named_master(path), path.matches('/').count(), path.len()));
    found
}

fn outline(files: &dyn Files, disk: &Disk, path: &str) -> Outline {
    let mut outline = Outline::default();
    let script = text::decode(&files.read(path).unwrap_or_default());
    disk.folder.replace(folder_of(path));
    for (_, line) in syntax::lines(&script) {
        let mut parameters = syntax::parameters(line);
        let Some(first) = parameters.next() else { continue };
        let operand = parameters.next().map_or("", |operand| operand.text);
        let class = operand.split('.').next().unwrap_or_default().to_lowercase();
        match command_named(first.text).filter(|_| first.name.is_empty()) {
            Some(command @ ("redirect" | "compile")) => {
                let part = disk.open(operand).map(|(part, _)| (part, command == "compile"));
                outline.includes.extend(part);
            }
            Some("new") if class == "circuit" => outline.makes_circuit = true,
            Some("new") if class == "monitor" || class == "energymeter" => {}
            None | Some("new" | "edit" | "batchedit" | "open" | "close" | "enable" | "disable") => {
                outline.changes_circuit = true;
            }
            Some("set") => outline.changes_circuit |= line.to_lowercase().contains("mult"),
            Some(_) => {}
        }
    }
    outline
}
