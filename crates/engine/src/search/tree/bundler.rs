//! Builds a front when a target implies several inequalities: one for each active operating state,
//! for each active output of `worst`, for the loss of each unit, or for each combination of those.
//!
//! An entry is then a *bundle* of forms. For each state it has the whole one; one without each unit that has readings on
//! both sides; some without one unit further in; and each of those less the square of some outputs
//! within. Leaving out a form only makes the entry optimistic, so a proof stays a proof, and few
//! are kept.

use std::ops::Range;

use super::bundle::{Forms, Kept, counterparts};
use super::front::{Case, Entry, Lost, Origin, ParetoFront};
use super::pairing::{Job, Pairing, Work};
use super::partners::Partners;
use super::thin::{self, BATCH, CHEAPER_TRIED, MAX_UNTHINNED, Proposal};
use crate::algebra::form;

/// Buffers that one thread keeps from front to front.
#[derive(Default)]
pub(super) struct Bundler {
    /// The bundles of the other ports in the variables of the view, and their anchors.
    mapped: [Forms; 2],
    mapped_bundles: Vec<Range<usize>>,
    /// The bundle being joined, in every case, and its anchors.
    joined: [Forms; 2],
    /// Each with the end of its forms, and the number of its pairing.
    proposals: Vec<(Proposal, usize, usize)>,
    pending: Forms,
    kept: Kept,
    partners: Partners,
    pairings: Vec<Pairing>,
    sum: Vec<f64>,
    scratch: Vec<f64>,
    work: Work,
}

impl Bundler {
    /// `None` if the clock is up, or a front that keeps all is too large.
    pub fn front(&mut self, job: &Job) -> Option<ParetoFront> {
        let (view, mut pairings) = (job.view, std::mem::take(&mut self.pairings));
        self.mapped.iter_mut().for_each(|forms| forms.reset(view.size));
        self.joined.iter_mut().for_each(|forms| forms.reset(view.kept));
        self.mapped_bundles.clear();
        self.kept.reset(view.kept);
        self.partners.begin_front(job);
        let kinds = 1 + usize::from(job.is_by_output());
        job.pair(&mut pairings, |side| {
            for entry in 0..side.count {
                let start = self.mapped[0].count();
                for (kind, mapped) in self.mapped.iter_mut().enumerate().take(kinds) {
                    // With no variables to show, it is the same in every case.
                    if side.front.stride == 0 {
                        job.states
                            .iter()
                            .for_each(|&state| _ = mapped.push_zero(Case::whole(state)));
                        continue;
                    }
                    for own in side.front.bundles[entry].clone() {
                        let (front, case) = (side.front, side.front.cases[own]);
                        let form = if kind == 0 { front.form(own) } else { front.anchor(own) };
                        let (view, sum) = (job.view_in(case.state.into()), mapped.push_zero(case));
                        view.add_other(sum, side.slot, form, &mut self.scratch);
                    }
                }
                self.mapped_bundles.push(start..self.mapped[0].count());
            }
            self.mapped_bundles.len() - side.count
        });
        for level in pairings.chunk_by(|a, b| a.cost == b.cost) {
            self.level(job, level)?;
            if job.is_for_cost && !self.kept.entries.is_empty() {
                break;
            }
        }
        self.pairings = pairings;
        Some(self.kept.front())
    }

    fn level(&mut self, job: &Job, pairings: &[Pairing]) -> Option<()> {
        let (cost, first) = (pairings[0].cost, self.kept.entries.len());
        self.partners.begin_level(job, cost);
        self.proposals.clear();
        self.pending.reset(job.view.kept);
        for (index, pairing) in pairings.iter().enumerate() {
            for entries in pairing.entries[0]
                .clone()
                .flat_map(|left| pairing.entries[1].clone().map(move |right| [left, right]))
            {
                let serves = self.join(job, pairing, entries, false).is_some();
                self.work.0 += ((1 + self.joined[0].count()) * job.view.size) as u64;
                let origin = Origin {
                    choice: pairing.choice as u32,
                    entries: entries.map(|entry| entry as u32),
                };
                let (bundle, with) = (self.joined[0].all(), |at, case| counterparts(job, at, case));
                let find = || self.partners.find(job, job.view.kept, bundle, with, &mut self.work);
                if let Some(witness) = serves.then(find).flatten() {
                    self.propose(job, origin, witness, index);
                    if job.is_for_cost {
                        return self.thin(job, pairings, first);
                    }
                }
                self.work.look(&job.aim.clock)?;
                if self.pending.count() >= BATCH {
                    self.thin(job, pairings, first)?;
                }
            }
        }
        self.thin(job, pairings, first)
    }

    /// Fills the forms of `joined`, or then their anchors. `None` if some inequality fails whatever
    /// the rest of the network holds; an anchor that does starts afresh from its form.
    fn join(
        &mut self,
        job: &Job,
        pairing: &Pairing,
        entries: [usize; 2],
        is_anchor: bool,
    ) -> Option<()> {
        self.joined[usize::from(is_anchor)].truncate(0);
        job.states
            .iter()
            .try_for_each(|&state| self.join_in(state, job, pairing, entries, is_anchor))
    }

    fn join_in(
        &mut self,
        state: usize,
        job: &Job,
        pairing: &Pairing,
        entries: [usize; 2],
        is_anchor: bool,
    ) -> Option<()> {
        let (view, choice) = (job.view_in(state), &job.junction.choices[pairing.choice]);
        let whole = Case::whole(state);
        let bundles =
            [0, 1].map(|side| self.mapped_bundles[pairing.starts[side] + entries[side]].clone());
        let mapped = &self.mapped[usize::from(is_anchor)];
        let (cases, [forms, anchors]) = (&mapped.cases, &mut self.joined);
        let (joined, lifted) = if is_anchor { (anchors, Some(&*forms)) } else { (forms, None) };
        let is_without = |case: &Case, lost| (case.state, case.lost) == (whole.state, lost);
        let has_any = |side: usize, lost| {
            cases[bundles[side].clone()].iter().any(|case| is_without(case, lost))
        };
        // A side that has no form without a unit does not depend on it.
        let without = |side: usize, lost: Lost| {
            let lost = if has_any(side, lost) { lost } else { Lost::Nothing };
            bundles[side].clone().filter(move |&index| is_without(&cases[index], lost))
        };
        let mut add = |lost: Lost, term_set: usize, sides: [Lost; 2]| {
            let pairs = without(0, sides[0])
                .flat_map(|left| without(1, sides[1]).map(move |right| (left, right)));
            for (left, right) in pairs {
                let [on_left, on_right] = [left, right].map(|index| cases[index].has_output);
                if on_left && on_right {
                    continue;
                }
                let own = if on_left || on_right { &[] } else { job.outputs };
                let own = own.iter().filter(|output| output.1 == state);
                for output in std::iter::once(None).chain(own.map(|output| Some(output.0))) {
                    let parts = mapped.get(left).iter().zip(mapped.get(right));
                    self.sum.clear();
                    self.sum.extend(parts.map(|(a, b)| a + b));
                    view.add_local(&mut self.sum, term_set, job.gramian_weight);
                    if let Some(output) = output {
                        let row = view.outputs.row(output.index);
                        form::add_square(&mut self.sum, row, -job.aim.target);
                    }
                    if !form::eliminate(&mut self.sum, view.size, view.kept) {
                        self.sum[..joined.stride].copy_from_slice(lifted?.get(joined.count()));
                    }
                    let has_output = on_left || on_right || output.is_some();
                    joined.push(Case { lost, has_output, ..whole }, &self.sum);
                }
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
            if has_any(side, Lost::Within) {
                add(Lost::Within, choice.term_set, sides)?;
            }
        }
        Some(())
    }

    fn propose(&mut self, job: &Job, origin: Origin, witness: usize, pairing: usize) {
        let (size, start) = (job.view.kept, self.pending.count());
        self.pending.extend(&self.joined[0], 0..self.joined[0].count());
        let (mut wholes, mut least) = (0.0, f32::INFINITY);
        for (index, case) in self.pending.cases.iter().enumerate().skip(start) {
            let score = thin::score(self.pending.get(index), size);
            wholes += if *case == Case::whole(case.state.into()) { score } else { 0.0 };
            least = least.min(score);
        }
        let score = wholes + least;
        self.proposals.push((
            Proposal { score, start: start as u32, origin, witness: witness as u32 },
            self.pending.count(),
            pairing,
        ));
    }

    /// `first` is the first kept entry of this cost.
    fn thin(&mut self, job: &Job, pairings: &[Pairing], first: usize) -> Option<()> {
        let (thinning, cost) = (&job.aim.thinning, pairings[0].cost);
        self.proposals.sort_unstable_by(|a, b| a.0.score.total_cmp(&b.0.score));
        while let Some((proposal, end, pairing)) = self.proposals.pop() {
            let bundle = proposal.start as usize..end;
            let equal = first..self.kept.entries.len();
            let tolerance = thinning.tolerance_after(equal.len());
            if thinning.keeps_all() && equal.end == MAX_UNTHINNED {
                return None;
            }
            let mut others = equal.chain((0..first).rev().take(CHEAPER_TRIED));
            if thinning.keeps_all()
                || !others.any(|entry| {
                    self.kept.stands_for(job, entry, entry < first, &self.pending, &bundle)
                })
            {
                self.joined[0].truncate(0);
                self.joined[0].extend(&self.pending, bundle);
                let Proposal { origin, witness, .. } = proposal;
                if job.is_by_output() {
                    self.join(
                        job,
                        &pairings[pairing],
                        origin.entries.map(|entry| entry as usize),
                        true,
                    );
                }
                let bundle = [0, usize::from(job.is_by_output())].map(|kind| &self.joined[kind]);
                self.kept.keep(job, Entry { cost, origin }, bundle, witness as usize, tolerance);
            }
            self.work.0 += (self.pending.stride * (4 + self.kept.entries.len().min(1000))) as u64;
            self.work.look(&job.aim.clock)?;
        }
        self.pending.truncate(0);
        Some(())
    }
}
