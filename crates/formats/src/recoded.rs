//! Files whose text is turned from one code page into UTF-8 as it is read, so that a name means
//! the same in all of them.

use std::cell::RefCell;
use std::io;

use crate::code_page::CodePage;
use crate::files::{Files, MAX_FILE_BYTES, extension};
use crate::text::western;

const MAX_SAMPLE_BYTES: usize = 1 << 16;

#[derive(Clone, Copy)]
pub(crate) enum Choice {
    /// Files are passed on as they are.
    Open,
    Guessed(CodePage),
    Named(CodePage),
}

pub(crate) struct Recoded<'a> {
    files: &'a dyn Files,
    choice: Choice,
    /// The lines read so far that are not UTF-8.
    sample: RefCell<Vec<u8>>,
}

impl<'a> Recoded<'a> {
    pub fn new(files: &'a dyn Files, choice: Choice) -> Self {
        Self { files, choice, sample: RefCell::default() }
    }

    /// `None` if all that was read is Unicode, or plainly in code page 1252.
    pub fn guess(&self) -> Option<CodePage> {
        CodePage::guess(&self.sample.borrow())
    }

    /// A zip names its files in its author's code page too, without saying which.
    fn read_by_bytes(&self, path: &str) -> Option<Vec<u8>> {
        let (Choice::Guessed(CodePage::Web(encoding)) | Choice::Named(CodePage::Web(encoding))) =
            self.choice
        else {
            return None;
        };
        self.files.read(&western(&encoding.encode(path).0)).ok()
    }
}

impl Files for Recoded<'_> {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        let bytes = self.files.read(path).or_else(|error| self.read_by_bytes(path).ok_or(error))?;
        if !may_be_in_a_code_page(path, &bytes) {
            return Ok(bytes);
        }
        let is_utf8 = str::from_utf8(&bytes).is_ok();
        let mut lines = bytes.split_inclusive(|&byte| byte == b'\n');
        match self.choice {
            Choice::Open | Choice::Guessed(_) if is_utf8 => Ok(bytes),
            Choice::Open => {
                add_to_sample(&mut self.sample.borrow_mut(), &bytes);
                Ok(bytes)
            }
            Choice::Guessed(page) => Ok(page.decode(&bytes).map_or(bytes, String::into_bytes)),
            Choice::Named(page) => match page.decode(&bytes) {
                Some(text) => Ok(text.into_bytes()),
                None if is_utf8 => Ok(bytes),
                None => {
                    let line = lines.position(|line| page.decode(line).is_none()).unwrap_or(0) + 1;
                    Err(io::Error::other(format!("line {line} is not text in {}", page.name())))
                }
            },
        }
    }

    fn list(&self, folder: &str) -> Vec<String> {
        self.files.list(folder)
    }
}

/// Takes whole pieces, since half a character would rule out the right encoding.
fn add_to_sample(sample: &mut Vec<u8>, bytes: &[u8]) {
    let pieces = bytes.split(|byte| matches!(byte, b'\n' | b'\r' | b',' | b'\t'));
    for piece in pieces.filter(|piece| !piece.is_ascii()) {
        if sample.len() + piece.len() < MAX_SAMPLE_BYTES {
            sample.extend(piece.iter().chain(b" "));
        }
    }
}

/// It is not ASCII, not marked as Unicode and not binary.
fn may_be_in_a_code_page(path: &str, bytes: &[u8]) -> bool {
    let unpadded = bytes.iter().rposition(|&byte| byte != 0).unwrap_or(0);
    bytes.len() <= MAX_FILE_BYTES
        && !bytes.is_ascii()
        && !matches!(bytes, [0xef, 0xbb, 0xbf, ..] | [0xff, 0xfe, ..] | [0xfe, 0xff, ..])
        && !bytes[..unpadded].iter().any(|&byte| byte < b'\t')
        && !matches!(extension(path).as_str(), "sng" | "dbl")
}
