//! The files that a reader may open.

use std::collections::BTreeMap;
use std::io;

use pmuplan_grid::{Error, Result};
use unicode_normalization::UnicodeNormalization;

/// The largest file that is read. A [`Files`] need not return more than one byte beyond it.
pub const MAX_FILE_BYTES: usize = 64 << 20;
/// In a folder or a zip.
pub(super) const MAX_FILES: usize = 20_000;

/// A folder tree: the disk for the command line, or what was dropped on the page.
///
/// Paths use `/`, and may be relative (with leading `..`) or absolute.
pub trait Files {
    /// The bytes of the file at exactly this path.
    fn read(&self, path: &str) -> io::Result<Vec<u8>>;

    /// The names of the files and folders directly in `folder`; `""` is the starting folder.
    fn list(&self, folder: &str) -> Vec<String>;
}

/// Files held in memory, by their paths. Pasted text is a file too, under any name.
#[derive(Clone, Debug, Default)]
pub struct MemoryFiles(BTreeMap<String, Vec<u8>>);

impl MemoryFiles {
    /// Adds a file, or replaces the one at that path.
    pub fn insert(&mut self, path: &str, bytes: impl Into<Vec<u8>>) {
        self.0.insert(tidy(path), bytes.into());
    }
}

impl Files for MemoryFiles {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        self.0.get(&tidy(path)).cloned().ok_or_else(|| io::ErrorKind::NotFound.into())
    }

    fn list(&self, folder: &str) -> Vec<String> {
        children(&self.0, folder)
    }
}

/// A path from the root of a tree in memory, without `.`, `..` or a leading `/`. Its accents are
/// composed, since macOS stores them apart from their letters.
pub(super) fn tidy(path: &str) -> String {
    let mut parts = Vec::new();
    for part in path.split(['/', '\\']) {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|&last| last != "..") => _ = parts.pop(),
            _ => parts.push(part),
        }
    }
    parts.join("/").nfc().collect()
}

pub(super) fn children<T>(tree: &BTreeMap<String, T>, folder: &str) -> Vec<String> {
    let prefix = join(&tidy(folder), "");
    let below = tree.range(prefix.clone()..).map_while(|(path, _)| path.strip_prefix(&prefix));
    let mut names: Vec<_> = below.filter_map(|path| path.split('/').next()).collect();
    names.dedup();
    names.into_iter().map(str::to_owned).collect()
}

pub(super) fn read(files: &dyn Files, path: &str) -> Result<Vec<u8>> {
    match files.read(path) {
        Ok(bytes) if bytes.len() <= MAX_FILE_BYTES => Ok(bytes),
        Ok(_) => Err(Error::in_file(path, too_large())),
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            Err(Error::in_file(path, "there is no such file"))
        }
        Err(error) => Err(Error::in_file(path, error.to_string())),
    }
}

pub(super) fn too_large() -> String {
    format!("the file is larger than the limit of {} MB", MAX_FILE_BYTES >> 20)
}

pub(super) fn join(folder: &str, name: &str) -> String {
    let slash = if folder.is_empty() || folder.ends_with('/') { "" } else { "/" };
    format!("{folder}{slash}{name}")
}

pub(super) fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// The path of `name` in the folder that holds `path`.
pub(super) fn beside(path: &str, name: &str) -> String {
    format!("{}{name}", &path[..path.len() - file_name(path).len()])
}

/// In lower case.
pub(super) fn extension(path: &str) -> String {
    file_name(path).rsplit_once('.').map_or_else(String::new, |(_, end)| end.to_ascii_lowercase())
}
