//! Settles which column holds what, and in which unit, asking where the table does not say.

use pmuplan_grid::Error;

use super::answers::Answers;
use super::headed::Table;
use super::headings::{Heading, Role};
use super::numbers::Numbers;
use super::proposals;
use crate::query::{Reading, Topic};
use crate::sheet::Row;

const NONE: &str = "none";
const KILOMETRES: [(&str, f64); 5] =
    [("km", 1.0), ("m", 1e-3), ("mi", 1.609_344), ("ft", 3.048e-4), ("kft", 0.3048)];
const MEGAWATTS: [(&str, f64); 9] = [
    ("kW", 1e-3),
    ("MW", 1.0),
    ("W", 1e-6),
    ("kvar", 1e-3),
    ("Mvar", 1.0),
    ("var", 1e-6),
    ("kVA", 1e-3),
    ("MVA", 1.0),
    ("VA", 1e-6),
];
/// The roles that the user can give to a column.
const ASKED: [(Role, Topic, &str); 9] = [
    (Role::From, Topic::FromColumn, "the bus at which each line starts"),
    (Role::To, Topic::ToColumn, "the bus at which each line ends"),
    (Role::Bus, Topic::BusColumn, "the bus of each load"),
    (Role::Resistance, Topic::RColumn, "the resistance"),
    (Role::Reactance, Topic::XColumn, "the reactance"),
    (Role::Active, Topic::PColumn, "the active load"),
    (Role::Reactive, Topic::QColumn, "the reactive load"),
    (Role::Length, Topic::LengthColumn, "the length"),
    (Role::Status, Topic::StatusColumn, "the status"),
];

/// A table being read. It keeps track of the columns that are used.
pub(super) struct Columns<'a> {
    pub table: &'a Table<'a>,
    pub answers: &'a Answers<'a>,
    /// A column that the user has given a second use.
    pub used_twice: Option<usize>,
    used: Vec<usize>,
    /// Those that the user has chosen.
    named: Vec<usize>,
    numbers: Numbers<'a>,
}

impl<'a> Columns<'a> {
    pub fn new(table: &'a Table<'a>, answers: &'a Answers<'a>) -> Self {
        let names = [Role::From, Role::To, Role::Bus, Role::Remark].map(Some);
        let cells = table.rows.iter().flat_map(|row| row.cells.iter().zip(&table.headings));
        let figures =
            cells.filter(|(_, heading)| !names.contains(&heading.role)).map(|(cell, _)| cell);
        Self {
            table,
            answers,
            used_twice: None,
            used: Vec::new(),
            named: Vec::new(),
            numbers: Numbers::new(table.sheet, answers, figures),
        }
    }

    pub fn heading(&self, column: usize) -> &'a Heading {
        &self.table.headings[column]
    }

    pub fn fault(&self, cause: impl Into<String>) -> Error {
        Error::in_file(&self.table.sheet.origin, cause)
    }

    pub fn take(&mut self, column: usize) -> usize {
        self.used.push(column);
        column
    }

    /// The columns with figures or words that nothing has read.
    pub fn unread(&self) -> Vec<usize> {
        let is_unread = |at: &usize| {
            !self.used.contains(at)
                && self.heading(*at).role != Some(Role::Remark)
                && self.table.rows.iter().any(|row| !row.text(*at).is_empty())
        };
        (0..self.table.headings.len()).filter(is_unread).collect()
    }

    /// Whether a column that nothing has read has a heading that is not understood.
    pub fn has_unknown(&self) -> bool {
        self.unread().into_iter().any(|at| self.heading(at).role.is_none())
    }

    /// The column with this role, if the table has one or the user has named one.
    pub fn find(&mut self, role: Role) -> Reading<Option<usize>> {
        let mut found = self.table.columns(role);
        found.retain(|column| !self.used.contains(column));
        let topic = ASKED.iter().find(|asked| asked.0 == role).map(|asked| asked.1);
        match (&found[..], topic) {
            (_, Some(topic)) if self.answers.has(topic) => self.ask(role, &[], true),
            ([], _) => Ok(None),
            (&[only], _) => Ok(Some(self.take(only))),
            (_, Some(_)) if role != Role::Length => self.ask(role, &found, false),
            // The first serves; the others are reported as unread.
            (&[first, ..], _) => Ok(Some(self.take(first))),
        }
    }

    pub fn require(&mut self, role: Role) -> Reading<usize> {
        let found = match self.find(role)? {
            None => self.ask(role, &[], false)?,
            found => found,
        };
        found.ok_or_else(|| self.fault("a column of buses, R or X cannot be left out").into())
    }

    /// Offers the columns `among`, or else all that are free.
    pub fn ask(&mut self, role: Role, among: &[usize], may_lack: bool) -> Reading<Option<usize>> {
        let Some(&(_, topic, what)) = ASKED.iter().find(|asked| asked.0 == role) else {
            return Ok(None);
        };
        let is_answered = self.answers.has(topic);
        let mut columns = among.to_vec();
        if columns.is_empty() || is_answered {
            columns = (0..self.table.headings.len()).collect();
            // Earlier answers may only be proposals, which the user is yet to see.
            columns.retain(|at| is_answered || !self.used.contains(at) || self.named.contains(at));
        }
        let mut choices: Vec<_> = columns.iter().map(|&column| self.table.label(column)).collect();
        choices.extend(may_lack.then(|| NONE.to_owned()));
        if choices.is_empty() {
            return Err(self.fault(format!("no column holds {what}")).into());
        }
        let first = self.table.rows.first().map(|row| row.filled().collect::<Vec<_>>().join(" | "));
        let (sheet, first) = (&self.table.sheet.name, first.unwrap_or_default());
        let prompt =
            format!("Which column of '{sheet}' holds {what}? Its first row is: {first:.200}");
        let by_number = self.answers.get(topic).and_then(|answer| self.numbered(answer));
        let chosen = match by_number {
            Some(column) => Some(column),
            None => {
                let proposal = || match among {
                    [] => proposals::column(self.table, role, &self.used)
                        .map(|at| self.table.label(at)),
                    _ => None,
                };
                let chosen = self.answers.choose(topic, &prompt, &choices);
                columns.get(chosen.map_err(|halt| halt.proposing(proposal))?).copied()
            }
        };
        // The bus of the loads is often a line's far end too.
        self.used_twice =
            self.used_twice.or(chosen.filter(|at| role != Role::Bus && self.used.contains(at)));
        self.named.extend(chosen);
        Ok(chosen.map(|column| self.take(column)))
    }

    /// The column that `3` or `column 3` means, counting from 1.
    fn numbered(&self, answer: &str) -> Option<usize> {
        let number: usize = answer.strip_prefix("column ").unwrap_or(answer).parse().ok()?;
        number.checked_sub(1).filter(|&column| column < self.table.headings.len())
    }

    /// Why the first doubtful cell of those that are read may not be what its author sees.
    pub fn doubt(&self) -> Option<&str> {
        let mut cells = self
            .table
            .rows
            .iter()
            .flat_map(|row| self.used.iter().filter_map(|&at| row.cells.get(at)));
        cells.find_map(|cell| cell.doubt.as_deref())
    }

    pub fn number(&self, row: &Row, column: usize) -> Reading<Option<f64>> {
        self.numbers.read(row, column, || self.table.label(column))
    }

    /// `None` unless the cell ends in a percent sign.
    pub fn percentage(&self, row: &Row, column: usize) -> Reading<Option<f64>> {
        self.numbers.percentage(row, column, || self.table.label(column))
    }

    pub fn required_number(&self, row: &Row, column: usize) -> Reading<f64> {
        let blank =
            || self.table.sheet.fault(row, format!("'{}' is blank", self.table.label(column)));
        Ok(self.number(row, column)?.ok_or_else(blank)?)
    }

    /// The column's own unit; failing that the user's answer, or the unit of its `partner`.
    pub fn unit(
        &self,
        column: usize,
        partner: Option<usize>,
        topic: Topic,
        choices: &[&'a str],
    ) -> Reading<&'a str> {
        let partner = partner.filter(|_| !self.answers.has(topic));
        let stated = [Some(column), partner].into_iter().flatten().map(|at| &self.heading(at).unit);
        match stated.into_iter().find(|unit| !unit.is_empty()) {
            Some(unit) => Ok(unit),
            None => {
                let prompt = format!("In what unit is '{}'?", self.table.label(column));
                let proposal = || match topic {
                    Topic::ImpedanceUnit => Some(choices[0].to_owned()),
                    Topic::PowerUnit => proposals::power_unit(self.table, column),
                    _ => None,
                };
                let chosen = self.answers.choose(topic, &prompt, choices);
                Ok(choices[chosen.map_err(|halt| halt.proposing(proposal))?])
            }
        }
    }

    pub fn scale(&self, column: usize, unit: &str, scales: &[(&str, f64)]) -> Reading<f64> {
        let unfit = || self.fault(format!("'{}' cannot be in {unit}", self.table.label(column)));
        Ok(scales.iter().find(|scale| scale.0 == unit).ok_or_else(unfit)?.1)
    }

    pub fn kilometres(&self, column: usize, unit: &str) -> Reading<f64> {
        self.scale(column, unit, &KILOMETRES)
    }

    /// `None` for per unit.
    pub fn megawatts(&self, column: usize, partner: Option<usize>) -> Reading<Option<f64>> {
        match self.unit(column, partner, Topic::PowerUnit, &["kW", "MW", "W", "pu"])? {
            "pu" => Ok(None),
            unit => self.scale(column, unit, &MEGAWATTS).map(Some),
        }
    }
}
