//! The nominal voltage, power base, frequency and source voltage of a table.

use std::cell::Cell;
use std::collections::HashSet;
use std::ops::RangeInclusive;

use pmuplan_grid::network::listed;

use super::answers::Answers;
use super::columns::Columns;
use super::headings::Role;
use super::layout;
use super::titles::{SOURCE_KV, SOURCE_PU, is_named_figure, positive, stated};
use crate::query::{Halt, Query, Reading, Topic};
use crate::sheet::{Row, Sheet};

/// The rows at each end of a sheet in which a base may be stated.
const TITLE_ROWS: usize = 20;
const MAX_NOTE_CELLS: usize = 9;
/// In p.u. Outside it, a figure is more likely in another unit, or of another voltage level.
const SOURCE_RANGE: RangeInclusive<f64> = 0.7..=1.3;

/// Each is asked for only when a figure needs it.
pub(super) struct Bases<'a> {
    answers: &'a Answers<'a>,
    sheets: Vec<&'a Sheet>,
    /// From a column of voltages.
    listed_kv: Cell<Option<f64>>,
    /// That of the loads, if it is in another file.
    further: Option<&'a Sheet>,
}

impl<'a> Bases<'a> {
    pub fn new(answers: &'a Answers<'a>, sheets: Vec<&'a Sheet>) -> Self {
        Self { answers, sheets, listed_kv: Cell::new(None), further: None }
    }

    /// Another file's sheet states no base, but may state the source's voltage.
    pub fn include(&mut self, sheet: Option<&'a Sheet>) {
        self.further =
            sheet.filter(|&sheet| !self.sheets.iter().any(|&own| std::ptr::eq(own, sheet)));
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
            for row in columns.table.rows.iter() {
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
        // With no other voltage stated, the source's is the nominal one.
        let is_alone = || self.titles().flat_map(stated).all(|(unit, _)| unit != "kv");
        let kv = self.stated_kv().or_else(|| self.in_title(SOURCE_KV).filter(|_| is_alone()));
        self.settle(Topic::Kv, kv, "What is the nominal line-to-line voltage, in kV?")
    }

    fn stated_kv(&self) -> Option<f64> {
        self.listed_kv.get().or_else(|| self.in_title("kv"))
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

    /// In p.u., with a warning if the table states one that cannot be used.
    pub fn source_voltage(&self) -> Reading<(f64, Option<String>)> {
        let (mut figures, mut warning) = (Vec::new(), None);
        let (kv, is_kv_stated) = (self.kv().ok(), self.stated_kv().is_some());
        let rows = self.sheets.iter().chain(&self.further).flat_map(|sheet| &sheet.rows);
        for row in rows.filter(|row| row.filled().count() <= MAX_NOTE_CELLS) {
            let voltage = match stated(row)[..] {
                [(SOURCE_PU, pu)] => Some(pu),
                // A flag that replaces the only voltage stated leaves the source at 1 p.u.
                [(SOURCE_KV, own)] => kv.map(|kv| own / kv).filter(|&pu| is_kv_stated || pu == 1.0),
                _ => continue,
            };
            match voltage.filter(|pu| SOURCE_RANGE.contains(pu)) {
                Some(pu) => figures.push(pu),
                None if self.answers.has(Topic::SourceVoltage) => {}
                None => {
                    let (row, flag) = (row.joined(), Topic::SourceVoltage.name());
                    warning = Some(format!(
                        "'{row:.60}' does not fit the nominal voltage, and is not read; --{flag} sets the source's."
                    ));
                }
            }
        }
        let first = figures.first().copied().unwrap_or(1.0);
        let is_plain = figures.iter().all(|other| (other - first).abs() < 1e-9);
        let prompt = "What voltage does the source hold, in p.u.?";
        let voltage = self.settle(Topic::SourceVoltage, is_plain.then_some(first), prompt)?;
        if !SOURCE_RANGE.contains(&voltage) {
            let prompt = format!("{voltage} p.u. is far from nominal. {prompt}");
            return Err(Halt::Ask(Query::new(Topic::SourceVoltage, prompt)));
        }
        Ok((voltage, warning))
    }

    /// A warning, if rows such as `Load factor, 0.8` lie outside the tables' own rows.
    pub fn unread_figures(&self) -> Option<String> {
        let mut notes = Vec::new();
        for sheet in self.sheets.iter().chain(&self.further) {
            let tables = layout::tables(sheet);
            let data = tables
                .iter()
                .flat_map(|table| table.rows.iter().filter(|row| !table.is_aside(row, [0; 2])));
            let data: HashSet<_> = data.map(|row| row.line).collect();
            let is_unread = |row: &&Row| {
                !data.contains(&row.line) && is_named_figure(row) && stated(row).is_empty()
            };
            notes.extend(
                sheet.rows.iter().filter(is_unread).map(|row| format!("'{:.60}'", row.joined())),
            );
        }
        (!notes.is_empty()).then(|| format!("These rows are not read: {}.", listed(notes)))
    }

    fn settle(&self, topic: Topic, stated: Option<f64>, prompt: &str) -> Reading<f64> {
        let ask = |prompt: String| Halt::Ask(Query::new(topic, prompt));
        match self.answers.get(topic) {
            Some(answer) => positive(answer)
                .ok_or_else(|| ask(format!("'{answer}' is no positive number. {prompt}"))),
            None => stated.ok_or_else(|| ask(prompt.to_owned())),
        }
    }

    /// The rows at the top and bottom of the sheets.
    fn titles(&self) -> impl Iterator<Item = &Row> {
        self.sheets.iter().flat_map(|sheet| {
            sheet.rows.iter().take(TITLE_ROWS).chain(sheet.rows.iter().rev().take(TITLE_ROWS))
        })
    }

    /// The one figure that the titles state in this unit.
    fn in_title(&self, unit: &str) -> Option<f64> {
        let mut figures =
            self.titles().flat_map(stated).filter(|one| one.0 == unit).map(|one| one.1);
        let first = figures.next()?;
        figures.all(|other| other == first).then_some(first)
    }
}
