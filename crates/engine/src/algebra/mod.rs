//! Small dense kernels. Everything large is sparse, and built from these.

pub(crate) mod form;
mod panels;
mod rows;
mod triangle;

pub(crate) use rows::{Rows, dot, row_space};
