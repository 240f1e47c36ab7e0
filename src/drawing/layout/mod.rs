//! Where each bus is drawn: at the file's coordinates, or in a single-line schematic.

mod block;
mod fold;
mod map;
mod schematic;
mod secondaries;
#[cfg(test)]
mod tests;
mod tree;

use pmuplan_engine::reports::Overview;

use super::{Point, distance};
pub use map::has_coordinates;
pub use secondaries::hosts;
pub use tree::Tree;

/// Positions in units of the usual distance between neighbours, centred on the origin.
#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    /// The bus from which a line leads to each.
    pub parent: Vec<Option<usize>>,
    /// The branches that close loops.
    pub chords: Vec<[usize; 2]>,
    /// The first source.
    pub root: usize,
    /// The bus that each is folded into, or else itself.
    pub hosts: Vec<usize>,
    pub points: Vec<Point>,
    /// The corners of the line from each bus's parent to it.
    pub corners: Vec<Vec<Point>>,
    pub extent: Point,
}

impl Layout {
    /// `aspect` is the width of the view over its height, which a schematic tries to fill.
    pub fn new(overview: &Overview, force_schematic: bool, aspect: f64) -> Self {
        let tree = Tree::new(overview);
        let (mut points, mut corners) = if has_coordinates(overview) && !force_schematic {
            (map::place(overview, &tree), vec![Vec::new(); overview.buses.len()])
        } else {
            schematic::place(&tree, aspect)
        };
        let (low, high) = bounds(points.iter().chain(corners.iter().flatten()));
        for point in points.iter_mut().chain(corners.iter_mut().flatten()) {
            *point = [0, 1].map(|i| point[i] - (low[i] + high[i]) / 2.0);
        }
        Self {
            root: tree.roots[0],
            parent: tree.parent,
            chords: tree.chords,
            hosts: (0..points.len()).collect(),
            extent: [high[0] - low[0], high[1] - low[1]],
            points,
            corners,
        }
    }

    pub fn shows(&self, bus: usize) -> bool {
        self.hosts.get(bus) == Some(&bus)
    }

    /// The next point on the way from a bus to its neighbour.
    pub fn first_turn(&self, bus: usize, neighbour: usize) -> Point {
        let corner = match (self.parent[neighbour], self.parent[bus]) {
            (Some(parent), _) if parent == bus => self.corners[neighbour].first(),
            (_, Some(parent)) if parent == neighbour => self.corners[bus].last(),
            _ => None,
        };
        *corner.unwrap_or(&self.points[neighbour])
    }

    /// The bus nearest to `point`, if it is within `reach`.
    pub fn nearest(&self, point: Point, reach: f64) -> Option<usize> {
        self.cheapest(|other| Some(distance(point, other)).filter(|&away| away <= reach))
    }

    /// The bus that an arrow key leads to: the nearest ahead, favouring those straight ahead.
    pub fn next_towards(&self, bus: usize, direction: Point) -> Option<usize> {
        let from = self.points[bus];
        self.cheapest(|other| {
            let step = [other[0] - from[0], other[1] - from[1]];
            let ahead = step[0] * direction[0] + step[1] * direction[1];
            let aside = (step[0] * direction[1] - step[1] * direction[0]).abs();
            (ahead > 1e-9).then_some(ahead + 3.0 * aside)
        })
    }

    fn cheapest(&self, cost: impl Fn(Point) -> Option<f64>) -> Option<usize> {
        let shown = self.points.iter().enumerate().filter(|&(bus, _)| self.shows(bus));
        let costs = shown.filter_map(|(bus, &at)| Some((bus, cost(at)?)));
        costs.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(bus, _)| bus)
    }
}

fn bounds<'a>(points: impl Iterator<Item = &'a Point>) -> (Point, Point) {
    points.fold(([f64::MAX; 2], [f64::MIN; 2]), |(low, high), point| {
        ([0, 1].map(|i| low[i].min(point[i])), [0, 1].map(|i| high[i].max(point[i])))
    })
}
