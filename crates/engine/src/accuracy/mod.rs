//! How accurate a placement is: whether it reaches a target, its objective, each node's error.

mod covariance;
mod elimination;
mod inverse;
mod mode;
mod solve;
mod spectrum;
#[cfg(test)]
mod tests;
mod vector;

pub(crate) use elimination::Elimination;
pub(crate) use inverse::Inverse;
pub(crate) use mode::{Cut, Mode};
pub(crate) use vector::Vector;
