//! The figures that a row above or below a table states.

use super::numbers::looks_numeric;
use crate::sheet::Row;

/// The units that [`stated`] gives to a source's voltage.
pub(super) const SOURCE_PU: &str = "source pu";
pub(super) const SOURCE_KV: &str = "source kv";

const SOURCE_WORDS: &str = "source slack swing substation sending supply grid reference ref root \
                            vs vsource vslack vref v0 u0";
/// The other words of a row that states the source's voltage and nothing else.
const VOLTAGE_WORDS: &str = "voltage magnitude v u vm setpoint set point bus node end at of the in is \
                             held feeder head line to pu kv volts";

pub(super) fn states_a_base(row: &Row) -> bool {
    !stated(row).is_empty()
}

/// The units and figures of a row such as `Nominal voltage (kV), 11` or `Base: 11 kV, 10 MVA`.
pub(super) fn stated(row: &Row) -> Vec<(&'static str, f64)> {
    let text = row.joined().to_lowercase();
    if let Some(voltage) = source_voltage(&text) {
        return vec![voltage];
    }
    if !["nominal", "base", "voltage", "frequency"].iter().any(|word| text.contains(word)) {
        return Vec::new();
    }
    let words: Vec<_> = text.split(|c: char| !c.is_alphabetic()).collect();
    let known = |word: &&str| ["kv", "mva", "hz", "kva"].into_iter().find(|unit| unit == word);
    let mut units: Vec<_> = words.iter().filter_map(known).collect();
    // Elsewhere, V is the voltage's symbol.
    if units.is_empty()
        && (text.contains("(v)") || text.contains("[v]") || text.ends_with(" v"))
        && text.contains("nominal")
    {
        units.push("v");
    }
    let digits = text.split(|c: char| !c.is_ascii_digit() && c != '.' && c != ',');
    let figures: Vec<_> = digits.filter(|part| part.contains(char::is_numeric)).collect();
    // The digit of a heading such as R1 is no figure.
    let is_heading =
        |text: &str| matches!(text.as_bytes(), [b'r' | b'x' | b'b' | b'c', b'0' | b'1', ..]);
    let is_unclear = words.contains(&"neutral")
        || words.contains(&"phase")
        || text.split(' ').any(is_heading)
        || figures.iter().any(|one| one.rsplit_once(',').is_some_and(|(_, end)| end.len() == 3));
    let units = if figures.len() == 1 && units.windows(2).all(|pair| pair[0] == pair[1]) {
        &units[..units.len().min(1)]
    } else {
        &units
    };
    if is_unclear || figures.len() != units.len() || row.filled().count() > 3 * units.len() {
        return Vec::new();
    }
    let pairs =
        units.iter().zip(figures).filter_map(|(&unit, figure)| Some((unit, positive(figure)?)));
    pairs
        .map(|(unit, figure)| match unit {
            "kva" => ("mva", figure / 1e3),
            "v" => ("kv", figure / 1e3),
            _ => (unit, figure),
        })
        .filter(|one| one.0 != "mva" || text.contains("base"))
        .collect()
}

/// As in `Source voltage (pu), 1.04` or `Slack bus voltage: 13.2 kV`. `text` is in lower case.
fn source_voltage(text: &str) -> Option<(&'static str, f64)> {
    let is_among = |list: &str, word: &str| list.split(' ').any(|entry| entry == word);
    let text = text
        .replace("p.u.", "pu")
        .replace("p.u", "pu")
        .replace("per unit", "pu")
        .replace("per-unit", "pu");
    let parts = text.split(|c: char| !c.is_alphanumeric() && c != '.' && c != ',');
    let parts = parts.map(|part| part.trim_end_matches(['.', ','])).filter(|part| !part.is_empty());
    let (mut words, mut figures) = (Vec::new(), Vec::new());
    for part in parts.take(20) {
        let (figure, word) = part.split_at(part.find(char::is_alphabetic).unwrap_or(part.len()));
        figures.extend((!figure.is_empty()).then_some(figure));
        words.extend((!word.is_empty()).then_some(word));
    }
    let has = |list| words.iter().any(|word| is_among(list, word));
    let is_plain =
        words.iter().all(|word| is_among(SOURCE_WORDS, word) || is_among(VOLTAGE_WORDS, word));
    let &[figure] = &figures[..] else { return None };
    let figure = positive(figure).filter(|_| is_plain && has(SOURCE_WORDS))?;
    let is_voltage = has("voltage vs vsource vslack vref v0 u0");
    match figure {
        _ if has("pu") => Some((SOURCE_PU, figure)),
        _ if has("kv") => is_voltage.then_some((SOURCE_KV, figure)),
        _ if text.contains('%') => is_voltage.then_some((SOURCE_PU, figure / 100.0)),
        0.8..=1.2 => is_voltage.then_some((SOURCE_PU, figure)),
        _ => None,
    }
}

/// A name and a figure, in cells of their own or around `:` or `=`, and perhaps a unit.
pub(super) fn is_named_figure(row: &Row) -> bool {
    let parts = row.filled().take(7).flat_map(|text| text.split([':', '='])).map(str::trim);
    let parts: Vec<_> = parts.filter(|part| !part.is_empty()).take(7).collect();
    let is_figure = |part: &str| {
        looks_numeric(part.trim_end_matches(|c: char| !c.is_ascii_digit()))
            && part.split_whitespace().count() <= 2
    };
    let is_caption = |name: &str| {
        let first =
            name.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default().to_lowercase();
        ["table", "page", "total", "totals", "subtotal", "grand", "sum", "year", "date", "version"]
            .contains(&first.as_str())
    };
    (2..=6).contains(&parts.len())
        && parts[0].contains(char::is_alphabetic)
        && !is_caption(parts[0])
        && parts[1..].iter().any(|part| is_figure(part))
}

pub(super) fn positive(text: &str) -> Option<f64> {
    text.replace(',', ".").parse().ok().filter(|figure| (1e-6..1e6).contains(figure))
}
