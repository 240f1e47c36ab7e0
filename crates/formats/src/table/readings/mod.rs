//! A table of meter readings, as `docs/estimator.md` describes it.

mod record;
mod words;

use pmuplan_grid::{Error, Result};
pub use record::{Circuit, Measured, PMU, Record, SCADA, Table, Unit};
use words::folded;

use super::answers::Answers;
use super::delimited;
use super::numbers::Numbers;
use crate::query::{Halt, OpenOptions};
use crate::sheet::{Row, Sheet};
use crate::{MAX_FILE_BYTES, files, text, workbook};

/// The newest that is read.
pub const VERSION: u32 = 2;
const MARK: &str = "# pmuplan readings version ";
/// The name that is written, then others that are understood.
const COLUMNS: [&[&str]; 9] = [
    &["meter"],
    &["bus"],
    &["quantity"],
    &["node", "phase"],
    &["toward", "towards", "to"],
    &["circuit"],
    &["magnitude"],
    &["unit", "units"],
    &["angle_degrees", "angle_deg", "angle"],
];
const REQUIRED: [&str; 4] = ["meter", "bus", "quantity", "magnitude"];
const NO_VALUE: [&str; 7] = ["nan", "na", "n/a", "#n/a", "null", "none", "missing"];

/// With a byte-order mark, without which Excel misreads names that are not ASCII.
pub fn heading(version: u32) -> String {
    format!("\u{feff}{MARK}{version}\r\n{}", row(COLUMNS.map(|names| names[0])))
}

pub fn row(cells: [&str; COLUMNS.len()]) -> String {
    cells.join(",") + "\r\n"
}

/// Whether the file has the headings of a table of readings.
pub fn recognises(path: &str, bytes: &[u8]) -> bool {
    sheet(path, bytes).is_ok_and(|sheet| sheet.rows.iter().any(is_header))
}

pub fn read(path: &str, bytes: &[u8]) -> Result<Table> {
    let sheet = sheet(path, bytes)?;
    let Some(start) = sheet.rows.iter().position(is_header) else {
        let cause = format!("no row has the headings {}", REQUIRED.join(", "));
        return Err(Error::in_file(path, cause));
    };
    let mut version = None;
    for row in &sheet.rows[..start] {
        let title = row.filled().collect::<Vec<_>>().join(" ").to_lowercase();
        version = title.strip_prefix(MARK).and_then(|number| number.parse().ok()).or(version);
        if let Some(version) = version.filter(|&version| version > VERSION) {
            let cause = format!("it is of format {version}; this pmuplan reads up to {VERSION}");
            return Err(sheet.fault(row, cause));
        }
    }
    let (header, options) = (&sheet.rows[start], OpenOptions::default());
    let columns = columns(&sheet, header)?;
    let rows = || sheet.rows[start + 1..].iter().filter(|row| !is_comment(row.text(0)));
    let [.., magnitude, _, angle] = columns;
    let figures = rows().flat_map(|row| [magnitude, angle].map(|column| row.cells.get(column?)));
    let answers = Answers::new(&options);
    let numbers = Numbers::new(&sheet, &answers, figures.flatten());
    let reader = Reader { sheet: &sheet, header, columns, numbers };
    let records = rows().filter(|row| !is_header(row)).map(|row| reader.record(row));
    Ok(Table { file: path.to_owned(), version, records: records.collect::<Result<_>>()? })
}

fn sheet(path: &str, bytes: &[u8]) -> Result<Sheet> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(Error::in_file(path, files::too_large()));
    }
    let Some(mut sheets) = workbook::sheets(path, bytes)? else {
        return delimited::sheet(path, &text::decode(bytes));
    };
    sheets.retain(|sheet| !sheet.is_hidden && sheet.rows.iter().any(is_header));
    let only = sheets.pop().filter(|_| sheets.is_empty());
    only.ok_or_else(|| {
        Error::in_file(path, "exactly one of its sheets must be a table of readings")
    })
}

/// A spreadsheet's errors start with `#` too, and must not hide their row.
fn is_comment(cell: &str) -> bool {
    let is_error = cell == "#N/A" || (cell.ends_with(['!', '?']) && !cell.contains(' '));
    cell.starts_with('#') && !is_error
}

fn is_header(row: &Row) -> bool {
    REQUIRED.iter().all(|name| row.filled().any(|cell| folded(cell) == *name))
}

fn columns(sheet: &Sheet, header: &Row) -> Result<[Option<usize>; COLUMNS.len()]> {
    let mut columns = [None; COLUMNS.len()];
    for (position, cell) in header.cells.iter().enumerate() {
        let (name, text) = (folded(&cell.text), &cell.text);
        let fault = match COLUMNS.iter().position(|names| names.contains(&name.as_str())) {
            Some(role) if columns[role].replace(position).is_some() => "is given twice",
            None if name.starts_with("angle") => "is not understood; give angle_degrees",
            None if name.starts_with("unit") => "is not understood; call it unit",
            _ => continue,
        };
        return Err(sheet.fault(header, format!("the column '{text:.40}' {fault}")));
    }
    Ok(columns)
}

struct Reader<'a> {
    sheet: &'a Sheet,
    header: &'a Row,
    columns: [Option<usize>; COLUMNS.len()],
    numbers: Numbers<'a>,
}

impl Reader<'_> {
    fn record(&self, row: &Row) -> Result<Record> {
        let [meter, bus, quantity, node, toward, circuit, _, unit, _] =
            self.columns.map(|column| column.map_or("", |column| row.text(column)));
        let fault = |cause: &str| Err(self.sheet.fault(row, cause));
        let not = |text: &str, wanted: &str| {
            self.sheet.fault(row, format!("'{text:.40}' is not {wanted}"))
        };
        if row.cells.iter().skip(self.header.cells.len()).any(|cell| !cell.text.is_empty()) {
            return fault(
                "it has more cells than there are headings; a decimal comma needs quotes",
            );
        }
        let (meter, copy) = words::meter(meter).map_err(|wanted| not(meter, wanted))?;
        let measured = words::quantity(quantity).map_err(|wanted| not(quantity, wanted))?;
        let unit = words::unit(unit, measured).map_err(|wanted| not(unit, wanted))?;
        let node = words::node(node).map_err(|wanted| not(node, wanted))?;
        let circuit = words::circuit(circuit).map_err(|wanted| not(circuit, wanted))?;
        let [.., magnitude, _, angle] = self.columns;
        let (magnitude, angle_degrees) = (self.number(row, magnitude)?, self.number(row, angle)?);
        if magnitude.is_some_and(|value| value.abs() > 1e12) {
            return fault("the magnitude is over 10¹²");
        }
        let (line, bus, toward) = (row.line, bus.to_owned(), toward.to_owned());
        Ok(Record {
            line,
            meter,
            copy,
            bus,
            measured,
            node,
            toward,
            circuit,
            magnitude,
            unit,
            angle_degrees,
        })
    }

    fn number(&self, row: &Row, column: Option<usize>) -> Result<Option<f64>> {
        let has_value =
            |&column: &usize| !NO_VALUE.contains(&row.text(column).to_lowercase().as_str());
        let Some(column) = column.filter(has_value) else { return Ok(None) };
        // A reading has no place for a warning, and a placeholder of 0 would pass for a value.
        if let Some(doubt) = row.cells.get(column).and_then(|cell| cell.doubt.as_ref()) {
            return Err(self.sheet.fault(row, format!("cell {doubt}")));
        }
        let label = || self.header.text(column).to_owned();
        self.numbers.read(row, column, label).map_err(|halt| match halt {
            Halt::Fail(error) => error,
            Halt::Ask(_) => {
                let text = row.text(column);
                self.sheet
                    .fault(row, format!("'{text}' can be read two ways; add a fourth decimal"))
            }
        })
    }
}
