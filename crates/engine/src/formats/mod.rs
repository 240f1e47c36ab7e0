//! Readers: each turns the files of one tool into a [`Feeder`](crate::Feeder).

mod files;

pub use files::Files;
