//! Finds the feeder among the files of a folder.

use pmuplan_grid::{Error, Result};

use super::files::{self, Files, MAX_FILES, extension, join, tidy};
use super::query::{OpenOptions, Reading, Topic};
use super::recognise::{Format, recognise};
use super::tabular::{is_matlab, is_table, sheets};
use super::text::decode;
use super::{foreign, matpower, opendss, table};

/// How many files of a folder are searched for tables.
pub(super) const MAX_TABLES: usize = 50;
const MAX_DEPTH: usize = 12;

/// The path to open, and every path in the folder.
pub(super) fn choose(
    files: &dyn Files,
    folder: &str,
    options: &OpenOptions,
) -> Reading<(String, Vec<String>)> {
    let shown = if folder.is_empty() { "the files" } else { folder };
    let mut paths = Vec::new();
    walk(files, folder, 0, &mut paths, &mut 0)?;
    paths.sort();
    let prefix = join(folder, "");
    let named = options.get(Topic::File).map(|name| join(folder, name));
    let named = named
        .map(|named| tidy(&named))
        .and_then(|named| paths.iter().find(|path| tidy(path) == named));
    let mut candidates = match (named, &paths[..]) {
        (Some(path), _) => vec![path.clone()],
        (None, [only]) => vec![only.clone()],
        (None, _) => feeders(files, &paths),
    };
    let chosen = match candidates.len() {
        0 if let Some((path, advice)) = paths.iter().find_map(|path| advice(files, path)) => {
            return Err(Error::in_file(path, advice).into());
        }
        0 => {
            let cause =
                "found no MATPOWER case, OpenDSS circuit, pandapower network, table or scenario";
            return Err(Error::in_file(shown, cause).into());
        }
        1 => 0,
        _ => {
            let names = candidates.iter().map(|path| path.strip_prefix(&prefix).unwrap_or(path));
            options.choose(
                Topic::File,
                "Which file holds the feeder?",
                &names.collect::<Vec<_>>(),
            )?
        }
    };
    Ok((candidates.swap_remove(chosen), paths))
}

/// For a file in a format that is known but not read.
fn advice<'a>(files: &dyn Files, path: &'a str) -> Option<(&'a str, &'static str)> {
    let is_xml = extension(path) == "xml";
    let by_content = || foreign::text(&decode(&is_xml.then(|| files.read(path))?.ok()?));
    Some((path, foreign::by_name(path).or_else(by_content)?))
}

fn walk(
    files: &dyn Files,
    folder: &str,
    depth: usize,
    paths: &mut Vec<String>,
    seen: &mut usize,
) -> Result<()> {
    let names = files.list(folder);
    if names.is_empty() && depth > 0 {
        paths.push(folder.to_owned());
    }
    *seen += names.len();
    if *seen > MAX_FILES || depth > MAX_DEPTH {
        let cause = format!("more than {MAX_FILES} files, or folders over {MAX_DEPTH} deep");
        return Err(Error::in_file(folder, cause));
    }
    // Hidden files, and what macOS and Excel leave beside the real ones.
    let is_litter =
        |name: &str| name.starts_with('.') || name.starts_with("~$") || name == "__MACOSX";
    let mut wanted = names.iter().filter(|name| !is_litter(name));
    wanted.try_for_each(|name| walk(files, &join(folder, name), depth + 1, paths, seen))
}

fn feeders(files: &dyn Files, paths: &[String]) -> Vec<String> {
    let holds_feeder = |path: &&String| match extension(path).as_str() {
        "m" | "json" => files::read(files, path).is_ok_and(|bytes| {
            let text = decode(&bytes);
            match recognise(path, &text) {
                Format::Matpower => {
                    ["baseMVA", "loadcase", "mpc.bus"].iter().any(|word| text.contains(word))
                }
                format => matches!(format, Format::Pandapower | Format::Scenario),
            }
        }),
        "mat" => files::read(files, path).is_ok_and(|bytes| matpower::is_saved_case(&bytes)),
        _ => false,
    };
    let scripts: Vec<_> =
        paths.iter().filter(|path| opendss::is_script(files, path)).cloned().collect();
    let mut found = opendss::masters(files, &scripts);
    found.extend(paths.iter().filter(holds_feeder).cloned());
    let tables = || paths.iter().filter(|path| is_table(path));
    let has_lines =
        |path: &&String| sheets(files, path).is_ok_and(|all| all.iter().any(table::has_lines));
    // Beside a script, tables are its load shapes, coordinates and reports.
    if scripts.is_empty() {
        found.extend(tables().take(MAX_TABLES).filter(has_lines).cloned());
    }
    if found.is_empty() {
        // Opening one of these gives a query or a message that says what is wrong with it.
        let may_be = |path: &&String| {
            is_table(path) || is_matlab(path) || ["zip", "json"].contains(&&*extension(path))
        };
        found.extend(paths.iter().filter(may_be).cloned());
        // A table that is too narrow for lines may hold the loads.
        let is_narrow = |path: &&String| {
            (is_table(path) || is_matlab(path))
                && sheets(files, path)
                    .is_ok_and(|all| !all.is_empty() && !all.iter().any(table::may_have_lines))
        };
        let narrow: Vec<_> = found.iter().take(MAX_TABLES).filter(is_narrow).cloned().collect();
        if narrow.len() < found.len() {
            found.retain(|path| !narrow.contains(path));
        }
    }
    found
}
