//! Workbooks as sheets. calamine reads the cells; each format's module screens the file against
//! the limits first, and finds what calamine leaves out, such as which cells show percentages.

mod biff;
mod cells;
mod number_format;
mod ods;
mod package;
mod xls;
mod xlsx;

use pmuplan_grid::Result;

use crate::Files;
use crate::sheet::Sheet;
use crate::zip::{Zip, is_zip};

/// `None` if the file is no workbook of a kind that is read.
pub(crate) fn sheets(path: &str, bytes: &[u8]) -> Result<Option<Vec<Sheet>>> {
    if bytes.starts_with(xls::SIGNATURE) {
        return xls::sheets(path, bytes).map(Some);
    }
    if !is_zip(bytes) {
        return Ok(None);
    }
    let zip = Zip::new(path, bytes, None)?;
    if zip.has(xlsx::WORKBOOK) {
        xlsx::sheets(path, &zip).map(Some)
    } else if zip.read("mimetype").is_ok_and(|kind| kind.starts_with(ods::MEDIA_TYPE)) {
        ods::sheets(path, &zip).map(Some)
    } else {
        Ok(None)
    }
}
