//! A zip archive as a folder tree. Entries are unpacked only when a reader asks for them.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::io;

use miniz_oxide::inflate::decompress_to_vec_with_limit;
use pmuplan_grid::{Error, Result};
use rawzip::{CompressionMethod, ZipArchive, ZipArchiveEntryWayfinder, ZipSliceArchive};

use super::files::{Files, MAX_FILE_BYTES, MAX_FILES, children, tidy, too_large};
use super::text::decode;

const MAX_UNPACKED_BYTES: usize = 256 << 20;
const DAMAGED: &str = "the archive is damaged, cut short or locked with a password";

pub(super) fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

pub(super) struct Zip<'a> {
    archive: ZipSliceArchive<&'a [u8]>,
    entries: BTreeMap<String, (ZipArchiveEntryWayfinder, CompressionMethod)>,
    unpacked_bytes: Cell<usize>,
}

impl<'a> Zip<'a> {
    pub fn new(path: &str, bytes: &'a [u8]) -> Result<Self> {
        let damaged = |_| Error::in_file(path, DAMAGED);
        let archive = ZipArchive::from_slice(bytes).map_err(damaged)?;
        let mut entries = BTreeMap::new();
        for entry in archive.entries() {
            let entry = entry.map_err(damaged)?;
            if entries.len() == MAX_FILES {
                return Err(Error::in_file(path, format!("it holds over {MAX_FILES} files")));
            }
            if !entry.is_dir() {
                let name = tidy(&decode(entry.file_path().as_bytes()));
                entries.insert(name, (entry.wayfinder(), entry.compression_method()));
            }
        }
        Ok(Self { archive, entries, unpacked_bytes: Cell::new(0) })
    }

    pub fn has(&self, path: &str) -> bool {
        self.entries.contains_key(path)
    }
}

impl Files for Zip<'_> {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        let &(place, method) = self.entries.get(&tidy(path)).ok_or(io::ErrorKind::NotFound)?;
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
