//! The nominal voltage, power base and frequency of a table.

use std::cell::Cell;

use super::columns::Columns;
use super::headings::Role;
use super::sheet::{Row, Sheet};
use crate::query::{Halt, OpenOptions, Query, Reading, Topic};

/// The rows at each end of a sheet in which a base may be stated.
const TITLE_ROWS: usize = 20;

/// Each is asked for only when a figure needs it.
pub(super) struct Bases<'a> {
    options: &'a OpenOptions,
    sheets: Vec<&'a Sheet>,
    /// From a column of voltages.
    listed_kv: Cell<Option<f64>>,
}

impl<'a> Bases<'a> {
    pub fn new(options: &'a OpenOptions, sheets: Vec<&'a Sheet>) -> Self {
        Self { options, sheets, listed_kv: Cell::new(None) }
    }

    /// A table has one voltage level: it has no transformers.
    pub fn read_voltage_column(&self, columns: &mut Columns) -> Reading<()> {
        for column in columns.table.columns(Role::Voltage) {
            let kilovolts = match columns.heading(column).unit.as_str() {
                "kV" => 1.0,
                "V" => 1e-3,
                _ => continue,
            };
            columns.take(column);
            for row in columns.table.rows {
                let Ok(Some(figure)) = columns.number(row, column) else { continue };
                let kv = figure * kilovolts;
                if kv <= 0.0 || self.listed_kv.replace(Some(kv)).is_some_and(|other| other != kv) {
                    let cause = "the nominal voltage must be one positive figure for the whole table; \
                                 a network with transformers needs one of the other formats";
                    return Err(columns.table.sheet.fault(row, cause).into());
                }
            }
        }
        Ok(())
    }

    pub fn kv(&self) -> Reading<f64> {
        let stated = self.listed_kv.get().or_else(|| self.in_title("kv"));
        self.settle(Topic::Kv, stated, "What is the nominal line-to-line voltage, in kV?")
    }

    pub fn mva(&self) -> Reading<f64> {
        self.settle(
            Topic::BaseMva,
            self.in_title("mva"),
            "What is the base of the per-unit figures, in MVA?",
        )
    }

    pub fn hertz(&self) -> Reading<f64> {
        self.settle(Topic::Hz, self.in_title("hz"), "What is the frequency, in Hz?")
    }

    fn settle(&self, topic: Topic, stated: Option<f64>, prompt: &str) -> Reading<f64> {
        let ask = |prompt| Halt::Ask(Query { topic, prompt, choices: Vec::new() });
        match self.options.get(topic) {
            Some(answer) => positive(answer)
                .ok_or_else(|| ask(format!("'{answer}' is no positive number. {prompt}"))),
            None => stated.ok_or_else(|| ask(prompt.to_owned())),
        }
    }

    /// The one figure that the rows at the top and bottom of the sheets state in this unit.
    fn in_title(&self, unit: &str) -> Option<f64> {
        let rows = self.sheets.iter().flat_map(|sheet| {
            sheet.rows.iter().take(TITLE_ROWS).chain(sheet.rows.iter().rev().take(TITLE_ROWS))
        });
        let mut figures = rows.flat_map(stated).filter(|one| one.0 == unit).map(|one| one.1);
        let first = figures.next()?;
        figures.all(|other| other == first).then_some(first)
    }
}

pub(super) fn states_a_base(row: &Row) -> bool {
    !stated(row).is_empty()
}

/// The units and figures of a row such as `Nominal voltage (kV), 11` or `Base: 11 kV, 10 MVA`.
fn stated(row: &Row) -> Vec<(&'static str, f64)> {
    let text = row.filled().collect::<Vec<_>>().join(" ").to_lowercase();
    if !["nominal", "base", "voltage", "frequency"].iter().any(|word| text.contains(word)) {
        return Vec::new();
    }
    let words: Vec<_> = text.split(|c: char| !c.is_alphabetic()).collect();
    let known = |word: &&str| ["kv", "mva", "hz", "kva"].into_iter().find(|unit| unit == word);
    let units: Vec<_> = words.iter().filter_map(known).collect();
    let digits = text.split(|c: char| !c.is_ascii_digit() && c != '.' && c != ',');
    let figures: Vec<_> = digits.filter(|part| part.contains(char::is_numeric)).collect();
    // The digit of a heading such as R1 is no figure.
    let is_heading =
        |text: &str| matches!(text.as_bytes(), [b'r' | b'x' | b'b' | b'c', b'0' | b'1', ..]);
    let is_unclear = words.contains(&"neutral")
        || words.contains(&"phase")
        || text.split(' ').any(is_heading)
        || figures.iter().any(|one| one.rsplit_once(',').is_some_and(|(_, end)| end.len() == 3));
    let units = if figures.len() == 1 && units.windows(2).all(|pair| pair[0] == pair[1]) {
        &units[..units.len().min(1)]
    } else {
        &units
    };
    if is_unclear || figures.len() != units.len() || row.filled().count() > 3 * units.len() {
        return Vec::new();
    }
    let pairs =
        units.iter().zip(figures).filter_map(|(&unit, figure)| Some((unit, positive(figure)?)));
    pairs
        .map(|(unit, figure)| if unit == "kva" { ("mva", figure / 1e3) } else { (unit, figure) })
        .filter(|one| one.0 != "mva" || text.contains("base"))
        .collect()
}

fn positive(text: &str) -> Option<f64> {
    text.replace(',', ".").parse().ok().filter(|figure| (1e-6..1e6).contains(figure))
}
