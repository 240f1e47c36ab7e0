//! Fields that hold lists of buses, as the command line takes them.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use leptos::prelude::*;
use pmuplan_engine::name_list::{quoted, split};
use pmuplan_engine::scenario::{KvRange, Scenario};

use crate::components::fields::{Field, field, parse_number, plain};
use crate::state::{App, Change, Grid, Tool};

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

/// Existing meters of any kind, as the engine writes them.
pub(super) fn meter_list(app: App) -> AnyView {
    let help = "Besides any at the head. Write bus/circuit@device, as in 6/7@power-1; a circuit is a neighbouring bus, or load.";
    field("Existing meters", "", help).checked(
        app,
        |_, scenario| {
            scenario
                .conditions
                .meters
                .iter()
                .map(|meter| quoted(meter))
                .collect::<Vec<_>>()
                .join(", ")
        },
        |_, text| {
            let mut meters = split(text, |_| false).map_err(|_| UNCLOSED)?;
            meters.retain(|meter| !meter.trim().is_empty());
            Ok(setting(meters, |s| &mut s.conditions.meters))
        },
    )
}

pub(super) fn setting<T: Clone + 'static>(value: T, part: fn(&mut Scenario) -> &mut T) -> Change {
    Box::new(move |scenario| *part(scenario) = value.clone())
}

/// A number that may be left out, and that the engine must accept. `factor` is the number as it is
/// typed, over the number as it is kept.
pub(super) fn optional_number(
    app: App,
    field: Field,
    factor: f64,
    part: fn(&mut Scenario) -> &mut Option<f64>,
) -> AnyView {
    let shown = move || {
        part(&mut app.store.scenario()).map(|kept| plain(kept * factor)).unwrap_or_default()
    };
    field.proposing(
        app,
        "number",
        Signal::derive(shown),
        Box::new(move |_, text| {
            let typed = (!text.trim().is_empty()).then(|| parse_number(text, &(0.0..=1e6)));
            Ok(setting(typed.transpose()?.map(|typed| typed / factor), part))
        }),
    )
}

/// Nothing stands for every level.
pub(super) fn parse_levels(text: &str) -> Result<Option<KvRange>, String> {
    let text = text.trim().to_ascii_lowercase();
    match text.trim_end_matches("kv").trim() {
        "" | "all" => Ok(None),
        range => range.parse().map(Some).map_err(|error: pmuplan_engine::Error| error.to_string()),
    }
}

pub(super) fn show_buses(app: App, names: &[String]) -> String {
    app.bus_titles(names).iter().map(|title| quoted(title)).collect::<Vec<_>>().join(", ")
}

pub(super) fn show_levels(range: Option<KvRange>) -> String {
    range.map(String::from).unwrap_or_default()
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
