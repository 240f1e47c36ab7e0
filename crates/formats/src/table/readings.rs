//! A table of meter readings, as `docs/estimator.md` describes it.

use pmuplan_grid::{Error, Result};

use super::answers::Answers;
use super::delimited;
use super::numbers::Numbers;
use crate::query::{Halt, OpenOptions};
use crate::sheet::{Row, Sheet};
use crate::{MAX_FILE_BYTES, files, text, workbook};

const VERSION: u32 = 1;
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Pmu,
    Scada,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Pmu => "pmu",
            Self::Scada => "scada",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Measured {
    Voltage,
    Injection,
    Current,
}

impl Measured {
    pub fn name(self) -> &'static str {
        match self {
            Self::Voltage => "voltage",
            Self::Injection => "injection",
            Self::Current => "current",
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Unit {
    Pu,
    /// This many.
    Volts(f64),
    Amperes(f64),
}

#[derive(Debug)]
pub struct Record {
    pub line: usize,
    pub kind: Kind,
    pub bus: String,
    pub measured: Measured,
    pub node: Option<u8>,
    pub toward: String,
    pub circuit: Option<usize>,
    pub magnitude: Option<f64>,
    pub unit: Unit,
    pub angle_degrees: Option<f64>,
}

/// With a byte-order mark, without which Excel misreads names that are not ASCII.
pub fn heading() -> String {
    format!("\u{feff}{MARK}{VERSION}\r\n{}", row(COLUMNS.map(|names| names[0])))
}

pub fn row(cells: [&str; COLUMNS.len()]) -> String {
    cells.join(",") + "\r\n"
}

pub fn read(path: &str, bytes: &[u8]) -> Result<Vec<Record>> {
    let sheet = sheet(path, bytes)?;
    let Some(start) = sheet.rows.iter().position(is_header) else {
        let cause = format!("no row has the headings {}", REQUIRED.join(", "));
        return Err(Error::in_file(path, cause));
    };
    for row in &sheet.rows[..start] {
        let title = row.filled().collect::<Vec<_>>().join(" ").to_lowercase();
        let version = title.strip_prefix(MARK).and_then(|number| number.parse::<u32>().ok());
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
    let table = Table { sheet: &sheet, header, columns, numbers };
    rows().filter(|row| !is_header(row)).map(|row| table.record(row)).collect()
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

/// "Angle (deg)" becomes `angle_deg`.
fn folded(text: &str) -> String {
    let words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_").to_lowercase()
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

struct Table<'a> {
    sheet: &'a Sheet,
    header: &'a Row,
    columns: [Option<usize>; COLUMNS.len()],
    numbers: Numbers<'a>,
}

impl Table<'_> {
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
        let kind = match folded(meter).as_str() {
            "pmu" | "micro_pmu" | "upmu" | "µpmu" | "μpmu" => Kind::Pmu,
            "scada" => Kind::Scada,
            _ => return Err(not(meter, "a kind of meter: pmu or scada")),
        };
        let measured = [Measured::Voltage, Measured::Injection, Measured::Current]
            .into_iter()
            .find(|measured| quantity.eq_ignore_ascii_case(measured.name()))
            .ok_or_else(|| not(quantity, "a quantity: voltage, injection or current"))?;
        let unit = match (folded(unit).as_str(), measured) {
            ("" | "pu" | "p_u", _) if !unit.contains('%') => Unit::Pu,
            ("v", Measured::Voltage) => Unit::Volts(1.0),
            ("kv", Measured::Voltage) => Unit::Volts(1e3),
            (_, Measured::Voltage) => return Err(not(unit, "a unit of voltage: pu, V or kV")),
            ("a", _) => Unit::Amperes(1.0),
            ("ka", _) => Unit::Amperes(1e3),
            _ => return Err(not(unit, "a unit of current: pu, A or kA")),
        };
        let letter =
            ["a", "b", "c"].iter().zip(1..).find(|phase| node.eq_ignore_ascii_case(phase.0));
        let node = match (node, letter) {
            ("", _) => None,
            (_, Some((_, number))) => Some(number),
            _ => Some(whole(node).ok_or_else(|| not(node, "a node: a number, or a, b or c"))?),
        };
        let circuit = (!circuit.is_empty())
            .then(|| {
                whole(circuit).map(usize::from).ok_or_else(|| not(circuit, "a circuit's number"))
            })
            .transpose()?;
        let [.., magnitude, _, angle] = self.columns;
        let (magnitude, angle_degrees) = (self.number(row, magnitude)?, self.number(row, angle)?);
        match (kind, magnitude, angle_degrees) {
            (Kind::Scada, _, Some(_)) => {
                return fault("a SCADA meter reads no angle; leave it blank");
            }
            (Kind::Pmu, Some(..0.0), _) => return fault("a phasor's magnitude cannot be negative"),
            (_, Some(value), _) if value.abs() > 1e12 => {
                return fault("the magnitude is over 10¹²");
            }
            _ => {}
        }
        let (line, bus, toward) = (row.line, bus.to_owned(), toward.to_owned());
        Ok(Record {
            line,
            kind,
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

/// A spreadsheet may have made 1 into 1.0.
fn whole(text: &str) -> Option<u8> {
    let (digits, decimals) = text.split_once(['.', ',']).unwrap_or((text, ""));
    digits
        .parse()
        .ok()
        .filter(|_| decimals.len() < 3 && decimals.bytes().all(|digit| digit == b'0'))
}
