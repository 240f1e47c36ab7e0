//! Finds room for bus names and badges, so that none covers a bus, a line or another name.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use super::{Point, distance};

const CELL_PX: f64 = 3.0;
const LINE_HEIGHT: f64 = 9.0;

/// The view as a grid of cells, each with the most important thing drawn in it.
pub(super) struct Room {
    size: Point,
    columns: usize,
    cells: Vec<Use>,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Use {
    Free,
    /// Lines and plain buses, which the name of a unit may cover if it must.
    Wiring,
    Symbol,
}

impl Room {
    pub fn new(size: Point) -> Self {
        let [columns, rows] = size.map(|length| (length / CELL_PX) as usize + 1);
        Self { size, columns, cells: vec![Use::Free; columns * rows] }
    }

    pub fn take_around(&mut self, at: Point, radius: f64, purpose: Use) {
        self.take(at.map(|value| value - radius), [2.0 * radius; 2], purpose);
    }

    pub fn take_line(&mut self, from: Point, to: Point) {
        let steps = (distance(from, to) / CELL_PX).clamp(1.0, 600.0).ceil();
        for step in 0..=steps as usize {
            let at = [0, 1].map(|i| from[i] + (to[i] - from[i]) * step as f64 / steps);
            self.take(at, [0.0; 2], Use::Wiring);
        }
    }

    /// The start of the baseline of a name `width` wide, `gap` from `at`, over nothing above `over`.
    pub fn place(&mut self, at: Point, gap: f64, width: f64, over: Use) -> Option<Point> {
        let near = gap * 0.75;
        let offsets = [
            [-width / 2.0, -gap - LINE_HEIGHT],
            [-width / 2.0, gap],
            [gap, -LINE_HEIGHT / 2.0],
            [-gap - width, -LINE_HEIGHT / 2.0],
            [near, -near - LINE_HEIGHT],
            [near, near],
            [-near - width, -near - LINE_HEIGHT],
            [-near - width, near],
        ];
        let size = [width, LINE_HEIGHT];
        let mut corners = offsets.into_iter().map(|[x, y]| [at[0] + x, at[1] + y]);
        let corner = corners.find(|&corner| self.fits(corner, size, over))?;
        self.take(
            [corner[0] - 2.0, corner[1] - 1.0],
            [width + 4.0, LINE_HEIGHT + 2.0],
            Use::Symbol,
        );
        Some([corner[0], corner[1] + LINE_HEIGHT])
    }

    /// The middle of a badge of this `size`, at least `gap` from `at` and over no symbol.
    pub fn place_badge(&mut self, at: Point, gap: f64, size: Point) -> Point {
        // Twelfths of a turn from straight up.
        const TURNS: [f64; 12] = [0., 1., -1., 2., -2., 3., -3., 6., 4., -4., 5., -5.];
        let middle = |ring: usize, turn: f64| {
            let (across, up) = (turn * TAU / 12.0).sin_cos();
            let reach = size.map(|length| gap + CELL_PX + length / 2.0 + 10.0 * ring as f64);
            [at[0] + across * reach[0], at[1] - up * reach[1]]
        };
        let corner = |middle: Point| [0, 1].map(|i| middle[i] - size[i] / 2.0);
        let mut places = (0..12).flat_map(|ring| TURNS.map(|turn| middle(ring, turn)));
        let free = places.find(|&place| self.fits(corner(place), size, Use::Wiring));
        let place = free.unwrap_or(middle(0, 0.0));
        self.take(corner(place), size, Use::Symbol);
        place
    }

    fn fits(&self, corner: Point, size: Point, over: Use) -> bool {
        (0..2).all(|i| corner[i] >= 0.0 && corner[i] + size[i] <= self.size[i])
            && self.rows(corner, size).all(|row| self.cells[row].iter().all(|&cell| cell <= over))
    }

    fn take(&mut self, corner: Point, size: Point, purpose: Use) {
        for row in self.rows(corner, size) {
            self.cells[row].iter_mut().filter(|cell| **cell < purpose).for_each(|c| *c = purpose);
        }
    }

    /// The cells of a rectangle, row by row.
    fn rows(
        &self,
        corner: Point,
        size: Point,
    ) -> impl Iterator<Item = RangeInclusive<usize>> + use<> {
        let cell = |i: usize, pixel: f64| (pixel.clamp(0.0, self.size[i]) / CELL_PX) as usize;
        let [across, down] = [0, 1].map(|i| [cell(i, corner[i]), cell(i, corner[i] + size[i])]);
        let columns = self.columns;
        (down[0]..=down[1]).map(move |row| row * columns + across[0]..=row * columns + across[1])
    }
}
