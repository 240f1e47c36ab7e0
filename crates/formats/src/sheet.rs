//! Rows of cells, from any kind of spreadsheet.

use pmuplan_grid::Error;

pub(crate) const MAX_CELLS: usize = 3_000_000;
pub(crate) const MAX_COLUMNS: usize = 1000;

#[derive(Default)]
pub(crate) struct Sheet {
    /// What the user chooses it by.
    pub name: String,
    /// What messages call it.
    pub origin: String,
    /// Those that are not blank.
    pub rows: Vec<Row>,
    /// `None` for a workbook.
    pub delimiter: Option<u8>,
    pub is_hidden: bool,
    /// Why it was not read, and so has no rows.
    pub refusal: Option<Error>,
    /// For the user, if the sheet is used.
    pub warning: Option<String>,
}

#[derive(Clone, Default)]
pub(crate) struct Row {
    pub line: usize,
    pub cells: Vec<Cell>,
}

#[derive(Clone, Default)]
pub(crate) struct Cell {
    /// Trimmed.
    pub text: String,
    pub kind: Kind,
    /// Why the text may not be what the author sees. It names the cell.
    pub doubt: Option<Box<str>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Kind {
    #[default]
    Text,
    /// Stored as a number, so its decimal mark is a point.
    Number,
    /// Its text is 1 or 0.
    Boolean,
    /// Neither a figure nor a name, such as a date or `#REF!`. Its text says what it is.
    Unusable,
}

impl Cell {
    pub fn new(text: &str) -> Self {
        let is_blank = |c: char| c.is_whitespace() || c == '\u{200b}';
        Self::of(Kind::Text, text.trim_matches(is_blank))
    }

    pub fn of(kind: Kind, text: impl ToString) -> Self {
        Self { text: text.to_string(), kind, doubt: None }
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

    /// Up to its last cell that is filled.
    pub fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.text.is_empty()).map_or(0, |last| last + 1)
    }

    pub fn joined(&self) -> String {
        self.filled().collect::<Vec<_>>().join(" ")
    }
}

impl Sheet {
    pub fn fault(&self, row: &Row, cause: impl Into<String>) -> Error {
        Error::at_line(&self.origin, row.line, cause)
    }
}

pub(crate) fn too_large(origin: &str) -> Error {
    Error::in_file(origin, format!("it has over {MAX_CELLS} cells or {MAX_COLUMNS} columns"))
}
