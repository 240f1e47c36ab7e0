//! A zip archive as a folder tree. Entries are unpacked only when a reader asks for them.

use std::cell::Cell;
use std::collections::{BTreeMap, HashMap};
use std::io;

use miniz_oxide::inflate::decompress_to_vec_with_limit;
use pmuplan_grid::{Error, Result};
use rawzip::extra_fields::ExtraFieldId;
use rawzip::{
    CompressionMethod, ZipArchive, ZipArchiveEntryWayfinder, ZipFileHeaderRecord, ZipSliceArchive,
};

use super::code_page::CodePage;
use super::files::{Files, MAX_FILE_BYTES, MAX_FILES, children, tidy, too_large};
use super::text::western;

const MAX_UNPACKED_BYTES: usize = 256 << 20;
const DAMAGED: &str = "the archive is damaged, cut short or locked with a password";

pub(super) fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

pub(super) struct Zip<'a> {
    archive: ZipSliceArchive<&'a [u8]>,
    entries: BTreeMap<String, (ZipArchiveEntryWayfinder, CompressionMethod)>,
    /// Each name by its bytes in code page 1252, which is how a script with the same bytes asks.
    aliases: HashMap<String, String>,
    unpacked_bytes: Cell<usize>,
}

impl<'a> Zip<'a> {
    /// `page` is that of the names, if the user has said.
    pub fn new(path: &str, bytes: &'a [u8], page: Option<CodePage>) -> Result<Self> {
        let damaged = |_| Error::in_file(path, DAMAGED);
        let archive = ZipArchive::from_slice(bytes).map_err(damaged)?;
        let (mut entries, mut aliases) = (BTreeMap::new(), HashMap::new());
        for entry in archive.entries() {
            let entry = entry.map_err(damaged)?;
            if entries.len() == MAX_FILES {
                return Err(Error::in_file(path, format!("it holds over {MAX_FILES} files")));
            }
            if !entry.is_dir() {
                let name = tidy(&name(&entry, page));
                if !name.is_ascii() {
                    aliases.insert(tidy(&western(entry.file_path().as_bytes())), name.clone());
                }
                entries.insert(name, (entry.wayfinder(), entry.compression_method()));
            }
        }
        Ok(Self { archive, entries, aliases, unpacked_bytes: Cell::new(0) })
    }

    pub fn has(&self, path: &str) -> bool {
        self.entries.contains_key(path)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.keys().map(String::as_str)
    }

    pub fn is_too_large(&self, path: &str) -> bool {
        let size = self.entries.get(path).map_or(0, |(place, _)| place.uncompressed_size_hint());
        size > MAX_FILE_BYTES as u64
    }
}

/// By appendix D of PKWARE's APPNOTE: UTF-8 if it is marked so or given again in an extra field,
/// and otherwise code page 437. Unix tools write UTF-8 without the mark.
fn name(entry: &ZipFileHeaderRecord, page: Option<CodePage>) -> String {
    let bytes = entry.file_path().as_bytes();
    // A version and a checksum come first. The field is stale if the entry has been renamed.
    let start = [&[1][..], &rawzip::crc32(bytes).to_le_bytes()].concat();
    let mut fields =
        entry.extra_fields().filter(|(id, _)| *id == ExtraFieldId::INFO_ZIP_UNICODE_PATH);
    let again = fields.find_map(|(_, field)| field.strip_prefix(&start[..]));
    let unicode = again.filter(|name| !name.is_empty()).unwrap_or(bytes);
    let in_page = || page?.decode(bytes);
    match str::from_utf8(unicode) {
        Ok(name) => name.to_owned(),
        Err(_) => in_page().or_else(|| CodePage::IBM_PC.decode(bytes)).unwrap_or_default(),
    }
}

impl Files for Zip<'_> {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        let path = tidy(path);
        let entry = self.entries.get(&path).or_else(|| self.entries.get(self.aliases.get(&path)?));
        let &(place, method) = entry.ok_or(io::ErrorKind::NotFound)?;
        let size = usize::try_from(place.uncompressed_size_hint()).unwrap_or(usize::MAX);
        if size > MAX_FILE_BYTES {
            return Err(io::Error::other(too_large()));
        }
        self.unpacked_bytes.set(self.unpacked_bytes.get().saturating_add(size));
        if self.unpacked_bytes.get() > MAX_UNPACKED_BYTES {
            let limit = MAX_UNPACKED_BYTES >> 20;
            return Err(io::Error::other(format!("the archive unpacks to over {limit} MB")));
        }
        let entry = self.archive.get_entry(place).map_err(|_| io::Error::other(DAMAGED))?;
        let bytes = match method {
            CompressionMethod::STORE => Some(entry.data().to_vec()),
            CompressionMethod::DEFLATE => decompress_to_vec_with_limit(entry.data(), size + 1).ok(),
            _ => return Err(io::Error::other("it is packed by a method other than Deflate")),
        };
        bytes
            .filter(|bytes| {
                bytes.len() == size && rawzip::crc32(bytes) == entry.claim_verifier().crc
            })
            .ok_or_else(|| io::Error::other(DAMAGED))
    }

    fn list(&self, folder: &str) -> Vec<String> {
        children(&self.entries, folder)
    }
}
