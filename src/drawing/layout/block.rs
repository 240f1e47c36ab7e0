//! Buses on a grid of columns and rows, of which a schematic is built.

pub(super) type Cell = [i32; 2];

/// A bus on the grid, with the corners of the line that feeds it.
pub(super) struct Spot {
    pub bus: usize,
    pub at: Cell,
    pub corners: Vec<Cell>,
}

/// A subtree, fed from the left along the row 0. Its first spot is its first bus.
#[derive(Default)]
pub(super) struct Block {
    pub spots: Vec<Spot>,
    /// How many spots after the first are fed from outside too, as in a comb.
    pub siblings: usize,
    /// The last column.
    pub length: i32,
    /// Rows used above and below the trunk.
    pub depth: [i32; 2],
}

impl Block {
    pub fn add(&mut self, spot: Spot) {
        for &[column, row] in spot.corners.iter().chain([&spot.at]) {
            self.length = self.length.max(column);
            self.depth = [self.depth[0].max(-row), self.depth[1].max(row)];
        }
        self.spots.push(spot);
    }
}
