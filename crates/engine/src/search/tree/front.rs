//! The forms that one side of a boundary can present, each with its cost.

use std::ops::Range;

/// Which choice at a step, and which entries at its other ports, made an entry.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Origin {
    pub choice: u32,
    pub entries: [u32; 2],
}

/// Cheapest first.
#[derive(Clone, Debug, Default)]
pub(super) struct Front {
    /// The length of one form.
    pub stride: usize,
    pub forms: Vec<f64>,
    pub costs: Vec<u64>,
    pub origins: Vec<Origin>,
}

impl Front {
    /// One form, at no cost.
    pub fn free(form: &[f64]) -> Self {
        Self {
            stride: form.len(),
            forms: form.to_vec(),
            costs: vec![0],
            origins: vec![Origin::default()],
        }
    }

    pub fn len(&self) -> usize {
        self.costs.len()
    }

    pub fn is_empty(&self) -> bool {
        self.costs.is_empty()
    }

    #[inline]
    pub fn form(&self, entry: usize) -> &[f64] {
        &self.forms[entry * self.stride..][..self.stride]
    }

    /// How many entries cost at most this.
    pub fn within(&self, cost: u64) -> usize {
        self.costs.partition_point(|&own| own <= cost)
    }

    /// The runs of entries of equal cost.
    pub fn levels(&self) -> impl Iterator<Item = (u64, Range<usize>)> {
        self.costs.chunk_by(|a, b| a == b).scan(0, |end, run| {
            *end += run.len();
            Some((run[0], *end - run.len()..*end))
        })
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>()
            + 8 * (self.forms.capacity() + self.costs.capacity())
            + size_of::<Origin>() * self.origins.capacity()
    }
}

/// For each step, a front for each setting of its open sites.
pub(super) type Fronts = Vec<Vec<Front>>;
