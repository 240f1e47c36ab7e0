//! A placement as a table for spreadsheets.

use std::collections::HashMap;

use super::{Evaluation, Overview};

/// A row for each unit: its bus, and the deviations of the least certain node there.
///
/// UTF-8 with a byte-order mark, without which Excel misreads names that are not ASCII.
pub fn placement_csv(overview: &Overview, evaluation: &Evaluation) -> String {
    let buses: HashMap<_, _> = overview.buses.iter().map(|bus| (&bus.name, bus)).collect();
    let mut table = String::from(
        "\u{feff}bus,label,nodes,nominal_kv,magnitude_error_pu,angle_error_degrees\r\n",
    );
    for bus in evaluation.placement.iter().filter_map(|name| buses.get(name)) {
        let key = |node: &u8| {
            if overview.three_phase { format!("{}.{node}", bus.name) } else { bus.name.clone() }
        };
        let errors = bus.nodes.iter().filter_map(|node| evaluation.errors.get(&key(node)));
        let [magnitude, angle] = errors.fold([0.0; 2], |worst: [f64; 2], error| {
            [0, 1].map(|part| worst[part].max(error[part]))
        });
        let nodes = bus.nodes.iter().map(u8::to_string).collect::<Vec<_>>().join(" ");
        table += &format!(
            "{},{},{nodes},{},{magnitude:.4e},{angle:.4e}\r\n",
            text_cell(&bus.name),
            text_cell(&bus.label),
            bus.kv
        );
    }
    table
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
