//! A vector of load errors, held in the variables of each step.

use std::ops::Range;
use std::sync::Arc;

use crate::model::Model;

/// Either a point, whose shared variables repeat what the parent holds, or a right-hand side,
/// which is the sum of what every step holds.
#[derive(Clone, Debug)]
pub(crate) struct Vector {
    starts: Arc<[usize]>,
    pub(super) values: Vec<f64>,
}

impl Vector {
    pub fn zeros(model: &Model) -> Self {
        Self { starts: model.outline.starts.clone(), values: vec![0.0; model.outline.variables] }
    }

    fn range(&self, step: usize) -> Range<usize> {
        self.starts[step]..self.starts[step + 1]
    }

    pub fn at(&self, step: usize) -> &[f64] {
        &self.values[self.range(step)]
    }

    pub fn at_mut(&mut self, step: usize) -> &mut [f64] {
        let range = self.range(step);
        &mut self.values[range]
    }
}
