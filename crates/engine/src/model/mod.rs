//! The linear error model, on an elimination tree.
//!
//! All load errors together are a standard normal vector `u`. `A u` gives the readings, each over
//! its deviation, and `L u` the outputs that the criterion judges. A part of the network and the
//! rest see each other through only a few combinations of `u`: two per boundary node from within,
//! and two from without. So `u` is turned, by orthogonal maps alone, into variables that each
//! belong to one [`TreeNode`], and `I + AᵀA − t·LᵀL` is factorised from the leaves up.

mod candidates;
mod channel;
mod downward;
mod outline;
mod prior;
mod upward;

pub(crate) use candidates::{Candidate, CandidateId, Candidates, State, Term, TermId};
pub(crate) use channel::{Channel, ChannelId, OutputId, Phasor};
use index_vec::{IndexVec, index_vec};
use num_complex::Complex64;
pub(crate) use outline::{Link, Outline};
use pmuplan_grid::network::{Blocks, BusId, Clusters, Factor, Network, NodeId};
use pmuplan_grid::powerflow::Solution;
pub(crate) use prior::{COMMON_ERRORS, Prior};

use crate::algebra::{Rows, dot, form};
use crate::{Error, Result};

/// A part of a row that is this much shorter than the whole is taken for rounding.
const ROUNDING: f64 = 1e-13;

#[derive(Debug)]
pub(crate) struct Model {
    /// Children before their parent; the last is the root.
    pub nodes: Vec<TreeNode>,
    pub outline: Outline,
    /// In the order of their phasors.
    pub channels_of: IndexVec<BusId, Vec<ChannelId>>,
    /// `Σ|S|` over all load connections.
    pub total_mva: f64,
    /// An estimate, on the safe side, of the relative rounding error in an objective.
    pub rounding: f64,
}

/// A node of the elimination tree. It joins up to two parts of the network, and may add a cluster
/// of buses. Every row and form here is in its own variables.
#[derive(Debug, Default)]
pub(crate) struct TreeNode {
    pub size: usize,
    /// The first variables are all that the rest of the network sees; the others end here.
    pub shared: usize,
    pub parent: Option<usize>,
    pub inputs: Vec<Input>,
    pub buses: Vec<BusId>,
    /// How many buses it touches the rest of the network at.
    pub boundary_buses: usize,
    /// What a meter could read, and the real and imaginary error of each.
    pub channels: Vec<Channel>,
    pub responses: Rows,
    /// The same for the voltages of its buses and of its boundary.
    voltages: Rows,
    /// Its part of the information matrix: the prior of the variables that end here, and the
    /// readings of the meters that exist.
    pub information: Vec<f64>,
    /// Its rows of `L`, and its part of the output Gramian `LᵀL`.
    pub outputs: Rows,
    pub gramian: Vec<f64>,
    /// The channel of each row of `L`.
    pub judged: Vec<usize>,
    /// Whether it or a node below has any.
    pub has_outputs: bool,
    pub loads: Vec<LoadErrors>,
    /// At the root, the errors that all loads share.
    pub common: Rows,
}

#[derive(Debug)]
pub(crate) struct Input {
    pub node: usize,
    /// How many variables that node shares.
    pub shared: usize,
    /// Orthogonal; its first rows give those variables.
    pub basis: Rows,
    /// Whether they are all of its parent's, as along a line with no load.
    is_same: bool,
}

impl Input {
    pub fn map(&self) -> &[f64] {
        self.basis.leading(self.shared)
    }

    /// Adds a form of the shared variables, which leads `own`, to one of the parent's.
    #[inline]
    pub fn add_form(&self, sum: &mut [f64], own: &[f64], scratch: &mut Vec<f64>) {
        match self.is_same {
            true => sum.iter_mut().zip(own).for_each(|(sum, x)| *sum += x),
            false => {
                form::add_mapped(sum, self.basis.count(), own, self.shared, self.map(), scratch)
            }
        }
    }

    /// Writes a function of the shared variables, which lead `row`, in those of the parent.
    pub fn lift(&self, row: &[f64], lifted: &mut Vec<f64>) {
        lifted.clear();
        lifted.resize(self.basis.count(), 0.0);
        for (share, axis) in row[..self.shared].iter().zip(self.basis.iter()) {
            lifted.iter_mut().zip(axis).for_each(|(x, a)| *x += share * a);
        }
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
    /// With no meter. `outputs` gives the axes along which a channel's error is judged.
    pub fn new(
        network: &Network,
        flow: &Solution,
        prior: &Prior,
        outputs: impl Fn(&Channel) -> Vec<Complex64>,
    ) -> Result<Self> {
        let clusters = Clusters::new(network, prior.source_sigma > 0.0)?;
        let blocks = Blocks::new(network, |_| 0);
        let factor = Factor::new(network, &clusters, &blocks, |_| None)
            .map_err(|_| Error::network(&network.name, "its admittance matrix is singular"))?;
        let grid = Grid { network, flow, clusters: &clusters, blocks: &blocks, factor: &factor };
        let mut nodes = downward::tree(&grid, upward::parts(&grid, prior));

        let mut channels_of: IndexVec<BusId, Vec<_>> = index_vec![Vec::new(); network.buses.len()];
        for (at, node) in nodes.iter_mut().enumerate() {
            let mut rows = Rows::new(node.size);
            for (index, channel) in node.channels.iter().enumerate() {
                channels_of[channel.bus].push(ChannelId { node: at, index });
                for axis in outputs(channel) {
                    rows.push(node.along(index, axis));
                    node.judged.push(index);
                }
            }
            node.information = vec![0.0; form::len(node.size)];
            node.gramian = node.information.clone();
            (node.shared..node.size).for_each(|own| node.information[form::at(own, own)] = 1.0);
            form::add_squares(&mut node.gramian, &rows, 1.0);
            node.outputs = rows;
        }
        for at in 0..nodes.len() {
            let below = nodes[at].inputs.iter().any(|input| nodes[input.node].has_outputs);
            nodes[at].has_outputs = below || nodes[at].outputs.count() > 0;
        }
        for channels in &mut channels_of {
            channels.sort_by_key(|id| nodes[id.node].channels[id.index].phasor);
        }
        let total_mva = flow.demands_pu.iter().map(|demand| demand.norm()).sum::<f64>()
            * network.mva_per_unit();
        Ok(Self { outline: Outline::new(&nodes), nodes, channels_of, total_mva, rounding: 1e-10 })
    }

    /// Whether any output has an error.
    pub fn is_uncertain(&self) -> bool {
        self.nodes.iter().flat_map(|node| &node.gramian).map(|x| x.abs()).sum::<f64>().is_normal()
    }

    /// How many nodes have more than so many buses on their boundary.
    pub fn nodes_wider_than(&self, buses: usize) -> usize {
        self.nodes.iter().filter(|node| node.boundary_buses > buses).count()
    }

    /// Whether its tree joins the same buses in the same order.
    pub fn is_shaped_like(&self, other: &Self) -> bool {
        let shape = |node: &TreeNode| {
            (node.buses.clone(), [0, 1].map(|slot| node.inputs.get(slot).map(|input| input.node)))
        };
        self.nodes.iter().map(shape).eq(other.nodes.iter().map(shape))
    }

    pub fn channel(&self, id: ChannelId) -> &Channel {
        &self.nodes[id.node].channels[id.index]
    }

    /// The channel of each node's voltage, in the order of the nodes.
    pub fn voltages(&self) -> impl Iterator<Item = (NodeId, ChannelId)> {
        self.channels_of.iter().flatten().filter_map(|&id| match self.channel(id).phasor {
            Phasor::Voltage(node) => Some((node, id)),
            _ => None,
        })
    }

    /// The rows of a channel's real and imaginary error.
    pub fn response(&self, id: ChannelId) -> [&[f64]; 2] {
        [0, 1].map(|part| self.nodes[id.node].responses.row(2 * id.index + part))
    }

    /// Moves a reading of a unit at `bus` towards that bus's node, for as long as the variables
    /// above still determine it. Nearly all of a unit's readings then lie in one node.
    pub fn raised(&self, bus: BusId, mut at: usize, mut row: Vec<f64>) -> (usize, Vec<f64>) {
        let mut above = Vec::new();
        while let TreeNode { parent: Some(parent), shared, buses, .. } = &self.nodes[at]
            && !buses.contains(&bus)
            && dot(&row[*shared..], &row[*shared..]) <= ROUNDING.powi(2) * dot(&row, &row)
        {
            self.nodes[*parent].input(at).lift(&row, &mut above);
            (at, row, above) = (*parent, above, row);
        }
        (at, row)
    }

    /// A channel's error, given the variables of its node.
    pub fn error(&self, id: ChannelId, variables: &[f64]) -> Complex64 {
        let [re, im] = self.response(id).map(|row| dot(row, variables));
        Complex64::new(re, im)
    }
}

impl TreeNode {
    /// The input that is this child.
    pub fn input(&self, child: usize) -> &Input {
        self.inputs.iter().find(|input| input.node == child).expect("it is a child")
    }

    /// The row of a channel's error along an axis.
    pub fn along(&self, channel: usize, axis: Complex64) -> impl Iterator<Item = f64> {
        projected(&self.responses, 2 * channel, axis)
    }

    /// The same for the voltage at a channel's node, unless that is exact.
    pub fn voltage_along(
        &self,
        channel: usize,
        axis: Complex64,
    ) -> Option<impl Iterator<Item = f64>> {
        Some(projected(&self.voltages, self.channels[channel].voltage_row?, axis))
    }
}

/// A phasor's real part is at the row `first`, and its imaginary part follows.
fn projected(rows: &Rows, first: usize, axis: Complex64) -> impl Iterator<Item = f64> {
    let parts = rows.row(first).iter().zip(rows.row(first + 1));
    parts.map(move |(re, im)| axis.re * re + axis.im * im)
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
