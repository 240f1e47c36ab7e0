//! Columns that a table of lines implies: ends written as `1-2`, impedances as `0.3+j0.4`, and
//! figures kept in a table of conductors.

use std::collections::HashMap;

use pmuplan_grid::Result;

use super::headed::Table;
use super::headings::{Heading, Role};
use super::numbers::looks_numeric;
use crate::sheet::{Cell, Row};

const FIGURES: [Role; 4] =
    [Role::Resistance, Role::Reactance, Role::Susceptance, Role::Capacitance];

/// The column of names, if it gives R and X for each kind of conductor.
pub(super) fn conductor_names(table: &Table) -> Option<usize> {
    let lacks = |role| table.columns(role).is_empty();
    let lists =
        lacks(Role::From) && lacks(Role::To) && !lacks(Role::Resistance) && !table.has_loads();
    let names = [Role::Conductor, Role::BusType, Role::Remark].map(|role| table.columns(role));
    let is_name = |&at: &usize| {
        table.headings[at].role != Some(Role::Remark)
            || table.headings[at].text.eq_ignore_ascii_case("name")
    };
    names.concat().into_iter().find(is_name).filter(|_| lists)
}

/// The column that names each line's conductor, if its own table has no impedances.
pub(super) fn conductor_column(table: &Table) -> Option<usize> {
    let named = [Role::Conductor, Role::BusType].map(|role| table.columns(role)).concat();
    named.first().copied().filter(|_| table.columns(Role::Resistance).is_empty())
}

/// With the columns that it implies at its right.
pub(super) fn widened<'a>(lines: Table<'a>, conductors: &[Table]) -> Result<Table<'a>> {
    let table = &lines;
    let lacks = |role| table.columns(role).is_empty();
    let is_data = |row: &&Row| !table.is_aside(row, [0; 2]);
    let splits = |split: fn(&str) -> Option<[String; 2]>| {
        let column = (0..table.headings.len()).find(|&at| {
            let mut cells =
                table.rows.iter().filter(is_data).filter(|row| !row.is_blank(at)).peekable();
            matches!(table.headings[at].role, None | Some(Role::Remark))
                && cells.peek().is_some()
                && cells.all(|row| split(row.text(at)).is_some())
        })?;
        let cells = |row: &Row| {
            split(row.text(column)).unwrap_or_default().map(|text| Cell::new(&text)).into()
        };
        Some((column, table.rows.iter().map(cells).collect::<Vec<Vec<Cell>>>()))
    };
    let mut added = Vec::new();
    if lacks(Role::From)
        && lacks(Role::To)
        && let Some((column, cells)) = splits(ends)
    {
        added.push((column, ["From", "To"].map(Heading::parse).into(), cells));
    }
    if lacks(Role::Resistance)
        && let Some((column, cells)) = splits(complex)
    {
        let unit = &table.headings[column].unit;
        let headings =
            ["R", "X"].map(|name| Heading { unit: unit.clone(), ..Heading::parse(name) });
        added.push((column, headings.into(), cells));
    } else if let Some(column) = conductor_column(table)
        && let [listing] = conductors
    {
        let figures: Vec<_> = FIGURES.map(|role| listing.columns(role)).concat();
        let headings: Vec<_> = figures.iter().map(|&at| listing.headings[at].clone()).collect();
        added.push((column, headings, looked_up(table, column, listing, &figures)?));
    }
    if added.is_empty() {
        return Ok(lines);
    }
    let (mut headings, mut rows) = (table.headings.clone(), table.rows.to_vec());
    table.rows.iter().filter(is_data).try_for_each(|row| table.check_width(row))?;
    for (source, more, cells) in added {
        for (row, cells) in rows.iter_mut().zip(cells) {
            row.cells.resize(headings.len(), Cell::default());
            row.cells.extend(cells);
        }
        headings[source].role = Some(Role::Remark);
        headings.extend(more);
    }
    Ok(Table { headings, rows: rows.into(), ..lines })
}

fn looked_up(
    lines: &Table,
    column: usize,
    listing: &Table,
    figures: &[usize],
) -> Result<Vec<Vec<Cell>>> {
    let (names, mut by_name) = (conductor_names(listing).unwrap_or_default(), HashMap::new());
    for row in listing.rows.iter().filter(|row| !listing.is_aside(row, [names; 2])) {
        listing.check_width(row)?;
        let cells = figures.iter().map(|&at| row.cells.get(at).cloned().unwrap_or_default());
        if by_name.insert(row.text(names).to_lowercase(), cells.collect::<Vec<_>>()).is_some() {
            let cause = format!("the conductor '{:.60}' is listed twice", row.text(names));
            return Err(listing.sheet.fault(row, cause));
        }
    }
    let cells = |row: &Row| match by_name.get(&row.text(column).to_lowercase()) {
        _ if row.is_blank(column) || lines.is_aside(row, [column; 2]) => Ok(Vec::new()),
        Some(cells) => Ok(cells.clone()),
        None => {
            let cause = format!("the table of conductors lacks '{:.60}'", row.text(column));
            Err(lines.sheet.fault(row, cause))
        }
    };
    lines.rows.iter().map(cells).collect()
}

fn ends(text: &str) -> Option<[String; 2]> {
    let parts: Vec<_> = text.split(['-', '–', '—', '→']).map(str::trim).collect();
    // Names such as L-1 and L-2 number the lines.
    let is_numbered = |name: &str| name.contains(|c: char| c.is_ascii_digit());
    match parts[..] {
        [from, to] if is_numbered(from) && is_numbered(to) => Some([from.into(), to.into()]),
        _ => None,
    }
}

fn complex(text: &str) -> Option<[String; 2]> {
    let text = text.replace(' ', "");
    let at = text.rfind('+').filter(|_| text.contains(['j', 'i']))?;
    let parts = [&text[..at], text[at + 1..].trim_matches(['j', 'i'])];
    parts.iter().all(|part| looks_numeric(part)).then(|| parts.map(String::from))
}
