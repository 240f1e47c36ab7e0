//! `Σ = M(t)⁻¹` along the tree, and from it the derivatives of `log det M(t)`.

use index_vec::{IndexVec, index_vec};
use nalgebra::DMatrix;

use super::factorization::starts;
use super::{Cut, Lmi};
use crate::algebra::{dot, form};
use crate::model::{CandidateId, Candidates, Model, TermId, TreeNode};

impl Lmi<'_> {
    /// `log det M(t)`. The target must have been reached.
    pub fn log_determinant(&self) -> f64 {
        let of_node = |(index, node): (usize, &TreeNode)| {
            let pivot = |own| self.eliminated(index)[form::at(own, own)].ln();
            (node.shared..node.size).map(pivot).sum::<f64>()
        };
        self.model.nodes.iter().enumerate().map(of_node).sum()
    }

    /// Gives a node's variables from those that it shares, followed by new ones in which `M(t)`
    /// is the identity. The target must have been reached.
    pub fn whitening(&self, index: usize) -> DMatrix<f64> {
        let node = &self.model.nodes[index];
        let mut whitening = DMatrix::identity(node.size, node.size);
        for next in node.shared..node.size {
            let row = &self.eliminated(index)[form::len(next)..][..=next];
            for mut column in whitening.column_iter_mut().take(next) {
                column[next] = -dot(&row[..next], column.as_slice()) / row[next];
            }
            whitening[(next, next)] = row[next].sqrt().recip();
        }
        whitening
    }
}

/// The trace of some matrix against the readings of each candidate, against `LᵀL`, and against
/// the information with no new unit.
pub(crate) struct Traces {
    pub candidates: IndexVec<CandidateId, f64>,
    pub gramian: f64,
    /// Complete only if no candidate was asked about.
    pub information: f64,
}

/// The same, with each term in place of each candidate.
type TermTraces = (IndexVec<TermId, f64>, f64, f64);

pub(crate) struct Inverse<'a> {
    model: &'a Model,
    candidates: &'a Candidates,
    blocks: Vec<Block>,
    /// For each node, a form on its variables; then two on those that it shares.
    starts: Vec<usize>,
    changes: Vec<f64>,
    passed_up: Vec<f64>,
    passed_down: Vec<f64>,
    /// Made when first needed.
    shortcuts: Vec<Shortcut>,
}

/// `form::add_mapped` takes a matrix row by row, so with the columns of `A` it adds `A F Aᵀ`.
struct Block {
    covariance: DMatrix<f64>,
    shared_covariance: DMatrix<f64>,
    /// The expected variables, given the shared ones.
    regression: DMatrix<f64>,
    regression_rows: DMatrix<f64>,
    maps: Vec<DMatrix<f64>>,
    /// The form of each term.
    terms: Vec<Vec<f64>>,
}

/// A node in its shared variables alone. That is enough where nothing changes at or below it,
/// which for one unit is nearly everywhere.
struct Shortcut {
    maps: Vec<DMatrix<f64>>,
    /// [`doubled`], as is the form of each term.
    gramian: Vec<f64>,
    terms: Vec<Vec<f64>>,
}

impl Shortcut {
    fn new(node: &TreeNode, block: &Block) -> Self {
        let on_shared = |own: &Vec<f64>| {
            let mut shared = vec![0.0; form::len(node.shared)];
            add_between(&mut shared, &block.regression_rows, own, &mut Vec::new());
            doubled(&mut shared, node.shared);
            shared
        };
        Self {
            maps: block.maps.iter().map(|map| map * &block.regression).collect(),
            gramian: on_shared(&node.gramian),
            terms: block.terms.iter().map(on_shared).collect(),
        }
    }
}

impl<'a> Inverse<'a> {
    /// The target must have been reached.
    pub fn new(lmi: &Lmi<'a>) -> Self {
        let (model, candidates) = (lmi.model, lmi.candidates);
        let mut shared = vec![DMatrix::zeros(0, 0); model.nodes.len()];
        let mut blocks = Vec::with_capacity(model.nodes.len());
        for (index, node) in model.nodes.iter().enumerate().rev() {
            let (whitening, shared_covariance) =
                (lmi.whitening(index), shared.pop().unwrap_or_default());
            let mut causes = DMatrix::identity(node.size, node.size);
            causes.view_mut((0, 0), shared_covariance.shape()).copy_from(&shared_covariance);
            let covariance = &whitening * causes * whitening.transpose();
            let mut maps = Vec::new();
            for input in &node.inputs {
                let map = DMatrix::from_row_slice(input.shared, node.size, input.map());
                shared[input.node] = &map * &covariance * map.transpose();
                maps.push(map);
            }
            let terms = candidates.terms_at[index].iter().map(|&term| {
                let mut squares = vec![0.0; form::len(node.size)];
                form::add_squares(&mut squares, &candidates.terms[term].rows, 1.0);
                squares
            });
            let regression = whitening.columns(0, node.shared).into_owned();
            blocks.push(Block {
                covariance,
                shared_covariance,
                regression_rows: regression.transpose(),
                regression,
                maps,
                terms: terms.collect(),
            });
        }
        blocks.reverse();
        let starts = starts(model.nodes.iter().map(|node| form::len(node.size)));
        let zeros = || vec![0.0; starts[blocks.len()]];
        Self {
            changes: zeros(),
            passed_up: zeros(),
            passed_down: zeros(),
            shortcuts: Vec::new(),
            model,
            candidates,
            blocks,
            starts,
        }
    }

    /// A blend of the cuts of all modes, the worst weighing most, and the trace `tr(Σ LᵀL)` by
    /// which it was divided. It holds whatever `Σ` is, so long as that is semidefinite.
    pub fn cut(&self) -> (Cut, f64) {
        let (mut traces, mut packed) = (self.no_traces(), Vec::new());
        for (index, node) in self.model.nodes.iter().enumerate() {
            let covariance = &self.blocks[index].covariance;
            packed.clear();
            packed.extend((0..node.size).flat_map(|i| (0..=i).map(move |j| covariance[(j, i)])));
            self.add_traces(index, &mut packed, &mut traces);
        }
        let Traces { candidates, gramian, information } = self.summed(traces);
        (
            Cut {
                base: information / gramian,
                gains: candidates.iter().map(|gain| gain / gramian).collect(),
            },
            gramian,
        )
    }

    /// The traces of `Σ D Σ`, where `D` is the form of a candidate, or without one `LᵀL`.
    pub fn curvature(&mut self, candidate: Option<CandidateId>) -> Traces {
        let own_terms = candidate.map_or(&[][..], |id| &self.candidates.list[id].terms);
        let (nodes, mut scratch) = (&self.model.nodes, Vec::new());
        let mut is_changed = vec![candidate.is_none(); nodes.len()];
        own_terms.iter().for_each(|&term| is_changed[self.candidates.terms[term].node] = true);
        for (index, (node, block)) in nodes.iter().zip(&self.blocks).enumerate() {
            if !is_changed[index] {
                continue;
            }
            node.parent.iter().for_each(|&parent| is_changed[parent] = true);
            let range = self.starts[index]..self.starts[index + 1];
            let change = &mut self.changes[range.clone()];
            change.copy_from_slice(&node.gramian);
            if candidate.is_some() {
                change.fill(0.0);
            }
            for term in own_terms
                .iter()
                .map(|&term| &self.candidates.terms[term])
                .filter(|term| term.node == index)
            {
                form::add_squares(change, &term.rows, 1.0);
            }
            for input in node.inputs.iter().filter(|input| is_changed[input.node]) {
                let below = &self.passed_up[self.starts[input.node]..];
                form::add_mapped(change, node.size, below, input.shared, input.map(), &mut scratch);
            }
            self.passed_up[range.clone()].fill(0.0);
            add_between(&mut self.passed_up[range], &block.regression_rows, change, &mut scratch);
        }

        if self.shortcuts.is_empty() && candidate.is_some() {
            self.shortcuts.extend(
                nodes.iter().zip(&self.blocks).map(|(node, block)| Shortcut::new(node, block)),
            );
        }
        let (mut traces, mut effect) = (self.no_traces(), Vec::new());
        self.passed_down.fill(0.0);
        for (index, (node, block)) in nodes.iter().zip(&self.blocks).enumerate().rev() {
            let start = self.starts[index];
            let (lower, from_above) = self.passed_down.split_at_mut(start);
            let from_above = &mut from_above[..form::len(node.shared)];
            if !is_changed[index] {
                let Shortcut { maps, gramian, terms } = &self.shortcuts[index];
                for (input, map) in node.inputs.iter().zip(maps) {
                    add_between(
                        &mut lower[self.starts[input.node]..],
                        map,
                        from_above,
                        &mut scratch,
                    );
                }
                traces.1 += dot(gramian, from_above);
                for (&term, squares) in self.candidates.terms_at[index].iter().zip(terms) {
                    traces.0[term] += dot(squares, from_above);
                }
                continue;
            }
            effect.clear();
            effect.resize(form::len(node.size), 0.0);
            add_between(&mut effect, &block.covariance, &self.changes[start..], &mut scratch);
            // What went up has come back with the rest, and must not count twice.
            let own = &mut self.passed_up[start..][..from_above.len()];
            own.iter_mut().for_each(|x| *x = -*x);
            add_between(from_above, &block.shared_covariance, own, &mut scratch);
            add_between(&mut effect, &block.regression, from_above, &mut scratch);
            for (input, map) in node.inputs.iter().zip(&block.maps) {
                let below = &mut self.passed_down[self.starts[input.node]..];
                add_between(below, map, &effect, &mut scratch);
            }
            self.add_traces(index, &mut effect, &mut traces);
        }
        self.summed(traces)
    }

    fn no_traces(&self) -> TermTraces {
        (index_vec![0.0; self.candidates.terms.len()], 0.0, 0.0)
    }

    fn summed(&self, (terms, gramian, information): TermTraces) -> Traces {
        Traces { candidates: self.candidates.totals(&terms), gramian, information }
    }

    /// Leaves `matrix` [`doubled`].
    fn add_traces(&self, index: usize, matrix: &mut [f64], traces: &mut TermTraces) {
        let node = &self.model.nodes[index];
        doubled(matrix, node.size);
        traces.1 += dot(&node.gramian, matrix);
        traces.2 += dot(&node.information, matrix);
        for (&term, squares) in
            self.candidates.terms_at[index].iter().zip(&self.blocks[index].terms)
        {
            traces.0[term] += dot(squares, matrix);
        }
    }
}

/// Doubles a form off its diagonal, so that its dot product with another is their product's trace.
fn doubled(form: &mut [f64], size: usize) {
    for row in 1..size {
        form[form::len(row)..][..row].iter_mut().for_each(|x| *x *= 2.0);
    }
}

/// Adds `A F Aᵀ`.
fn add_between(sum: &mut [f64], outer: &DMatrix<f64>, inner: &[f64], scratch: &mut Vec<f64>) {
    form::add_mapped(sum, outer.nrows(), inner, outer.ncols(), outer.as_slice(), scratch);
}
