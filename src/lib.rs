//! The parts of the page that need no user interface: its pictures, and what it asks of its workers.

pub mod assumptions;
pub mod curve;
pub mod drawing;
pub mod measure;
pub mod observability;
pub mod protocol;
pub mod readings;
pub mod verdict;
pub mod workers;
