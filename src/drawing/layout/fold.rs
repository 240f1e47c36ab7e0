//! Winds a long, thin schematic back and forth across the view.

use super::Tree;
use super::block::{Block, Cell, Spot};

/// A schematic of up to this many columns reads well in one row.
const LONGEST_UNFOLDED: i32 = 48;

/// One stretch of columns, which becomes a band of the folded picture.
struct Band {
    first_column: i32,
    top: i32,
    bottom: i32,
    /// How far down it moves.
    drop: i32,
}

pub(super) fn fold(block: Block, tree: &Tree, aspect: f64) -> Block {
    let height = f64::from(block.depth[0] + block.depth[1] + 2);
    let band_count = (f64::from(block.length) / height / aspect).sqrt().round() as i32;
    if block.length <= LONGEST_UNFOLDED || band_count < 2 {
        return block;
    }
    let mut cells = vec![[0; 2]; tree.parent.len()];
    block.spots.iter().for_each(|spot| cells[spot.bus] = spot.at);

    let mut bands = cut(&block, tree, &cells, block.length / band_count + 1);
    let starts: Vec<i32> = bands.iter().map(|band| band.first_column).collect();
    let band_of = |cell: Cell| starts.partition_point(|&start| start <= cell[0]) - 1;
    let mut width = 0;
    for &cell in &cells {
        let band = &mut bands[band_of(cell)];
        (band.top, band.bottom) = (band.top.min(cell[1]), band.bottom.max(cell[1]));
        width = width.max(cell[0] - band.first_column);
    }
    let mut next_row = 0;
    for band in bands.iter_mut().filter(|band| band.top <= band.bottom) {
        band.drop = next_row - band.top;
        next_row = band.bottom + band.drop + 2;
    }

    let carry = |cell: Cell| {
        let index = band_of(cell);
        let along = cell[0] - bands[index].first_column;
        [1 + if index % 2 == 0 { along } else { width - along }, cell[1] + bands[index].drop]
    };
    let mut folded = Block::default();
    for Spot { bus, at, corners } in block.spots {
        let corners = match tree.parent[bus].map(|parent| cells[parent]) {
            Some(from) if band_of(from) != band_of(at) => {
                let edge = if band_of(from) % 2 == 0 { width + 2 } else { 0 };
                vec![[edge, carry(from)[1]], [edge, carry(at)[1]]]
            }
            _ => corners.into_iter().map(carry).collect(),
        };
        folded.add(Spot { bus, at: carry(at), corners });
    }
    folded
}

/// Cuts about every `width` columns, and only where a single straight line passes.
fn cut(block: &Block, tree: &Tree, cells: &[Cell], width: i32) -> Vec<Band> {
    let mut change = vec![0; block.length as usize + 2];
    for spot in &block.spots {
        if let Some(parent) = tree.parent[spot.bus] {
            let (from, to) = (cells[parent][0], spot.at[0]);
            let weight = if spot.corners.is_empty() { 1 } else { 2 };
            change[from.min(to) as usize + 1] += weight;
            change[from.max(to) as usize + 1] -= weight;
        }
    }
    let band = |first_column| Band { first_column, top: i32::MAX, bottom: i32::MIN, drop: 0 };
    let (mut bands, mut start, mut lines) = (vec![band(0)], 0, 0);
    for column in 0..=block.length {
        lines += change[column as usize];
        if lines == 1 && column >= start + width {
            start = column;
            bands.push(band(column));
        }
    }
    bands
}
