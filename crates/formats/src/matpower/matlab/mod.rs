//! An evaluator for the part of MATLAB that case files use. It never guesses at the rest.

mod effects;
mod evaluate;
mod execute;
mod expressions;
mod grid;
mod lexer;
mod library;
mod loading;
mod mat_file;
mod parser;
mod script;
mod syntax;
#[cfg(test)]
mod tests;
mod value;

pub(super) use grid::Grid;
pub(super) use mat_file::{is_mat_file, saved_variables};
pub(super) use script::{Matrix, Workspace, run};
pub(super) use value::{Fields, Value};

/// Why a file cannot be evaluated. The place is filled in as the fault travels outwards.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    /// The file that holds the fault, unless that is the one that was opened.
    pub file: Option<String>,
    pub line: Option<u32>,
    pub cause: String,
}

impl Fault {
    fn at(line: u32, cause: impl Into<String>) -> Self {
        Self::from(cause.into()).or_at(line)
    }

    fn or_in(self, file: &str) -> Self {
        let is_placed = self.file.is_none() && self.line.is_some();
        if is_placed { Self { file: Some(file.to_owned()), ..self } } else { self }
    }

    fn or_at(self, line: u32) -> Self {
        Self { line: self.line.or(Some(line)), ..self }
    }
}

impl From<String> for Fault {
    fn from(cause: String) -> Self {
        Self { file: None, line: None, cause }
    }
}

impl From<&str> for Fault {
    fn from(cause: &str) -> Self {
        cause.to_owned().into()
    }
}
