//! Excel's workbooks up to 2003: a compound file around a stream of BIFF records.

use std::io::{self, Cursor, Read, Write};

use calamine::{Reader, Xls, XlsError};
use cfb::CompoundFile;
use pmuplan_grid::{Error, Result};

use super::biff;
use super::cells::{self, Cells, damaged, locked};
use crate::MAX_FILE_BYTES;
use crate::sheet::Sheet;

pub(super) const SIGNATURE: &[u8] = &[0xd0, 0xcf, 0x11, 0xe0];

pub(super) fn sheets(path: &str, bytes: &[u8]) -> Result<Vec<Sheet>> {
    let broken = |error: io::Error| damaged(path, error);
    let mut file = CompoundFile::open(Cursor::new(bytes)).map_err(broken)?;
    if file.exists("EncryptedPackage") {
        return Err(locked(path));
    }
    let Some(name) = ["Workbook", "Book"].into_iter().find(|name| file.is_stream(name)) else {
        let cause = "this Office file is no workbook; paste its table into a spreadsheet";
        return Err(Error::in_file(path, cause));
    };
    let (stream, mut records) = (file.open_stream(name).map_err(broken)?, Vec::new());
    stream.take(MAX_FILE_BYTES as u64).read_to_end(&mut records).map_err(broken)?;
    let remarks = biff::screen(path, &mut records)?;
    let damaged = |error: XlsError| damaged(path, error);
    let mut workbook = Xls::new(enclosed(&records).map_err(broken)?).map_err(damaged)?;
    let all = workbook.sheets_metadata().to_vec();
    let mut sheets = Vec::new();
    for listed in cells::worksheets(path, &all)? {
        // Of sheets that share a name, calamine keeps the last.
        let at = all.iter().rposition(|other| other.name == listed.name);
        let remarks = at.and_then(|at| remarks.get(at)?.as_ref());
        let range = workbook.worksheet_range(&listed.name).map_err(damaged)?;
        let cells = remarks.and_then(|remarks| Cells::new(&sheets).with_range(&range, remarks));
        sheets.push(cells::sheet(path, &listed, cells));
    }
    Ok(sheets)
}

fn enclosed(records: &[u8]) -> io::Result<Cursor<Vec<u8>>> {
    let mut file = CompoundFile::create(Cursor::new(Vec::new()))?;
    let mut stream = file.create_stream("Workbook")?;
    stream.write_all(records)?;
    stream.flush()?;
    drop(stream);
    let mut bytes = file.into_inner();
    bytes.set_position(0);
    Ok(bytes)
}
