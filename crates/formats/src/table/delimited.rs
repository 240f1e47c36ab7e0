//! Delimited text as a sheet.

use csv_core::{ReadFieldResult, ReaderBuilder};
use pmuplan_grid::Result;

use super::layout;
use crate::files::file_name;
use crate::sheet::{Cell, MAX_CELLS, MAX_COLUMNS, Row, Sheet, too_large};

/// Finds the delimiter by trying each on the first rows.
pub(crate) fn sheet(path: &str, text: &str) -> Result<Sheet> {
    let start = &text[..text.floor_char_boundary(20_000)];
    let merit = |&delimiter: &u8| {
        let Some(rows) = split(start, delimiter) else { return (false, true) };
        let wide = rows.iter().filter(|row| row.filled().count() >= 3).count();
        (delimiter != b' ' && layout::has_header(&rows), 2 * wide > rows.len())
    };
    // Of equals the last wins.
    let delimiter = b" ,|;\t".iter().copied().max_by_key(merit).unwrap_or(b',');
    let rows = split(text, delimiter).ok_or_else(|| too_large(path))?;
    Ok(Sheet {
        name: file_name(path).into(),
        origin: path.into(),
        rows,
        delimiter: Some(delimiter),
        ..Sheet::default()
    })
}

/// `None` past the limits.
fn split(text: &str, delimiter: u8) -> Option<Vec<Row>> {
    let (mut rows, mut count) = (Vec::new(), 0);
    let mut add = |row: Row| {
        count += row.cells.len();
        let fits = count <= MAX_CELLS && row.cells.len() <= MAX_COLUMNS;
        if row.filled().next().is_some() {
            rows.push(row);
        }
        fits.then_some(())
    };
    if delimiter == b' ' {
        text.lines().zip(1..).try_for_each(|(text, line)| add(Row { line, cells: words(text) }))?;
        return Some(rows);
    }
    let mut reader = ReaderBuilder::new().delimiter(delimiter).build();
    let (mut rest, mut field) = (text.as_bytes(), vec![0; text.len() + 1]);
    let (mut row, mut line, mut length) = (Row::default(), 1, 0);
    while row.cells.len() <= MAX_COLUMNS {
        if length == 0 {
            // A space before an opening quote would make the quote part of the text.
            rest = &rest[rest.iter().take_while(|&&byte| byte == b' ').count()..];
        }
        if row.line == 0 {
            row.line = line + rest.iter().take_while(|&&byte| byte == b'\n').count();
        }
        let (result, read, written) = reader.read_field(rest, &mut field[length..]);
        line += rest[..read].iter().filter(|&&byte| byte == b'\n').count();
        (rest, length) = (&rest[read..], length + written);
        match result {
            ReadFieldResult::InputEmpty => {}
            ReadFieldResult::OutputFull | ReadFieldResult::End => return Some(rows),
            ReadFieldResult::Field { record_end } => {
                row.cells.push(Cell::new(&String::from_utf8_lossy(&field[..length])));
                length = 0;
                if record_end {
                    add(std::mem::take(&mut row))?;
                }
            }
        }
    }
    None
}

/// Text copied from a PDF has only spaces between its cells, and within its headings.
pub(crate) fn words(line: &str) -> Vec<Cell> {
    let mut cells: Vec<Cell> = Vec::new();
    for word in line.split_whitespace().take(MAX_COLUMNS + 1) {
        let lower = word.to_lowercase();
        let continues = word.starts_with(['(', '['])
            || ["bus", "node", "end", "no", "no.", "number"].contains(&lower.as_str());
        match cells.last_mut() {
            Some(last) if continues && !last.text.contains(char::is_numeric) => {
                last.text.extend([" ", word]);
            }
            _ => cells.push(Cell::new(word)),
        }
    }
    cells
}
