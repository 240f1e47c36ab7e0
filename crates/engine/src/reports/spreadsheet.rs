//! A placement as a table for spreadsheets.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::{BusOverview, Evaluation, Overview, Unit};

/// A byte-order mark comes first, without which Excel misreads names that are not ASCII.
const SITE_HEADING: &str =
    "\u{feff}bus,label,nodes,nominal_kv,magnitude_error_pu,angle_error_degrees";

/// What a crew is to install.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WorkOrder {
    pub lines: Vec<OrderLine>,
    /// The number nearest to the exact sum of the prices.
    pub total: f64,
    pub assumptions: String,
    /// The sites' positions are longitude and latitude, in degrees.
    #[serde(default, rename = "geographic")]
    pub is_geographic: bool,
}

/// One unit of a [`WorkOrder`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OrderLine {
    pub unit: Unit,
    /// Its device, in words.
    pub description: String,
    pub site: BusOverview,
    /// Those of the circuits that it reads, or else of its bus, as in "ABC".
    pub phases: String,
    pub price: f64,
    /// The deviations of magnitude and angle at the least certain node there.
    pub errors: [f64; 2],
}

impl WorkOrder {
    /// The columns of [`placement_csv`], then the order's own. The total and the assumptions
    /// stand in the first row, so that every row is a unit. Coordinates come last, if any site has them.
    pub fn to_csv(&self) -> String {
        let own = "device,description,circuits,phases,price,total,assumptions";
        let is_placed = self.lines.iter().any(|line| line.site.position.is_some());
        let (axes, nowhere) = match (is_placed, self.is_geographic) {
            (false, _) => ("", ""),
            (true, false) => (",x,y", ",,"),
            (true, true) => (",longitude,latitude", ",,"),
        };
        let mut table = format!("{SITE_HEADING},{own}{axes}\r\n");
        let mut summary = Some(format!("{},{}", self.total, text_cell(&self.assumptions)));
        for OrderLine { unit, description, site, phases, price, errors } in &self.lines {
            table += &format!(
                "{},{},{},{},{phases},{price},{}{}\r\n",
                site_cells(site, *errors),
                text_cell(&unit.device),
                text_cell(description),
                text_cell(&unit.circuits.join(" + ")),
                summary.take().unwrap_or(",".into()),
                site.position.map_or(nowhere.into(), |[x, y]| format!(",{x},{y}"))
            );
        }
        table
    }
}

/// A row for each unit: its bus, and the deviations of the least certain node there.
pub fn placement_csv(overview: &Overview, evaluation: &Evaluation) -> String {
    let buses: HashMap<_, _> = overview.buses.iter().map(|bus| (&bus.name, bus)).collect();
    let mut table = format!("{SITE_HEADING}\r\n");
    for bus in evaluation.placement.iter().filter_map(|name| buses.get(name)) {
        table += &(site_cells(bus, evaluation.errors_at(bus, overview.three_phase)) + "\r\n");
    }
    table
}

impl Evaluation {
    /// The largest over the nodes of a bus.
    pub(crate) fn errors_at(&self, bus: &BusOverview, three_phase: bool) -> [f64; 2] {
        let key =
            |node: &u8| if three_phase { format!("{}.{node}", bus.name) } else { bus.name.clone() };
        let errors = bus.nodes.iter().filter_map(|node| self.errors.get(&key(node)));
        errors.fold([0.0; 2], |worst: [f64; 2], error| {
            [0, 1].map(|part| worst[part].max(error[part]))
        })
    }
}

fn site_cells(bus: &BusOverview, [magnitude, angle]: [f64; 2]) -> String {
    let nodes = bus.nodes.iter().map(u8::to_string).collect::<Vec<_>>().join(" ");
    let (name, label) = (text_cell(&bus.name), text_cell(&bus.label));
    format!("{name},{label},{nodes},{},{magnitude:.4e},{angle:.4e}", bus.kv)
}

/// A leading apostrophe keeps a spreadsheet from running a name as a formula, or from turning
/// one such as `007`, `1e5` or `3-4` into a number or a date.
pub fn text_cell(text: &str) -> String {
    let is_plain_number =
        text.len() < 12 && text.parse::<u64>().is_ok_and(|number| number.to_string() == text);
    let is_figure = text.chars().all(|c| c.is_ascii_digit() || "eE.,-+/:% ".contains(c))
        && text.starts_with(|c: char| !c.is_alphabetic());
    let is_formula = text.starts_with(['\t', '\r', '\n'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    let guard = if is_formula || (is_figure && !is_plain_number) { "'" } else { "" };
    format!("\"{guard}{}\"", text.replace('"', "\"\""))
}

#[cfg(test)]
mod tests {
    use super::text_cell;

    #[test]
    fn names_stay_text() {
        for (name, cell) in [
            ("632", r#""632""#),
            ("Mill, \"old\"", r#""Mill, ""old""""#),
            ("=1+1", r#""'=1+1""#),
            (" @SUM(A1)", r#""' @SUM(A1)""#),
            ("007", r#""'007""#),
            ("3-4", r#""'3-4""#),
            ("e1", r#""e1""#),
            ("", r#""""#),
        ] {
            assert_eq!(text_cell(name), cell);
        }
    }
}
