//! The workbook that `to_excel` writes: a sheet for each table, with the index in its first column.

use pmuplan_grid::Result;
use serde_json::{Map, Value, json};

use super::frames::Net;
use crate::sheet::{Cell, Kind, MAX_CELLS, Row, Sheet, too_large};

/// A workbook of the user's own may borrow pandapower's headings, but has no sheet of its kinds.
pub(crate) fn is_workbook(sheets: &[Sheet]) -> bool {
    let headings = |name| sheets.iter().find(|sheet| sheet.name == name)?.rows.first();
    let has_index = headings("ext_grid").is_some_and(|row| row.text(0).is_empty());
    headings("bus").is_some_and(|row| row.filled().any(|heading| heading == "vn_kv"))
        && (has_index || headings("dtypes").is_some())
}

/// With warnings about doubtful cells.
pub(super) fn net<'a>(path: &'a str, sheets: &[Sheet]) -> Result<(Net<'a>, Vec<String>)> {
    let is_input = |sheet: &&Sheet| {
        let is_spare = ["_std_types", "_profiles", "dtypes", "line_geodata"]
            .iter()
            .any(|end| sheet.name.ends_with(end));
        !is_spare && (!sheet.name.starts_with("res_") || sheet.name == "res_bus")
    };
    let (mut entries, mut warnings, mut cells) = (Map::new(), Vec::new(), 0);
    for sheet in sheets.iter().filter(is_input) {
        sheet.refusal.clone().map_or(Ok(()), Err)?;
        let Some((header, rows)) = sheet.rows.split_first() else { continue };
        cells += header.width() * rows.len();
        if cells > MAX_CELLS {
            return Err(too_large(path));
        }
        let doubt = rows.iter().flat_map(|row| &row.cells).find_map(|cell| cell.doubt.as_ref());
        warnings.extend(doubt.map(|doubt| format!("In '{}', cell {doubt}.", sheet.name)));
        let columns = || (1..header.width()).map(|at| header.text(at).to_owned());
        let values =
            |row: &Row| (1..header.width()).map(|at| value(row.cells.get(at))).collect::<Vec<_>>();
        let record = || columns().zip(rows.first().map(values).unwrap_or_default());
        match sheet.name.as_str() {
            // Early versions list them downwards.
            "parameters" if header.text(1) == "parameter" => {
                entries.extend(
                    rows.iter().map(|row| (row.text(0).to_owned(), value(row.cells.get(1)))),
                );
            }
            "parameters" => entries.extend(record()),
            "user_pf_options" => _ = entries.insert(sheet.name.clone(), record().collect()),
            _ => {
                let index: Vec<_> = rows.iter().map(|row| value(row.cells.first())).collect();
                let data: Vec<_> = rows.iter().map(values).collect();
                let frame =
                    json!({"columns": columns().collect::<Vec<_>>(), "index": index, "data": data});
                entries.insert(sheet.name.clone(), frame);
            }
        }
    }
    Ok((Net::new(path, entries), warnings))
}

/// As `to_json` would have written it, which has null for infinity too.
fn value(cell: Option<&Cell>) -> Value {
    match cell.map_or((Kind::Text, ""), |cell| (cell.kind, &cell.text)) {
        (_, "" | "inf" | "-inf") => Value::Null,
        (Kind::Boolean, text) => Value::Bool(text == "1"),
        (Kind::Number, text) if let Ok(number) = text.parse() => Value::Number(number),
        (_, text) => text.into(),
    }
}
