//! A layout from the file's own coordinates.

use std::collections::HashMap;

use pmuplan_engine::reports::Overview;

use super::{Point, Tree, bounds, distance};

/// Turning by this, in radians, never repeats a direction.
const GOLDEN_ANGLE: f64 = 2.399_963;

/// Whether enough buses have a place of their own to draw a map.
pub fn has_coordinates(overview: &Overview) -> bool {
    let position = |bus: usize| overview.buses[bus].position;
    let drawn = overview.branches.iter().filter(|&&[from, to]| {
        position(from).zip(position(to)).is_some_and(|(from, to)| distance(from, to).is_normal())
    });
    drawn.count() * 2 > overview.branches.len()
}

pub(super) fn place(overview: &Overview, tree: &Tree) -> Vec<Point> {
    let mut known: Vec<Option<Point>> = (overview.buses.iter())
        .map(|bus| bus.position.filter(|at| at.iter().all(|value| value.is_finite())))
        .map(|position| position.map(|[east, north]| [east, -north]))
        .collect();
    let unit = usual_spacing(&known, overview);

    // A bus without coordinates goes beside its parent or, near the source, its child.
    for &bus in &tree.order {
        known[bus] = known[bus].or_else(|| known[tree.parent[bus]?]);
    }
    for &bus in tree.order.iter().rev() {
        known[bus] =
            known[bus].or_else(|| tree.children[bus].iter().find_map(|&child| known[child]));
    }
    let corner = bounds(known.iter().flatten()).0;

    // Buses in one place, like the two sides of a regulator, spiral out so that each can be picked.
    let mut crowds: HashMap<[i64; 2], u32> = HashMap::new();
    let mut points = vec![[0.0; 2]; known.len()];
    for &bus in tree.order.iter().rev() {
        let [x, y] = [0, 1].map(|i| (known[bus].unwrap_or(corner)[i] - corner[i]) / unit);
        let crowd = crowds.entry([x, y].map(|value| (value * 8.0).round() as i64)).or_default();
        let (radius, angle) = (0.45 * f64::from(*crowd).sqrt(), GOLDEN_ANGLE * f64::from(*crowd));
        points[bus] = [x + radius * angle.cos(), y - radius * angle.sin()];
        *crowd += 1;
    }
    points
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
