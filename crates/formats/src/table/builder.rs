//! The feeder as it is put together from tables, with its buses by name.

use std::collections::{HashMap, HashSet};

use pmuplan_grid::feeder::{Bus, BusRef, Source};
use pmuplan_grid::{Feeder, Result, name_list};
use unicode_normalization::UnicodeNormalization;

use super::answers::Answers;
use super::columns::Columns;
use crate::query::{Halt, Query, Reading, Topic};
use crate::sheet::{Kind, Row};

const MAX_WARNINGS: usize = 20;
const MAX_SOURCE_CHOICES: usize = 50;

#[derive(Default)]
pub(super) struct Builder {
    pub feeder: Feeder,
    pub loaded: HashSet<BusRef>,
    /// The first bus with loads in several rows.
    pub loaded_twice: Option<BusRef>,
    by_name: HashMap<String, BusRef>,
    /// The text's code page is a guess.
    is_guessed: bool,
}

impl Builder {
    pub fn new(is_guessed: bool) -> Self {
        Self { is_guessed, ..Self::default() }
    }

    /// In the wrong code page, two different names can look like one in two letter cases.
    fn key(&self, name: &str) -> String {
        if self.is_guessed {
            name.to_ascii_lowercase()
        } else {
            name.to_lowercase().nfc().collect()
        }
    }

    pub fn warn(&mut self, warning: String) {
        if self.feeder.warnings.len() < MAX_WARNINGS {
            self.feeder.warnings.push(warning);
        }
    }

    pub fn add_bus(&mut self, columns: &Columns, row: &Row, column: usize) -> Result<BusRef> {
        let name = bus_name(columns, row, column)?;
        Ok(*self.by_name.entry(self.key(&name)).or_insert_with(|| {
            self.feeder.buses.push(Bus { name, ..Bus::default() });
            BusRef(self.feeder.buses.len() - 1)
        }))
    }

    pub fn known_bus(&self, columns: &Columns, row: &Row, column: usize) -> Result<BusRef> {
        let name = bus_name(columns, row, column)?;
        let unknown =
            || columns.table.sheet.fault(row, format!("no line ends at bus '{name:.60}'"));
        self.by_name.get(&self.key(&name)).copied().ok_or_else(unknown)
    }

    /// Warns of what was doubtful in a table, and of what was not read.
    pub fn report_on(&mut self, columns: &Columns) {
        let sheet = columns.table.sheet;
        let doubt = columns.doubt().map(|doubt| format!("In '{}', cell {doubt}.", sheet.name));
        sheet.warning.clone().into_iter().chain(doubt).for_each(|warning| self.warn(warning));
        if let Some(label) = columns.used_twice.map(|at| columns.table.label(at)) {
            self.warn(format!("'{label}' of '{}' is read as two different things.", sheet.name));
        }
        let labels: Vec<_> =
            columns.unread().into_iter().map(|at| columns.table.label(at)).collect();
        if !labels.is_empty() {
            let (sheet, labels) = (&sheet.name, labels.join(", "));
            self.warn(format!("These columns of '{sheet}' are not read: {labels:.300}."));
        }
    }

    /// The user's choice; else those `marked`; else the one bus that no line leads to.
    pub fn add_sources(
        &mut self,
        marked: Vec<BusRef>,
        voltage_pu: f64,
        answers: &Answers,
    ) -> Reading<()> {
        let mut sources = marked;
        let mut is_root = vec![false; self.feeder.buses.len()];
        for end in 0..2 {
            self.feeder
                .branches
                .iter()
                .for_each(|line| is_root[line.terminals[end].bus.0] = end == 0);
        }
        let roots: Vec<_> = (0..is_root.len()).filter(|&bus| is_root[bus]).map(BusRef).collect();
        let ask = |preface: String| {
            let offered = if roots.len() <= MAX_SOURCE_CHOICES { &roots[..] } else { &[] };
            let names: Vec<_> =
                offered.iter().map(|bus| self.feeder.buses[bus.0].name.as_str()).collect();
            let hint = match names[..] {
                [] => String::new(),
                _ => format!(" No line leads to {}.", names.join(", ")),
            };
            let prompt =
                format!("{preface}Which bus is the source?{hint} Put commas between several.");
            Halt::Ask(Query::new(Topic::Source, prompt))
        };
        if let Some(answer) = answers.get(Topic::Source) {
            let find = |name: &str| self.by_name.get(&self.key(name.trim())).copied();
            let named = name_list::split(answer, |name| find(name).is_some());
            let named: Option<_> =
                named.ok().and_then(|names| names.iter().map(|name| find(name)).collect());
            sources = named
                .ok_or_else(|| ask(format!("'{answer}' names a bus that the table lacks. ")))?;
        } else if sources.is_empty() {
            sources = if roots.len() == 1 { roots } else { return Err(ask(String::new())) };
        }
        sources.sort_by_key(|bus| bus.0);
        sources.dedup();
        self.feeder.sources =
            sources.into_iter().map(|bus| Source::balanced(bus, voltage_pu.into())).collect();
        Ok(())
    }

    pub fn finish(mut self, kv: f64) -> Feeder {
        if let Some(bus) = self.loaded_twice {
            let name = &self.feeder.buses[bus.0].name;
            self.warn(format!("Loads in several rows for one bus, such as {name}, are added up."));
        }
        self.feeder.buses.iter_mut().for_each(|bus| bus.kv = kv);
        self.feeder
    }
}

/// A spreadsheet may print bus 7 as `7.00`.
fn bus_name(columns: &Columns, row: &Row, column: usize) -> Result<String> {
    let name = row.text(column).split_whitespace().collect::<Vec<_>>().join(" ");
    let only =
        |text: &str, digits: &str| !text.is_empty() && text.chars().all(|c| digits.contains(c));
    match name.split_once(['.', ',']) {
        Some((whole, zeros))
            if only(whole, "0123456789") && only(zeros, "0") && zeros.len() != 3 =>
        {
            Ok(whole.into())
        }
        _ if row.is_blank(column) => Err(columns
            .table
            .sheet
            .fault(row, format!("'{}' is blank", columns.table.label(column)))),
        _ if row.cells[column].kind == Kind::Unusable => {
            let cause = format!(
                "the cell under '{}' holds {name}, not the name of a bus",
                columns.table.label(column)
            );
            Err(columns.table.sheet.fault(row, cause))
        }
        _ => Ok(name),
    }
}
