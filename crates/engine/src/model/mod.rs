//! The linear error model, as a tree of small steps.
//!
//! All load errors together are a standard normal vector `u`. A placement reaches the objective
//! `t` when `|u|² + Σ|A u|² − t·|L u|²` is positive for every `u`, where `A` gives the readings,
//! each over its deviation, and `L` the voltages. A part of the network and the rest see each
//! other through only a few combinations of `u`: two per boundary node from within, and two from
//! without. So `u` is turned, by orthogonal maps alone, into variables that each belong to one
//! [`Step`], and the test becomes a Gaussian elimination from the leaves up.

mod channels;
mod downward;
mod outline;
mod prior;
mod upward;

pub(crate) use channels::{Channel, Meters, Quantity};
use index_vec::{IndexVec, index_vec};
pub(crate) use outline::{Link, Outline};
use pmuplan_grid::network::{Blocks, BusId, Clusters, Factor, Network, NodeId};
use pmuplan_grid::powerflow::Solution;
pub(crate) use prior::Prior;

use crate::algebra::{Rows, dot, form};
use crate::{Error, Result};

#[derive(Debug)]
pub(crate) struct Model {
    /// Children before their parent; the last is the root.
    pub steps: Vec<Step>,
    pub outline: Outline,
    /// The steps in which a unit at each bus has readings.
    pub steps_of: IndexVec<BusId, Vec<usize>>,
    /// An estimate, on the safe side, of the relative rounding error in an objective.
    pub rounding: f64,
}

/// Either joins two parts of the network, or adds a cluster of buses to at most one.
///
/// Every row and form here is in the step's own variables.
#[derive(Debug, Default)]
pub(crate) struct Step {
    pub size: usize,
    /// The first variables are all that the rest of the network sees; the others end here.
    pub shared: usize,
    pub parent: Option<usize>,
    pub inputs: Vec<Input>,
    pub buses: Vec<BusId>,
    /// Its part of the state, and the real and imaginary error of each.
    pub nodes: Vec<NodeId>,
    pub voltages: Rows,
    /// What a meter could read, and the real and imaginary error of each.
    pub channels: Vec<Channel>,
    pub responses: Rows,
    /// The prior of the variables that end here, and the readings of the meters that exist.
    pub known: Vec<f64>,
    /// The sum of the squared voltage errors.
    pub mass: Vec<f64>,
    /// The readings of a new unit, each over its deviation.
    pub units: Vec<(BusId, Rows)>,
    pub loads: Vec<LoadErrors>,
}

#[derive(Debug)]
pub(crate) struct Input {
    pub step: usize,
    /// How many variables that step shares.
    pub shared: usize,
    /// Orthogonal; its first rows give those variables.
    pub basis: Rows,
}

impl Input {
    pub fn map(&self) -> &[f64] {
        self.basis.leading(self.shared)
    }
}

/// The part of `u` that belongs to one bus.
#[derive(Debug)]
pub(crate) struct LoadErrors {
    pub bus: BusId,
    pub whitened: Rows,
    /// Active and reactive.
    pub demand_pu: Rows,
}

impl Model {
    pub fn new(network: &Network, flow: &Solution, prior: &Prior, meters: &Meters) -> Result<Self> {
        let clusters = Clusters::new(network, prior.source_sigma > 0.0)?;
        let blocks = Blocks::new(network, |_| 0);
        let factor = Factor::new(network, &clusters, &blocks, |_| None)
            .map_err(|_| Error::network(&network.name, "its admittance matrix is singular"))?;
        let grid = Grid { network, flow, clusters: &clusters, blocks: &blocks, factor: &factor };
        let steps = downward::steps(&grid, upward::parts(&grid, prior), meters);

        let magnitude = |form: &[f64]| form.iter().map(|x| x.abs()).sum::<f64>();
        if !steps.iter().map(|step| magnitude(&step.mass)).sum::<f64>().is_normal() {
            let cause = "no voltage is uncertain, so there is nothing to measure: it has no load or generation \
                         away from its sources, or their deviation is zero";
            return Err(Error::network(&network.name, cause));
        }
        let rounding = steps.iter().map(Step::rounding).fold(1e-10, f64::max);
        let mut steps_of = index_vec![Vec::new(); network.buses.len()];
        for (index, step) in steps.iter().enumerate() {
            step.units.iter().for_each(|&(bus, _)| steps_of[bus].push(index));
        }
        Ok(Self { outline: Outline::new(&steps), steps, steps_of, rounding })
    }

    /// Under the prior alone, with the standard deviation of its voltage.
    pub fn least_certain_node(&self) -> Option<(NodeId, f64)> {
        let deviations = self.steps.iter().flat_map(|step| {
            let variance = |row: usize| dot(step.voltages.row(row), step.voltages.row(row));
            step.nodes.iter().enumerate().map(move |(slot, &node)| {
                (node, (variance(2 * slot) + variance(2 * slot + 1)).sqrt())
            })
        });
        deviations.max_by(|a, b| a.1.total_cmp(&b.1))
    }
}

impl Step {
    /// The prior is 1 in every direction, and is added to and taken from the largest entry.
    fn rounding(&self) -> f64 {
        let rows = || self.units.iter().flat_map(|(_, rows)| rows.iter());
        let diagonal =
            |i: usize| self.known[form::at(i, i)] + rows().map(|row| row[i] * row[i]).sum::<f64>();
        let largest =
            (0..self.size).map(diagonal).max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
        if largest.is_nan() { f64::INFINITY } else { 4.0 * f64::EPSILON * largest }
    }
}

/// The solved network and the elimination of its admittance matrix.
struct Grid<'a> {
    network: &'a Network,
    flow: &'a Solution,
    clusters: &'a Clusters,
    blocks: &'a Blocks,
    factor: &'a Factor,
}

/// The position in `all` of each of `some`, which it must hold.
fn rows_among(all: &[usize], some: &[usize]) -> Vec<usize> {
    let find = |place| {
        all.iter().position(|other| other == place).expect("a boundary lies in its parent's front")
    };
    some.iter().map(find).collect()
}
