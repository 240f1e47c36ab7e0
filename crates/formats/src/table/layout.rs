//! Finds the tables on a sheet: their headings, and the rows below them.

use std::borrow::Cow;

use pmuplan_grid::Result;

use super::headings::{Heading, Role, in_context};
use super::numbers::looks_numeric;
use super::titles::states_a_base;
use super::{halves, unlabelled};
use crate::sheet::{Cell, Row, Sheet};

/// Rows that might be headings are costly to test, so a sheet of mere text is given up on.
const MAX_TEXT_ROWS: usize = 500;

#[derive(Clone)]
pub(super) struct Table<'a> {
    pub sheet: &'a Sheet,
    pub headings: Vec<Heading>,
    pub rows: Cow<'a, [Row]>,
    /// It is the table of lines, whatever its headings say.
    pub holds_lines: bool,
}

impl Table<'_> {
    pub fn columns(&self, role: Role) -> Vec<usize> {
        (0..self.headings.len()).filter(|&at| self.headings[at].role == Some(role)).collect()
    }

    pub fn has_lines(&self) -> bool {
        self.holds_lines || are_lines(&self.headings)
    }

    pub fn is_of_loads(&self) -> bool {
        !self.has_lines() && are_loads(&self.headings)
    }

    /// It has only generators or capacitors, which come on top of the loads.
    pub fn is_supplement(&self) -> bool {
        let has_any = |roles: &[Role]| roles.iter().any(|&role| has(&self.headings, role));
        !self.has_lines()
            && has_any(&[Role::Bus])
            && has_any(&[Role::ActiveGeneration, Role::Capacitor])
            && !self.has_loads()
            && !has_any(&[Role::Reactive])
    }

    pub fn has_loads(&self) -> bool {
        let roles = [Role::Active, Role::Apparent, Role::PhaseActive];
        roles.into_iter().any(|role| has(&self.headings, role))
    }

    /// What the user chooses a column by.
    pub fn label(&self, column: usize) -> String {
        let text = &self.headings[column].text;
        let is_unique = self.headings.iter().filter(|other| other.text == *text).count() == 1;
        if is_unique && !text.is_empty() { text.clone() } else { format!("column {}", column + 1) }
    }

    /// Whether a row is a caption, a repeated header or a total, given the columns of buses.
    pub fn is_aside(&self, row: &Row, buses: [usize; 2]) -> bool {
        let is_sum = |text: &str| {
            let first = text.split([' ', ':']).next().unwrap_or_default();
            let first = if text.eq_ignore_ascii_case("grand total") { "total" } else { first };
            ["total", "totals", "subtotal", "sum"]
                .iter()
                .any(|word| word.eq_ignore_ascii_case(first))
        };
        let is_vacant = |&column: &usize| row.text(column).is_empty() || is_sum(row.text(column));
        let is_total = row.filled().any(is_sum) && buses.iter().all(is_vacant);
        let is_repeat = |(cell, heading): (&Cell, &Heading)| heading.text.contains(&cell.text);
        let is_caption = row.filled().count() == 1
            || self.sheet.delimiter == Some(b' ')
            || row.cells.iter().zip(&self.headings).all(is_repeat);
        let is_note =
            row.filled().next().and_then(|text| text.split_once(':')).is_some_and(|(word, _)| {
                ["source", "note", "notes"].contains(&word.to_lowercase().as_str())
            });
        is_total
            || is_caption && !row.filled().any(looks_numeric)
            || row.filled().count() < 4 && (is_note || states_a_base(row))
    }

    /// Refuses a row whose cells have slipped against the headings.
    pub fn check_width(&self, row: &Row) -> Result<()> {
        let (cells, headings) = (row.cells.len(), self.headings.len());
        let overflows = row.cells.iter().skip(headings).any(|cell| !cell.text.is_empty());
        let hint = match self.sheet.delimiter {
            Some(b' ') if cells != headings => "put tabs or commas between the columns",
            Some(b',') if overflows => "with decimal commas, put semicolons between the columns",
            Some(_) if overflows => "give every column a heading",
            _ => return Ok(()),
        };
        Err(self.sheet.fault(row, format!("{cells} cells under {headings} headings; {hint}")))
    }
}

fn has(headings: &[Heading], role: Role) -> bool {
    headings.iter().any(|heading| heading.role == Some(role))
}

fn are_lines(headings: &[Heading]) -> bool {
    let roles = [Role::From, Role::To, Role::Resistance, Role::Reactance];
    roles.into_iter().filter(|&role| has(headings, role)).count() >= 2
}

fn are_loads(headings: &[Heading]) -> bool {
    let roles = [
        Role::Bus,
        Role::Active,
        Role::Reactive,
        Role::Apparent,
        Role::ActiveGeneration,
        Role::Capacitor,
        Role::PhaseActive,
    ];
    roles.into_iter().filter(|&role| has(headings, role)).count() >= 2
}

pub(super) fn is_units(row: &Row) -> bool {
    row.filled().map(Heading::parse).all(|one| one.key.is_empty() && !one.unit.is_empty())
}

pub(super) fn is_text(row: &Row) -> bool {
    row.filled().count() >= 2 && !row.filled().any(looks_numeric)
}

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
