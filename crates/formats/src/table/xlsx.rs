//! The cells of an Excel workbook (ECMA-376), with each formula's stored value.

use std::collections::HashMap;

use pmuplan_grid::{Error, Result};
use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::sheet::{Cell, MAX_CELLS, MAX_COLUMNS, Row, Sheet, too_large};
use crate::text::decode;
use crate::{Files, files};

pub(crate) const WORKBOOK: &str = "xl/workbook.xml";
const MAX_SHEETS: usize = 1000;
/// Cells can repeat one long text, which would otherwise fill the memory.
const MAX_CELL_CHARACTERS: usize = 200;

/// The sheets that are not hidden.
pub(crate) fn sheets(path: &str, archive: &dyn Files) -> Result<Vec<Sheet>> {
    let part = |name: &str| match files::read(archive, name) {
        Ok(bytes) => Ok(decode(&bytes)),
        Err(error) => Err(Error::in_file(path, error.to_string())),
    };
    let damaged =
        || Error::in_file(path, "the workbook is damaged, or has too many sheets or texts");
    let (mut targets, mut texts) = (HashMap::new(), Vec::new());
    let relations =
        tags(&part("xl/_rels/workbook.xml.rels")?, "Relationship", ["Id", "Type", "Target"]);
    for [id, kind, target] in relations.ok_or_else(damaged)? {
        let target = target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), str::to_owned);
        if kind.ends_with("/sharedStrings") {
            texts = shared_texts(&part(&target)?).ok_or_else(damaged)?;
        } else if kind.ends_with("/worksheet") {
            targets.insert(id, target);
        }
    }
    let (mut sheets, mut cells) = (Vec::new(), 0);
    for [name, id, state] in
        tags(&part(WORKBOOK)?, "sheet", ["name", "id", "state"]).ok_or_else(damaged)?
    {
        let Some(target) = targets.get(&id).filter(|_| !state.ends_with("idden")) else { continue };
        let rows = rows(&part(target)?, &texts, &mut cells);
        let rows =
            rows.ok_or_else(|| if cells > MAX_CELLS { too_large(path) } else { damaged() })?;
        sheets.push(Sheet {
            origin: format!("{path}, sheet '{name}'"),
            name,
            rows,
            delimiter: None,
        });
    }
    Ok(sheets)
}

/// Calls `visit` at each opening tag, with the reader just past it.
fn scan<'a>(
    xml: &'a str,
    mut visit: impl FnMut(&str, &BytesStart, &mut Reader<&'a [u8]>) -> Option<()>,
) -> Option<()> {
    let mut reader = Reader::from_str(xml);
    reader.config_mut().expand_empty_elements = true;
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) => visit(tag.local_name().as_ref(), &tag, &mut reader)?,
            Event::Eof => return Some(()),
            _ => {}
        }
    }
}

fn attribute(tag: &BytesStart, name: &str) -> String {
    let mut attributes = tag.attributes();
    let found = attributes
        .with_checks(false)
        .map_while(Result::ok)
        .find(|one| one.key.local_name().as_ref() == name);
    found.and_then(|one| Some(unescape(&one.value).ok()?.into_owned())).unwrap_or_default()
}

fn content(tag: &BytesStart, reader: &mut Reader<&[u8]>) -> Option<String> {
    let text = reader.read_text(tag.name()).ok()?;
    Some(unescape(&text).ok()?.chars().take(MAX_CELL_CHARACTERS).collect())
}

/// These attributes of each tag of that name.
fn tags(xml: &str, wanted: &str, attributes: [&str; 3]) -> Option<Vec<[String; 3]>> {
    let mut found = Vec::new();
    scan(xml, |name, tag, _| {
        found.extend((name == wanted).then(|| attributes.map(|name| attribute(tag, name))));
        (found.len() <= MAX_SHEETS).then_some(())
    })?;
    Some(found)
}

fn shared_texts(xml: &str) -> Option<Vec<String>> {
    let mut texts: Vec<String> = Vec::new();
    scan(xml, |name, tag, reader| {
        match name {
            "si" => texts.push(String::new()),
            "t" => {
                let text = texts.last_mut()?;
                text.push_str(&content(tag, reader)?);
                text.truncate(text.floor_char_boundary(MAX_CELL_CHARACTERS));
            }
            // A guide to pronunciation.
            "rPh" => _ = reader.read_to_end(tag.name()).ok()?,
            _ => {}
        }
        (texts.len() <= MAX_CELLS).then_some(())
    })?;
    Some(texts)
}

fn rows(xml: &str, texts: &[String], cells: &mut usize) -> Option<Vec<Row>> {
    let mut rows: Vec<Row> = Vec::new();
    // Of the present cell; the column counts from 1.
    let (mut line, mut column, mut kind) = (0usize, 0usize, String::new());
    scan(xml, |name, tag, reader| {
        let cell = match name {
            "row" => {
                (line, column) = (attribute(tag, "r").parse().unwrap_or(line.saturating_add(1)), 0);
                return Some(());
            }
            "c" => {
                column = column_number(&attribute(tag, "r")).unwrap_or(column + 1);
                kind = attribute(tag, "t");
                return Some(());
            }
            "rPh" | "extLst" => return reader.read_to_end(tag.name()).ok().map(drop),
            // The stored value, if there is one, follows and replaces this.
            "f" if kind != "str" => Cell::new("a formula that was never calculated"),
            "t" => {
                let earlier = rows.last().filter(|row| row.line == line);
                let earlier = earlier.map_or("", |row| row.text(column.saturating_sub(1)));
                Cell::new(&format!("{earlier:.200}{}", content(tag, reader)?))
            }
            "v" => match (kind.as_str(), content(tag, reader)?) {
                (_, value) if value.is_empty() => return Some(()),
                ("s", value) => Cell::new(texts.get(value.trim().parse::<usize>().ok()?)?),
                ("" | "n", value) => {
                    let number: f64 = value.trim().parse().ok()?;
                    Cell { text: number.to_string(), is_stored_number: true }
                }
                (_, value) => Cell::new(&value),
            },
            _ => return Some(()),
        };
        if rows.last().is_none_or(|row| row.line != line) {
            rows.push(Row { line, cells: Vec::new() });
        }
        let row = &mut rows.last_mut()?.cells;
        *cells +=
            if column > MAX_COLUMNS { MAX_CELLS + 1 } else { column.saturating_sub(row.len()) };
        (*cells <= MAX_CELLS).then_some(())?;
        row.resize(column.max(row.len()), Cell::default());
        row[column.checked_sub(1)?] = cell;
        Some(())
    })?;
    rows.retain(|row| row.filled().next().is_some());
    Some(rows)
}

/// 28 for `AB7`.
fn column_number(reference: &str) -> Option<usize> {
    let letters = reference.bytes().take_while(u8::is_ascii_uppercase).take(3);
    letters.map(|letter| usize::from(letter - b'A') + 1).reduce(|high, low| 26 * high + low)
}
