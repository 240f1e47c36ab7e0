//! From the leaves up: which combinations of a part's load errors reach its boundary.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use nalgebra::DMatrix;
use pmuplan_grid::double_double::DoubleDouble;
use pmuplan_grid::network::BusId;

use super::Grid;
use super::prior::{BusErrors, COMMON_ERRORS, Prior};
use crate::algebra::row_space;

/// A node in the making. Its *errors* are the outgoing ones of each input, then its buses' own.
pub(super) struct Part {
    pub inputs: Vec<usize>,
    /// `None` if it only joins its inputs.
    pub cluster: Option<usize>,
    pub own: Vec<BusErrors>,
    /// The current that each error injects at the cluster's buses.
    pub within: DMatrix<f64>,
    /// Turns the errors into those that go out, followed by those that end here.
    pub rotation: DMatrix<f64>,
    /// The places of the boundary's voltages.
    pub boundary: Vec<usize>,
    /// The current that each outgoing error injects there.
    pub outgoing: DMatrix<f64>,
    pub common: Common,
    /// The buses of its boundary, and the clusters in it, to keep the joins balanced. Unlike its
    /// places, they are the same in every operating state.
    pub buses: Vec<BusId>,
    weight: usize,
}

/// What the errors that all loads share do in a part, a column for each.
#[derive(Default)]
pub(super) struct Common {
    /// The current that they inject at the cluster's buses, and at the boundary.
    pub within: DMatrix<f64>,
    outgoing: DMatrix<f64>,
    /// Whether any load in the part follows each.
    pub is_felt: [bool; COMMON_ERRORS],
}

/// Inputs before the part that takes them; the last is the whole network.
pub(super) fn parts(grid: &Grid, prior: &Prior) -> Vec<Part> {
    let (mut parts, mut part_of, mut roots) = (Vec::new(), Vec::new(), Vec::new());
    for (index, cluster) in grid.clusters.list.iter().enumerate() {
        let below = join(&mut parts, cluster.children.iter().map(|&child| part_of[child]), 2);
        let own = cluster.buses.iter().map(|&bus| prior.at(grid.network, grid.flow, bus)).collect();
        parts.push(extend(grid, &parts, below, index, own));
        part_of.push(parts.len() - 1);
        if cluster.boundary.is_empty() {
            roots.push(parts.len() - 1);
        }
    }
    join(&mut parts, roots, 1);
    parts
}

/// Joins parts until at most so many are left: the narrowest and smallest first, since a join costs
/// the product of its sides.
fn join(
    parts: &mut Vec<Part>,
    members: impl IntoIterator<Item = usize>,
    most: usize,
) -> Vec<usize> {
    let rank = |parts: &[Part], index: usize| {
        Reverse((parts[index].buses.len(), parts[index].weight, index))
    };
    let mut queue: BinaryHeap<_> = members.into_iter().map(|index| rank(parts, index)).collect();
    while queue.len() > most
        && let [Some(Reverse((.., first))), Some(Reverse((.., second)))] =
            [queue.pop(), queue.pop()]
    {
        let boundary = union(&parts[first].boundary, &parts[second].boundary);
        let injected = gather(
            &boundary,
            [first, second].iter().map(|&input| (&*parts[input].boundary, &parts[input].outgoing)),
        );
        let weight = parts[first].weight + parts[second].weight;
        let common = common(&boundary, &[&parts[first], &parts[second]], &[]);
        parts.push(Part {
            inputs: vec![first, second],
            buses: union(&parts[first].buses, &parts[second].buses),
            weight,
            common,
            ..Part::sending(boundary, injected)
        });
        queue.push(rank(parts, parts.len() - 1));
    }
    std::iter::from_fn(|| queue.pop()).map(|Reverse((.., index))| index).collect()
}

fn union<T: Copy + Ord>(first: &[T], second: &[T]) -> Vec<T> {
    let mut all = [first, second].concat();
    all.sort_unstable();
    all.dedup();
    all
}

fn extend(
    grid: &Grid,
    parts: &[Part],
    inputs: Vec<usize>,
    cluster: usize,
    own: Vec<BusErrors>,
) -> Part {
    let pivot = &grid.factor.pivots[cluster];
    let own_places: Vec<_> = own.iter().map(|errors| grid.blocks.of_all([errors.bus])).collect();
    let below: Vec<_> = inputs.iter().map(|&input| &parts[input]).collect();
    let from_below = below.iter().map(|part| (&*part.boundary, &part.outgoing));
    let from_here =
        own_places.iter().zip(&own).map(|(places, errors)| (&**places, &errors.injected));
    let injected = gather(&pivot.places, from_below.chain(from_here));

    let size = pivot.inverse.nrows();
    let forward = pivot.forward.map(DoubleDouble::rounded);
    let divided = |injected: &DMatrix<f64>| {
        let within = injected.rows(0, size).into_owned();
        let passed = &forward * &within + injected.rows(size, pivot.places.len() - size);
        (within, passed)
    };
    let (within, passed) = divided(&injected);
    let loads: Vec<_> = own_places.iter().map(Vec::as_slice).zip(&own).collect();
    let mut common = common(&pivot.places, &below, &loads);
    (common.within, common.outgoing) = divided(&common.outgoing);
    let weight = 1 + below.iter().map(|part| part.weight).sum::<usize>();
    let boundary = pivot.places[size..].to_vec();
    Part {
        inputs,
        cluster: Some(cluster),
        own,
        within,
        buses: grid.clusters.list[cluster].boundary.clone(),
        weight,
        common,
        ..Part::sending(boundary, passed)
    }
}

/// Sums what these parts and buses inject at `places`.
fn common(places: &[usize], inputs: &[&Part], buses: &[(&[usize], &BusErrors)]) -> Common {
    let mut sum =
        Common { outgoing: DMatrix::zeros(places.len(), COMMON_ERRORS), ..Common::default() };
    let of_inputs = inputs.iter().map(|part| (&*part.boundary, &part.common.outgoing));
    for (own_places, block) in of_inputs.chain(buses.iter().map(|bus| (bus.0, &bus.1.common))) {
        for (row, to) in super::rows_among(places, own_places).into_iter().enumerate() {
            (0..COMMON_ERRORS).for_each(|error| sum.outgoing[(to, error)] += block[(row, error)]);
        }
    }
    sum.is_felt = std::array::from_fn(|error| {
        inputs.iter().any(|part| part.common.is_felt[error])
            || buses.iter().any(|bus| bus.1.common.column(error).iter().any(|&x| x != 0.0))
    });
    sum
}

/// Sets blocks side by side, each row at its own place among `places`.
fn gather<'a>(
    places: &[usize],
    blocks: impl Iterator<Item = (&'a [usize], &'a DMatrix<f64>)> + Clone,
) -> DMatrix<f64> {
    let mut all =
        DMatrix::zeros(places.len(), blocks.clone().map(|(_, block)| block.ncols()).sum());
    let mut first = 0;
    for (own_places, block) in blocks {
        for (row, to) in super::rows_among(places, own_places).into_iter().enumerate() {
            all.view_mut((to, first), (1, block.ncols())).copy_from(&block.row(row));
        }
        first += block.ncols();
    }
    all
}

impl Part {
    /// Errors that all go out keep their variables, which saves the searches a product.
    fn sending(boundary: Vec<usize>, injected: DMatrix<f64>) -> Self {
        let (mut rotation, rank) = row_space(&injected);
        if rank == injected.ncols() {
            rotation.fill_with_identity();
        }
        let outgoing = injected * rotation.rows(0, rank).transpose();
        let within = DMatrix::zeros(0, 0);
        Self {
            inputs: Vec::new(),
            cluster: None,
            own: Vec::new(),
            within,
            rotation,
            boundary,
            outgoing,
            common: Common::default(),
            buses: Vec::new(),
            weight: 0,
        }
    }
}
