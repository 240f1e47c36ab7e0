//! Where each bus is drawn: at the file's coordinates, or in a single-line schematic.

mod block;
mod fold;
mod hosts;
mod map;
mod schematic;
mod secondaries;
#[cfg(test)]
mod tests;
mod tree;

use pmuplan_engine::reports::Overview;

use super::{Point, distance};
pub use hosts::hosts;
pub use map::has_coordinates;
pub use tree::Tree;

/// The straight pieces of a bowed line.
const BOW_STEPS: usize = 24;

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
    /// The buses are at their own coordinates.
    pub is_map: bool,
}

impl Layout {
    /// `aspect` is the width of the view over its height, which a schematic tries to fill.
    pub fn new(overview: &Overview, force_schematic: bool, aspect: f64) -> Self {
        Self::of_kind(overview, !force_schematic && has_coordinates(overview), aspect)
    }

    fn of_kind(overview: &Overview, is_map: bool, aspect: f64) -> Self {
        let tree = Tree::new(overview);
        let (mut points, mut corners) = if is_map {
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
            is_map,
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

    /// The points that the line between two buses runs through. A tie bows out, clear of the
    /// straight lines, and in a schematic so does a chord.
    pub fn route(&self, ends: [usize; 2]) -> Vec<Point> {
        let Some(child) = (0..2).find(|&end| self.parent[ends[end]] == Some(ends[1 - end])) else {
            let ends = super::paint::line_between(ends);
            let [from, to] = ends.map(|bus| self.points[bus]);
            if self.is_map && self.chords.contains(&ends) {
                return vec![from, to];
            }
            let bow = [(to[1] - from[1]) * 0.36, (from[0] - to[0]) * 0.36];
            let along =
                |t: f64| [0, 1].map(|i| from[i] + t * (to[i] - from[i] + (1.0 - t) * bow[i]));
            return (0..=BOW_STEPS).map(|step| along(step as f64 / BOW_STEPS as f64)).collect();
        };
        let corners = self.corners[ends[child]].iter().copied();
        let [from, to] = [1 - child, child].map(|end| self.points[ends[end]]);
        [from].into_iter().chain(corners).chain([to]).collect()
    }

    /// The middle of the stretch of that line that no other line shares: its last.
    pub fn middle(&self, ends: [usize; 2]) -> Point {
        match self.route(ends)[..] {
            ref bowed if bowed.len() == BOW_STEPS + 1 => bowed[BOW_STEPS / 2],
            [.., from, to] => [0, 1].map(|i| (from[i] + to[i]) / 2.0),
            _ => self.points[ends[0]],
        }
    }

    /// Of these lines, the one nearest to `point`, if it is within `reach`.
    pub fn nearest_line(
        &self,
        lines: impl Iterator<Item = [usize; 2]>,
        point: Point,
        reach: f64,
    ) -> Option<[usize; 2]> {
        let to_leg = |leg: &[Point]| {
            let [step, offset] = [leg[1], point].map(|at| [at[0] - leg[0][0], at[1] - leg[0][1]]);
            let share =
                (step[0] * offset[0] + step[1] * offset[1]) / distance(step, [0.0; 2]).powi(2);
            distance(offset, step.map(|length| length * share.clamp(0.0, 1.0)))
        };
        let shown = lines.filter(|ends| ends.iter().all(|&bus| self.shows(bus)));
        let away = shown
            .map(|ends| (ends, self.route(ends).windows(2).map(to_leg).fold(f64::MAX, f64::min)));
        away.filter(|line| line.1 <= reach).min_by(|a, b| a.1.total_cmp(&b.1)).map(|line| line.0)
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
