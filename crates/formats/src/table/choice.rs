//! Settles which of the tables hold the lines, the loads and the rest.

use std::collections::HashMap;

use pmuplan_grid::Error;

use super::answers::Answers;
use super::headed::Table;
use super::headings::Role;
use super::layout;
use super::unlabelled::LINE_COLUMNS;
use super::{derived, proposals};
use crate::files::file_name;
use crate::query::{Reading, Topic};
use crate::sheet::Sheet;

/// The tables that make one feeder.
pub(super) struct Chosen<'a> {
    pub lines: Table<'a>,
    /// `None` if the loads are beside the lines.
    pub loads: Option<Table<'a>>,
    /// Of generators and capacitors.
    pub supplements: Vec<Table<'a>>,
    /// About the tables that are left out.
    pub warnings: Vec<String>,
}

/// The first `own` sheets are the opened file's. The others cannot give the lines.
pub(super) fn choose<'a>(
    path: &str,
    sheets: &'a [Sheet],
    own: usize,
    answers: &Answers,
) -> Reading<Chosen<'a>> {
    let is_own = |table: &Table| sheets[..own].iter().any(|sheet| std::ptr::eq(sheet, table.sheet));
    let mut tables: Vec<_> = sheets.iter().flat_map(layout::tables).collect();
    let names_conductors = |table: &Table| {
        is_own(table) && table.has_lines() && derived::conductor_column(table).is_some()
    };
    let has_conductors = tables.iter().any(names_conductors);
    let conductors =
        take(&mut tables, |table| has_conductors && derived::conductor_names(table).is_some());
    let mut candidates = take(&mut tables, |table| table.has_lines());
    candidates.retain(is_own);
    let is_labelled = !candidates.is_empty();
    if !is_labelled {
        candidates = take(&mut tables, |table| is_own(table) && may_hold_lines(table));
    }
    if candidates.is_empty() {
        return Err(no_lines(path, &sheets[..own], &tables).into());
    }
    let lines = candidates.remove(pick(&candidates, Topic::Lines, answers)?);
    let lines = derived::widened(Table { holds_lines: true, ..lines }, &conductors)?;
    tables.extend(candidates.into_iter().filter(|_| !is_labelled));
    let supplements = take(&mut tables, |table| table.is_supplement());
    let loads = take_loads(&lines, &mut tables, answers)?;
    let is_used = |sheet| {
        [Some(&lines), loads.as_ref()].iter().flatten().any(|one| std::ptr::eq(one.sheet, sheet))
    };
    let warning = |table: &Table| {
        let (name, line) = (&table.sheet.name, table.rows.first()?.line);
        if table.is_of_loads() && !table.columns(Role::Bus).is_empty() {
            return Some(format!("The table of loads in '{name}' is not read."));
        }
        let is_near = is_used(table.sheet) || !is_labelled && is_own(table);
        (is_near && !table.is_of_loads())
            .then(|| format!("The figures in '{name}' from line {line} are not read."))
    };
    let mut warnings: Vec<_> = tables.iter().filter_map(warning).collect();
    let refusals = sheets.iter().filter_map(|sheet| sheet.refusal.as_ref());
    warnings.extend(refusals.map(|refusal| format!("This is left out: {refusal}.")));
    Ok(Chosen { lines, loads, supplements, warnings })
}

fn take<'a>(tables: &mut Vec<Table<'a>>, is_wanted: impl Fn(&Table) -> bool) -> Vec<Table<'a>> {
    tables.extract_if(.., |table| is_wanted(table)).collect()
}

/// It has enough columns that are not known to hold something else.
pub(super) fn may_hold_lines(table: &Table) -> bool {
    let is_open = |&at: &usize| {
        matches!(
            table.headings[at].role,
            None | Some(Role::From | Role::To | Role::Resistance | Role::Reactance | Role::Bus)
        ) && table.rows.iter().any(|row| !row.is_blank(at))
    };
    let open = (0..table.headings.len()).filter(is_open).count();
    if table.is_of_loads() { open >= LINE_COLUMNS } else { table.headings.len() >= LINE_COLUMNS }
}

fn no_lines(path: &str, sheets: &[Sheet], tables: &[Table]) -> Error {
    let cause = match tables.is_empty() {
        _ if let Some(refusal) = sheets.iter().find_map(|sheet| sheet.refusal.clone()) => {
            return refusal;
        }
        true => {
            "found no feeder in it: it is no MATPOWER case, OpenDSS script or pandapower network, \
             and has no table with columns such as From, To, R and X"
        }
        false => "it has loads but no lines; open it together with the table of lines",
    };
    Error::in_file(path, cause)
}

fn take_loads<'a>(
    lines: &Table<'a>,
    tables: &mut Vec<Table<'a>>,
    answers: &Answers,
) -> Reading<Option<Table<'a>>> {
    let is_named = answers.has(Topic::Loads);
    let is_labelled = tables.iter().any(Table::is_of_loads);
    let has_room = lines.headings.len() >= LINE_COLUMNS + 2 && !is_labelled;
    let is_beside = lines.has_loads()
        || has_room && answers.has(Topic::PColumn) && !answers.has(Topic::BusColumn);
    if !is_named && (is_beside || tables.is_empty()) {
        return Ok(None);
    }
    let mut candidates = take(tables, |table| is_named || !is_labelled || table.is_of_loads());
    let own = candidates.len();
    let is_blank = |at: &usize| lines.headings[*at].role.is_none();
    let may_be_beside = has_room && (0..lines.headings.len()).filter(is_blank).count() >= 2;
    if own > 0 && may_be_beside && (is_named || !answers.has(Topic::BusColumn)) {
        candidates.push(lines.clone());
    }
    let at = pick(&candidates, Topic::Loads, answers)?;
    candidates.truncate(own);
    let chosen = (at < own).then(|| candidates.remove(at));
    tables.extend(candidates);
    Ok(chosen)
}

/// `topic` is that of the lines or of the loads.
fn pick(tables: &[Table], topic: Topic, answers: &Answers) -> Reading<usize> {
    let what = topic.name();
    let mut counts: HashMap<&str, usize> = HashMap::new();
    tables.iter().for_each(|table| *counts.entry(&table.sheet.name).or_default() += 1);
    let label = |table: &Table| {
        let shares = counts[table.sheet.name.as_str()] > 1;
        match table.rows.first().filter(|_| shares) {
            Some(row) => format!("{}, from line {}", table.sheet.name, row.line),
            None => table.sheet.name.clone(),
        }
    };
    let labels: Vec<_> = tables.iter().map(label).collect();
    // A file's path stands for its one table.
    let answer = answers.get(topic).map(file_name).unwrap_or_default();
    let matching: Vec<_> = (0..labels.len()).filter(|&at| labels[at].starts_with(answer)).collect();
    match matching[..] {
        _ if labels.is_empty() => {
            Err(Error::setting(what, format!("found no table of {what} by that name")).into())
        }
        [only]
            if !labels.iter().any(|label| label.eq_ignore_ascii_case(answer))
                || labels.len() == 1 =>
        {
            Ok(only)
        }
        _ => answers.choose(topic, &format!("Which table holds the {what}?"), &labels).map_err(
            |halt| {
                halt.proposing(|| {
                    Some(labels[proposals::table(tables, topic == Topic::Lines)?].clone())
                })
            },
        ),
    }
}
