//! The zip around a workbook's XML.

use std::io::{Cursor, Write};

use pmuplan_grid::Result;
use quick_xml::events::BytesStart;

use super::cells::damaged;
use crate::files;
use crate::text::decode;
use crate::zip::Zip;

pub(super) fn part(path: &str, zip: &Zip, name: &str) -> Result<Vec<u8>> {
    let bytes = files::read(zip, name).map_err(|error| error.in_archive(path))?;
    if !matches!(bytes[..], [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) {
        return Ok(bytes);
    }
    // UTF-16 is allowed, but calamine reads only UTF-8. The declaration would now be wrong.
    let text = decode(&bytes);
    let declared = text.strip_prefix("<?xml").and_then(|rest| rest.split_once("?>"));
    Ok(declared.map_or(&*text, |(_, body)| body).into())
}

/// calamine unpacks without limit, so it gets a zip of parts that are already unpacked.
pub(super) fn repacked<'a>(
    path: &str,
    zip: &Zip,
    names: impl IntoIterator<Item = &'a str>,
    mut inspect: impl FnMut(&str, &[u8]) -> Result<()>,
) -> Result<Cursor<Vec<u8>>> {
    let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
    for name in names {
        let bytes = part(path, zip, name)?;
        inspect(name, &bytes)?;
        store(&mut archive, name, &bytes).map_err(|error| damaged(path, error))?;
    }
    archive.finish().map(Cursor::new).map_err(|error| damaged(path, error))
}

fn store(
    archive: &mut rawzip::ZipArchiveWriter<Vec<u8>>,
    name: &str,
    bytes: &[u8],
) -> Result<(), rawzip::Error> {
    let (mut entry, config) = archive.new_file(name).start()?;
    let mut writer = config.wrap(&mut entry);
    writer.write_all(bytes)?;
    let (_, descriptor) = writer.finish()?;
    entry.finish(descriptor).map(drop)
}

/// Each of the tag's attributes, by its full name.
pub(super) fn attributes(tag: &BytesStart, mut visit: impl FnMut(&str, &str)) {
    for attribute in tag.attributes().with_checks(false).map_while(Result::ok) {
        visit(attribute.key.as_ref(), &attribute.value);
    }
}
