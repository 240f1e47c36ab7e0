//! OpenDocument spreadsheets. A row or cell may stand for a million copies of itself, and calamine
//! makes them all, so they are counted first.

use std::collections::HashMap;

use calamine::{Ods, OdsError, Reader};
use pmuplan_grid::{Error, Result};
use quick_xml::events::{BytesStart, Event};

use super::cells::{self, Cells, MAX_TEXT_BYTES, Position, Remarks, damaged, locked};
use super::number_format::Scaling;
use super::package::{self, attributes};
use crate::sheet::{MAX_CELLS, Sheet};
use crate::zip::Zip;

pub(super) const MEDIA_TYPE: &[u8] = b"application/vnd.oasis.opendocument.spreadsheet";
const MANIFEST: &str = "META-INF/manifest.xml";
const CONTENT: &str = "content.xml";

pub(super) fn sheets(path: &str, zip: &Zip) -> Result<Vec<Sheet>> {
    let mut survey = Survey::default();
    let package =
        package::repacked(path, zip, ["mimetype", MANIFEST, CONTENT], |name, xml| match name {
            MANIFEST if String::from_utf8_lossy(xml).contains("encryption-data") => {
                Err(locked(path))
            }
            CONTENT => survey.scan(path, xml),
            _ => Ok(()),
        })?;
    let damaged = |error: OdsError| damaged(path, error);
    let mut workbook = Ods::new(package).map_err(damaged)?;
    let all = workbook.sheets_metadata().to_vec();
    let mut sheets = Vec::new();
    for listed in cells::worksheets(path, &all)? {
        // Of sheets that share a name, calamine keeps the last.
        let at = all.iter().rposition(|other| other.name == listed.name);
        let remarks = at.and_then(|at| survey.remarks.get_mut(at)).map(std::mem::take);
        let Some(remarks) = remarks else { return Err(damaged(OdsError::Eof("table:table"))) };
        let range = workbook.worksheet_range(&listed.name).map_err(damaged)?;
        let cells = Cells::new(&sheets).with_range(&range, &remarks);
        sheets.push(cells::sheet(path, &listed, cells));
    }
    Ok(sheets)
}

#[derive(Default)]
struct Survey {
    /// For each sheet.
    remarks: Vec<HashMap<Position, Remarks>>,
    /// In the rectangles of the earlier sheets.
    earlier_cells: u64,
    text_bytes: u64,
    /// The rows and columns that this sheet's filled cells reach.
    extent: [u64; 2],
    /// Those that the present tags stand for.
    rows: std::ops::Range<u64>,
    columns: std::ops::Range<u64>,
    /// Whether the present cell has a value or a formula.
    is_filled: bool,
}

impl Survey {
    fn scan(&mut self, path: &str, xml: &[u8]) -> Result<()> {
        let mut reader = quick_xml::Reader::from_reader(xml);
        reader.config_mut().expand_empty_elements = true;
        // A table within a cell, as in a drawing, is no sheet.
        let mut tables_open = 0usize;
        loop {
            let start = reader.buffer_position();
            let event = reader.read_event().map_err(|error| damaged(path, error))?;
            let mut bytes = reader.buffer_position() - start;
            match event {
                Event::Eof => return Ok(()),
                Event::End(tag) if tag.name().as_ref() == "table:table" => tables_open -= 1,
                Event::End(tag) if tables_open == 1 && is_cell(tag.name().as_ref()) => {
                    self.is_filled = false;
                }
                Event::Start(tag) => match tag.name().as_ref() {
                    "table:table" => {
                        tables_open += 1;
                        if tables_open == 1 {
                            self.start_sheet();
                        }
                    }
                    "table:table-row" if tables_open == 1 => {
                        let count = count(&tag, "table:number-rows-repeated");
                        (self.rows, self.columns) = (self.rows.end..self.rows.end + count, 0..0);
                    }
                    name if tables_open == 1 && is_cell(name) => self.start_cell(path, &tag)?,
                    "text:s" => bytes += count(&tag, "text:c"),
                    _ => {}
                },
                _ => {}
            }
            if self.is_filled {
                let copies =
                    (self.rows.end - self.rows.start) * (self.columns.end - self.columns.start);
                self.text_bytes += copies.saturating_mul(bytes).min(u32::MAX.into());
                if self.text_bytes > MAX_TEXT_BYTES as u64 {
                    return Err(too_large(path));
                }
            }
        }
    }

    fn start_sheet(&mut self) {
        self.earlier_cells += self.extent[0] * self.extent[1];
        (self.extent, self.rows, self.columns) = ([0; 2], 0..0, 0..0);
        self.remarks.push(HashMap::new());
    }

    fn start_cell(&mut self, path: &str, tag: &BytesStart) -> Result<()> {
        self.columns =
            self.columns.end..self.columns.end + count(tag, "table:number-columns-repeated");
        let (mut has_value, mut has_formula, mut scaling) = (false, false, Scaling::None);
        attributes(tag, |name, value| {
            has_value |= name.contains("value");
            has_formula |= name == "table:formula";
            if (name, value) == ("office:value-type", "percentage") {
                scaling = Scaling::Percent;
            }
        });
        self.is_filled = has_value || has_formula;
        if !self.is_filled {
            return Ok(());
        }
        self.extent = [self.rows.end.max(1), self.extent[1].max(self.columns.end)];
        let cells = self.extent[0].saturating_mul(self.extent[1]);
        if cells.saturating_add(self.earlier_cells) > MAX_CELLS as u64 {
            return Err(too_large(path));
        }
        let remarks = Remarks { scaling, is_uncalculated: !has_value };
        if let Some(sheet) = self.remarks.last_mut().filter(|_| remarks != Remarks::default()) {
            for row in self.rows.clone() {
                sheet.extend(
                    self.columns.clone().map(|column| ((row as u32, column as u32), remarks)),
                );
            }
        }
        Ok(())
    }
}

fn is_cell(name: &str) -> bool {
    matches!(name, "table:table-cell" | "table:covered-table-cell")
}

/// At least 1. One that cannot be read counts as huge, since calamine might read it so.
fn count(tag: &BytesStart, wanted: &str) -> u64 {
    let mut count = 1;
    attributes(tag, |name, value| {
        if name == wanted {
            count = count.max(value.parse().unwrap_or(u32::MAX).into());
        }
    });
    count
}

fn too_large(path: &str) -> Error {
    let megabytes = MAX_TEXT_BYTES >> 20;
    Error::in_file(
        path,
        format!("its sheets span over {MAX_CELLS} cells, or repeat over {megabytes} MB of text"),
    )
}
