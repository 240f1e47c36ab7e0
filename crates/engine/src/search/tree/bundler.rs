//! Builds a front when a target implies several inequalities: one for the loss of each unit.
//!
//! An entry is then a *bundle* of forms: the whole one; one without each unit that has readings on
//! both sides; and some without one unit further in. Leaving out a form only makes the entry
//! optimistic, so a proof stays a proof, and few are kept.

use std::ops::Range;

use super::bundle::{Forms, Kept, counterparts};
use super::front::{Case, Entry, Lost, Origin, ParetoFront};
use super::pairing::{Job, Pairing, Partners, Work};
use super::thin::{self, BATCH, CHEAPER_TRIED, Proposal, is_definite};
use crate::algebra::form;
use crate::money::Cost;

/// Buffers that one thread keeps from front to front.
#[derive(Default)]
pub(super) struct Bundler {
    /// The bundles of the other ports, in the variables of the view.
    mapped: Forms,
    mapped_bundles: Vec<Range<usize>>,
    /// The bundle being joined, with every loss.
    joined: Forms,
    proposals: Vec<(Proposal, usize)>,
    pending: Forms,
    kept: Kept,
    pairings: Vec<Pairing>,
    ranked: Vec<(f32, usize)>,
    sum: Vec<f64>,
    scratch: Vec<f64>,
    work: Work,
}

impl Bundler {
    /// `None` if the clock is up.
    pub fn front(&mut self, job: &Job) -> Option<ParetoFront> {
        let (view, mut pairings) = (job.view(), std::mem::take(&mut self.pairings));
        self.mapped.reset(view.size);
        self.mapped_bundles.clear();
        self.joined.reset(view.kept);
        self.kept.reset(view.kept);
        self.scratch.resize(self.scratch.len().max(self.joined.stride), 0.0);
        job.pair(&mut pairings, |side| {
            for entry in 0..side.count {
                let start = self.mapped.count();
                for own in side.front.bundles[entry].clone() {
                    let sum = self.mapped.push_zero(side.front.cases[own]);
                    side.add(sum, view.size, side.front.form(own), &mut self.scratch);
                }
                self.mapped_bundles.push(start..self.mapped.count());
            }
            self.mapped_bundles.len() - side.count
        });
        for level in pairings.chunk_by(|a, b| a.cost == b.cost) {
            self.level(job, level)?;
        }
        self.pairings = pairings;
        Some(self.kept.front())
    }

    fn level(&mut self, job: &Job, pairings: &[Pairing]) -> Option<()> {
        let (cost, first) = (pairings[0].cost, self.kept.entries.len());
        let mut partners = Partners::new(job, cost);
        self.proposals.clear();
        self.pending.reset(job.view().kept);
        for pairing in pairings {
            for entries in pairing.entries[0]
                .clone()
                .flat_map(|left| pairing.entries[1].clone().map(move |right| [left, right]))
            {
                let serves = self.join(job, pairing, entries).is_some();
                self.work.0 += ((1 + self.joined.count()) * job.view().size) as u64;
                let test = |partner| reaches_with(job, &self.joined, partner, &mut self.scratch);
                if let Some(witness) = serves.then(|| partners.find(&mut self.work, test)).flatten()
                {
                    self.propose(
                        job,
                        Origin {
                            choice: pairing.choice as u32,
                            entries: entries.map(|entry| entry as u32),
                        },
                        witness,
                    );
                }
                self.work.look(&job.aim.clock)?;
                if self.pending.count() >= BATCH {
                    self.thin(job, cost, first)?;
                }
            }
        }
        self.thin(job, cost, first)
    }

    /// Fills `joined`; `None` if some loss is fatal whatever the rest of the network holds.
    fn join(&mut self, job: &Job, pairing: &Pairing, entries: [usize; 2]) -> Option<()> {
        let (view, choice) = (job.view(), &job.junction.choices[pairing.choice]);
        let bundles =
            [0, 1].map(|side| self.mapped_bundles[pairing.starts[side] + entries[side]].clone());
        let cases = &self.mapped.cases;
        // A side that has no form without a unit does not depend on it.
        let without = |side: usize, lost: Lost| {
            let has_any = cases[bundles[side].clone()].iter().any(|case| case.lost == lost);
            let lost = if has_any { lost } else { Lost::Nothing };
            bundles[side].clone().filter(move |&index| cases[index].lost == lost)
        };
        self.joined.truncate(0);
        let mut add = |lost: Lost, term_set: usize, sides: [Lost; 2]| {
            for (left, right) in without(0, sides[0])
                .flat_map(|left| without(1, sides[1]).map(move |right| (left, right)))
            {
                self.sum.clear();
                self.sum.extend(
                    self.mapped.get(left).iter().zip(self.mapped.get(right)).map(|(a, b)| a + b),
                );
                view.add_local(&mut self.sum, term_set, job.aim.target);
                if !form::eliminate(&mut self.sum, view.size, view.kept) {
                    return None;
                }
                self.joined.push(Case { lost }, &self.sum);
            }
            Some(())
        };
        add(Lost::Nothing, choice.term_set, [Lost::Nothing; 2])?;
        for loss in &choice.losses {
            let open = Lost::Open(loss.bus);
            add(
                if loss.is_open[job.port] { open } else { Lost::Within },
                loss.term_set,
                [open; 2],
            )?;
        }
        for (side, sides) in
            [[Lost::Within, Lost::Nothing], [Lost::Nothing, Lost::Within]].into_iter().enumerate()
        {
            if cases[bundles[side].clone()].iter().any(|case| case.lost == Lost::Within) {
                add(Lost::Within, choice.term_set, sides)?;
            }
        }
        Some(())
    }

    /// Makes `joined` a proposal, without the inner losses that a worse one nearly covers.
    fn propose(&mut self, job: &Job, origin: Origin, witness: usize) {
        let (size, start) = (job.view().kept, self.pending.count());
        self.ranked.clear();
        for (index, &case) in self.joined.cases.iter().enumerate() {
            match case.lost {
                Lost::Within => {
                    self.ranked.push((thin::score(self.joined.get(index), size), index))
                }
                _ => self.pending.push(case, self.joined.get(index)),
            }
        }
        let whole = job.opposite().form(job.opposite().bundles[witness].start);
        self.ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for &(_, index) in &self.ranked {
            let (case, loss) = (self.joined.cases[index], self.joined.get(index));
            self.sum.clear();
            let reach = thin::metric(&mut self.sum, loss, whole, size);
            reach.iter_mut().zip(loss).for_each(|(metric, own)| {
                *metric = own + 0.1 * job.aim.thinning.tolerance * *metric
            });
            let mut worse = (start..self.pending.count())
                .rev()
                .filter(|&other| case.is_covered_by(self.pending.cases[other]));
            if !worse.any(|other| {
                is_definite(reach, -1.0, self.pending.get(other), size, &mut self.scratch)
            }) {
                self.pending.push(case, loss);
            }
        }
        let scores =
            (start..self.pending.count()).map(|index| thin::score(self.pending.get(index), size));
        let score = thin::score(self.joined.get(0), size) + scores.fold(f32::INFINITY, f32::min);
        self.proposals.push((
            Proposal { score, start: start as u32, origin, witness: witness as u32 },
            self.pending.count(),
        ));
    }

    /// `first` is the first kept entry of this cost.
    fn thin(&mut self, job: &Job, cost: Cost, first: usize) -> Option<()> {
        let thinning = &job.aim.thinning;
        self.proposals.sort_unstable_by(|a, b| b.0.score.total_cmp(&a.0.score));
        for (proposal, end) in self.proposals.drain(..) {
            let bundle = proposal.start as usize..end;
            let equal = (first..self.kept.entries.len())
                .map(|entry| (entry, thinning.tolerance_after(entry - first)));
            let cheaper = (0..first)
                .rev()
                .take(CHEAPER_TRIED)
                .map(|entry| (entry, thinning.cheaper_tolerance()));
            if !equal.chain(cheaper).any(|(entry, tolerance)| {
                self.kept.stands_for(job, entry, tolerance, &self.pending, &bundle)
            }) {
                self.kept.keep(
                    job,
                    Entry { cost, origin: proposal.origin },
                    &self.pending,
                    bundle,
                    proposal.witness as usize,
                );
            }
            self.work.0 += (self.pending.stride * (4 + self.kept.entries.len())) as u64;
            self.work.look(&job.aim.clock)?;
        }
        self.pending.truncate(0);
        Some(())
    }
}

/// Whether the target is reached after any loss on either side.
fn reaches_with(job: &Job, bundle: &Forms, partner: usize, scratch: &mut [f64]) -> bool {
    (0..bundle.count()).all(|index| {
        let mut theirs = counterparts(job, partner, bundle.cases[index]);
        theirs.all(|there| is_definite(bundle.get(index), 1.0, there, job.view().kept, scratch))
    })
}
