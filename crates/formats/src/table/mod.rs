//! Tables of lines and loads: CSV, Excel workbooks and text pasted from a spreadsheet.

mod bases;
mod builder;
mod columns;
pub(super) mod delimited;
mod derived;
mod headings;
mod layout;
mod lines;
mod loads;
mod numbers;
pub mod readings;
mod sheet;
mod status;
mod titles;
pub(super) mod xlsx;

use pmuplan_grid::{Error, Feeder};
pub(super) use sheet::Sheet;

use self::bases::Bases;
use self::builder::Builder;
use self::columns::Columns;
use self::headings::Role;
use self::layout::Table;
use self::lines::Lines;
use self::loads::{Loads, marked_sources};
use self::status::Status;
use super::files::file_name;
use super::query::{OpenOptions, Reading, Topic};

/// A small feeder as CSV, for users to overwrite with their own.
pub const TABLE_TEMPLATE: &str = include_str!("template.csv");

impl Sheet {
    pub fn has_lines(&self) -> bool {
        let is_of_lines =
            |table: &Table| table.has_lines() && derived::conductor_names(table).is_none();
        layout::tables(self).iter().any(is_of_lines)
    }
}

/// The first `own` sheets are the opened file's. The others can only give the loads.
pub(super) fn read(
    path: &str,
    sheets: &[Sheet],
    own: usize,
    options: &OpenOptions,
) -> Reading<Feeder> {
    let (line_table, others) = find_tables(path, sheets, own, options)?;
    let (conductors, others): (Vec<_>, Vec<_>) =
        others.into_iter().partition(|table| derived::conductor_names(table).is_some());
    let (supplements, load_tables): (Vec<_>, Vec<_>) =
        others.into_iter().partition(Table::is_supplement);
    let widened = derived::widened(&line_table, &conductors)?;
    let line_table = match &widened {
        Some(wide) => {
            Table { sheet: line_table.sheet, headings: wide.headings.clone(), rows: &wide.rows }
        }
        None => line_table,
    };
    // Another feeder's sheet says nothing about this one.
    let is_relevant = |sheet: &&Sheet| sheet.name == line_table.sheet.name || !sheet.has_lines();
    let bases = Bases::new(options, sheets[..own].iter().filter(is_relevant).collect());
    let mut builder = Builder::default();
    let mut columns = Columns::new(&line_table, options);
    let essentials = lines::essentials(&mut columns)?;
    let is_separate =
        options.get(Topic::Loads).is_some() || !line_table.has_loads() && !load_tables.is_empty();
    let load_table =
        is_separate.then(|| choose(&load_tables, Topic::Loads, "loads", options)).transpose()?;
    let mut apart = load_table.map(|at| Columns::new(&load_tables[at], options));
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
    for table in &supplements {
        let mut columns = Columns::new(table, options);
        let bus = columns.take(table.columns(Role::Bus)[0]);
        add_loads(&mut builder, &mut columns, &bases, bus)?;
        builder.report_unread(&columns);
        if table.sheet.name != line_table.sheet.name {
            builder.warn(format!(
                "The generators or capacitors in '{}' are included.",
                table.sheet.name
            ));
        }
    }
    builder.add_sources(marked, options)?;
    [Some(&columns), apart.as_ref()]
        .into_iter()
        .flatten()
        .for_each(|one| builder.report_unread(one));
    for (_, table) in load_tables.iter().enumerate().filter(|&(at, _)| Some(at) != load_table) {
        if !table.columns(Role::Bus).is_empty() {
            builder.warn(format!("The table of loads in '{}' is not read.", table.sheet.name));
        }
    }
    // A table wholly in per unit needs no voltage.
    Ok(builder.finish(bases.kv().unwrap_or(0.0)))
}

/// The table of lines, and every other that may hold the loads or the conductors.
fn find_tables<'a>(
    path: &str,
    sheets: &'a [Sheet],
    own: usize,
    options: &OpenOptions,
) -> Reading<(Table<'a>, Vec<Table<'a>>)> {
    let (mut lines, mut loads, mut unlabelled) = (Vec::new(), Vec::new(), Vec::new());
    let mut conductors = Vec::new();
    for (at, sheet) in sheets.iter().enumerate() {
        let tables = layout::tables(sheet);
        unlabelled.extend(
            layout::unlabelled(sheet).filter(|_| tables.is_empty()).map(|table| (at, table)),
        );
        for table in tables {
            match table.has_lines() {
                true => lines.extend((at < own).then_some(table)),
                false => loads.push(table),
            }
        }
    }
    let is_labelled = !lines.is_empty();
    if lines.iter().any(|table| derived::conductor_column(table).is_some()) {
        let all = sheets.iter().flat_map(layout::tables);
        conductors.extend(all.filter(|table| derived::conductor_names(table).is_some()));
        lines.retain(|table| derived::conductor_names(table).is_none());
    }
    let (candidates, mut others): (Vec<_>, Vec<_>) =
        unlabelled.into_iter().partition(|(at, _)| !is_labelled && *at < own);
    lines.extend(candidates.into_iter().map(|(_, table)| table));
    if lines.is_empty() {
        let cause = match loads.is_empty() {
            true => {
                "found no feeder in it: it is no MATPOWER case, OpenDSS script or pandapower \
                     network, and has no table with columns such as From, To, R and X"
            }
            false => "it has loads but no lines; open it together with the table of lines",
        };
        return Err(Error::in_file(path, cause).into());
    }
    let chosen = lines.remove(choose(&lines, Topic::Lines, "lines", options)?);
    if loads.iter().all(Table::is_supplement) && !chosen.has_loads()
        || options.get(Topic::Loads).is_some()
    {
        loads.extend(others.drain(..).map(|(_, table)| table));
        loads.extend(lines.into_iter().filter(|_| !is_labelled));
    }
    loads.extend(conductors);
    Ok((chosen, loads))
}

fn choose(tables: &[Table], topic: Topic, what: &str, options: &OpenOptions) -> Reading<usize> {
    let label = |table: &Table| {
        let shares = tables.iter().filter(|other| other.sheet.name == table.sheet.name).count() > 1;
        match table.rows.first().filter(|_| shares) {
            Some(row) => format!("{}, from line {}", table.sheet.name, row.line),
            None => table.sheet.name.clone(),
        }
    };
    let labels: Vec<_> = tables.iter().map(label).collect();
    match labels.len() {
        0 => {
            Err(Error::setting(topic.name(), format!("found no table of {what} by that name"))
                .into())
        }
        1 if options.get(topic).is_none_or(|name| labels[0].starts_with(file_name(name))) => Ok(0),
        _ => options.choose(topic, &format!("Which table holds the {what}?"), &labels),
    }
}

/// Loads beside the lines are at each line's far end, unless they have their own column of buses.
fn bus_beside_lines(columns: &mut Columns, lines: &Lines) -> Reading<usize> {
    let rows = columns.table.rows;
    let bus = columns.find(Role::Bus)?.unwrap_or(lines.to);
    let is_answered = columns.options.get(Topic::BusColumn).is_some();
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
    let status = if columns.table.has_lines() { None } else { Status::find(columns) };
    for row in columns.table.rows.iter().filter(|row| !columns.table.is_aside(row, [bus_column; 2]))
    {
        columns.table.check_width(row)?;
        if status.map_or(Ok(None), |status| status.is_closed(columns, row))? != Some(false) {
            loads.add_to(builder, columns, row, bus_column)?;
        }
    }
    Ok(())
}
