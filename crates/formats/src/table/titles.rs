//! The bases that a row above or below a table states.

use super::sheet::Row;

pub(super) fn states_a_base(row: &Row) -> bool {
    !stated(row).is_empty()
}

/// The units and figures of a row such as `Nominal voltage (kV), 11` or `Base: 11 kV, 10 MVA`.
pub(super) fn stated(row: &Row) -> Vec<(&'static str, f64)> {
    let text = row.filled().collect::<Vec<_>>().join(" ").to_lowercase();
    if !["nominal", "base", "voltage", "frequency"].iter().any(|word| text.contains(word)) {
        return Vec::new();
    }
    let words: Vec<_> = text.split(|c: char| !c.is_alphabetic()).collect();
    let known = |word: &&str| ["kv", "mva", "hz", "kva"].into_iter().find(|unit| unit == word);
    let units: Vec<_> = words.iter().filter_map(known).collect();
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
        .map(|(unit, figure)| if unit == "kva" { ("mva", figure / 1e3) } else { (unit, figure) })
        .filter(|one| one.0 != "mva" || text.contains("base"))
        .collect()
}

pub(super) fn positive(text: &str) -> Option<f64> {
    text.replace(',', ".").parse().ok().filter(|figure| (1e-6..1e6).contains(figure))
}
