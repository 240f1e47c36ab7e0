//! A function given by points.

use serde::{Deserialize, Serialize};

/// Points `[x, y]` by rising x, joined by straight lines that carry on past both ends.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Curve(pub Vec<[f64; 2]>);

impl Curve {
    pub fn constant(y: f64) -> Self {
        Self(vec![[0.0, y]])
    }

    pub fn at(&self, x: f64) -> f64 {
        let ([x0, y0], slope) = self.piece(x);
        y0 + slope * (x - x0)
    }

    /// A point and the slope of the straight piece that holds at `x`.
    pub fn piece(&self, x: f64) -> ([f64; 2], f64) {
        let points = &self.0;
        if points.len() < 2 {
            return (points.first().copied().unwrap_or_default(), 0.0);
        }
        let first = points[1..points.len() - 1].partition_point(|point| point[0] < x);
        let ([x0, y0], [x1, y1]) = (points[first], points[first + 1]);
        if x0 == x1 {
            return ([x, if x <= x0 { y0 } else { y1 }], 0.0);
        }
        ([x0, y0], (y1 - y0) / (x1 - x0))
    }

    /// The first x, between the ends, at which it has the value `y`.
    pub fn reaches(&self, y: f64) -> Option<f64> {
        self.0.windows(2).find_map(|ends| {
            let ([x0, y0], [x1, y1]) = (ends[0], ends[1]);
            let along = if y0 == y1 { 0.0 } else { (y - y0) / (y1 - y0) };
            (y0.min(y1)..=y0.max(y1)).contains(&y).then_some(x0 + along * (x1 - x0))
        })
    }
}
