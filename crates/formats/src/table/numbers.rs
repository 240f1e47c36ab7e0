//! Numbers as spreadsheets print them, with a decimal point or a decimal comma.

use super::answers::Answers;
use crate::query::{Reading, Topic};
use crate::sheet::{Cell, Kind, Row, Sheet};

pub(super) fn looks_numeric(text: &str) -> bool {
    readings(without_percent_sign(text)) != [None; 2]
}

fn without_percent_sign(text: &str) -> &str {
    text.strip_suffix('%').map_or(text, str::trim_end)
}

/// With a decimal point, and with a decimal comma.
pub(crate) fn readings(text: &str) -> [Option<f64>; 2] {
    [reading(text, '.', ','), reading(text, ',', '.')]
}

fn reading(text: &str, mark: char, other_mark: char) -> Option<f64> {
    // Excel shows a leading apostrophe for a number that is kept as text.
    let text = text.trim_start_matches('\'').replace(['\u{2212}', '\u{2013}'], "-");
    let (whole, fraction) = text.split_once(mark).unwrap_or((&text, ""));
    let is_separator = |c: char| c == other_mark || c.is_whitespace() || matches!(c, '\'' | '’');
    let mut groups = whole.trim_start_matches(['-', '+']).split(is_separator);
    let first = groups.next()?;
    let leads = (1..=3).contains(&first.len()) && !first.starts_with('0');
    if !groups.all(|group| leads && group.len() == 3 && group.bytes().all(|b| b.is_ascii_digit())) {
        return None;
    }
    let point = if text.contains(mark) { "." } else { "" };
    let plain = format!("{}{point}{fraction}", whole.replace(is_separator, ""));
    plain.parse().ok().filter(|number: &f64| number.is_finite())
}

/// Reads the numbers of one sheet, settling `1,234` and `1.234` by the others.
pub(super) struct Numbers<'a> {
    sheet: &'a Sheet,
    answers: &'a Answers<'a>,
    /// Whether some cell can only be read with a decimal point, and some only with a comma.
    evidence: [bool; 2],
}

impl<'a> Numbers<'a> {
    pub fn new<'c>(
        sheet: &'a Sheet,
        answers: &'a Answers<'a>,
        cells: impl Iterator<Item = &'c Cell>,
    ) -> Self {
        let mut evidence = [false; 2];
        for cell in cells.filter(|cell| cell.kind == Kind::Text) {
            match readings(without_percent_sign(&cell.text)) {
                [Some(_), None] => evidence[0] = true,
                [None, Some(_)] => evidence[1] = true,
                _ => {}
            }
        }
        Self { sheet, answers, evidence }
    }

    /// `None` for a blank or a dash.
    pub fn read(
        &self,
        row: &Row,
        column: usize,
        label: impl Fn() -> String,
    ) -> Reading<Option<f64>> {
        if row.is_blank(column) {
            return Ok(None);
        }
        self.figure(row, row.text(column), row.cells[column].kind, label)
    }

    /// The figure before a percent sign; `None` for a cell without one.
    pub fn percentage(
        &self,
        row: &Row,
        column: usize,
        label: impl Fn() -> String,
    ) -> Reading<Option<f64>> {
        match row.text(column).strip_suffix('%') {
            Some(text) => self.figure(row, text.trim_end(), row.cells[column].kind, label),
            None => Ok(None),
        }
    }

    fn figure(
        &self,
        row: &Row,
        text: &str,
        kind: Kind,
        label: impl Fn() -> String,
    ) -> Reading<Option<f64>> {
        let both = readings(text);
        let mark = match (both, self.evidence) {
            _ if kind == Kind::Unusable => {
                let cause = format!("the cell under '{}' holds {text}, not a number", label());
                return Err(self.sheet.fault(row, cause).into());
            }
            ([None, None], _) => {
                let cause = format!("'{text:.40}' under '{}' is not a number", label());
                return Err(self.sheet.fault(row, cause).into());
            }
            _ if kind != Kind::Text => 0,
            ([point, comma], _) if point == comma || comma.is_none() => 0,
            ([None, _], _) => 1,
            _ if self.answers.has(Topic::Decimal) => self.ask(row, text)?,
            (_, [true, false]) => 0,
            (_, [false, true]) => 1,
            // Where the comma is the decimal mark, spreadsheets separate cells with semicolons.
            (_, [false, false]) if text.contains('.') && self.sheet.delimiter != Some(b';') => 0,
            _ => self.ask(row, text)?,
        };
        Ok(both[mark])
    }

    fn ask(&self, row: &Row, text: &str) -> Reading<usize> {
        let line = row.line;
        let prompt =
            format!("'{text}' in line {line} can be read two ways. Which is the decimal mark?");
        self.answers.choose(Topic::Decimal, &prompt, &["point", "comma"])
    }
}
