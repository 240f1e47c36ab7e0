//! The shape of a parsed file.

use super::Fault;
use super::effects::Effects;

/// A file's functions in order. A script is a first function with no name and no outputs.
pub(super) type Program = Vec<Function>;

#[derive(Default)]
pub(super) struct Function {
    pub name: String,
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    pub body: Block,
    /// Of each statement of the body.
    pub effects: Vec<Effects>,
}

/// Statements, each with its line.
pub(super) type Block = Vec<(u32, Statement)>;

pub(super) enum Statement {
    Assign(Vec<Place>, Expr),
    Evaluate(Expr),
    /// Words without brackets, such as `format long`.
    Command(String, Vec<String>),
    If(Vec<(Expr, Block)>),
    For(String, Expr, Block),
    While(Expr, Block),
    Leave(Exit),
    /// It is in a part of the language that is not parsed.
    Unparsed(Fault),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Exit {
    Break,
    Continue,
    Return,
}

/// The left side of an assignment: `variable.field.field(subscripts)`.
pub(super) struct Place {
    pub path: Vec<String>,
    pub subscripts: Option<(Brackets, Vec<Expr>)>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Brackets {
    Round,
    Curly,
}

#[derive(Clone)]
pub(super) enum Expr {
    Number(f64),
    Text(String),
    Name(String),
    /// `:` as a subscript.
    All,
    /// `end` in a subscript.
    Last,
    Negate(Box<Expr>),
    Not(Box<Expr>),
    Matrix(Vec<Row>),
    Cells(Vec<Row>),
    /// Steps applied from left to right. Kept flat, so that a long sum is not a deep tree.
    Chain(Box<Expr>, Box<[Step]>),
}

/// A row of a table, with its line.
pub(super) type Row = (u32, Vec<Expr>);

#[derive(Clone)]
pub(super) enum Step {
    Binary(&'static str, Expr),
    Range { stride: Expr, stop: Expr },
    Transpose,
    Field(String),
    Subscript(Brackets, Vec<Expr>),
}

impl Expr {
    pub fn then(self, steps: Vec<Step>) -> Self {
        if steps.is_empty() { self } else { Self::Chain(Box::new(self), steps.into()) }
    }
}
