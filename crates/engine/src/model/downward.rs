//! From the root down: the voltages and channels of each tree node in its own variables.
//!
//! A tree node's variables are first the errors from without that its boundary feels, then its own
//! errors as [`Part::rotation`] turns them. The errors that all loads share count as from without,
//! and end at the root.

use nalgebra::DMatrix;
use pmuplan_grid::double_double::DoubleDouble;
use pmuplan_grid::network::{ElementId, NodeId, Pivot};

use super::prior::COMMON_ERRORS;
use super::upward::Part;
use super::{Channel, Grid, Input, LoadErrors, Phasor, TreeNode, rows_among};
use crate::algebra::{Rows, row_space};

pub(super) fn tree(grid: &Grid, mut parts: Vec<Part>) -> Vec<TreeNode> {
    let mut tree: Vec<TreeNode> = parts.iter().map(|_| TreeNode::default()).collect();
    // The voltages at each part's boundary, then the common errors, in the variables that it shares.
    let mut seen = vec![DMatrix::zeros(0, 0); parts.len()];
    if let (Some(root), Some(seen)) = (parts.last(), seen.last_mut()) {
        let felt: Vec<_> = (0..COMMON_ERRORS).filter(|&error| root.common.is_felt[error]).collect();
        *seen = DMatrix::identity(COMMON_ERRORS, COMMON_ERRORS).select_columns(&felt);
    }
    while let Some(part) = parts.pop() {
        let index = parts.len();
        let boundary = seen.pop().unwrap_or_default();
        let outer = boundary.ncols() - part.outgoing.ncols();
        let size = outer + part.rotation.nrows();
        let mut unturned = DMatrix::identity(size, size);
        unturned
            .view_mut((outer, outer), part.rotation.shape())
            .copy_from(&part.rotation.transpose());
        let mut tree_node = TreeNode {
            size,
            shared: if tree[index].parent.is_some() { boundary.ncols() } else { 0 },
            parent: tree[index].parent,
            boundary_buses: part.buses.len(),
            ..TreeNode::default()
        };

        let boundary = boundary.resize_horizontally(size, 0.0);
        let common = boundary.rows(part.boundary.len(), COMMON_ERRORS).into_owned();
        let boundary = boundary.resize_vertically(part.boundary.len(), 0.0);
        let (places, voltages) = match part.cluster {
            None => (&part.boundary, boundary),
            Some(cluster) => {
                let errors = unturned.rows(outer, size - outer).into_owned();
                (
                    &grid.factor.pivots[cluster].places,
                    observe(grid, &part, cluster, [&boundary, &errors, &common], &mut tree_node),
                )
            }
        };
        if tree_node.parent.is_none() {
            tree_node.common = Rows::from(&common);
        }
        let mut first = outer;
        for &input in &part.inputs {
            let (child, count) = (&parts[input], parts[input].outgoing.ncols());
            let mut felt = voltages
                .select_rows(&rows_among(places, &child.boundary))
                .resize_vertically(child.boundary.len() + COMMON_ERRORS, 0.0);
            for error in (0..COMMON_ERRORS).filter(|&error| child.common.is_felt[error]) {
                felt.set_row(child.boundary.len() + error, &common.row(error));
            }
            let (basis, shared) = shared_basis(&felt, &unturned, first, count);
            seen[input] = felt * basis.rows(0, shared).transpose();
            tree[input].parent = Some(index);
            let basis = Rows::from(&basis);
            let is_same = shared == size && basis.is_identity();
            tree_node.inputs.push(Input { node: input, shared, basis, is_same });
            first += count;
        }
        tree[index] = tree_node;
    }
    tree
}

/// A basis that starts with an input's shared variables: the other errors as far as they move
/// the voltages it has `felt`, then its own `count` errors, rows `first..` of `unturned`.
fn shared_basis(
    felt: &DMatrix<f64>,
    unturned: &DMatrix<f64>,
    first: usize,
    count: usize,
) -> (DMatrix<f64>, usize) {
    let others = unturned.clone().remove_rows(first, count);
    let (rotation, rank) = row_space(&(felt * others.transpose()));
    if rank == others.nrows() && first == rank && unturned.is_identity(0.0) {
        return (unturned.clone(), rank + count);
    }
    let mut basis = (rotation * others).insert_rows(rank, count, 0.0);
    basis.rows_mut(rank, count).copy_from(&unturned.rows(first, count));
    (basis, rank + count)
}

/// Fills in what a tree node with a cluster can observe, and returns the voltages over its front.
fn observe(
    grid: &Grid,
    part: &Part,
    cluster: usize,
    [boundary, errors, common]: [&DMatrix<f64>; 3],
    tree_node: &mut TreeNode,
) -> DMatrix<f64> {
    let Grid { network, flow, .. } = grid;
    let (pivot, cluster) = (&grid.factor.pivots[cluster], &grid.clusters.list[cluster]);
    let own = pivot.inverse.nrows();
    // The current injected at the cluster and the voltage at its boundary fix everything here.
    let mut causes = boundary.clone().insert_rows(0, own, 0.0);
    causes.rows_mut(0, own).copy_from(&(&part.within * errors + &part.common.within * common));
    let transfer = voltage_transfer(pivot);
    let voltages = transfer.map(DoubleDouble::rounded) * &causes;

    tree_node.buses.clone_from(&cluster.buses);
    tree_node.responses = Rows::new(tree_node.size);
    tree_node.voltages = Rows::from(&voltages);
    let channel = |phasor, node: NodeId, value_pu| Channel {
        bus: network.nodes[node].bus,
        node,
        phasor,
        value_pu,
        voltage_pu: flow.voltage_pu(node),
        voltage_row: pivot.local(grid.blocks.of_node(network, node)),
    };
    let push_pair = |rows: &mut Rows, matrix: &DMatrix<f64>, first: usize| {
        (first..first + 2).for_each(|row| rows.push(matrix.row(row).iter().copied()));
    };
    let mut column =
        errors.nrows() - part.own.iter().map(|own| own.injected.ncols()).sum::<usize>();
    let mut row = 0;
    for own in &part.own {
        let (bus, whitened) = (own.bus, errors.rows(column, own.injected.ncols()).into_owned());
        let (shared, size) = (&own.common * common, own.injected.nrows());
        let injected = &own.injected * &whitened + shared.rows(0, size);
        for (slot, node) in network.buses[bus].nodes().enumerate() {
            tree_node.channels.push(channel(Phasor::Voltage(node), node, flow.voltage_pu(node)));
            push_pair(&mut tree_node.responses, &voltages, row);
            if !network.buses[bus].is_source {
                let value_pu = flow.injection_pu(network, node);
                tree_node.channels.push(channel(Phasor::Injection(node), node, value_pu));
                push_pair(&mut tree_node.responses, &injected, 2 * slot);
            }
            row += 2;
        }
        column += whitened.nrows();
        tree_node.loads.push(LoadErrors {
            bus,
            demand_pu: Rows::from(&(&own.demand_pu * &whitened + shared.rows(size, 2))),
            whitened: Rows::from(&whitened),
        });
    }
    for &id in cluster.elements.iter().filter(|&&id| network.elements[id].buses.len() > 1) {
        let currents = current_transfer(grid, pivot, &transfer, id) * &causes;
        for (index, conductor) in network.elements[id].conductors.iter().enumerate() {
            let value_pu = flow.current_pu(network, id, index);
            tree_node.channels.push(channel(Phasor::Branch(id, index), conductor.node, value_pu));
            push_pair(&mut tree_node.responses, &currents, 2 * index);
        }
    }
    voltages
}

fn voltage_transfer(pivot: &Pivot) -> DMatrix<DoubleDouble> {
    let mut transfer = DMatrix::identity(pivot.places.len(), pivot.places.len());
    transfer.view_mut((0, 0), pivot.inverse.shape()).copy_from(&pivot.inverse);
    transfer.view_mut((0, pivot.inverse.ncols()), pivot.back.shape()).copy_from(&pivot.back);
    transfer
}

/// Rounded only after the subtraction, which loses every digit across a closed switch.
fn current_transfer(
    grid: &Grid,
    pivot: &Pivot,
    transfer: &DMatrix<DoubleDouble>,
    id: ElementId,
) -> DMatrix<f64> {
    let element = &grid.network.elements[id];
    let row_of = |node| pivot.local(grid.blocks.of_node(grid.network, node));
    let rows: Vec<_> = element.conductors.iter().map(|conductor| row_of(conductor.node)).collect();
    let voltages = DMatrix::from_fn(2 * rows.len(), transfer.ncols(), |row, column| {
        rows[row / 2].map_or(DoubleDouble::default(), |start| transfer[(start + row % 2, column)])
    });
    (&element.admittance * voltages).map(DoubleDouble::rounded)
}
