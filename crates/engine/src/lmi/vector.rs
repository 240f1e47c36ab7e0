//! A vector of load errors, held in the variables of each node.

use std::ops::Range;
use std::sync::Arc;

use crate::model::Model;

/// Either a point, whose shared variables repeat what the parent holds, or a right-hand side,
/// which is the sum of what every node holds.
#[derive(Clone, Debug)]
pub(crate) struct Vector {
    starts: Arc<[usize]>,
    pub(super) values: Vec<f64>,
}

impl Vector {
    pub fn zeros(model: &Model) -> Self {
        Self { starts: model.outline.starts.clone(), values: vec![0.0; model.outline.variables] }
    }

    fn range(&self, node: usize) -> Range<usize> {
        self.starts[node]..self.starts[node + 1]
    }

    pub fn at(&self, node: usize) -> &[f64] {
        &self.values[self.range(node)]
    }

    pub fn at_mut(&mut self, node: usize) -> &mut [f64] {
        let range = self.range(node);
        &mut self.values[range]
    }
}
