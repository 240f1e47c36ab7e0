//! A table of a bus and two coordinates on each line, with or without headings.

use std::cmp::Reverse;
use std::collections::HashMap;

use pmuplan_grid::{Feeder, Result};

use crate::sheet::{Cell, Row, Sheet};
use crate::table::{delimited, numbers};
use crate::text;

const EAST: [&str; 7] = ["x", "east", "easting", "lon", "lng", "long", "longitude"];
const NORTH: [&str; 5] = ["y", "north", "northing", "lat", "latitude"];
/// The headings are within this many rows of the top.
const MOST_TITLE_ROWS: usize = 20;

/// What a file of coordinates gives a feeder.
pub(super) struct Table {
    /// By a bus's place in the feeder.
    pub positions: HashMap<usize, [f64; 2]>,
    /// Most of its rows are about the feeder's buses.
    pub fits: bool,
    /// Its headings say so.
    pub is_geographic: bool,
}

impl Table {
    pub fn read(path: &str, bytes: &[u8], feeder: &Feeder) -> Result<Self> {
        let sheet = delimited::sheet(path, &without_comments(&text::decode(bytes)))?;
        let buses = || feeder.buses.iter().enumerate();
        let labels = buses().map(|(at, bus)| (bus.label.to_lowercase(), at));
        let names = buses().map(|(at, bus)| (bus.name.to_lowercase(), at));
        let places: HashMap<_, _> = labels.chain(names).filter(|pair| !pair.0.is_empty()).collect();
        let bus_in = |row: &Row, column| {
            places.get(&row.text(column).trim_matches(['"', '\'']).to_lowercase()).copied()
        };

        let mut rows: Vec<Row> = sheet.rows.iter().map(with_mixed_delimiters_split).collect();
        let mut top = rows.iter().take(MOST_TITLE_ROWS).enumerate();
        let headed = top.find_map(|(at, row)| Some((at, [axis(row, &EAST)?, axis(row, &NORTH)?])));
        let headings = headed.and_then(|(at, _)| rows.drain(..=at).next_back());
        let axes = headed.map_or([1, 2], |(_, axes)| axes);
        let bus_column = headings.as_ref().map_or(0, |headings| {
            let merit = |&column: &usize| {
                let count = rows.iter().filter_map(|row| bus_in(row, column)).count();
                let is_named = words(headings.text(column)).any(|word| word.contains("bus"));
                (count > 0 && is_named, count, Reverse(column))
            };
            let others = (0..headings.cells.len()).filter(|column| !axes.contains(column));
            others.max_by_key(merit).unwrap_or(0)
        });

        let own = rows.iter().filter_map(|row| Some((bus_in(row, bus_column)?, row)));
        let own: Vec<_> = own.filter(|(_, row)| !axes.iter().all(|&at| row.is_blank(at))).collect();
        if let Some((_, row)) = own.iter().find(|own| headings.is_none() && own.1.width() > 3) {
            let cause = "it has more than a bus and two coordinates; head the columns bus, x and y";
            return Err(sheet.fault(row, cause));
        }
        let mark = decimal_mark(own.iter().flat_map(|(_, row)| axes.map(|at| row.text(at))));
        let position = |&(bus, row): &(usize, &Row)| {
            let [east, north] = axes.map(|at| coordinate(&sheet, row, at, mark));
            Ok((bus, [east?, north?]))
        };
        let is_latitude = |row: &Row| words(row.text(axes[1])).any(|word| word.starts_with("lat"));
        Ok(Self {
            positions: own.iter().map(position).collect::<Result<_>>()?,
            fits: own.len() > 1 && 2 * own.len() > rows.len(),
            is_geographic: headings.as_ref().is_some_and(is_latitude),
        })
    }
}

/// Those of OpenDSS. A line that is all comment may hold the headings, so it loses only its mark.
fn without_comments(text: &str) -> String {
    let bare = |line: &str| {
        let start = line.trim_start_matches(['!', '/', '#', '%']);
        let is_heading = !start.contains(|c: char| c.is_ascii_digit());
        let line = if is_heading { start } else { line };
        line.split('!').next().and_then(|rest| rest.split("//").next()).unwrap_or("").to_owned()
    };
    text.lines().map(bare).collect::<Vec<_>>().join("\n")
}

/// OpenDSS takes spaces, tabs and commas alike, so one file may have them all.
fn with_mixed_delimiters_split(row: &Row) -> Row {
    let is_unsplit = row.cells.len() == 1 || row.text(0).ends_with(',');
    if !is_unsplit {
        return row.clone();
    }
    let text = row.joined();
    let parts = text.split([' ', '\t', ',', ';']).filter(|part| !part.is_empty());
    Row { line: row.line, cells: parts.map(Cell::new).collect() }
}

fn words(heading: &str) -> impl Iterator<Item = String> {
    heading.split(|c: char| !c.is_alphanumeric()).map(str::to_lowercase)
}

/// The column that has one of these words for a heading, as in `X (ft)` or `XCoord`.
fn axis(row: &Row, names: &[&str]) -> Option<usize> {
    let is_name = |word: String| names.contains(&word.trim_end_matches("coord"));
    row.cells.iter().position(|cell| words(&cell.text).any(is_name))
}

/// 0 for a point and 1 for a comma, if some number can be read only with that.
fn decimal_mark<'a>(mut cells: impl Iterator<Item = &'a str>) -> Option<usize> {
    cells.find_map(|text| match numbers::readings(text) {
        [Some(_), None] => Some(0),
        [None, Some(_)] => Some(1),
        _ => None,
    })
}

fn coordinate(sheet: &Sheet, row: &Row, column: usize, mark: Option<usize>) -> Result<f64> {
    let text = row.text(column);
    let both = numbers::readings(text);
    // Where the comma is the decimal mark, spreadsheets separate cells with semicolons.
    let is_plain = both[0] == both[1] || text.contains('.') && sheet.delimiter != Some(b';');
    let cause = match mark.or(is_plain.then_some(0)) {
        Some(mark) if let Some(number) = both[mark] => return Ok(number),
        _ if text.is_empty() => "a coordinate is missing".into(),
        Some(_) => format!("'{text:.40}' is not a coordinate"),
        None => {
            format!("'{text:.40}' can be read two ways; write it with no separator of thousands")
        }
    };
    Err(sheet.fault(row, cause))
}
