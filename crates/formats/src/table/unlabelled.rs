//! Blocks of figures whose headings are missing or not understood.

use std::collections::HashSet;

use super::headed::{Table, is_text, is_units};
use super::headings::{Heading, in_context};
use super::numbers::looks_numeric;
use super::titles::states_a_base;
use crate::sheet::{Row, Sheet};

/// From, to, R and X.
pub(super) const LINE_COLUMNS: usize = 4;
const MAX_BLOCKS: usize = 50;

/// Those among `rows`, which hold no header that is understood.
pub(super) fn tables<'a>(sheet: &'a Sheet, mut rows: &'a [Row]) -> Vec<Table<'a>> {
    let mut tables = Vec::new();
    while let Some(first) = rows.iter().position(is_data) {
        let (above, body) = rows.split_at(first);
        let mut headings = headings(above, body[0].cells.len());
        let is_headed = headings.iter().any(|heading| !heading.text.is_empty());
        let end = match is_headed {
            _ if tables.len() + 1 == MAX_BLOCKS => None,
            true => next_header(body, &headings),
            false => next_header(body, &[]).or_else(|| other_width(body)),
        };
        let (own, rest) = body.split_at(end.unwrap_or(body.len()));
        // The first row may lack its last cells, as a source lacks a load.
        if !is_headed && sheet.delimiter != Some(b' ') {
            headings.resize(usual_width(own).max(headings.len()), Heading::default());
        }
        tables.push(Table { sheet, headings, rows: own.into(), holds_lines: false });
        rows = rest;
    }
    tables
}

fn is_data(row: &Row) -> bool {
    row.filled().count() >= 3
        && row.filled().filter(|text| looks_numeric(text)).count() >= 2
        && !states_a_base(row)
}

fn usual_width(rows: &[Row]) -> usize {
    let mut widths: Vec<_> = rows.iter().map(Row::width).collect();
    widths.sort_unstable();
    widths[widths.len() / 2]
}

/// From the last row of text above the figures, or the last two if that one gives units.
fn headings(above: &[Row], least: usize) -> Vec<Heading> {
    let rows = match above {
        [.., names, units] if is_text(names) && is_text(units) && is_units(units) => 2,
        [.., names] if is_text(names) => 1,
        _ => 0,
    };
    let rows = &above[above.len() - rows..];
    let width = rows.iter().map(|row| row.cells.len()).fold(least, usize::max);
    let text = |at| rows.iter().map(|row| row.text(at)).collect::<Vec<_>>().join(" ");
    in_context((0..width).map(|at| Heading::parse(&text(at))).collect())
}

/// A blank row or a caption comes before this one.
fn is_set_apart(rows: &[Row], at: usize) -> bool {
    rows[at].line > rows[at - 1].line + 1 || rows[at - 1].filled().count() == 1
}

/// Where the rows under `headings` give way to a table of another width, with a header of its own.
pub(super) fn next_header(rows: &[Row], headings: &[Heading]) -> Option<usize> {
    let width = headings.iter().rposition(|one| !one.text.is_empty()).map_or(0, |last| last + 1);
    (1..rows.len().saturating_sub(1)).find(|&at| {
        let (header, below) = (&rows[at], &rows[at + 1]);
        let mut seen = HashSet::new();
        is_set_apart(rows, at)
            && header.width() != width
            && header.width() == below.width()
            && header.filled().count() >= below.filled().count()
            && is_text(header)
            && is_data(below)
            && header.filled().all(|text| seen.insert(text))
    })
}

/// Where rows that are wide enough for lines give way to ones that are not, or the reverse.
fn other_width(rows: &[Row]) -> Option<usize> {
    let is_wide = |row: &Row| row.filled().count() >= LINE_COLUMNS;
    (1..rows.len()).find(|&at| {
        is_set_apart(rows, at) && is_wide(&rows[at]) != is_wide(&rows[0]) && is_data(&rows[at])
    })
}
