//! Tables of lines and loads: CSV, workbooks, matrices and text pasted from a spreadsheet.

mod answers;
mod bases;
mod builder;
mod choice;
mod columns;
pub(super) mod delimited;
mod derived;
mod halves;
mod headed;
mod headings;
mod layout;
mod lines;
mod loads;
pub(super) mod numbers;
mod proposals;
mod ratings;
pub mod readings;
mod status;
mod titles;
mod unlabelled;

use pmuplan_grid::Feeder;

use self::answers::{Answers, asking_all};
use self::bases::Bases;
use self::builder::Builder;
use self::choice::Chosen;
use self::columns::Columns;
use self::headed::Table;
use self::headings::Role;
use self::lines::Lines;
use self::loads::{Loads, marked_sources};
use self::status::Status;
use crate::query::{OpenOptions, Reading, Topic};
use crate::sheet::Sheet;

/// A small feeder as CSV, for users to overwrite with their own.
pub const TABLE_TEMPLATE: &str = include_str!("template.csv");

pub(crate) fn has_lines(sheet: &Sheet) -> bool {
    let is_of_lines =
        |table: &Table| table.has_lines() && derived::conductor_names(table).is_none();
    layout::tables(sheet).iter().any(is_of_lines)
}

/// Whatever its headings say.
pub(crate) fn may_have_lines(sheet: &Sheet) -> bool {
    layout::tables(sheet).iter().any(choice::may_hold_lines)
}

/// The first `own` sheets are the opened file's. The others can only give the loads.
/// `is_guessed` says that the text's code page is a guess.
pub(crate) fn read(
    path: &str,
    sheets: &[Sheet],
    own: usize,
    options: &OpenOptions,
    is_guessed: bool,
) -> Reading<Feeder> {
    asking_all(options, |answers| {
        let chosen = choice::choose(path, sheets, own, answers)?;
        // Another feeder's sheet says nothing about this one.
        let is_relevant =
            |sheet: &&Sheet| sheet.name == chosen.lines.sheet.name || !has_lines(sheet);
        let bases = Bases::new(answers, sheets[..own].iter().filter(is_relevant).collect());
        build(&chosen, bases, answers, Builder::new(is_guessed))
    })
}

fn build<'a>(
    chosen: &Chosen<'a>,
    mut bases: Bases<'a>,
    answers: &Answers,
    mut builder: Builder,
) -> Reading<Feeder> {
    let mut columns = Columns::new(&chosen.lines, answers);
    let essentials = lines::essentials(&mut columns)?;
    let mut apart = chosen.loads.as_ref().map(|table| Columns::new(table, answers));
    for columns in [Some(&mut columns), apart.as_mut()].into_iter().flatten() {
        bases.read_voltage_column(columns)?;
    }
    let lines = Lines::new(&mut columns, essentials, &bases)?;
    lines.add_to(&mut builder, &columns)?;
    if builder.feeder.branches.is_empty() {
        return Err(columns.fault("the table has no closed line").into());
    }
    let marked = match &mut apart {
        Some(apart) => {
            let bus = apart.require(Role::Bus)?;
            add_loads(&mut builder, apart, &bases, bus)?;
            marked_sources(&builder, apart, bus)?
        }
        None => {
            let bus = bus_beside_lines(&mut columns, &lines)?;
            add_loads(&mut builder, &mut columns, &bases, bus)?;
            if bus == lines.to { Vec::new() } else { marked_sources(&builder, &mut columns, bus)? }
        }
    };
    for table in &chosen.supplements {
        let mut columns = Columns::new(table, answers);
        let bus = columns.take(table.columns(Role::Bus)[0]);
        add_loads(&mut builder, &mut columns, &bases, bus)?;
        builder.report_on(&columns);
        if table.sheet.name != chosen.lines.sheet.name {
            let name = &table.sheet.name;
            builder.warn(format!("The generators or capacitors in '{name}' are included."));
        }
    }
    bases.include(chosen.loads.as_ref().map(|table| table.sheet));
    let (voltage_pu, doubt) = bases.source_voltage()?;
    builder.add_sources(marked, voltage_pu, answers)?;
    [Some(&columns), apart.as_ref()].into_iter().flatten().for_each(|one| builder.report_on(one));
    // A table wholly in per unit needs no voltage.
    let kv = bases.kv().unwrap_or(0.0);
    let others = chosen
        .warnings
        .iter()
        .cloned()
        .chain(doubt)
        .chain(bases.unread_figures())
        .chain(answers.idle());
    others.for_each(|warning| builder.warn(warning));
    Ok(builder.finish(kv))
}

/// Loads beside the lines are at each line's far end, unless they have their own column of buses.
fn bus_beside_lines(columns: &mut Columns, lines: &Lines) -> Reading<usize> {
    let rows = &columns.table.rows;
    let bus = columns.find(Role::Bus)?.unwrap_or(lines.to);
    let is_answered = columns.answers.has(Topic::BusColumn);
    // Further left, a column of buses may only number the rows.
    if !is_answered && bus < lines.to && rows.iter().any(|row| row.text(bus) != row.text(lines.to))
    {
        columns.ask(Role::Bus, &[lines.to, bus], false)?;
    }
    Ok(bus)
}

fn add_loads(
    builder: &mut Builder,
    columns: &mut Columns,
    bases: &Bases,
    bus_column: usize,
) -> Reading<()> {
    let loads = Loads::new(columns, bases)?.ok_or_else(|| {
        columns.fault(
            "it has no loads; add columns P and Q, or open it together with a table of loads",
        )
    })?;
    if let Some(column) = loads.blank_column(columns) {
        builder.warn(format!(
            "'{}' is blank throughout, and is taken as zero.",
            columns.table.label(column)
        ));
    }
    if loads.adds_phases() {
        builder.warn("The loads of the three phases are added up, and taken as balanced.".into());
    }
    let table = columns.table;
    let captions = table
        .rows
        .windows(2)
        .filter(|pair| pair[0].filled().count() == 1 && pair[1].filled().count() > 1);
    for caption in captions.filter_map(|pair| pair[0].filled().next()) {
        let lower = caption.to_lowercase();
        if table.has_loads() && ["generat", "capacitor"].iter().any(|word| lower.contains(word)) {
            builder.warn(format!("The rows below '{caption:.60}' are read as loads; head their columns Pg, Qg or Qc if they are not."));
        }
    }
    // Beside the lines, a status is the line's.
    let status = if columns.table.has_lines() { None } else { Status::find(columns)? };
    for row in columns.table.rows.iter().filter(|row| !columns.table.is_aside(row, [bus_column; 2]))
    {
        columns.table.check_width(row)?;
        if status.map_or(Ok(None), |status| status.is_closed(columns, row))? != Some(false) {
            loads.add_to(builder, columns, row, bus_column)?;
        }
    }
    Ok(())
}
