//! A single-line diagram on a grid, with no crossings.
//!
//! The path through the most buses runs straight, and each lateral is laid out the same way and
//! then set beside it. A lateral holds at most half of its trunk's buses, so laterals nest only
//! log n deep, however long the feeder. Several styles are tried, and the one that gives each bus
//! the most room wins.

use super::block::{Block, Cell, Spot};
use super::fold::fold;
use super::{Point, Tree};

/// Laterals nested deeper than this take the style of this level.
const STYLED_LEVELS: u32 = 4;
/// Rows may stand this much closer or further apart than columns, to fill the view.
const STRETCH: [f64; 2] = [0.7, 2.6];
/// A bus with more ends than this, such as a transformer's services, has them on combs.
const MOST_LOOSE_ENDS: usize = 3;
const DOWNWARDS: [i32; 2] = [-1, 1];

pub(super) fn place(tree: &Tree, aspect: f64) -> (Vec<Point>, Vec<Vec<Point>>) {
    let mut best = (0.0, 1.0, Block::default());
    for style in 0..1_u32 << STYLED_LEVELS {
        let mut block = Block::default();
        let feeders = tree.roots.iter().map(|&root| (0, subtree(tree, root, style, 0)));
        block.add_parallel(feeders.collect());
        let block = fold(block, tree, aspect);

        let [columns, rows] = [block.length, block.depth[0] + block.depth[1]].map(f64::from);
        let stretch = (columns / rows.max(1.0) / aspect).clamp(STRETCH[0], STRETCH[1]);
        let spacing = (aspect / (columns + 1.0)).min(1.0 / (rows * stretch + 1.0));
        // Parallel laterals are the custom, so a style with turns has to be clearly roomier.
        let room = spacing * stretch.min(1.0) * if style == 0 { 1.25 } else { 1.0 };
        if room > best.0 {
            best = (room, stretch, block);
        }
    }

    let (_, stretch, block) = best;
    let point = |[column, row]: Cell| [f64::from(column), f64::from(row) * stretch];
    let mut points = vec![[0.0; 2]; tree.parent.len()];
    let mut corners = vec![Vec::new(); tree.parent.len()];
    for spot in block.spots {
        points[spot.bus] = point(spot.at);
        if tree.parent[spot.bus].is_some() {
            corners[spot.bus] = spot.corners.into_iter().map(point).collect();
        }
    }
    (points, corners)
}

/// Bit `level` of `style` turns the laterals of that level at right angles to their trunk.
fn subtree(tree: &Tree, first: usize, style: u32, level: u32) -> Block {
    let trunk = std::iter::successors(Some(first), |&bus| tree.children[bus].first().copied());
    let laterals = |bus: usize| {
        let others = tree.children[bus].get(1..).unwrap_or_default();
        let (mut longer, mut ends) =
            others.split_at(others.partition_point(|&child| !tree.children[child].is_empty()));
        if ends.len() <= MOST_LOOSE_ENDS {
            (longer, ends) = (others, &[]);
        }
        // A comb is three rows high, so this many to each make a square of them all.
        let teeth = 2 * (3 * ends.len() / 2).isqrt().max(4);
        let subtrees = longer.iter().map(move |&child| subtree(tree, child, style, level + 1));
        subtrees.chain(ends.chunks(teeth).map(comb))
    };
    let mut block = Block::default();
    if (style >> level.min(STYLED_LEVELS - 1)) & 1 == 1 {
        let (mut column, mut free) = (0, [0; 2]);
        for bus in trunk {
            column = block.add_crosswise(bus, column, laterals(bus), &mut free) + 1;
        }
    } else {
        let mut taps = Vec::new();
        for (column, bus) in (0..).zip(trunk) {
            block.add_to_trunk(bus, column);
            taps.extend(laterals(bus).map(|lateral| (column, lateral)));
        }
        block.add_parallel(taps);
    }
    block
}

/// Buses with one parent and no children, on both sides of a bar.
fn comb(ends: &[usize]) -> Block {
    let mut block = Block { siblings: ends.len() - 1, ..Block::default() };
    for (index, &bus) in ends.iter().enumerate() {
        let column = index as i32 / 2;
        block.add(Spot { bus, at: [column, DOWNWARDS[index % 2]], corners: vec![[column, 0]] });
    }
    block
}

impl Block {
    fn add_to_trunk(&mut self, bus: usize, column: i32) {
        self.add(Spot { bus, at: [column, 0], corners: Vec::new() });
    }

    fn attach(&mut self, lateral: Block, corner: Cell, carry: impl Fn(Cell) -> Cell) {
        for (index, mut spot) in lateral.spots.into_iter().enumerate() {
            spot.at = carry(spot.at);
            spot.corners.iter_mut().for_each(|cell| *cell = carry(*cell));
            if index <= lateral.siblings {
                spot.corners.insert(0, corner);
            }
            self.add(spot);
        }
    }

    /// Stacks laterals beside the trunk, each from the column of its tap. The furthest goes first,
    /// so that no tap has to cross a lateral.
    fn add_parallel(&mut self, taps: Vec<(i32, Block)>) {
        let end = taps.iter().map(|(column, lateral)| column + lateral.length + 2).max();
        let mut skyline = [(); 2].map(|()| vec![0; end.unwrap_or(0) as usize]);
        for (column, lateral) in taps.into_iter().rev() {
            let span = column as usize + 1..=(column + lateral.length) as usize + 1;
            let taken =
                [0, 1].map(|side| skyline[side][span.clone()].iter().max().map_or(0, |&h| h));
            let side = usize::from(taken[1] <= taken[0]);
            let offset = taken[side] + 1 + lateral.depth[1 - side];
            skyline[side][span].fill(offset + lateral.depth[side]);
            skyline[side][column as usize] = offset;
            let row = offset * DOWNWARDS[side];
            self.attach(lateral, [column, row], |[x, y]| [column + 1 + x, row + y]);
        }
    }

    /// Adds a bus at `column` or beyond, with its laterals at right angles. `free` is the first
    /// unused column on each side. Returns the last column of the trunk that this took.
    fn add_crosswise(
        &mut self,
        bus: usize,
        mut column: i32,
        laterals: impl Iterator<Item = Block>,
        free: &mut [i32; 2],
    ) -> i32 {
        let mut laterals = laterals.peekable();
        if let Some(first) = laterals.peek() {
            column = column.max(free[0].min(free[1]) + first.depth[0]);
        }
        self.add_to_trunk(bus, column);
        for lateral in laterals {
            let side = usize::from(free[1] <= free[0]);
            let tap = column.max(free[side] + lateral.depth[0]);
            free[side] = tap + lateral.depth[1] + 1;
            self.attach(lateral, [tap, 0], |[x, y]| [tap + y, (x + 1) * DOWNWARDS[side]]);
            column = tap;
        }
        column
    }
}
