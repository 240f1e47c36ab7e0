//! Looks through the opposite front for an entry with which a proposal reaches the target.
//!
//! A proposal that has no such partner would need a factorisation with each. But the direction in
//! which one of those fails refutes most of the others too, and most of the next proposal's.

use super::certificates::{LEAST_SIZE, long_dot, refutation};
use super::front::Case;
use super::pairing::{Job, Work};
use super::thin;
use crate::algebra::form;
use crate::money::Cost;

const MAX_DIRECTIONS: usize = 24;
/// Fewer partners are tried one by one.
const LEAST_SCREENED: usize = 4;

#[derive(Default)]
struct Direction {
    /// Of the proposal's form that failed along it.
    case: Case,
    square: Vec<f64>,
    /// For each partner, the least that its forms give along it; and the most of those so far.
    values: Vec<f64>,
    highest: Vec<f64>,
}

#[derive(Default)]
pub(super) struct Partners {
    /// How many entries of the opposite front the budget still allows.
    count: usize,
    /// The last that served, which is the likeliest to serve again.
    last: usize,
    has_served: bool,
    /// The last to have been of use first. Those past `known` are only buffers.
    directions: Vec<Direction>,
    known: usize,
    unrefuted: Vec<u32>,
    scratch: Vec<f64>,
}

impl Partners {
    pub fn begin_front(&mut self, job: &Job) {
        self.known = 0;
        self.scratch.resize(form::len(job.view.kept), 0.0);
    }

    /// The costs must rise, and each must be that of one of the job's pairings.
    pub fn begin_level(&mut self, job: &Job, cost: Cost) {
        self.count = job.opposite().within(job.aim.budget - cost);
        (self.last, self.has_served) = (self.count - 1, true);
    }

    /// Takes the proposal's forms, one after another, with their cases. `counterparts` gives the
    /// forms of a partner that make an inequality with one of a case.
    #[inline(always)]
    pub fn find<I: Iterator<Item = usize>>(
        &mut self,
        job: &Job,
        size: usize,
        (cases, forms): (&[Case], &[f64]),
        counterparts: impl Fn(usize, Case) -> I,
        work: &mut Work,
    ) -> Option<usize> {
        let (opposite, stride) = (job.opposite(), form::len(size));
        let own = |index: usize| &forms[index * stride..][..stride];
        let is_screened = size >= LEAST_SIZE && self.count >= LEAST_SCREENED;
        // A closure would be compiled once for all sizes.
        macro_rules! failure {
            ($partner:expr) => {
                'tests: {
                    // The whole form comes first, and is the least likely to fail.
                    for index in (0..cases.len()).rev() {
                        for theirs in counterparts($partner, cases[index]) {
                            let (own, other) = (own(index), opposite.form(theirs));
                            if !thin::is_definite(own, 1.0, other, size, &mut self.scratch) {
                                break 'tests Some((index, theirs));
                            }
                        }
                    }
                    None
                }
            };
        }
        if (self.has_served || !is_screened) && failure!(self.last).is_none() {
            return Some(self.last);
        }
        work.0 += self.count as u64;
        if !is_screened {
            for partner in (0..self.count).rev() {
                if partner != self.last && failure!(partner).is_none() {
                    self.last = partner;
                    return Some(partner);
                }
            }
            return None;
        }

        self.has_served = false;
        let along = |direction: &Direction| {
            let alike = (0..cases.len()).filter(|&index| cases[index] == direction.case);
            alike.map(|index| long_dot(&direction.square, own(index))).fold(f64::INFINITY, f64::min)
        };
        self.screen(along);
        while let Some(partner) = self.unrefuted.pop().map(|partner| partner as usize) {
            let Some((index, theirs)) = failure!(partner) else {
                (self.last, self.has_served) = (partner, true);
                return Some(partner);
            };
            let value = |square: &[f64], partner: usize| {
                let each = counterparts(partner, cases[index]);
                each.map(|at| long_dot(square, opposite.form(at))).fold(f64::INFINITY, f64::min)
            };
            if self.learn(size, cases[index], [own(index), opposite.form(theirs)], value) {
                let (own, values) = (along(&self.directions[0]), &self.directions[0].values);
                self.unrefuted.retain(|&partner| own + values[partner as usize] >= 0.0);
            }
            work.0 += self.count as u64;
        }
        None
    }

    /// Lists the partners that no known direction refutes, the first to try last.
    fn screen(&mut self, along: impl Fn(&Direction) -> f64) {
        let mut own = [0.0; MAX_DIRECTIONS];
        self.unrefuted.clear();
        for (rank, own) in own[..self.known].iter_mut().enumerate() {
            *own = along(&self.directions[rank]);
            if *own + self.directions[rank].highest[self.count - 1] < 0.0 {
                return self.directions[..=rank].rotate_right(1);
            }
        }
        self.unrefuted.extend(0..self.count as u32);
        for (own, direction) in own.iter().zip(&self.directions[..self.known]) {
            let mut kept = 0;
            for at in 0..self.unrefuted.len() {
                let partner = self.unrefuted[at];
                self.unrefuted[kept] = partner;
                kept += usize::from(own + direction.values[partner as usize] >= 0.0);
            }
            self.unrefuted.truncate(kept);
        }
    }

    /// Makes the direction in which a sum is not definite the first. False if it has none.
    fn learn(
        &mut self,
        size: usize,
        case: Case,
        [own, theirs]: [&[f64]; 2],
        value: impl Fn(&[f64], usize) -> f64,
    ) -> bool {
        let slot = self.known.min(MAX_DIRECTIONS - 1);
        self.directions.resize_with(self.directions.len().max(slot + 1), Direction::default);
        let Direction { square, values, highest, .. } = &mut self.directions[slot];
        square.resize(form::len(size), 0.0);
        self.scratch.iter_mut().zip(own.iter().zip(theirs)).for_each(|(sum, (a, b))| *sum = a + b);
        if form::eliminate(&mut self.scratch, size, 0) || !refutation(&self.scratch, size, square) {
            return false;
        }
        values.clear();
        values.extend((0..self.count).map(|partner| value(square, partner)));
        highest.clear();
        highest.extend(values.iter().scan(f64::NEG_INFINITY, |most, &value| {
            *most = value.max(*most);
            Some(*most)
        }));
        (self.directions[slot].case, self.known) = (case, slot + 1);
        self.directions[..=slot].rotate_right(1);
        true
    }
}
