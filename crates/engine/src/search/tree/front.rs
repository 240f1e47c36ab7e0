//! The forms that one side of a boundary can present, each with its cost.

use std::ops::Range;

use pmuplan_grid::network::BusId;

use crate::money::Cost;

/// Which choice at a node, and which entries at its other ports, made an entry.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Origin {
    pub choice: u32,
    pub entries: [u32; 2],
}

impl Origin {
    /// Of a form that no choice made.
    pub const NONE: Self = Self { choice: u32::MAX, entries: [0; 2] };
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub cost: Cost,
    pub origin: Origin,
}

/// Which of the inequalities that a target implies a form is part of.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Case {
    /// The operating state.
    pub state: u16,
    pub lost: Lost,
    /// For `worst`: the output of the inequality lies on this side.
    pub has_output: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Lost {
    #[default]
    Nothing,
    /// A unit whose readings are all on this side of the boundary.
    Within,
    /// The unit at this bus, which has readings on both sides.
    Open(BusId),
}

impl Case {
    /// With no unit lost and no output.
    pub fn whole(state: usize) -> Self {
        Self { state: state as u16, ..Self::default() }
    }

    pub fn with_output(self) -> Self {
        Self { has_output: true, ..self }
    }

    /// Whether a bundle can do without a form of this case, and only be more optimistic.
    pub fn is_optional(self) -> bool {
        self.has_output || self.lost == Lost::Within
    }

    /// Whether a form of the `other` case is tested wherever one of this case is, or in a worse place.
    pub fn is_covered_by(self, other: Self) -> bool {
        self.state == other.state
            && (self.has_output || !other.has_output)
            && (self.lost == other.lost || (self.lost, other.lost) == (Lost::Within, Lost::Nothing))
    }

    /// Whether it makes one inequality with a form from the other side of the boundary.
    pub fn pairs_with(self, other: Self) -> bool {
        match (self.lost, other.lost) {
            _ if self.state != other.state || self.has_output && other.has_output => false,
            (Lost::Open(here), Lost::Open(there)) => here == there,
            (Lost::Open(_), _) | (_, Lost::Open(_)) | (Lost::Within, Lost::Within) => false,
            _ => true,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct ParetoFront {
    /// The length of one form.
    pub stride: usize,
    /// Cheapest first.
    pub entries: Vec<Entry>,
    pub forms: Vec<f64>,
    /// With several inequalities, an entry is a bundle of forms. These say which are whose; the
    /// forms of each state start with its whole one.
    pub bundles: Vec<Range<usize>>,
    pub cases: Vec<Case>,
    /// For each form of a bundle, its *anchor*: what it would be if nothing had been lifted.
    pub anchors: Vec<f64>,
}

impl ParetoFront {
    /// One entry at no cost, with these whole forms of these states.
    pub fn free<'f>(wholes: impl IntoIterator<Item = (usize, &'f [f64])>) -> Self {
        let bundles = std::iter::once(0..0).collect();
        let entries = vec![Entry { cost: 0, origin: Origin::NONE }];
        let mut front = Self { entries, bundles, ..Self::default() };
        for (state, form) in wholes {
            front.stride = form.len();
            front.extend_bundle(Case::whole(state), form);
        }
        front
    }

    /// Where an entry has its whole form of a state.
    pub fn whole(&self, entry: usize, state: usize) -> usize {
        let bundle = &self.bundles[entry];
        bundle.clone().find(|&at| self.cases[at] == Case::whole(state)).unwrap_or(bundle.start)
    }

    /// Adds a form to its last entry.
    pub fn extend_bundle(&mut self, case: Case, form: &[f64]) {
        self.forms.extend_from_slice(form);
        self.anchors.extend_from_slice(form);
        self.cases.push(case);
        self.bundles.last_mut().into_iter().for_each(|bundle| bundle.end += 1);
    }

    pub fn reset(&mut self, stride: usize) {
        self.stride = stride;
        self.entries.clear();
        self.forms.clear();
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    #[inline]
    pub fn form(&self, index: usize) -> &[f64] {
        &self.forms[index * self.stride..][..self.stride]
    }

    /// Once the anchors are forgotten, the form itself.
    pub fn anchor(&self, index: usize) -> &[f64] {
        self.anchors.get(index * self.stride..(index + 1) * self.stride).unwrap_or(self.form(index))
    }

    pub fn least_cost(&self) -> Option<Cost> {
        self.entries.first().map(|entry| entry.cost)
    }

    /// How many entries cost at most this.
    pub fn within(&self, cost: Cost) -> usize {
        self.entries.partition_point(|entry| entry.cost <= cost)
    }

    /// The runs of entries of equal cost.
    pub fn levels(&self) -> impl Iterator<Item = (Cost, Range<usize>)> {
        self.entries.chunk_by(|a, b| a.cost == b.cost).scan(0, |end, run| {
            *end += run.len();
            Some((run[0].cost, *end - run.len()..*end))
        })
    }

    /// The same, knowing that nothing costs less than `least`. Without that, there is nothing.
    pub fn no_cheaper_than(&self, least: Option<Cost>) -> Self {
        let Some(least) = least else { return Self::default() };
        let mut front = self.clone();
        front.entries.iter_mut().for_each(|entry| entry.cost = entry.cost.max(least));
        front
    }

    pub fn bytes(&self) -> usize {
        let bundles =
            size_of_val(&*self.bundles) + size_of_val(&*self.cases) + size_of_val(&*self.anchors);
        size_of::<Self>() + size_of_val(&*self.forms) + size_of_val(&*self.entries) + bundles
    }
}

/// For each node, a front for each setting of its open sites.
pub(super) type Fronts = Vec<Vec<ParetoFront>>;

pub(super) fn count(fronts: &[ParetoFront]) -> usize {
    fronts.iter().map(ParetoFront::len).sum()
}

/// The entries stay, since they lead back to a placement. Returns the bytes that this frees.
pub(super) fn forget_forms(fronts: &mut [ParetoFront]) -> usize {
    let forget = |front: &mut ParetoFront| {
        let (held, entries) = (front.bytes(), std::mem::take(&mut front.entries));
        *front = ParetoFront { entries, ..ParetoFront::default() };
        held - front.bytes()
    };
    fronts.iter_mut().map(forget).sum()
}

/// Returns the bytes that this frees.
pub(super) fn forget_anchors(fronts: &mut [ParetoFront]) -> usize {
    fronts.iter_mut().map(|front| size_of_val(&*std::mem::take(&mut front.anchors))).sum()
}

pub(super) fn bytes(fronts: &[Vec<ParetoFront>]) -> usize {
    fronts.iter().flatten().map(ParetoFront::bytes).sum()
}
