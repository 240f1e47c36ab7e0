//! The nominal voltage, power base and frequency of a table.

use std::cell::Cell;

use super::columns::Columns;
use super::headings::Role;
use super::sheet::Sheet;
use super::titles::{positive, stated};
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
