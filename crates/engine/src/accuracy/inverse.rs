//! `Σ = M(t)⁻¹` along the tree, and from it the derivatives of `log det M(t)`.

use index_vec::{IndexVec, index_vec};
use nalgebra::DMatrix;
use pmuplan_grid::network::BusId;

use super::elimination::starts;
use super::{Cut, Elimination};
use crate::algebra::{dot, form};
use crate::model::{Model, Step};

impl Elimination<'_> {
    /// `log det M(t)`. The target must have been reached.
    pub fn log_determinant(&self) -> f64 {
        let of_step = |(index, step): (usize, &Step)| {
            let pivot = |own| self.eliminated(index)[form::at(own, own)].ln();
            (step.shared..step.size).map(pivot).sum::<f64>()
        };
        self.model.steps.iter().enumerate().map(of_step).sum()
    }

    /// Gives a step's variables from those that it shares, followed by new ones in which `M(t)`
    /// is the identity. The target must have been reached.
    pub fn whitening(&self, index: usize) -> DMatrix<f64> {
        let step = &self.model.steps[index];
        let mut whitening = DMatrix::identity(step.size, step.size);
        for next in step.shared..step.size {
            let row = &self.eliminated(index)[form::len(next)..][..=next];
            for mut column in whitening.column_iter_mut().take(next) {
                column[next] = -dot(&row[..next], column.as_slice()) / row[next];
            }
            whitening[(next, next)] = row[next].sqrt().recip();
        }
        whitening
    }
}

/// The trace of some matrix against the readings of each new unit, and against `LᵀL`.
pub(crate) struct Traces {
    pub units: IndexVec<BusId, f64>,
    pub mass: f64,
}

pub(crate) struct Inverse<'a> {
    model: &'a Model,
    blocks: Vec<Block>,
    /// For each step, a form on its variables; then two on those that it shares.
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
    /// The form of each unit.
    units: Vec<Vec<f64>>,
}

/// A step in its shared variables alone. That is enough where nothing changes at or below it,
/// which for one unit is nearly everywhere.
struct Shortcut {
    maps: Vec<DMatrix<f64>>,
    /// [`doubled`], as is the form of each unit.
    mass: Vec<f64>,
    units: Vec<Vec<f64>>,
}

impl Shortcut {
    fn new(step: &Step, block: &Block) -> Self {
        let on_shared = |own: &Vec<f64>| {
            let mut shared = vec![0.0; form::len(step.shared)];
            add_between(&mut shared, &block.regression_rows, own, &mut Vec::new());
            doubled(&mut shared, step.shared);
            shared
        };
        Self {
            maps: block.maps.iter().map(|map| map * &block.regression).collect(),
            mass: on_shared(&step.mass),
            units: block.units.iter().map(on_shared).collect(),
        }
    }
}

impl<'a> Inverse<'a> {
    /// The target must have been reached.
    pub fn new(elimination: &Elimination<'a>) -> Self {
        let model = elimination.model;
        let mut shared = vec![DMatrix::zeros(0, 0); model.steps.len()];
        let mut blocks = Vec::with_capacity(model.steps.len());
        for (index, step) in model.steps.iter().enumerate().rev() {
            let (whitening, shared_covariance) =
                (elimination.whitening(index), shared.pop().unwrap_or_default());
            let mut causes = DMatrix::identity(step.size, step.size);
            causes.view_mut((0, 0), shared_covariance.shape()).copy_from(&shared_covariance);
            let covariance = &whitening * causes * whitening.transpose();
            let mut maps = Vec::new();
            for input in &step.inputs {
                let map = DMatrix::from_row_slice(input.shared, step.size, input.map());
                shared[input.step] = &map * &covariance * map.transpose();
                maps.push(map);
            }
            let units = step.units.iter().map(|(_, rows)| {
                let mut unit = vec![0.0; form::len(step.size)];
                form::add_squares(&mut unit, rows, 1.0);
                unit
            });
            let regression = whitening.columns(0, step.shared).into_owned();
            blocks.push(Block {
                covariance,
                shared_covariance,
                regression_rows: regression.transpose(),
                regression,
                maps,
                units: units.collect(),
            });
        }
        blocks.reverse();
        let starts = starts(model.steps.iter().map(|step| form::len(step.size)));
        let zeros = || vec![0.0; starts[blocks.len()]];
        Self {
            changes: zeros(),
            passed_up: zeros(),
            passed_down: zeros(),
            shortcuts: Vec::new(),
            model,
            blocks,
            starts,
        }
    }

    /// A blend of the cuts of all modes, the worst weighing most, and the trace `tr(Σ LᵀL)` by
    /// which it was divided. It holds whatever `Σ` is, so long as that is semidefinite.
    pub fn cut(&self) -> (Cut, f64) {
        let (mut traces, mut base, mut packed) = (self.no_traces(), 0.0, Vec::new());
        for (index, step) in self.model.steps.iter().enumerate() {
            let covariance = &self.blocks[index].covariance;
            packed.clear();
            packed.extend((0..step.size).flat_map(|i| (0..=i).map(move |j| covariance[(j, i)])));
            self.add_traces(index, &mut packed, &mut traces);
            base += dot(&step.known, &packed);
        }
        let Traces { units, mass } = traces;
        (Cut { base: base / mass, gains: units.iter().map(|gain| gain / mass).collect() }, mass)
    }

    /// The traces of `Σ D Σ`, where `D` is the form of the unit at `bus`, or without one `LᵀL`.
    pub fn curvature(&mut self, bus: Option<BusId>) -> Traces {
        let (steps, mut scratch) = (&self.model.steps, Vec::new());
        let mut is_changed = vec![bus.is_none(); steps.len()];
        bus.iter().flat_map(|&bus| &self.model.steps_of[bus]).for_each(|&at| is_changed[at] = true);
        for (index, (step, block)) in steps.iter().zip(&self.blocks).enumerate() {
            if !is_changed[index] {
                continue;
            }
            step.parent.iter().for_each(|&parent| is_changed[parent] = true);
            let range = self.starts[index]..self.starts[index + 1];
            let change = &mut self.changes[range.clone()];
            let unit = step.units.iter().position(|unit| Some(unit.0) == bus);
            match (bus, unit) {
                (None, _) => change.copy_from_slice(&step.mass),
                (_, Some(unit)) => change.copy_from_slice(&block.units[unit]),
                _ => change.fill(0.0),
            }
            for input in step.inputs.iter().filter(|input| is_changed[input.step]) {
                let below = &self.passed_up[self.starts[input.step]..];
                form::add_mapped(change, step.size, below, input.shared, input.map(), &mut scratch);
            }
            self.passed_up[range.clone()].fill(0.0);
            add_between(&mut self.passed_up[range], &block.regression_rows, change, &mut scratch);
        }

        if self.shortcuts.is_empty() && bus.is_some() {
            self.shortcuts.extend(
                steps.iter().zip(&self.blocks).map(|(step, block)| Shortcut::new(step, block)),
            );
        }
        let (mut traces, mut effect) = (self.no_traces(), Vec::new());
        self.passed_down.fill(0.0);
        for (index, (step, block)) in steps.iter().zip(&self.blocks).enumerate().rev() {
            let start = self.starts[index];
            let (lower, from_above) = self.passed_down.split_at_mut(start);
            let from_above = &mut from_above[..form::len(step.shared)];
            if !is_changed[index] {
                let Shortcut { maps, mass, units } = &self.shortcuts[index];
                for (input, map) in step.inputs.iter().zip(maps) {
                    add_between(
                        &mut lower[self.starts[input.step]..],
                        map,
                        from_above,
                        &mut scratch,
                    );
                }
                traces.mass += dot(mass, from_above);
                for ((bus, _), unit) in step.units.iter().zip(units) {
                    traces.units[*bus] += dot(unit, from_above);
                }
                continue;
            }
            effect.clear();
            effect.resize(form::len(step.size), 0.0);
            add_between(&mut effect, &block.covariance, &self.changes[start..], &mut scratch);
            // What went up has come back with the rest, and must not count twice.
            let own = &mut self.passed_up[start..][..from_above.len()];
            own.iter_mut().for_each(|x| *x = -*x);
            add_between(from_above, &block.shared_covariance, own, &mut scratch);
            add_between(&mut effect, &block.regression, from_above, &mut scratch);
            for (input, map) in step.inputs.iter().zip(&block.maps) {
                let below = &mut self.passed_down[self.starts[input.step]..];
                add_between(below, map, &effect, &mut scratch);
            }
            self.add_traces(index, &mut effect, &mut traces);
        }
        traces
    }

    fn no_traces(&self) -> Traces {
        Traces { units: index_vec![0.0; self.model.steps_of.len()], mass: 0.0 }
    }

    /// Leaves `matrix` [`doubled`].
    fn add_traces(&self, index: usize, matrix: &mut [f64], traces: &mut Traces) {
        let step = &self.model.steps[index];
        doubled(matrix, step.size);
        traces.mass += dot(&step.mass, matrix);
        for ((bus, _), unit) in step.units.iter().zip(&self.blocks[index].units) {
            traces.units[*bus] += dot(unit, matrix);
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
