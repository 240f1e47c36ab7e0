//! The column that rates the lines, if there is one.

use pmuplan_grid::feeder::Rating;

use super::bases::Bases;
use super::columns::Columns;
use crate::query::Reading;
use crate::sheet::Row;

/// Headings without their units and signs. Those of a current need no unit.
const CURRENTS: &str =
    "ampacity imax maxi maxcurrent currentlimit currentrating ratedcurrent normamps";
const OTHERS: &str = "rating rated ratea capacity limit smax maxs thermallimit thermalrating linerating linecapacity";
/// Amperes, or else MVA, in each unit.
const UNITS: [(&str, bool, f64); 7] = [
    ("a", true, 1.0),
    ("amp", true, 1.0),
    ("amps", true, 1.0),
    ("amperes", true, 1.0),
    ("ka", true, 1e3),
    ("kva", false, 1e-3),
    ("mva", false, 1.0),
];

#[derive(Clone, Copy)]
pub(super) struct Ratings {
    column: usize,
    mva_each: f64,
}

impl Ratings {
    /// One with no unit, or in amperes with no known voltage, stays unread and is reported so.
    pub fn find(columns: &mut Columns, bases: &Bases) -> Option<Self> {
        let found = columns.unread().into_iter().find_map(|column| {
            let (is_current, each) = unit(&columns.heading(column).text)?;
            let mva = if is_current { bases.kv().ok()? * 3f64.sqrt() / 1e3 } else { 1.0 };
            Some(Self { column, mva_each: each * mva })
        })?;
        columns.take(found.column);
        Some(found)
    }

    /// A blank, a zero or a word leaves the line unrated.
    pub fn of(self, columns: &Columns, row: &Row, circuits: f64) -> Option<Rating> {
        let figure: Reading<_> = columns.number(row, self.column);
        Rating::stated(figure.ok()?? * self.mva_each * circuits)
    }
}

fn unit(heading: &str) -> Option<(bool, f64)> {
    let heading = heading.to_lowercase();
    let words: Vec<_> = heading
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty() && *word != "in")
        .collect();
    let is_among = |list: &str, words: &[&str]| list.split(' ').any(|name| name == words.concat());
    let (last, name) = words.split_last()?;
    match UNITS.iter().find(|unit| unit.0 == *last) {
        // "Rate A" is MATPOWER's name for a rating in MVA.
        _ if words.concat() == "ratea" => Some((false, 1.0)),
        Some(&(_, is_current, each)) if is_among(CURRENTS, name) || is_among(OTHERS, name) => {
            Some((is_current, each))
        }
        _ => is_among(CURRENTS, &words).then_some((true, 1.0)),
    }
}
