//! Finding the files that a script names, as Windows would.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use super::syntax::excerpt;
use super::{Outcome, limits};
use crate::files::too_large;
use crate::{Files, MAX_FILE_BYTES, text};

/// Around the numbers of a text file.
const SEPARATORS: [char; 5] = [',', ';', ' ', '\t', '"'];

pub struct Disk<'a> {
    files: &'a dyn Files,
    /// Where relative paths start.
    pub folder: RefCell<String>,
    /// The names in each folder that has been listed, by their lower case.
    listings: RefCell<HashMap<String, HashMap<String, String>>>,
    files_opened: Cell<usize>,
    bytes_read: Cell<usize>,
}

impl<'a> Disk<'a> {
    pub fn new(files: &'a dyn Files) -> Self {
        Self {
            files,
            folder: RefCell::default(),
            listings: RefCell::default(),
            files_opened: Cell::default(),
            bytes_read: Cell::default(),
        }
    }

    /// The file's true path and its bytes.
    pub fn open(&self, name: &str) -> Outcome<(String, Vec<u8>)> {
        self.files_opened.set(self.files_opened.get() + 1);
        if self.files_opened.get() > limits::FILES {
            return Err(format!("the model opens more than {} files", limits::FILES));
        }
        let mut cause = format!("the file '{}' is missing", excerpt(name));
        for path in self.candidates(limits::short(name)?) {
            let read = match self.files.read(&path) {
                Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
                    let Some(path) = self.in_any_case(&path) else { continue };
                    self.files.read(&path).map(|bytes| (path, bytes))
                }
                read => read.map(|bytes| (path, bytes)),
            };
            match read {
                Ok((_, bytes)) if bytes.len() > MAX_FILE_BYTES => return Err(too_large()),
                Ok((path, bytes)) => return self.count(bytes.len()).map(|()| (path, bytes)),
                Err(error) => cause = format!("'{}' cannot be read: {error}", excerpt(name)),
            }
        }
        Err(cause)
    }

    fn count(&self, bytes: usize) -> Outcome {
        self.bytes_read.set(self.bytes_read.get().saturating_add(bytes));
        if self.bytes_read.get() > limits::BYTES {
            return Err(format!("the model's files hold more than {} MB", limits::BYTES >> 20));
        }
        Ok(())
    }

    /// A full path is likely its author's own, so each of its endings is tried here too.
    fn candidates(&self, name: &str) -> Vec<String> {
        let (name, folder) = (name.replace('\\', "/"), self.folder.borrow());
        let mut paths = vec![join(&folder, &name)];
        if is_absolute(&name) {
            paths.extend(name.match_indices('/').map(|(at, _)| join(&folder, &name[at + 1..])));
        }
        if !name.rsplit('/').next().is_some_and(|file| file.contains('.')) {
            paths.push(format!("{}.dss", paths[0]));
        }
        paths
    }

    fn in_any_case(&self, path: &str) -> Option<String> {
        let mut found = String::from(if path.starts_with('/') { "/" } else { "" });
        let mut listings = self.listings.borrow_mut();
        for part in path.split('/').filter(|part| !part.is_empty()) {
            let listing = listings.entry(found.clone()).or_insert_with(|| {
                let names = self.files.list(&found);
                let exact = names.iter().map(|name| (name.clone(), name.clone()));
                names.iter().map(|name| (name.to_lowercase(), name.clone())).chain(exact).collect()
            });
            let name = listing.get(part).or_else(|| listing.get(&part.to_lowercase()));
            found = join(&found, if part == ".." { part } else { name? });
        }
        Some(found)
    }

    /// Makes `name` the folder where relative paths start, if there is such a folder.
    pub fn change_folder(&self, name: &str) -> Outcome<bool> {
        let path = join(&self.folder.borrow(), &limits::short(name)?.replace('\\', "/"));
        Ok(self.in_any_case(&path).map(|found| self.folder.replace(found)).is_some())
    }

    /// One column of a text file, counted from 0.
    pub fn column(&self, name: &str, column: usize, header: bool) -> Outcome<Vec<f64>> {
        let (path, bytes) = self.open(name)?;
        let text = text::decode(&bytes);
        let lines = (1..).zip(text.lines()).skip(header.into());
        let cell = |(number, line): (usize, &str)| {
            // Semicolons between the cells go with commas in the numbers.
            let line = if line.contains(';') { &line.replace(',', ".") } else { line };
            let mut cells = line.split(SEPARATORS).filter(|cell| !cell.is_empty());
            let cell = cells.nth(column).and_then(|cell| cell.parse().ok());
            cell.filter(|cell: &f64| cell.is_finite())
                .ok_or_else(|| format!("{path} has no number in line {number}"))
        };
        lines
            .filter(|(_, line)| !line.trim().trim_matches(SEPARATORS).is_empty())
            .map(cell)
            .collect()
    }

    /// A file of packed little-endian floats.
    pub fn floats(&self, name: &str, double: bool) -> Outcome<Vec<f64>> {
        let (_, bytes) = self.open(name)?;
        Ok(if double {
            bytes.as_chunks().0.iter().map(|&float| f64::from_le_bytes(float)).collect()
        } else {
            bytes.as_chunks().0.iter().map(|&float| f32::from_le_bytes(float).into()).collect()
        })
    }
}

pub fn folder_of(path: &str) -> String {
    join(path, "..")
}

pub fn is_absolute(path: &str) -> bool {
    path.starts_with(['/', '\\']) || path.get(1..2) == Some(":")
}

/// With every `.` and every inner `..` resolved.
fn join(folder: &str, name: &str) -> String {
    let folder = if is_absolute(name) { "" } else { folder };
    let mut parts = Vec::new();
    for part in folder.split('/').chain(name.split('/')) {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|&last| last != "..") => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    let root = if folder.starts_with('/') || name.starts_with('/') { "/" } else { "" };
    format!("{root}{}", parts.join("/"))
}
