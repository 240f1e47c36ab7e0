//! Builds a front for placements that must survive the loss of any one unit.
//!
//! An entry is then a *bundle* of forms: the whole one; one without the unit at each open site
//! that has a unit; and some without one unit further in. Leaving out one of the last kind only
//! makes the entry optimistic, so a proof stays a proof, and few are kept.

use std::ops::Range;

use super::bundle::{Forms, Kept, counterpart, fixed_forms};
use super::front::{Entry, Front, Origin};
use super::pairing::{Job, Pairing, Partners, Work};
use super::thin::{self, BATCH, CHEAPER_TRIED, Candidate, is_definite};
use crate::algebra::form;

/// Buffers that one thread keeps from front to front.
#[derive(Default)]
pub(super) struct Survivor {
    /// The bundles of the other ports, in the variables of the view.
    mapped: Forms,
    mapped_bundles: Vec<Range<usize>>,
    /// The bundle being joined, with every loss.
    joined: Forms,
    candidates: Vec<(Candidate, usize)>,
    pending: Forms,
    kept: Kept,
    pairings: Vec<Pairing>,
    ranked: Vec<(f32, usize)>,
    sum: Vec<f64>,
    scratch: Vec<f64>,
    work: Work,
}

impl Survivor {
    /// `None` if the clock is up.
    pub fn front(&mut self, job: &Job) -> Option<Front> {
        let (view, mut pairings) = (job.view(), std::mem::take(&mut self.pairings));
        self.mapped.reset(view.size);
        self.mapped_bundles.clear();
        self.joined.reset(view.kept);
        self.kept.reset(view.kept);
        self.scratch.resize(self.scratch.len().max(self.joined.stride), 0.0);
        job.pair(&mut pairings, |side| {
            for entry in 0..side.count {
                let start = self.mapped.count;
                for own in std::iter::once(side.front.form(entry)).chain(side.front.losses(entry)) {
                    side.add(self.mapped.push_zero(), view.size, own, &mut self.scratch);
                }
                self.mapped_bundles.push(start..self.mapped.count);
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
        self.candidates.clear();
        self.pending.reset(job.view().kept);
        for pairing in pairings {
            for entries in pairing.entries[0]
                .clone()
                .flat_map(|left| pairing.entries[1].clone().map(move |right| [left, right]))
            {
                let serves = self.join(job, pairing, entries).is_some();
                self.work.0 += ((1 + self.joined.count) * job.view().size) as u64;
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
                self.work.look(&job.pass.clock)?;
                if self.pending.count >= BATCH {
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
        let port = |side: usize| view.others.get(side).map(|other| other.0);
        let whole = [bundles[0].start, bundles[1].start];
        self.joined.truncate(0);
        let mut add = |choice: usize, [left, right]: [usize; 2]| {
            self.sum.clear();
            self.sum.extend(
                self.mapped.get(left).iter().zip(self.mapped.get(right)).map(|(a, b)| a + b),
            );
            view.add_local(&mut self.sum, choice, job.pass.target);
            form::eliminate(&mut self.sum, view.size, view.kept)
                .then(|| self.joined.push(&self.sum))
        };
        add(pairing.choice, whole)?;
        for is_open in [true, false] {
            for loss in
                choice.losses.iter().filter(|loss| loss.slots[job.port].is_some() == is_open)
            {
                // A first bound on the outside knows of no losses; its whole form serves for all.
                let slot = |side: usize| {
                    port(side).and_then(|port| loss.slots[port]).map(|slot| whole[side] + 1 + slot)
                };
                add(
                    loss.choice,
                    [0, 1].map(|side| {
                        slot(side)
                            .filter(|index| bundles[side].contains(index))
                            .unwrap_or(whole[side])
                    }),
                )?;
            }
        }
        for (side, bundle) in bundles.iter().enumerate() {
            let open = port(side).map_or(0, |port| choice.settings[port].count_ones() as usize);
            for inner in bundle.clone().skip(1 + open) {
                add(pairing.choice, if side == 0 { [inner, whole[1]] } else { [whole[0], inner] })?;
            }
        }
        Some(())
    }

    /// Makes `joined` a candidate, without the inner losses that a worse one nearly covers.
    fn propose(&mut self, job: &Job, origin: Origin, witness: usize) {
        let (size, start, fixed) = (job.view().kept, self.pending.count, fixed_forms(job));
        (0..fixed).for_each(|index| self.pending.push(self.joined.get(index)));
        self.ranked.clear();
        self.ranked.extend(
            (fixed..self.joined.count)
                .map(|index| (thin::score(self.joined.get(index), size), index)),
        );
        self.ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for &(_, index) in &self.ranked {
            let loss = self.joined.get(index);
            self.sum.clear();
            let reach = thin::metric(&mut self.sum, loss, job.opposite().form(witness), size);
            reach
                .iter_mut()
                .zip(loss)
                .for_each(|(metric, own)| *metric = own + 0.1 * job.pass.thinning.slack * *metric);
            let mut worse = (start + fixed..self.pending.count).chain([start]);
            if !worse.any(|other| {
                is_definite(reach, -1.0, self.pending.get(other), size, &mut self.scratch)
            }) {
                self.pending.push(loss);
            }
        }
        let scores =
            (start..self.pending.count).map(|index| thin::score(self.pending.get(index), size));
        let score = thin::score(self.joined.get(0), size) + scores.fold(f32::INFINITY, f32::min);
        self.candidates.push((
            Candidate { score, start: start as u32, origin, witness: witness as u32 },
            self.pending.count,
        ));
    }

    /// `first` is the first kept entry of this cost.
    fn thin(&mut self, job: &Job, cost: u64, first: usize) -> Option<()> {
        let thinning = &job.pass.thinning;
        self.candidates.sort_unstable_by(|a, b| b.0.score.total_cmp(&a.0.score));
        for (candidate, end) in self.candidates.drain(..) {
            let bundle = candidate.start as usize..end;
            let equal = (first..self.kept.entries.len())
                .map(|entry| (entry, thinning.slack_after(entry - first)));
            let cheaper =
                (0..first).rev().take(CHEAPER_TRIED).map(|entry| (entry, thinning.cheaper_slack()));
            if !equal.chain(cheaper).any(|(entry, slack)| {
                self.kept.stands_for(job, entry, slack, &self.pending, &bundle)
            }) {
                self.kept.keep(
                    job,
                    Entry { cost, origin: candidate.origin },
                    &self.pending,
                    bundle,
                    candidate.witness as usize,
                );
            }
            self.work.0 += (self.pending.stride * (4 + self.kept.entries.len())) as u64;
            self.work.look(&job.pass.clock)?;
        }
        self.pending.truncate(0);
        Some(())
    }
}

/// Whether the target is reached after any loss on either side.
fn reaches_with(job: &Job, bundle: &Forms, partner: usize, scratch: &mut [f64]) -> bool {
    let own = (0..bundle.count).map(|index| (bundle.get(index), counterpart(job, partner, index)));
    let theirs =
        job.opposite().losses(partner).skip(fixed_forms(job) - 1).map(|loss| (bundle.get(0), loss));
    own.chain(theirs).all(|(here, there)| is_definite(here, 1.0, there, job.view().kept, scratch))
}
