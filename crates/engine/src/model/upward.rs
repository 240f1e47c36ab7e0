//! From the leaves up: which combinations of a part's load errors reach its boundary.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use nalgebra::DMatrix;
use pmuplan_grid::double_double::DoubleDouble;

use super::Grid;
use super::prior::{BusErrors, Prior};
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
    /// The clusters in it, to keep the joins balanced.
    weight: usize,
}

/// Inputs before the part that takes them; the last is the whole network.
pub(super) fn parts(grid: &Grid, prior: &Prior) -> Vec<Part> {
    let (mut parts, mut part_of, mut roots) = (Vec::new(), Vec::new(), Vec::new());
    for (index, cluster) in grid.clusters.list.iter().enumerate() {
        let below = join_all(&mut parts, cluster.children.iter().map(|&child| part_of[child]));
        let own = cluster.buses.iter().map(|&bus| prior.at(grid.network, grid.flow, bus)).collect();
        parts.push(extend(grid, &parts, below, index, own));
        part_of.push(parts.len() - 1);
        if cluster.boundary.is_empty() {
            roots.push(parts.len() - 1);
        }
    }
    join_all(&mut parts, roots);
    parts
}

/// The narrowest and smallest first, since a join costs the product of its sides.
fn join_all(parts: &mut Vec<Part>, members: impl IntoIterator<Item = usize>) -> Option<usize> {
    let rank = |parts: &[Part], index: usize| {
        Reverse((parts[index].boundary.len(), parts[index].weight, index))
    };
    let mut queue: BinaryHeap<_> = members.into_iter().map(|index| rank(parts, index)).collect();
    loop {
        let Reverse((.., first)) = queue.pop()?;
        let Some(Reverse((.., second))) = queue.pop() else { return Some(first) };
        let mut boundary = [parts[first].boundary.as_slice(), &parts[second].boundary].concat();
        boundary.sort_unstable();
        boundary.dedup();
        let injected = gather(
            &boundary,
            [first, second].iter().map(|&input| (&*parts[input].boundary, &parts[input].outgoing)),
        );
        let weight = parts[first].weight + parts[second].weight;
        parts.push(Part {
            inputs: vec![first, second],
            weight,
            ..Part::sending(boundary, injected)
        });
        queue.push(rank(parts, parts.len() - 1));
    }
}

fn extend(
    grid: &Grid,
    parts: &[Part],
    below: Option<usize>,
    cluster: usize,
    own: Vec<BusErrors>,
) -> Part {
    let pivot = &grid.factor.pivots[cluster];
    let own_places: Vec<_> = own.iter().map(|errors| grid.blocks.of_all([errors.bus])).collect();
    let from_below = below.map(|input| (&*parts[input].boundary, &parts[input].outgoing));
    let from_here =
        own_places.iter().zip(&own).map(|(places, errors)| (&**places, &errors.injected));
    let injected = gather(&pivot.places, from_below.into_iter().chain(from_here));

    let size = pivot.inverse.nrows();
    let within = injected.rows(0, size).into_owned();
    let passed = pivot.forward.map(DoubleDouble::rounded) * &within
        + injected.rows(size, pivot.places.len() - size);
    let weight = 1 + below.map_or(0, |input| parts[input].weight);
    let boundary = pivot.places[size..].to_vec();
    Part {
        inputs: below.into_iter().collect(),
        cluster: Some(cluster),
        own,
        within,
        weight,
        ..Part::sending(boundary, passed)
    }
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
    fn sending(boundary: Vec<usize>, injected: DMatrix<f64>) -> Self {
        let (rotation, rank) = row_space(&injected);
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
            weight: 0,
        }
    }
}
