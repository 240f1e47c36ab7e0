//! What to propose where a table does not say: the layout and units that textbooks use.

use std::collections::HashSet;

use super::headed::Table;
use super::headings::Role;
use crate::sheet::Row;

/// How many rows a proposal is judged by.
const SAMPLE_ROWS: usize = 200;

fn sample<'a>(table: &'a Table) -> impl Iterator<Item = &'a Row> {
    table.rows.iter().filter(|row| row.filled().count() >= 3).take(SAMPLE_ROWS)
}

/// Lines are usually listed as: number, from, to, R, X, and perhaps P and Q. Loads: bus, P, Q.
pub(super) fn column(table: &Table, role: Role, used: &[usize]) -> Option<usize> {
    let is_free = |at: &usize| {
        !used.contains(at)
            && table.headings[*at].role.is_none()
            && sample(table).any(|row| !row.is_blank(*at))
    };
    let free: Vec<_> = (0..table.headings.len()).filter(is_free).collect();
    let units: &[&str] = match role {
        Role::Resistance | Role::Reactance => &["ohm", "mohm", "pu", "%"],
        Role::Active => &["kW", "MW", "W"],
        Role::Reactive => &["kvar", "Mvar", "var"],
        Role::Length => &["km", "m", "mi", "ft", "kft"],
        _ => &[],
    };
    let unit = |at: usize| table.headings[at].unit.split('/').next().unwrap_or_default();
    if let Some(&at) = free.iter().find(|&&at| units.contains(&unit(at))) {
        return Some(at);
    }
    let last = used.iter().max();
    let mut next = free.iter().copied().filter(|at| Some(at) > last && unit(*at).is_empty());
    // Some tables name the far end again, as the bus of the load.
    let repeats = |at: usize| {
        used.iter().any(|&other| sample(table).all(|row| row.text(at) == row.text(other)))
    };
    match role {
        Role::From => next.nth(usize::from(is_numbered(table, &free))),
        Role::Active => next.find(|&at| !repeats(at)),
        _ => next.next(),
    }
}

/// Whether the first of the columns numbers the lines.
fn is_numbered(table: &Table, columns: &[usize]) -> bool {
    let &[first, from, to, ..] = columns else { return false };
    let holds_names = |at| sample(table).all(|row| !row.text(at).contains(['.', ',']));
    let mut seen = HashSet::new();
    // The lines of a feeder meet: most of them start where another ends.
    let ends: HashSet<_> = sample(table).map(|row| row.text(to)).collect();
    let joined = sample(table).filter(|row| ends.contains(row.text(from))).count();
    table.headings.len() >= 5
        && [from, to].into_iter().all(holds_names)
        && sample(table).all(|row| seen.insert(row.text(first)) && row.text(from) != row.text(to))
        && 2 * joined + 1 >= seen.len()
}

/// A feeder's loads are tens or hundreds of kW, and small figures could be MW or per unit.
pub(super) fn power_unit(table: &Table, column: usize) -> Option<String> {
    let is_large = |row: &Row| row.text(column).parse().is_ok_and(|figure: f64| figure >= 20.0);
    sample(table).any(is_large).then(|| "kW".to_owned())
}

/// By its name, else by its width: lines need more columns than loads.
pub(super) fn table(tables: &[Table], of_lines: bool) -> Option<usize> {
    let words = if of_lines { ["line", "branch"] } else { ["load", "bus"] };
    let rank = |&at: &usize| {
        let (name, width) = (tables[at].sheet.name.to_lowercase(), tables[at].headings.len());
        (words.map(|word| name.contains(word)), if of_lines { width } else { usize::MAX - width })
    };
    let best = (0..tables.len()).max_by_key(rank)?;
    ((0..tables.len()).filter(|at| rank(at) == rank(&best)).count() == 1).then_some(best)
}
