//! Finds where the lines of a chart lie on one another, so that the lower can be drawn wider.

use crate::drawing::{Point, distance};

/// Nearer than this, in pixels, one line hides most of another.
const HIDDEN_PX: f64 = 1.5;
/// More rims than this would hide the chart.
const MOST_RIMS: usize = 3;

/// How many of the lines `above`, each in order of x, have points on all of `points`.
pub(super) fn covers(points: &[Point], above: &[Vec<Point>]) -> usize {
    let has = |line: &[Point], at: Point| {
        let first = line.partition_point(|other| other[0] < at[0] - HIDDEN_PX);
        let mut near = line[first..].iter().take_while(|other| other[0] <= at[0] + HIDDEN_PX);
        near.any(|&other| distance(at, other) <= HIDDEN_PX)
    };
    above.iter().filter(|line| points.iter().all(|&at| has(line, at))).count().min(MOST_RIMS)
}

#[cfg(test)]
mod tests {
    use super::covers;

    #[test]
    fn a_stretch_is_covered_only_by_lines_through_both_its_ends() {
        let above = [vec![[0.0, 5.0], [9.0, 7.5]], vec![[0.0, 5.5], [9.0, 30.0]]];
        assert_eq!(covers(&[[0.0, 5.0]], &above), 2);
        assert_eq!(covers(&[[0.0, 5.0], [9.0, 7.0]], &above), 1);
        assert_eq!(covers(&[[4.0, 5.0]], &above), 0);
    }
}
