//! An evaluator for the part of MATLAB that case files use. It refuses everything else.

mod evaluate;
mod execute;
mod expressions;
mod grid;
mod lexer;
mod library;
mod parser;
mod syntax;
#[cfg(test)]
mod tests;
mod value;

pub(super) use execute::run;
pub(super) use grid::Grid;
pub(super) use value::{Fields, Value};

/// Why a file cannot be evaluated. The place is filled in as the fault travels outwards.
#[derive(Debug)]
pub(super) struct Fault {
    /// The function whose file holds the fault, unless that is the file that was opened.
    pub function: Option<String>,
    pub line: Option<u32>,
    pub cause: String,
}

impl Fault {
    fn at(line: u32, cause: impl Into<String>) -> Self {
        Self::from(cause.into()).or_at(line)
    }

    fn or_at(self, line: u32) -> Self {
        Self { line: self.line.or(Some(line)), ..self }
    }
}

impl From<String> for Fault {
    fn from(cause: String) -> Self {
        Self { function: None, line: None, cause }
    }
}

impl From<&str> for Fault {
    fn from(cause: &str) -> Self {
        cause.to_owned().into()
    }
}
