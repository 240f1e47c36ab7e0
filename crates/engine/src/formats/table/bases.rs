//! The nominal voltage, power base and frequency of a table.

use std::cell::Cell;

use super::columns::Columns;
use super::headings::Role;
use super::sheet::Sheet;
use crate::formats::query::{Halt, OpenOptions, Query, Reading, Topic};

/// The rows at the top of a sheet in which a base may be stated.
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

    /// The one figure in a row such as `Nominal voltage (kV), 11` or `Base: 10 MVA`.
    fn in_title(&self, unit: &str) -> Option<f64> {
        let rows = self.sheets.iter().flat_map(|sheet| sheet.rows.iter().take(TITLE_ROWS));
        let mut figures = rows.filter(|row| row.filled().count() <= 3).filter_map(|row| {
            let text = row.filled().collect::<Vec<_>>().join(" ").to_lowercase();
            let words: Vec<_> = text.split(|c: char| !c.is_alphabetic()).collect();
            let is_named =
                ["nominal", "base", "voltage", "frequency"].iter().any(|word| text.contains(word));
            let digits = text.split(|c: char| !c.is_ascii_digit() && c != '.' && c != ',');
            let figures: Vec<_> = digits.filter(|part| part.contains(char::is_numeric)).collect();
            let is_unclear = words.contains(&"neutral")
                || words.contains(&"phase")
                || figures
                    .iter()
                    .any(|one| one.rsplit_once(',').is_some_and(|(_, end)| end.len() == 3));
            match figures[..] {
                [only] if is_named && words.contains(&unit) && !is_unclear => positive(only),
                _ => None,
            }
        });
        let first = figures.next()?;
        figures.all(|other| other == first).then_some(first)
    }
}

fn positive(text: &str) -> Option<f64> {
    text.replace(',', ".").parse().ok().filter(|figure| (1e-6..1e6).contains(figure))
}
