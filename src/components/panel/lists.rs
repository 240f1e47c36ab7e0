//! Fields that hold lists of buses, as the command line takes them.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use leptos::prelude::*;
use pmuplan_engine::name_list::{quoted, split};
use pmuplan_engine::scenario::Scenario;

use crate::components::fields::{Field, parse_number, plain};
use crate::state::{App, Grid, Tool};

const UNCLOSED: &str = "A double quote is not closed.";

/// The buses that have a tool's mark.
pub(super) fn bus_list(app: App, field: Field, tool: Tool) -> AnyView {
    let listed = move || {
        let mut scenario = app.store.scenario();
        let names = tool.list(&mut scenario).into_iter().flatten();
        names.map(|name| quoted(&app.bus_title(name))).collect::<Vec<_>>().join(", ")
    };
    let accept = move |text: String| {
        let grid = app.answers.grid.get().ok_or("The feeder is not open yet.")?;
        app.mark(tool, parse_buses(&grid, &text)?);
        Ok(())
    };
    field.text("list", Signal::derive(listed), Callback::new(accept))
}

/// Names go between commas, or between semicolons or spaces where that is not ambiguous.
pub(super) fn parse_buses(grid: &Grid, text: &str) -> Result<Vec<String>, String> {
    let mut buses = Vec::new();
    let is_bus = |name: &str| grid.find(name).is_some();
    let items = split(text, is_bus).map_err(|_| UNCLOSED)?;
    for part in items.iter().flat_map(|item| parts(item, is_bus(item))) {
        let names = if is_bus(part) { vec![part] } else { part.split_whitespace().collect() };
        for name in names {
            let bus =
                grid.find(name).ok_or_else(|| format!("The feeder has no bus named '{name}'."))?;
            if !grid.holds(&buses, bus) {
                buses.push(grid.buses()[bus].name.clone());
            }
        }
    }
    Ok(buses)
}

/// Between the semicolons of an item, unless it `is_whole`.
fn parts(item: &str, is_whole: bool) -> impl Iterator<Item = &str> {
    item.split(move |c| c == ';' && !is_whole).map(str::trim).filter(|part| !part.is_empty())
}

/// A number for each of some names, written `name=number`.
pub(super) struct Values {
    pub part: fn(&mut Scenario) -> &mut BTreeMap<String, f64>,
    /// A number as it is typed, over the number as it is kept.
    pub factor: f64,
    pub range: RangeInclusive<f64>,
    /// Whether loads may be named as well as buses.
    pub of_loads: bool,
}

pub(super) fn value_list(app: App, field: Field, values: Values) -> AnyView {
    let Values { part, factor, .. } = values;
    let listed = move || {
        let mut scenario = app.store.scenario();
        let pairs = part(&mut scenario).iter().map(|(name, value)| {
            format!("{}={}", quoted(&app.bus_title(name)), plain(value * factor))
        });
        pairs.collect::<Vec<_>>().join(", ")
    };
    let accept = move |text: String| {
        let parsed =
            values.parse(&app.answers.grid.get().ok_or("The feeder is not open yet.")?, &text)?;
        app.store.edit(|scenario| *part(scenario) = parsed);
        Ok(())
    };
    field.text("list", Signal::derive(listed), Callback::new(accept))
}

impl Values {
    fn parse(&self, grid: &Grid, text: &str) -> Result<BTreeMap<String, f64>, String> {
        let mut values = BTreeMap::new();
        let items = split(text, |item| item.contains('=')).map_err(|_| UNCLOSED)?;
        let is_one = |item: &str| item.matches('=').count() == 1 && !item.ends_with(';');
        for pair in items.iter().flat_map(|item| parts(item, is_one(item))) {
            let (name, number) = pair.rsplit_once('=').ok_or_else(|| {
                format!("Write '{pair}' as name=number, with a point for decimals.")
            })?;
            let name = name.trim();
            let mut loads =
                grid.buses().iter().flat_map(|bus| &bus.loads).filter(|_| self.of_loads);
            let known = (grid.find(name).map(|bus| &grid.buses()[bus].name))
                .or_else(|| loads.find(|load| load.eq_ignore_ascii_case(name)))
                .ok_or_else(|| format!("The feeder has nothing named '{name}'."))?;
            if values
                .insert(known.clone(), parse_number(number, &self.range)? / self.factor)
                .is_some()
            {
                return Err(format!("'{name}' is listed twice."));
            }
        }
        Ok(values)
    }
}
