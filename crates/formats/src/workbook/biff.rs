//! Screens the records of an `.xls` workbook ([MS-XLS] 2.4) before calamine reads them.
//!
//! calamine panics on some damaged records, and fills the whole rectangle around a sheet's cells.
//! So the records that hold cells are checked, and all others are given a type that it ignores.

use std::collections::HashMap;

use pmuplan_grid::Result;

use super::cells::{MAX_TEXT_BYTES, Position, Remarks, damaged, locked};
use super::number_format::Scaling;
use crate::sheet::MAX_CELLS;

const BOF: u16 = 0x0809;
const EOF: u16 = 0x000a;
const FILE_PASS: u16 = 0x002f;
const CODE_PAGE: u16 = 0x0042;
const FORMAT: u16 = 0x041e;
const XF: u16 = 0x00e0;
const BOUND_SHEET: u16 = 0x0085;
const SST: u16 = 0x00fc;
const CONTINUE: u16 = 0x003c;
const NUMBER: u16 = 0x0203;
const RK: u16 = 0x027e;
const MUL_RK: u16 = 0x00bd;
const LABEL: u16 = 0x0204;
const R_STRING: u16 = 0x00d6;
const LABEL_SST: u16 = 0x00fd;
const BOOL_ERR: u16 = 0x0205;
const FORMULA: u16 = 0x0006;
const STRING: u16 = 0x0207;
const IGNORED: [u8; 2] = [0xff; 2];
const HEADER_BYTES: usize = 4;

type SheetRemarks = HashMap<Position, Remarks>;

/// For each sheet in the workbook's list, its remarks; `None` for one past the limits, which is
/// left without cells.
pub(super) fn screen(path: &str, stream: &mut [u8]) -> Result<Vec<Option<SheetRemarks>>> {
    let records = records(stream);
    let end = records.iter().position(|record| record.kind == EOF).unwrap_or_default();
    let (globals, mut rest) = records.split_at(end);
    if globals.iter().any(|record| record.kind == FILE_PASS) {
        return Err(locked(path));
    }
    let damaged = || damaged(path, "a record is cut short or out of place");
    let mut book = Book::new(stream, globals).ok_or_else(damaged)?;
    let mut by_start = HashMap::new();
    while let Some(first) = rest.iter().position(|record| record.kind == BOF) {
        // A chart within the sheet has a BOF and an EOF of its own.
        let mut depth = 0;
        let mut own = Vec::new();
        let length = rest[first..].iter().position(|record| {
            depth += i32::from(record.kind == BOF) - i32::from(record.kind == EOF);
            own.extend((depth == 1 && !matches!(record.kind, BOF | EOF)).then_some(*record));
            depth == 0
        });
        let length = length.ok_or_else(damaged)?;
        by_start.insert(rest[first].start, book.sheet(stream, &own).ok_or_else(damaged)?);
        rest = &rest[first + length..];
    }
    book.sheet_starts.iter().map(|start| by_start.remove(start).ok_or_else(damaged)).collect()
}

#[derive(Clone, Copy)]
struct Record {
    kind: u16,
    start: usize,
    length: usize,
}

impl Record {
    fn data(self, stream: &[u8]) -> &[u8] {
        &stream[self.start + HEADER_BYTES..][..self.length]
    }

    fn hide(self, stream: &mut [u8]) {
        stream[self.start..][..2].copy_from_slice(&IGNORED);
    }
}

fn records(stream: &[u8]) -> Vec<Record> {
    let at = |start| {
        let (kind, length) = (short(stream, start)?, usize::from(short(stream, start + 2)?));
        (start + HEADER_BYTES + length <= stream.len()).then_some(Record { kind, start, length })
    };
    std::iter::successors(at(0), |last| at(last.start + HEADER_BYTES + last.length)).collect()
}

fn short(bytes: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

fn long(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
}

/// What the records before the first sheet say.
#[derive(Default)]
struct Book {
    sheet_starts: Vec<usize>,
    /// By the index of a cell's style.
    scalings: Vec<Scaling>,
    /// Of each shared text, in characters.
    text_lengths: Vec<usize>,
    cells: usize,
    text_bytes: usize,
}

impl Book {
    fn new(stream: &mut [u8], globals: &[Record]) -> Option<Self> {
        let (first, globals) = globals.split_first().filter(|(first, _)| first.kind == BOF)?;
        let is_unicode = short(first.data(stream), 0)? >= 0x0600;
        let mut book = Self::default();
        let mut formats = HashMap::from([(9, Scaling::Percent), (10, Scaling::Percent)]);
        let mut styles = Vec::new();
        for group in globals.chunk_by(|_, next| next.kind == CONTINUE) {
            let data = group[0].data(stream);
            match group[0].kind {
                CODE_PAGE => {}
                BOUND_SHEET => book.sheet_starts.push(long(data, 0)?),
                XF => styles.push(short(data, 2)?),
                FORMAT => _ = formats.insert(short(data, 0)?, format(data, is_unicode)?),
                SST => book.text_lengths = text_lengths(group.iter().map(|one| one.data(stream)))?,
                _ => group.iter().for_each(|record| record.hide(stream)),
            }
        }
        book.scalings =
            styles.iter().map(|id| formats.get(id).copied().unwrap_or_default()).collect();
        Some(book)
    }

    /// The outer `None` means that it is damaged, the inner that it is past the limits.
    fn sheet(&mut self, stream: &mut [u8], records: &[Record]) -> Option<Option<SheetRemarks>> {
        let (mut remarks, mut extent, mut text_bytes) = (HashMap::new(), [0usize; 2], 0usize);
        for &record in records {
            let data = record.data(stream);
            let styles: Vec<_> = match record.kind {
                STRING => continue,
                NUMBER | RK | LABEL | R_STRING | LABEL_SST | BOOL_ERR | FORMULA => {
                    vec![short(data, 4)?]
                }
                MUL_RK => data.get(4..)?.chunks_exact(6).filter_map(|one| short(one, 0)).collect(),
                _ => {
                    record.hide(stream);
                    continue;
                }
            };
            let (row, first) = (short(data, 0)?, usize::from(short(data, 2)?));
            let end = first + styles.len();
            if end > 256
                || record.kind == MUL_RK
                    && usize::from(short(data, data.len() - 2)?) + 1 != end.max(first + 1)
            {
                return None;
            }
            extent = [extent[0].max(usize::from(row) + 1), extent[1].max(end)];
            if record.kind == LABEL_SST {
                text_bytes = text_bytes.saturating_add(*self.text_lengths.get(long(data, 6)?)?);
            }
            // Libraries that do not calculate store an empty text as the result.
            let is_uncalculated =
                record.kind == FORMULA && matches!(data.get(6..14)?, [3, .., 0xff, 0xff]);
            for (column, style) in (first as u32..).zip(styles) {
                let scaling = self.scalings.get(usize::from(style)).copied().unwrap_or_default();
                if scaling != Scaling::None || is_uncalculated {
                    remarks.insert((row.into(), column), Remarks { scaling, is_uncalculated });
                }
            }
            if record.kind == FORMULA {
                // Only the result is needed, so the formula is given no length.
                data.get(21)?;
                stream[record.start + HEADER_BYTES + 20..][..2].fill(0);
            }
        }
        let cells = self.cells + extent[0] * extent[1];
        let text_bytes = self.text_bytes.saturating_add(text_bytes);
        if cells > MAX_CELLS || text_bytes > MAX_TEXT_BYTES {
            records.iter().for_each(|record| record.hide(stream));
            return Some(None);
        }
        (self.cells, self.text_bytes) = (cells, text_bytes);
        Some(Some(remarks))
    }
}

/// Only ASCII matters to the scaling, so the code page does not.
fn format(data: &[u8], is_unicode: bool) -> Option<Scaling> {
    let code: String = if is_unicode && data.get(4)? & 1 == 1 {
        let units = data[5..].as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair));
        String::from_utf16_lossy(&units.collect::<Vec<_>>())
    } else {
        data.get(if is_unicode { 5 } else { 3 }..)?.iter().copied().map(char::from).collect()
    };
    Some(Scaling::of(&code))
}

/// The shared texts run on through `parts`. Where one is cut, its next part starts with a flag.
fn text_lengths<'a>(mut parts: impl Iterator<Item = &'a [u8]>) -> Option<Vec<usize>> {
    let (mut lengths, mut data) = (Vec::new(), parts.next()?.get(8..)?);
    loop {
        while data.is_empty() {
            let Some(next) = parts.next() else { return Some(lengths) };
            data = Some(next).filter(|next| !next.is_empty())?;
        }
        let (length, mut flags) = (usize::from(short(data, 0)?), *data.get(2)?);
        data = &data[3..];
        // Runs of fonts and a guide to pronunciation follow the characters.
        let mut trailing = 0usize;
        if flags & 8 != 0 {
            trailing += 4 * usize::from(short(data, 0)?);
            data = &data[2..];
        }
        if flags & 4 != 0 {
            trailing = trailing.checked_add(long(data, 0)?)?;
            data = &data[4..];
        }
        let mut left = length;
        loop {
            let width = 1 + usize::from(flags & 1);
            let here = left.min(data.len() / width);
            (data, left) = (&data[here * width..], left - here);
            if left == 0 {
                break;
            }
            (flags, data) = parts.next()?.split_first().map(|(&flags, rest)| (flags, rest))?;
        }
        while trailing > data.len() {
            trailing -= data.len();
            data = parts.next()?;
        }
        data = &data[trailing..];
        lengths.push(length);
    }
}
