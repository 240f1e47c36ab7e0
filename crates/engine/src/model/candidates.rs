//! The units that a placement chooses from, as what each adds to the information matrix.

use index_vec::IndexVec;
use pmuplan_grid::network::BusId;

use super::Model;
use crate::algebra::Rows;

index_vec::define_index_type! { pub(crate) struct CandidateId = u32; }
index_vec::define_index_type! { pub(crate) struct TermId = u32; }

/// One operating state. Each has the same candidates, with terms of its own.
#[derive(Clone, Copy, Debug)]
pub(crate) struct State<'a> {
    pub model: &'a Model,
    pub candidates: &'a Candidates,
}

#[derive(Debug)]
pub(crate) struct Candidates {
    pub list: IndexVec<CandidateId, Candidate>,
    pub terms: IndexVec<TermId, Term>,
    /// For each node of the elimination tree.
    pub terms_at: Vec<Vec<TermId>>,
}

/// A placement holds at most one candidate at each bus.
#[derive(Debug)]
pub(crate) struct Candidate {
    pub bus: BusId,
    /// In order.
    pub terms: Vec<TermId>,
}

/// Rows of `A` that lie in one node of the tree. Candidates at the same bus may share a term.
#[derive(Debug)]
pub(crate) struct Term {
    pub node: usize,
    pub rows: Rows,
    pub candidates: Vec<CandidateId>,
}

impl Candidates {
    pub fn ids(&self) -> Vec<CandidateId> {
        self.list.indices().collect()
    }

    pub fn bus_of(&self, term: TermId) -> BusId {
        self.list[self.terms[term].candidates[0]].bus
    }

    /// Sums a figure over the terms of each candidate.
    pub fn totals(&self, of_term: &IndexVec<TermId, f64>) -> IndexVec<CandidateId, f64> {
        let total = |candidate: &Candidate| candidate.terms.iter().map(|&term| of_term[term]).sum();
        self.list.iter().map(total).collect()
    }
}
