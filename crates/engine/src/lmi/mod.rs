//! The linear matrix inequality `M(t) = I + AᵀA − t·LᵀL ⪰ 0` (eq. 16), and what follows from its
//! factors: solves, covariances, eigenvectors and cuts.

mod covariance;
mod cut;
mod factorization;
mod inverse;
mod mode;
mod solve;
mod spectrum;
mod update;
mod vector;

pub(crate) use cut::Cut;
pub(crate) use factorization::Lmi;
pub(crate) use inverse::Inverse;
pub(crate) use mode::Mode;
pub(crate) use vector::Vector;
