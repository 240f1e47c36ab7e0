//! Finds the tables on a sheet: their headings, and the rows below them.

use super::headed::{Table, are_lines, are_loads, is_text, is_units};
use super::headings::{Heading, Role, in_context};
use super::{halves, unlabelled};
use crate::sheet::{Row, Sheet};

/// Rows that might be headings are costly to test, so a sheet of mere text is given up on.
const MAX_TEXT_ROWS: usize = 500;

/// The headings with which `rows` start, if any, and how many rows they take.
fn header(rows: &[Row]) -> Option<(Vec<Heading>, usize)> {
    let is_header = |headings: &Vec<Heading>| are_lines(headings) || are_loads(headings);
    let single =
        |row: &Row| in_context(row.cells.iter().map(|cell| Heading::parse(&cell.text)).collect());
    let upper = &rows[0];
    if let Some(lower) = rows.get(1).filter(|row| is_text(row)) {
        let (above, below): (Vec<_>, Vec<_>) = (single(upper), single(lower));
        // A complete header needs nothing from the title or the groups above it.
        let stands_alone = is_header(&below) && below.iter().all(|one| !one.text.is_empty());
        if stands_alone && !is_header(&above) {
            return None;
        }
        let width = upper.cells.len().max(lower.cells.len());
        let units = rows.get(2).filter(|row| is_text(row) && is_units(row));
        let stacked = (0..width).map(|at| {
            let unit = units.map_or("", |row| row.text(at));
            Heading::stacked(upper.text(at), &format!("{} {unit}", lower.text(at)))
        });
        let stacked = in_context(stacked.collect());
        // Below a complete header, a row of text is more likely data, unless it holds units.
        let known = below.iter().filter(|one| one.role.is_some() || !one.unit.is_empty()).count();
        if is_header(&stacked) && above != below && (known >= 2 || !is_header(&above)) {
            return Some((stacked, 2 + usize::from(units.is_some())));
        }
    }
    Some(single(upper)).filter(is_header).map(|headings| (headings, 1))
}

/// Under a title such as "Generators" or "Capacitor banks", P and Q are no loads.
fn under_title(title: &str, mut headings: Vec<Heading>) -> Vec<Heading> {
    let title = title.to_lowercase();
    let idle = "data table list of units banks plants farms systems shunt distributed embedded existing csv tsv txt";
    let is_among = |list: &str, word: &str| list.split(' ').any(|entry| entry == word);
    let words = title.split(|c: char| !c.is_alphabetic());
    let words: Vec<_> = words.filter(|word| !word.is_empty() && !is_among(idle, word)).collect();
    let is_about = |list| !words.is_empty() && words.iter().all(|word| is_among(list, word));
    let generates =
        is_about("generator generators generation gen gens sgen dg dgs der pv solar wind");
    let compensates = is_about("capacitor capacitors caps");
    if !are_lines(&headings) {
        for heading in &mut headings {
            heading.role = match heading.role {
                Some(Role::Active) if generates => Some(Role::ActiveGeneration),
                Some(Role::Reactive) if generates => Some(Role::ReactiveGeneration),
                Some(Role::Apparent) if generates => None,
                Some(Role::Reactive) if compensates => Some(Role::Capacitor),
                role => role,
            };
        }
    }
    headings
}

/// Each header's headings, its first row and the row after its last.
fn headers(rows: &[Row]) -> Vec<(Vec<Heading>, usize, usize)> {
    let mut found: Vec<(Vec<Heading>, usize, usize)> = Vec::new();
    for at in (0..rows.len()).filter(|&at| is_text(&rows[at])).take(MAX_TEXT_ROWS) {
        if found.last().is_none_or(|&(.., end)| at >= end) {
            let caption = rows[..at].last().filter(|row| row.filled().count() == 1);
            let caption = caption.and_then(|row| row.filled().next()).unwrap_or_default();
            found.extend(
                header(&rows[at..])
                    .map(|(headings, height)| (under_title(caption, headings), at, at + height)),
            );
        }
    }
    // A header that is repeated, as on each printed page, continues its table.
    found.dedup_by(|later, earlier| later.0 == earlier.0);
    found
}

pub(super) fn has_header(rows: &[Row]) -> bool {
    !headers(rows).is_empty()
}

/// From the top down, whether their headings are understood or not.
pub(super) fn tables(sheet: &Sheet) -> Vec<Table<'_>> {
    let headers = headers(&sheet.rows);
    let starts: Vec<_> =
        headers.iter().map(|&(_, first, _)| first).chain([sheet.rows.len()]).collect();
    let name = sheet.name.rsplit(": ").next().unwrap_or_default();
    let mut tables = unlabelled::tables(sheet, &sheet.rows[..starts[0]]);
    // Above a header, a single row with figures is a title.
    tables.retain(|table| {
        headers.is_empty() || table.rows.iter().filter(|row| row.filled().count() >= 3).count() > 1
    });
    for ((headings, _, body), &end) in headers.into_iter().zip(&starts[1..]) {
        let rows = &sheet.rows[body..end];
        let (own, rest) =
            rows.split_at(unlabelled::next_header(rows, &headings).unwrap_or(rows.len()));
        let headings = under_title(name, headings);
        tables.push(Table { sheet, headings, rows: own.into(), holds_lines: false });
        tables.extend(unlabelled::tables(sheet, rest));
    }
    tables.into_iter().map(halves::unfolded).collect()
}
