//! The files that a reader may open.

/// A folder tree: the disk for the command line, or what was dropped on the page.
///
/// Paths use `/`, and may be relative (with leading `..`) or absolute.
pub trait Files {
    /// The bytes of the file at exactly this path.
    fn read(&self, path: &str) -> std::io::Result<Vec<u8>>;

    /// The names of the files and folders directly in `folder`; `""` is the starting folder.
    fn list(&self, folder: &str) -> Vec<String>;
}
