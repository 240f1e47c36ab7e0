//! From calamine's cells to a sheet, as its author sees it.

use std::collections::HashMap;
use std::fmt::Display;

use calamine::{Data, Range, SheetType, SheetVisible};
use pmuplan_grid::{Error, Result};

use super::number_format::Scaling;
use crate::sheet::{Cell, Kind, MAX_CELLS, MAX_COLUMNS, Row, Sheet, too_large};

const MAX_SHEETS: usize = 1000;
/// Cells can repeat one long text, which would otherwise fill the memory.
pub(super) const MAX_CELL_CHARACTERS: usize = 200;
/// Of a format whose texts calamine copies for each cell.
pub(super) const MAX_TEXT_BYTES: usize = 256 << 20;

/// Row and column, from 0.
pub(super) type Position = (u32, u32);

/// What calamine's value leaves out.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Remarks {
    pub scaling: Scaling,
    /// It holds a formula, and what is stored need not be its result.
    pub is_uncalculated: bool,
}

/// The cells of one sheet, in any order.
pub(super) struct Cells {
    rows: HashMap<u32, Vec<Cell>>,
    /// How many more the workbook may have, counting the blanks at their left.
    room: usize,
}

impl Cells {
    pub fn new(earlier: &[Sheet]) -> Self {
        let rows = earlier.iter().flat_map(|sheet| &sheet.rows);
        Self { rows: HashMap::new(), room: MAX_CELLS - rows.map(|r| r.cells.len()).sum::<usize>() }
    }

    /// `None` past the limits.
    pub fn add(&mut self, position: Position, value: &Data, remarks: Remarks) -> Option<()> {
        let cell = cell(position, value, remarks);
        if cell.text.is_empty() && cell.doubt.is_none() {
            return Some(());
        }
        let column = Some(position.1 as usize).filter(|&column| column < MAX_COLUMNS)?;
        let row = self.rows.entry(position.0).or_default();
        self.room = self.room.checked_sub((column + 1).saturating_sub(row.len()))?;
        row.resize(row.len().max(column + 1), Cell::default());
        row[column] = cell;
        Some(())
    }

    pub fn with_range(
        mut self,
        range: &Range<Data>,
        remarks: &HashMap<Position, Remarks>,
    ) -> Option<Self> {
        for (&position, &remarks) in remarks.iter().filter(|(_, one)| one.is_uncalculated) {
            self.add(position, &Data::Empty, remarks)?;
        }
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let position = (top + row as u32, left + column as u32);
            self.add(position, value, remarks.get(&position).copied().unwrap_or_default())?;
        }
        Some(self)
    }
}

fn cell(position: Position, value: &Data, remarks: Remarks) -> Cell {
    let mut cell = match (value, remarks.scaling) {
        (Data::Empty, _) if remarks.is_uncalculated => {
            return Cell::of(Kind::Unusable, "a formula that was never calculated");
        }
        (Data::Empty, _) => Cell::default(),
        (&Data::Int(whole), _) => return cell(position, &Data::Float(whole as f64), remarks),
        (Data::Float(number), Scaling::Percent) => {
            Cell::of(Kind::Number, format!("{}%", number * 100.0))
        }
        (Data::Float(number), _) => Cell::of(Kind::Number, number),
        (&Data::Bool(truth), _) => Cell::of(Kind::Boolean, u8::from(truth)),
        (Data::String(text), _) => Cell::new(shortened(text)),
        (Data::Error(error), _) => Cell::of(Kind::Unusable, shortened(&error.to_string())),
        _ => Cell::of(Kind::Unusable, "a date or time"),
    };
    let doubt = match value {
        Data::Float(0.0) if remarks.is_uncalculated => {
            "holds a formula that may never have been calculated, with 0 in place of its result"
        }
        Data::String(text) if remarks.is_uncalculated && text.is_empty() => {
            "holds a formula that may never have been calculated, with a blank for its result"
        }
        Data::Float(_) if remarks.scaling == Scaling::Thousands => {
            "shows its figure in thousands or millions, and stores it in full"
        }
        _ => return cell,
    };
    cell.doubt = Some(format!("{} {doubt}", reference(position)).into());
    cell
}

pub(super) fn shortened(text: &str) -> &str {
    text.char_indices().nth(MAX_CELL_CHARACTERS).map_or(text, |(end, _)| &text[..end])
}

/// Such as `AB7`.
fn reference((row, column): Position) -> String {
    let columns = std::iter::successors(Some(column), |column| (column / 26).checked_sub(1));
    let letters: Vec<_> = columns.map(|column| char::from(b'A' + (column % 26) as u8)).collect();
    format!("{}{}", letters.iter().rev().collect::<String>(), u64::from(row) + 1)
}

/// The sheets that hold cells, the visible ones first so that they have the first claim on room.
pub(super) fn worksheets(path: &str, all: &[calamine::Sheet]) -> Result<Vec<calamine::Sheet>> {
    if all.len() > MAX_SHEETS {
        return Err(too_many_sheets(path));
    }
    let mut sheets = all.to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    sheets.sort_by_key(|sheet| sheet.visible != SheetVisible::Visible);
    Ok(sheets)
}

fn too_many_sheets(path: &str) -> Error {
    Error::in_file(path, format!("it has over {MAX_SHEETS} sheets"))
}

/// Without `cells`, the sheet is past the limits. That need not stop the others.
pub(super) fn sheet(path: &str, listed: &calamine::Sheet, cells: Option<Cells>) -> Sheet {
    let name = shortened(&listed.name).to_owned();
    let origin = format!("{path}, sheet '{name}'");
    let refusal = cells.is_none().then(|| too_large(&origin));
    let rows = cells.into_iter().flat_map(|cells| cells.rows);
    let mut rows: Vec<_> =
        rows.map(|(at, cells)| Row { line: (at as usize).saturating_add(1), cells }).collect();
    rows.retain(|row| row.width() > 0);
    rows.sort_by_key(|row| row.line);
    let is_hidden = listed.visible != SheetVisible::Visible;
    Sheet { name, origin, rows, is_hidden, refusal, ..Sheet::default() }
}

pub(super) fn damaged(path: &str, cause: impl Display) -> Error {
    Error::in_file(path, format!("the workbook is damaged ({:.200})", cause.to_string()))
}

pub(super) fn locked(path: &str) -> Error {
    Error::in_file(path, "the workbook is locked with a password; save a copy without one")
}
