//! A scenario: the plain data that links, saved files, the command line and the worker share.

mod conditions;
mod question;

pub use conditions::{Conditions, Noise, Regulators, ZibMethod};
pub use question::{Goal, Method, Question, SearchSettings};
