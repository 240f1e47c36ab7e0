//! A layout from the file's own coordinates.

use std::collections::{HashMap, HashSet};

use pmuplan_engine::reports::Overview;

use super::hosts::hosts;
use super::{Point, Tree, bounds, distance};

/// Turning by this, in radians, never repeats a direction.
const GOLDEN_ANGLE: f64 = 2.399_963;
/// A spur of up to this many buses in a row can be drawn around the bus that it hangs from.
const LONGEST_SPUR: u32 = 3;

/// Whether enough buses have a place of their own to draw a map. Utilities often give none to
/// secondaries, to short spurs or to the buses along a straight run, so those do not count against it.
pub fn has_coordinates(overview: &Overview) -> bool {
    let position = |bus: usize| overview.buses[bus].position;
    let drawn = overview.branches.iter().filter(|&&[from, to]| {
        position(from).zip(position(to)).is_some_and(|(from, to)| distance(from, to).is_normal())
    });
    if drawn.count() * 2 > overview.branches.len() {
        return true;
    }
    let count = overview.buses.len();
    let places: HashSet<_> =
        (0..count).filter_map(position).map(|at| at.map(f64::to_bits)).collect();
    if places.len() < 3 {
        return false;
    }
    let tree = Tree::new(overview);
    let (hosts, ahead) = (hosts(overview, &tree), nearest_ahead(&tree, position));
    let mut spur = vec![0; count];
    for &bus in tree.order.iter().filter(|&&bus| ahead[bus].is_none()) {
        let step = u32::from(hosts[bus] == bus);
        spur[bus] = tree.parent[bus].map_or(LONGEST_SPUR, |parent| spur[parent]) + step;
    }
    let covered = spur.iter().filter(|&&length| length <= LONGEST_SPUR).count();
    4 * covered > 3 * count && 4 * places.len() > ahead.iter().flatten().count()
}

/// For each bus, the nearest position at it or beyond it, and how many branches lead there.
fn nearest_ahead(
    tree: &Tree,
    position: impl Fn(usize) -> Option<Point>,
) -> Vec<Option<(Point, u32)>> {
    let mut ahead = vec![None; tree.order.len()];
    for &bus in tree.order.iter().rev() {
        let beyond = tree.children[bus].iter().filter_map(|&child| ahead[child]);
        let nearest = beyond.min_by_key(|&(_, steps)| steps).map(|(at, steps)| (at, steps + 1));
        ahead[bus] = position(bus).map(|at| (at, 0)).or(nearest);
    }
    ahead
}

pub(super) fn place(overview: &Overview, tree: &Tree) -> Vec<Point> {
    let given = flatten(overview);
    let ahead = nearest_ahead(tree, |bus| given[bus]);
    // A bus without coordinates goes on the way to the next that has some, or else to its parent.
    let mut known: Vec<Option<Point>> = vec![None; given.len()];
    for &bus in &tree.order {
        known[bus] = match (tree.parent[bus].and_then(|parent| known[parent]), ahead[bus]) {
            (Some(from), Some((to, steps))) if steps > 0 => {
                Some([0, 1].map(|i| from[i] + (to[i] - from[i]) / f64::from(steps + 1)))
            }
            (from, to) => to.map(|to| to.0).or(from),
        };
    }
    let (unit, corner) = (usual_spacing(&known, overview), bounds(known.iter().flatten()).0);

    // Buses in one place, like the two sides of a regulator, spiral out so that each can be picked.
    // The middle goes to one that is truly there.
    let mut crowds: HashMap<[i64; 2], u32> = HashMap::new();
    let mut points = vec![[0.0; 2]; known.len()];
    let placed = tree.order.iter().rev().filter(|&&bus| given[bus].is_some());
    for &bus in placed.chain(tree.order.iter().filter(|&&bus| given[bus].is_none())) {
        let [x, y] = [0, 1].map(|i| (known[bus].unwrap_or(corner)[i] - corner[i]) / unit);
        let crowd = crowds.entry([x, y].map(|value| (value * 8.0).round() as i64)).or_default();
        let pitch = if ahead[bus].is_some() { 0.45 } else { 0.2 };
        let (radius, angle) = (pitch * f64::from(*crowd).sqrt(), GOLDEN_ANGLE * f64::from(*crowd));
        points[bus] = [x + radius * angle.cos(), y - radius * angle.sin()];
        *crowd += 1;
    }
    points
}

/// The positions as on a screen: north is up, and degrees of longitude are as short as on the globe.
fn flatten(overview: &Overview) -> Vec<Option<Point>> {
    let positions = overview.buses.iter().map(|bus| bus.position);
    let latitude = positions.clone().flatten().next().filter(|_| overview.is_geographic);
    let shrink = latitude.map_or(1.0, |at| at[1].to_radians().cos().max(0.01));
    let finite = positions.map(|at| at.filter(|at| at.iter().all(|value| value.is_finite())));
    finite.map(|at| at.map(|[east, north]| [east * shrink, -north])).collect()
}

/// The median length of a branch.
fn usual_spacing(known: &[Option<Point>], overview: &Overview) -> f64 {
    let mut lengths: Vec<f64> = (overview.branches.iter())
        .filter_map(|&[from, to]| Some(distance(known[from]?, known[to]?)))
        .filter(|length| length.is_normal())
        .collect();
    lengths.sort_unstable_by(f64::total_cmp);
    lengths.get(lengths.len() / 2).copied().unwrap_or(1.0)
}
