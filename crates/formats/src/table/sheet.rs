//! Rows of cells, from any kind of spreadsheet.

use pmuplan_grid::Error;

pub(super) const MAX_CELLS: usize = 3_000_000;
pub(super) const MAX_COLUMNS: usize = 1000;

pub(crate) struct Sheet {
    /// What the user chooses it by.
    pub name: String,
    /// What messages call it.
    pub(super) origin: String,
    /// Those that are not blank.
    pub(super) rows: Vec<Row>,
    /// `None` for a workbook.
    pub(super) delimiter: Option<u8>,
}

#[derive(Clone, Default)]
pub(super) struct Row {
    pub line: usize,
    pub cells: Vec<Cell>,
}

#[derive(Clone, Default)]
pub(super) struct Cell {
    /// Trimmed.
    pub text: String,
    /// A workbook stored it as a number, so its decimal mark is a point.
    pub is_stored_number: bool,
}

impl Cell {
    pub fn new(text: &str) -> Self {
        let is_blank = |c: char| c.is_whitespace() || c == '\u{200b}';
        Self { text: text.trim_matches(is_blank).to_owned(), is_stored_number: false }
    }
}

impl Row {
    pub fn text(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| &cell.text)
    }

    /// Tables print a dash for nothing.
    pub fn is_blank(&self, column: usize) -> bool {
        self.text(column).chars().all(|c| matches!(c, '-' | '–' | '—'))
    }

    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| cell.text.as_str()).filter(|text| !text.is_empty())
    }
}

impl Sheet {
    pub(super) fn fault(&self, row: &Row, cause: impl Into<String>) -> Error {
        Error::at_line(&self.origin, row.line, cause)
    }
}

pub(super) fn too_large(path: &str) -> Error {
    Error::in_file(path, format!("it has over {MAX_CELLS} cells or {MAX_COLUMNS} columns"))
}
