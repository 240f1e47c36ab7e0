//! Builds the front at one port of a node from the fronts at its other ports.

use std::iter::once;

use super::front::{Case, Entry, Origin, ParetoFront};
use super::pairing::{Job, Pairing, Work};
use super::partners::Partners;
use super::thin::{self, BATCH, MAX_UNTHINNED, Proposal, Thinner};
use crate::algebra::form::{self, unrolled};
use crate::money::Cost;

/// Buffers that one thread keeps from front to front.
#[derive(Default)]
pub(super) struct Combiner {
    /// The entries of the other ports, in the variables of the view.
    mapped: Vec<f64>,
    /// The node's own form under the present choice.
    local: Vec<f64>,
    pairings: Vec<Pairing>,
    proposals: Vec<Proposal>,
    forms: Vec<f64>,
    front: ParetoFront,
    thinner: Thinner,
    partners: Partners,
    scratch: Vec<f64>,
    sum: Vec<f64>,
    work: Work,
}

impl Combiner {
    /// `None` if the clock is up, or a front that keeps all is too large.
    pub fn front(&mut self, job: &Job) -> Option<ParetoFront> {
        let (view, mut pairings) = (job.view, std::mem::take(&mut self.pairings));
        self.front.reset(form::len(view.kept));
        self.sum.resize(form::len(view.size), 0.0);
        self.partners.begin_front(job);
        self.mapped.clear();
        job.pair(&mut pairings, |side| {
            let start = self.mapped.len();
            for entry in 0..side.count {
                let place = self.mapped.len();
                self.mapped.resize(place + self.sum.len(), 0.0);
                let (sum, own) = (&mut self.mapped[place..], side.front.form(entry));
                view.add_other(sum, side.slot, own, &mut self.scratch);
            }
            self.work.0 += (side.count * view.size) as u64;
            start
        });
        for level in pairings.chunk_by(|a, b| a.cost == b.cost) {
            self.level(job, level)?;
            if job.is_for_cost && !self.front.is_empty() {
                break;
            }
        }
        self.pairings = pairings;
        Some(self.front.clone())
    }

    /// Adds the entries of one cost to the front.
    fn level(&mut self, job: &Job, pairings: &[Pairing]) -> Option<()> {
        let (cost, size, kept) = (pairings[0].cost, job.view.size, job.view.kept);
        self.partners.begin_level(job, cost);
        self.thinner.begin(&self.front);
        self.proposals.clear();
        self.forms.clear();
        for pairing in pairings {
            self.local.clear();
            self.local.resize(self.sum.len(), 0.0);
            let term_set = job.junction.choices[pairing.choice].term_set;
            job.view.add_local(&mut self.local, term_set, job.gramian_weight);
            for left in pairing.entries[0].clone() {
                // Nearly every boundary of a balanced radial feeder has four variables.
                unrolled!(kept in [4] => unrolled!(size in [4, 6, 8] => {
                    self.try_row(job, [size, kept], pairing, left);
                }));
                self.work.look(&job.aim.clock)?;
                if job.is_for_cost && !self.proposals.is_empty() {
                    return self.thin(job, cost);
                }
                if self.proposals.len() >= BATCH {
                    self.thin(job, cost)?;
                }
            }
        }
        self.thin(job, cost)
    }

    /// Joins one entry on the left with each on the right.
    #[inline(always)]
    fn try_row(&mut self, job: &Job, [size, kept]: [usize; 2], pairing: &Pairing, left: usize) {
        let length = form::len(size);
        let (own, sum) =
            (&self.mapped[pairing.starts[0] + left * length..][..length], &mut self.sum[..length]);
        for right in pairing.entries[1].clone() {
            let other = &self.mapped[pairing.starts[1] + right * length..][..length];
            let parts = own.iter().zip(other).zip(&self.local[..length]);
            sum.iter_mut().zip(parts).for_each(|(sum, ((a, b), c))| *sum = a + b + c);
            self.work.0 += size as u64;
            if !form::eliminate_inline(sum, size, kept) {
                continue;
            }
            let (proposal, alone) = ((&[Case::default()][..], &*sum), |partner, _| once(partner));
            let witness = self.partners.find(job, kept, proposal, alone, &mut self.work);
            if let Some(witness) = witness {
                let origin =
                    Origin { choice: pairing.choice as u32, entries: [left as u32, right as u32] };
                self.proposals.push(Proposal {
                    score: thin::score(sum, kept),
                    start: self.forms.len() as u32,
                    origin,
                    witness: witness as u32,
                });
                self.forms.extend_from_slice(&sum[..form::len(kept)]);
            }
        }
    }

    fn thin(&mut self, job: &Job, cost: Cost) -> Option<()> {
        let (size, thinning) = (job.view.kept, &job.aim.thinning);
        self.proposals.sort_unstable_by(|a, b| b.score.total_cmp(&a.score));
        for proposal in self.proposals.drain(..) {
            let form = &self.forms[proposal.start as usize..][..self.front.stride];
            if thinning.keeps_all() || !self.thinner.absorbs(&mut self.front, form, size, thinning)
            {
                if !thinning.keeps_all() {
                    let witness = job.opposite().form(proposal.witness as usize);
                    self.thinner.keep(form, witness, job.reference(job.states[0]), size, thinning);
                } else if self.front.len() == MAX_UNTHINNED {
                    return None;
                }
                self.front.forms.extend_from_slice(form);
                self.front.entries.push(Entry { cost, origin: proposal.origin });
            }
            self.work.0 += (self.front.stride + self.front.len().min(1000)) as u64;
            self.work.look(&job.aim.clock)?;
        }
        self.forms.clear();
        Some(())
    }
}
