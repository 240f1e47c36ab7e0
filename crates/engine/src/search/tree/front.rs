//! The forms that one side of a boundary can present, each with its cost.

use std::ops::Range;

/// Which choice at a step, and which entries at its other ports, made an entry.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Origin {
    pub choice: u32,
    pub entries: [u32; 2],
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Entry {
    pub cost: u64,
    pub origin: Origin,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Front {
    /// The length of one form.
    pub stride: usize,
    /// Cheapest first.
    pub entries: Vec<Entry>,
    pub forms: Vec<f64>,
    /// If a loss must be survived: the forms of each entry without one unit, and which are whose.
    pub loss_forms: Vec<f64>,
    pub loss_ranges: Vec<Range<usize>>,
}

impl Front {
    /// One form, at no cost.
    pub fn free(form: &[f64]) -> Self {
        Self {
            stride: form.len(),
            entries: vec![Entry::default()],
            forms: form.to_vec(),
            ..Self::default()
        }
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
    pub fn form(&self, entry: usize) -> &[f64] {
        &self.forms[entry * self.stride..][..self.stride]
    }

    pub fn losses(&self, entry: usize) -> impl Iterator<Item = &[f64]> {
        let own = self.loss_ranges.get(entry).cloned().unwrap_or_default();
        own.map(|loss| &self.loss_forms[loss * self.stride..][..self.stride])
    }

    pub fn least_cost(&self) -> Option<u64> {
        self.entries.first().map(|entry| entry.cost)
    }

    /// How many entries cost at most this.
    pub fn within(&self, cost: u64) -> usize {
        self.entries.partition_point(|entry| entry.cost <= cost)
    }

    /// The runs of entries of equal cost.
    pub fn levels(&self) -> impl Iterator<Item = (u64, Range<usize>)> {
        self.entries.chunk_by(|a, b| a.cost == b.cost).scan(0, |end, run| {
            *end += run.len();
            Some((run[0].cost, *end - run.len()..*end))
        })
    }

    /// The entries stay, since they lead back to a placement.
    pub fn forget_forms(&mut self) {
        *self = Self { entries: std::mem::take(&mut self.entries), ..Self::default() };
    }

    pub fn bytes(&self) -> usize {
        let losses = size_of_val(&*self.loss_forms) + size_of_val(&*self.loss_ranges);
        size_of::<Self>() + size_of_val(&*self.forms) + size_of_val(&*self.entries) + losses
    }
}

/// For each step, a front for each setting of its open sites.
pub(super) type Fronts = Vec<Vec<Front>>;

pub(super) fn bytes(fronts: &[Vec<Front>]) -> usize {
    fronts.iter().flatten().map(Front::bytes).sum()
}
