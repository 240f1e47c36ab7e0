//! Coordinates from a file beside a feeder, and what kind of coordinates a feeder has.

mod table;

use pmuplan_grid::{Error, Feeder};

use crate::files::{self, Files};
use crate::folder::MAX_TABLES;
use crate::query::{Halt, OpenOptions, Query, Reading, Topic};
use table::Table;

/// The answer that declines an offer.
const NONE: &str = "none";
const EXTENSIONS: [&str; 6] = ["csv", "tsv", "txt", "dat", "dss", "xy"];
/// What the name of a file of coordinates tends to hold.
const HINTS: [&str; 7] = ["coord", "xy", "geo", "gis", "latlon", "position", "location"];
/// A longer file is about something else, such as a year of loads, and is not worth parsing.
const MOST_BYTES_A_BUS: usize = 500;
/// A branch is rarely longer than this many degrees, and rarely shorter in any other unit.
const USUAL_BRANCH_DEGREES: f64 = 0.1;

/// Takes the coordinates from the file that the user names, or offers one that lies beside `path`.
pub(crate) fn add(
    feeder: &mut Feeder,
    files: &dyn Files,
    path: &str,
    options: &OpenOptions,
) -> Reading<()> {
    match options.get(Topic::Coordinates) {
        Some(NONE) => {}
        Some(name) if !name.is_empty() => take(feeder, files, path, name)?,
        _ if feeder.buses.iter().any(|bus| bus.position.is_some()) => {}
        answer => {
            let found = beside(feeder, files, path);
            if let Some((name, count)) = found.first() {
                let fact = format!(
                    "{name} holds coordinates for {count} of the {} buses, but {} does not name it.",
                    feeder.buses.len(),
                    feeder.name
                );
                if answer.is_some() {
                    let prompt = format!("{fact} Which coordinates should the map use?");
                    let choices =
                        found.into_iter().map(|file| file.0).chain([NONE.into()]).collect();
                    return Err(Halt::Ask(Query {
                        choices,
                        ..Query::new(Topic::Coordinates, prompt)
                    }));
                }
                feeder.warnings.push(format!("{fact} To use it, name it with --coordinates."));
            }
        }
    }
    forget_placeholders(feeder);
    feeder.is_geographic =
        may_be_degrees(feeder) && (feeder.is_geographic || looks_geographic(feeder));
    Ok(())
}

fn take(feeder: &mut Feeder, files: &dyn Files, path: &str, name: &str) -> Reading<()> {
    let own = files::beside(path, name);
    let bytes = files::read(files, &own).or_else(|_| files::read(files, name))?;
    let table = Table::read(name, &bytes, feeder)?;
    if table.positions.is_empty() {
        let cause = "no line of it holds a bus of this feeder and then two coordinates";
        return Err(Error::in_file(name, cause).into());
    }
    for (at, bus) in feeder.buses.iter_mut().enumerate() {
        bus.position = table.positions.get(&at).copied();
    }
    feeder.is_geographic = table.is_geographic;
    Ok(())
}

/// The files that fit, each with how many buses it places, the fullest first.
fn beside(feeder: &Feeder, files: &dyn Files, path: &str) -> Vec<(String, usize)> {
    let is_hinted = |name: &str| HINTS.iter().any(|hint| name.to_lowercase().contains(hint));
    let mut names = files.list(&files::beside(path, ""));
    // Beside anything but a script, a bus and two numbers are more likely its load.
    names.retain(|name| {
        EXTENSIONS.contains(&&*files::extension(name))
            && name != files::file_name(path)
            && (feeder.three_phase || is_hinted(name))
    });
    names.sort_by_cached_key(|name| (!is_hinted(name), name.clone()));
    let fitting = names.into_iter().take(MAX_TABLES).filter_map(|name| {
        let bytes = files::read(files, &files::beside(path, &name)).ok();
        let bytes = bytes.filter(|bytes| bytes.len() <= MOST_BYTES_A_BUS * feeder.buses.len())?;
        let table = Table::read(&name, &bytes, feeder).ok()?;
        table.fits.then_some((name, table.positions.len()))
    });
    let mut found: Vec<_> = fitting.collect();
    found.sort_by_key(|file| usize::MAX - file.1);
    found
}

/// Exports write 0, 0 for a bus whose place is unknown. Far from all others, it is not a place.
fn forget_placeholders(feeder: &mut Feeder) {
    let others = || feeder.buses.iter().filter_map(|bus| bus.position).filter(|at| *at != [0.0; 2]);
    let low = [0, 1].map(|i| others().map(|at| at[i]).fold(f64::MAX, f64::min));
    let high = [0, 1].map(|i| others().map(|at| at[i]).fold(f64::MIN, f64::max));
    let size = (high[0] - low[0]).hypot(high[1] - low[1]);
    let [east, north] = [0, 1].map(|i| low[i].max(-high[i]).max(0.0));
    if size > 0.0 && east.hypot(north) > 10.0 * size {
        for bus in &mut feeder.buses {
            bus.position.take_if(|at| *at == [0.0; 2]);
        }
    }
}

fn may_be_degrees(feeder: &Feeder) -> bool {
    let mut positions = feeder.buses.iter().filter_map(|bus| bus.position).peekable();
    positions.peek().is_some() && positions.all(|[x, y]| x.abs() <= 180.0 && y.abs() <= 90.0)
}

/// A drawing's own small numbers lie about the origin, where there is only sea, or far apart.
fn looks_geographic(feeder: &Feeder) -> bool {
    let position = |bus: usize| feeder.buses.get(bus)?.position;
    let lengths = feeder.branches.iter().filter_map(|branch| {
        let [from, to] = [branch.terminals.first()?, branch.terminals.last()?];
        let (from, to) = (position(from.bus.0)?, position(to.bus.0)?);
        Some((to[0] - from[0]).hypot(to[1] - from[1])).filter(|&length| length > 0.0)
    });
    let (short, long): (Vec<f64>, _) = lengths.partition(|&length| length < USUAL_BRANCH_DEGREES);
    let mut positions = feeder.buses.iter().filter_map(|bus| bus.position);
    short.len() > long.len() && positions.all(|[x, y]| x.abs().max(y.abs()) > 2.0)
}
