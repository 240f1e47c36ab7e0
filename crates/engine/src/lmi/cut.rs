//! The Benders cut that a vector of load errors gives (eq. 18).

use index_vec::IndexVec;

use super::{Lmi, Vector};
use crate::algebra::form;
use crate::model::{CandidateId, Term};

/// No placement's objective exceeds `base` plus the gains of its candidates.
#[derive(Clone, Debug)]
pub(crate) struct Cut {
    pub base: f64,
    pub gains: IndexVec<CandidateId, f64>,
}

impl Lmi<'_> {
    /// `uᵀ(I + AᵀA)u`, for errors `u` that are scaled to an output error of 1.
    pub fn cut(&self, errors: &Vector) -> Cut {
        let nodes = self.model.nodes.iter().enumerate();
        let base = nodes.map(|(at, node)| form::value(&node.information, errors.at(at))).sum();
        let energy = |term: &Term| term.rows.energy(errors.at(term.node));
        let of_terms = self.candidates.terms.iter().map(energy).collect();
        Cut { base, gains: self.candidates.totals(&of_terms) }
    }
}
