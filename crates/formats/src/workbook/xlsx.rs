//! Excel's workbooks since 2007 (ECMA-376).

use std::collections::HashMap;
use std::io::Cursor;

use calamine::{Data, DataRef, Reader, Style, Xlsx, XlsxError};
use pmuplan_grid::{Error, Result};
use quick_xml::events::Event;

use super::cells::{self, Cells, Position, Remarks, damaged, shortened};
use super::number_format::Scaling;
use super::package;
use crate::files;
use crate::sheet::Sheet;
use crate::zip::Zip;

pub(super) const WORKBOOK: &str = "xl/workbook.xml";
/// calamine keeps some hundred bytes for each, however short its tag.
const MAX_STYLE_TAGS: usize = 1_000_000;

type Workbook = Xlsx<Cursor<Vec<u8>>>;

pub(super) fn sheets(path: &str, zip: &Zip) -> Result<Vec<Sheet>> {
    let is_huge_sheet = |name: &str| name.contains("worksheets/") && zip.is_too_large(name);
    let is_needed = |name: &&str| {
        let unneeded = ["pivotCache/", "drawings/", "charts/", "externalLinks/", "calcChain"];
        (name.ends_with(".xml") || name.ends_with(".rels"))
            && !unneeded.iter().any(|part| name.contains(part))
            && !is_huge_sheet(name)
    };
    let mut is_stale = false;
    let package = package::repacked(path, zip, zip.names().filter(is_needed), |name, xml| {
        is_stale |= name == WORKBOOK && asks_for_recalculation(xml);
        let tags = || xml.iter().filter(|&&byte| byte == b'<').count();
        if name.to_lowercase().ends_with("styles.xml") && tags() > MAX_STYLE_TAGS {
            return Err(damaged(path, format!("its styles take over {MAX_STYLE_TAGS} tags")));
        }
        Ok(())
    })?;
    // Each cell takes a tag, so this stops sheets that share one part from being read over and over.
    let mut tags_left = package.get_ref().len() / 2;
    let mut workbook = Workbook::new(package).map_err(|error| damaged(path, error))?;
    let mut sheets = Vec::new();
    for listed in cells::worksheets(path, workbook.sheets_metadata())? {
        let room = Cells::new(&sheets);
        let cells = match read(&mut workbook, &listed.name, room, is_stale, &mut tags_left) {
            Err(XlsxError::WorksheetNotFound(_)) if zip.names().any(is_huge_sheet) => {
                let sheet = cells::sheet(path, &listed, None);
                let refusal = Some(Error::in_file(&sheet.origin, files::too_large()));
                sheets.push(Sheet { refusal, ..sheet });
                continue;
            }
            cells => cells.map_err(|error| {
                damaged(path, format!("sheet '{}': {error}", shortened(&listed.name)))
            })?,
        };
        sheets.push(cells::sheet(path, &listed, cells));
    }
    Ok(sheets)
}

/// Libraries that write formulas without calculating them leave this for Excel.
fn asks_for_recalculation(xml: &[u8]) -> bool {
    let (mut reader, mut asks) = (quick_xml::Reader::from_reader(xml), false);
    loop {
        match reader.read_event() {
            Ok(Event::Start(tag) | Event::Empty(tag)) if tag.local_name().as_ref() == "calcPr" => {
                package::attributes(&tag, |name, value| {
                    asks |= name == "fullCalcOnLoad" && matches!(value, "1" | "true");
                });
            }
            Ok(Event::Eof) | Err(_) => return asks,
            _ => {}
        }
    }
}

/// `None` past the limits.
fn read(
    workbook: &mut Workbook,
    name: &str,
    mut cells: Cells,
    is_stale: bool,
    tags_left: &mut usize,
) -> Result<Option<Cells>, XlsxError> {
    let scalings = scalings(workbook, name)?;
    let mut reader = workbook.worksheet_cells_reader(name)?;
    while let Some(cell) = reader.next_cell_with_formula_metadata()? {
        *tags_left = tags_left.checked_sub(1).ok_or(XlsxError::Unexpected("sheets share cells"))?;
        let remarks = Remarks {
            scaling: scalings.get(&cell.pos).copied().unwrap_or_default(),
            is_uncalculated: cell.formula.is_some() && (is_stale || cell.value == DataRef::Empty),
        };
        let value = match cell.value {
            DataRef::SharedString(text) => Data::String(shortened(text).to_owned()),
            value => value.into(),
        };
        if cells.add(cell.pos, &value, remarks).is_none() {
            return Ok(None);
        }
    }
    Ok(Some(cells))
}

/// calamine gives a cell's style or its formula, but not both in one pass.
fn scalings(workbook: &mut Workbook, name: &str) -> Result<HashMap<Position, Scaling>, XlsxError> {
    let mut reader = workbook.worksheet_cells_reader(name)?;
    let scaling = |style: &Style| {
        let format = style.number_format.as_ref();
        format.map_or(Scaling::None, |format| Scaling::of(shortened(&format.format_code)))
    };
    let by_style: Vec<_> = reader.styles().iter().map(scaling).collect();
    let mut scalings = HashMap::new();
    if by_style.iter().any(|&scaling| scaling != Scaling::None) {
        while let Some((cell, style)) = reader.next_cell_with_style_id()? {
            let scaling = by_style.get(style).copied().unwrap_or_default();
            if scaling != Scaling::None && *cell.get_value() != DataRef::Empty {
                scalings.insert(cell.get_position(), scaling);
            }
        }
    }
    Ok(scalings)
}
