//! A table: its headings, the rows below them, and what kind of table and of rows those are.

use std::borrow::Cow;

use pmuplan_grid::Result;

use super::headings::{Heading, Role};
use super::numbers::looks_numeric;
use super::titles::states_a_base;
use crate::sheet::{Cell, Row, Sheet};

#[derive(Clone)]
pub(super) struct Table<'a> {
    pub sheet: &'a Sheet,
    pub headings: Vec<Heading>,
    pub rows: Cow<'a, [Row]>,
    /// It is the table of lines, whatever its headings say.
    pub holds_lines: bool,
}

impl Table<'_> {
    pub fn columns(&self, role: Role) -> Vec<usize> {
        (0..self.headings.len()).filter(|&at| self.headings[at].role == Some(role)).collect()
    }

    pub fn has_lines(&self) -> bool {
        self.holds_lines || are_lines(&self.headings)
    }

    pub fn is_of_loads(&self) -> bool {
        !self.has_lines() && are_loads(&self.headings)
    }

    /// It has only generators or capacitors, which come on top of the loads.
    pub fn is_supplement(&self) -> bool {
        let has_any = |roles: &[Role]| roles.iter().any(|&role| has(&self.headings, role));
        !self.has_lines()
            && has_any(&[Role::Bus])
            && has_any(&[Role::ActiveGeneration, Role::Capacitor])
            && !self.has_loads()
            && !has_any(&[Role::Reactive])
    }

    pub fn has_loads(&self) -> bool {
        let roles = [Role::Active, Role::Apparent, Role::PhaseActive];
        roles.into_iter().any(|role| has(&self.headings, role))
    }

    /// What the user chooses a column by.
    pub fn label(&self, column: usize) -> String {
        let text = &self.headings[column].text;
        let is_unique = self.headings.iter().filter(|other| other.text == *text).count() == 1;
        if is_unique && !text.is_empty() { text.clone() } else { format!("column {}", column + 1) }
    }

    /// Whether a row is a caption, a repeated header or a total, given the columns of buses.
    pub fn is_aside(&self, row: &Row, buses: [usize; 2]) -> bool {
        let is_sum = |text: &str| {
            let first = text.split([' ', ':']).next().unwrap_or_default();
            let first = if text.eq_ignore_ascii_case("grand total") { "total" } else { first };
            ["total", "totals", "subtotal", "sum"]
                .iter()
                .any(|word| word.eq_ignore_ascii_case(first))
        };
        let is_vacant = |&column: &usize| row.text(column).is_empty() || is_sum(row.text(column));
        let is_total = row.filled().any(is_sum) && buses.iter().all(is_vacant);
        let is_repeat = |(cell, heading): (&Cell, &Heading)| heading.text.contains(&cell.text);
        let is_caption = row.filled().count() == 1
            || self.sheet.delimiter == Some(b' ')
            || row.cells.iter().zip(&self.headings).all(is_repeat);
        let is_note =
            row.filled().next().and_then(|text| text.split_once(':')).is_some_and(|(word, _)| {
                ["source", "note", "notes"].contains(&word.to_lowercase().as_str())
            });
        is_total
            || is_caption && !row.filled().any(looks_numeric)
            || row.filled().count() < 4 && (is_note || states_a_base(row))
    }

    /// Refuses a row whose cells have slipped against the headings.
    pub fn check_width(&self, row: &Row) -> Result<()> {
        let (cells, headings) = (row.cells.len(), self.headings.len());
        let overflows = row.cells.iter().skip(headings).any(|cell| !cell.text.is_empty());
        let hint = match self.sheet.delimiter {
            Some(b' ') if cells != headings => "put tabs or commas between the columns",
            Some(b',') if overflows => "with decimal commas, put semicolons between the columns",
            Some(_) if overflows => "give every column a heading",
            _ => return Ok(()),
        };
        Err(self.sheet.fault(row, format!("{cells} cells under {headings} headings; {hint}")))
    }
}

pub(super) fn has(headings: &[Heading], role: Role) -> bool {
    headings.iter().any(|heading| heading.role == Some(role))
}

pub(super) fn are_lines(headings: &[Heading]) -> bool {
    let roles = [Role::From, Role::To, Role::Resistance, Role::Reactance];
    roles.into_iter().filter(|&role| has(headings, role)).count() >= 2
}

pub(super) fn are_loads(headings: &[Heading]) -> bool {
    let roles = [
        Role::Bus,
        Role::Active,
        Role::Reactive,
        Role::Apparent,
        Role::ActiveGeneration,
        Role::Capacitor,
        Role::PhaseActive,
    ];
    roles.into_iter().filter(|&role| has(headings, role)).count() >= 2
}

pub(super) fn is_units(row: &Row) -> bool {
    row.filled().map(Heading::parse).all(|one| one.key.is_empty() && !one.unit.is_empty())
}

pub(super) fn is_text(row: &Row) -> bool {
    row.filled().count() >= 2 && !row.filled().any(looks_numeric)
}
