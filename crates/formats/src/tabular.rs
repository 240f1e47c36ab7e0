//! The sheets of any file that can hold tables.

use pmuplan_grid::{Error, Result};

use crate::files::{self, Files, extension, file_name};
use crate::matpower::{self, Content};
use crate::sheet::Sheet;
use crate::table::delimited;
use crate::text::decode;
use crate::{foreign, workbook};

pub(crate) fn is_table(path: &str) -> bool {
    ["csv", "tsv", "txt", "dat", "xlsx", "xlsm", "xls", "ods", ""]
        .contains(&extension(path).as_str())
}

pub(crate) fn is_matlab(path: &str) -> bool {
    ["m", "mat"].contains(&extension(path).as_str())
}

/// The visible sheets of a workbook, the matrices of a MATLAB file, or a text as one sheet.
pub(crate) fn sheets(files: &dyn Files, path: &str) -> Result<Vec<Sheet>> {
    let bytes = files::read(files, path)?;
    let mut sheets = match workbook::sheets(path, &bytes)? {
        Some(sheets) => sheets,
        None if let Some(advice) = foreign::binary(&bytes) => {
            return Err(Error::in_file(path, advice));
        }
        None if is_matlab(path) => match matpower::read(files, path, &bytes)? {
            Content::Tables(sheets) => sheets,
            Content::Case(_) => Vec::new(),
        },
        None => vec![delimited::sheet(path, &decode(&bytes))?],
    };
    sheets.retain(|sheet| !sheet.is_hidden);
    let file = file_name(path);
    for sheet in sheets.iter_mut().filter(|sheet| sheet.name != file) {
        sheet.name = format!("{file}: {}", sheet.name);
    }
    Ok(sheets)
}
