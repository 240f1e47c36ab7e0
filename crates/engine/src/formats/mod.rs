//! Readers: each turns the files of one tool into a [`Feeder`](crate::Feeder).

mod files;
mod text;

pub use files::Files;
