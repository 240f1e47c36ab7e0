//! Builds the front at one port of a step from the fronts at its other ports.

use std::ops::Range;

use super::front::{Front, Origin};
use super::pass::Pass;
use super::plan::{Junction, View};
use super::thin::{self, Candidate, Thinner};
use crate::algebra::Rows;
use crate::algebra::form::{self, unrolled};

/// Candidates are thinned this many at a time, to bound the memory.
const BATCH: usize = 8192;
/// Forms handled between two looks at the clock.
const WORK_PER_LOOK: u64 = 20_000;

/// The fronts at each port of a step, for each setting. A missing input has the empty form.
pub(super) type Ports<'a> = [&'a [Front]; 3];

/// All pairs of two runs of entries, under one choice.
struct Pairing {
    cost: u64,
    choice: u32,
    entries: [Range<usize>; 2],
    /// Where each side's front starts among the mapped forms.
    starts: [usize; 2],
}

/// Buffers that one thread keeps from front to front.
#[derive(Default)]
pub(super) struct Combiner {
    /// The entries of the other ports, in the variables of the view.
    mapped: Vec<f64>,
    pairings: Vec<Pairing>,
    candidates: Vec<Candidate>,
    forms: Vec<f64>,
    front: Front,
    thinner: Thinner,
    scratch: Vec<f64>,
    sum: Vec<f64>,
    /// Forms handled so far.
    pub work: u64,
    next_look: u64,
}

impl Combiner {
    /// Only forms that reach the target with some entry of the front opposite, `ports[port]`,
    /// are kept. `None` if the clock is up.
    pub fn front(
        &mut self,
        pass: &Pass,
        junction: &Junction,
        ports: Ports,
        port: usize,
        setting: usize,
    ) -> Option<Front> {
        let (view, opposite) = (&junction.views[port], &ports[port][setting]);
        let Some(most) = opposite.costs.first().and_then(|&least| pass.budget.checked_sub(least))
        else {
            return Some(Front::default());
        };
        self.pair(pass, junction, ports, port, setting, most);
        self.front.stride = form::len(view.kept);
        self.front.forms.clear();
        self.front.costs.clear();
        self.front.origins.clear();
        self.sum.resize(form::len(view.size), 0.0);
        self.scratch.resize(self.scratch.len().max(self.front.stride), 0.0);

        let pairings = std::mem::take(&mut self.pairings);
        let mut rest = pairings.as_slice();
        while let Some(cost) = rest.first().map(|pairing| pairing.cost) {
            let level;
            (level, rest) = rest
                .split_at(rest.partition_point(|pairing| pairing.cost <= cost + pass.cost_slack));
            self.level(pass, view, level, opposite)?;
        }
        self.pairings = pairings;
        Some(self.front.clone())
    }

    /// Maps the entries of the other ports, and lists their pairings that cost at most `most`.
    fn pair(
        &mut self,
        pass: &Pass,
        junction: &Junction,
        ports: Ports,
        port: usize,
        setting: usize,
        most: u64,
    ) {
        let view = &junction.views[port];
        self.mapped.clear();
        self.pairings.clear();
        let choices = junction
            .choices
            .iter()
            .enumerate()
            .filter(|(_, choice)| choice.settings[port] == setting);
        for (index, choice) in choices {
            let side = |slot: usize| match view.others.get(slot) {
                Some((other, map)) => (&ports[*other][choice.settings[*other]], Some(map)),
                None => (pass.nothing(), None),
            };
            let (left, right) = (side(0), side(1));
            let (Some(&least_left), Some(&least_right)) =
                (left.0.costs.first(), right.0.costs.first())
            else {
                continue;
            };
            let Some(spare) = most.checked_sub(choice.cost + least_left + least_right) else {
                continue;
            };
            self.sum.clear();
            self.sum.extend(view.local(index, pass.target));
            let left_start = self.map(view, left, least_left + spare);
            self.sum.fill(0.0);
            let starts = [left_start, self.map(view, right, least_right + spare)];
            for (left_cost, left_entries) in left.0.levels() {
                let priced = right
                    .0
                    .levels()
                    .map(|(cost, entries)| (choice.cost + left_cost + cost, entries));
                for (cost, right_entries) in priced.take_while(|level| level.0 <= most) {
                    self.pairings.push(Pairing {
                        cost,
                        choice: index as u32,
                        entries: [left_entries.clone(), right_entries],
                        starts,
                    });
                }
            }
        }
        self.pairings.sort_unstable_by_key(|pairing| pairing.cost);
    }

    /// Appends each entry that costs at most `most`, added to `self.sum`; returns where they start.
    fn map(&mut self, view: &View, (front, map): (&Front, Option<&Rows>), most: u64) -> usize {
        let start = self.mapped.len();
        for entry in 0..front.within(most) {
            let place = self.mapped.len();
            self.mapped.extend_from_slice(&self.sum);
            if let Some(map) = map {
                form::add_mapped(
                    &mut self.mapped[place..],
                    view.size,
                    front.form(entry),
                    map.count(),
                    map.leading(map.count()),
                    &mut self.scratch,
                );
            }
        }
        start
    }

    /// Adds the entries of one cost to the front.
    fn level(
        &mut self,
        pass: &Pass,
        view: &View,
        pairings: &[Pairing],
        opposite: &Front,
    ) -> Option<()> {
        // Close costs count as the lowest of them in a proof, and as the highest in a placement.
        let cost = if pass.thinning.lift { pairings.first() } else { pairings.last() }?.cost;
        let mut partners =
            Partners { front: opposite, count: opposite.within(pass.budget - cost), last: 0 };
        partners.last = partners.count - 1;
        self.thinner.begin(&self.front, &pass.thinning);
        for pairing in pairings {
            for left in pairing.entries[0].clone() {
                let size = view.size;
                unrolled!(size in [4, 6, 8] => self.try_row(size, view.kept, pairing, left, &mut partners));
                self.look(pass)?;
                if self.candidates.len() >= BATCH {
                    self.thin(pass, view.kept, cost, opposite)?;
                }
            }
        }
        self.thin(pass, view.kept, cost, opposite)
    }

    /// Joins one entry on the left with each on the right.
    #[inline(always)]
    fn try_row(
        &mut self,
        size: usize,
        kept: usize,
        pairing: &Pairing,
        left: usize,
        partners: &mut Partners,
    ) {
        let length = form::len(size);
        let (own, sum) =
            (&self.mapped[pairing.starts[0] + left * length..][..length], &mut self.sum[..length]);
        for right in pairing.entries[1].clone() {
            let other = &self.mapped[pairing.starts[1] + right * length..][..length];
            sum.iter_mut().zip(own.iter().zip(other)).for_each(|(sum, (a, b))| *sum = a + b);
            self.work += 1;
            if !form::eliminate_inline(sum, size, kept) {
                continue;
            }
            if let Some(witness) = partners.find(sum, kept, &mut self.scratch, &mut self.work) {
                let origin =
                    Origin { choice: pairing.choice, entries: [left as u32, right as u32] };
                self.candidates.push(Candidate {
                    score: thin::score(sum, kept),
                    slot: self.candidates.len() as u32,
                    origin,
                    witness: witness as u32,
                });
                self.forms.extend_from_slice(&sum[..form::len(kept)]);
            }
        }
    }

    fn thin(&mut self, pass: &Pass, size: usize, cost: u64, opposite: &Front) -> Option<()> {
        self.candidates.sort_unstable_by(|a, b| b.score.total_cmp(&a.score));
        let stride = self.front.stride;
        for index in 0..self.candidates.len() {
            let candidate = self.candidates[index];
            let form = &self.forms[candidate.slot as usize * stride..][..stride];
            if !self.thinner.absorbs(&mut self.front, form, size, &pass.thinning)
                && !self.thinner.is_outdone(&self.front, form, size)
            {
                self.thinner.keep(
                    form,
                    opposite.form(candidate.witness as usize),
                    size,
                    &pass.thinning,
                );
                self.front.forms.extend_from_slice(form);
                self.front.costs.push(cost);
                self.front.origins.push(candidate.origin);
            }
            self.work += 10 + self.front.len() as u64 / 4;
            if self.look(pass).is_none() {
                break;
            }
        }
        self.candidates.clear();
        self.forms.clear();
        self.look(pass)
    }

    fn look(&mut self, pass: &Pass) -> Option<()> {
        if self.work >= self.next_look {
            if pass.clock.is_up() {
                return None;
            }
            self.next_look = self.work + WORK_PER_LOOK;
        }
        Some(())
    }
}

/// The entries of the opposite front that the budget still allows.
struct Partners<'a> {
    front: &'a Front,
    count: usize,
    /// The last that served, which is the likeliest to serve again.
    last: usize,
}

impl Partners<'_> {
    #[inline]
    fn find(
        &mut self,
        form: &[f64],
        size: usize,
        scratch: &mut [f64],
        work: &mut u64,
    ) -> Option<usize> {
        let mut serves = |&entry: &usize| {
            *work += 1;
            thin::is_definite(form, 1.0, self.front.form(entry), size, scratch)
        };
        if !serves(&self.last) {
            self.last = (0..self.count).rev().filter(|&entry| entry != self.last).find(serves)?;
        }
        Some(self.last)
    }
}
