//! The feeder as it is put together from tables, with its buses by name.

use std::collections::{HashMap, HashSet};

use num_complex::Complex64;
use pmuplan_grid::feeder::{Bus, BusRef, Source};
use pmuplan_grid::{Feeder, Result};

use super::columns::Columns;
use super::sheet::Row;
use crate::query::{Halt, OpenOptions, Query, Reading, Topic};

const MAX_WARNINGS: usize = 20;
const MAX_SOURCE_CHOICES: usize = 50;

#[derive(Default)]
pub(super) struct Builder {
    pub feeder: Feeder,
    pub loaded: HashSet<BusRef>,
    /// The first bus with loads in several rows.
    pub loaded_twice: Option<BusRef>,
    by_name: HashMap<String, BusRef>,
}

impl Builder {
    pub fn warn(&mut self, warning: String) {
        if self.feeder.warnings.len() < MAX_WARNINGS {
            self.feeder.warnings.push(warning);
        }
    }

    pub fn add_bus(&mut self, columns: &Columns, row: &Row, column: usize) -> Result<BusRef> {
        let name = bus_name(columns, row, column)?;
        Ok(*self.by_name.entry(name.to_lowercase()).or_insert_with(|| {
            self.feeder.buses.push(Bus { name, ..Bus::default() });
            BusRef(self.feeder.buses.len() - 1)
        }))
    }

    pub fn known_bus(&self, columns: &Columns, row: &Row, column: usize) -> Result<BusRef> {
        let name = bus_name(columns, row, column)?;
        let unknown =
            || columns.table.sheet.fault(row, format!("no line ends at bus '{name:.60}'"));
        self.by_name.get(&name.to_lowercase()).copied().ok_or_else(unknown)
    }

    pub fn report_unread(&mut self, columns: &Columns) {
        let labels: Vec<_> =
            columns.unread().into_iter().map(|at| columns.table.label(at)).collect();
        if !labels.is_empty() {
            let (sheet, labels) = (&columns.table.sheet.name, labels.join(", "));
            self.warn(format!("These columns of '{sheet}' are not read: {labels:.300}."));
        }
    }

    /// The user's choice; else those `marked`; else the one bus that no line leads to.
    pub fn add_sources(&mut self, marked: Vec<BusRef>, options: &OpenOptions) -> Reading<()> {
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
            Halt::Ask(Query { topic: Topic::Source, prompt, choices: Vec::new() })
        };
        if let Some(answer) = options.get(Topic::Source) {
            let find = |name: &str| self.by_name.get(&name.trim().to_lowercase()).copied();
            let named =
                find(answer).map(|bus| vec![bus]).or_else(|| answer.split(',').map(find).collect());
            sources = named
                .ok_or_else(|| ask(format!("'{answer}' names a bus that the table lacks. ")))?;
        } else if sources.is_empty() {
            sources = if roots.len() == 1 { roots } else { return Err(ask(String::new())) };
        }
        sources.sort_by_key(|bus| bus.0);
        sources.dedup();
        self.feeder.sources =
            sources.into_iter().map(|bus| Source::balanced(bus, Complex64::ONE)).collect();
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
        _ => Ok(name),
    }
}
