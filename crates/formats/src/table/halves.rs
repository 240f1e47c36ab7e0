//! A long table that is printed in parts side by side, each under the same headings.

use super::headed::Table;
use super::headings::{Heading, Role};
use crate::sheet::Row;

/// With the parts one below the other, if it has several.
pub(super) fn unfolded(table: Table<'_>) -> Table<'_> {
    let Some((starts, width)) = parts(&table) else { return table };
    let part = |row: &Row, at: usize| {
        // Cells that have slipped past the last heading are kept, to be refused.
        let end = starts.get(at + 1).map_or(row.cells.len(), |&next| next.min(row.cells.len()));
        let mut cells = row.cells.get(starts[at]..end).unwrap_or_default().to_vec();
        while cells.len() > width && cells.last().is_some_and(|cell| cell.text.is_empty()) {
            cells.pop();
        }
        Row { line: row.line, cells }
    };
    // A caption that has a row to itself, or the header of a new page, is above all the parts.
    let spans = |row: &Row| {
        let is_repeated = !row.is_blank(starts[0]) && row.text(starts[0]) == row.text(starts[1]);
        (row.width() <= starts[1] || is_repeated) && table.is_aside(row, [starts[0]; 2])
    };
    let mut rows = Vec::new();
    for block in table.rows.chunk_by(|_, next| !spans(next)) {
        for at in 0..starts.len() {
            rows.extend(block.iter().map(|row| part(row, at)).filter(|row| row.width() > 0));
        }
    }
    Table { headings: table.headings[starts[0]..][..width].to_vec(), rows: rows.into(), ..table }
}

/// The first column of each part, and the number of headings in one.
fn parts(table: &Table) -> Option<(Vec<usize>, usize)> {
    let headings = &table.headings;
    let named: Vec<_> = (0..headings.len()).filter(|&at| !headings[at].text.is_empty()).collect();
    let repeats = |&count: &usize| {
        named.len() % count == 0
            && named.chunks(count).all(|part| {
                part.iter().zip(&named).all(|(&at, &first)| {
                    at - part[0] == first - named[0] && is_alike(&headings[at], &headings[first])
                })
            })
    };
    let count = (2..=named.len() / 2).find(repeats)?;
    let starts: Vec<_> = named.iter().copied().step_by(count).collect();
    let width = named[count - 1] - named[0] + 1;
    // Parts that list the same buses are alternatives, such as summer and winter.
    let is_bus = |&at: &usize| {
        matches!(headings[starts[0] + at].role, Some(Role::From | Role::To | Role::Bus))
    };
    let mut keys: Vec<_> = (0..width).filter(is_bus).collect();
    if keys.is_empty() {
        keys.push(0);
    }
    let is_repeated = |row: &&Row| {
        keys.iter().all(|key| {
            !row.is_blank(starts[0] + key) && row.text(starts[0] + key) == row.text(starts[1] + key)
        })
    };
    let is_within = table.rows.iter().all(|row| (0..starts[0]).all(|at| row.is_blank(at)));
    let are_alternatives = 2 * table.rows.iter().filter(is_repeated).count() >= table.rows.len();
    (is_within && !are_alternatives).then_some((starts, width))
}

fn is_alike(one: &Heading, other: &Heading) -> bool {
    one.text.eq_ignore_ascii_case(&other.text)
        || one.role.is_some()
            && (one.role, &one.unit, &one.key) == (other.role, &other.unit, &other.key)
}
