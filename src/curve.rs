//! What the searches so far have shown of the least error for each number of units.

use crate::verdict::{Best, Standing};

/// A unit pays if it removes this share of the error that there is with none.
const PAYING_SHARE: f64 = 0.01;
/// A bound this near to the error counts as a proof. It is what a gap of 1 % leaves.
const PROVEN_WITHIN: f64 = 0.005;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Curve {
    /// The best placement and the best bound for each number of units, in order.
    results: Vec<(usize, Best)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CurvePoint {
    pub units: usize,
    pub error: f64,
    /// No placement of as many units has a lower error.
    pub floor: f64,
}

impl CurvePoint {
    pub fn is_proven(&self) -> bool {
        self.floor >= self.error * (1.0 - PROVEN_WITHIN)
    }
}

impl Curve {
    /// Takes a placement of at most `units` units. Its bound, if it has one, must be for that many.
    pub fn add(&mut self, units: usize, found: Best) {
        match self.results.binary_search_by_key(&units, |result| result.0) {
            Ok(at) if self.results[at].1.standing == Standing::Proven => {
                self.results[at].1.improve(&found);
            }
            Ok(at) => {
                let earlier = std::mem::replace(&mut self.results[at].1, found);
                self.results[at].1.improve(&earlier);
            }
            Err(at) => self.results.insert(at, (units, found)),
        }
    }

    /// The result for exactly this many units, if a search has proved it.
    pub fn proven(&self, units: usize) -> Option<&Best> {
        let own = self.results.iter().find(|result| result.0 == units);
        own.map(|result| &result.1).filter(|best| best.standing == Standing::Proven)
    }

    /// Another unit never hurts, so a placement holds for any greater number, and a bound for any less.
    pub fn best(&self, units: usize) -> Best {
        let mut best = Best::PENDING;
        for (count, found) in &self.results {
            if *count <= units {
                best.take_placement(found);
            }
            if *count >= units {
                best.take_bound(found);
            }
        }
        best
    }

    pub fn points(&self) -> Vec<CurvePoint> {
        let point = |&(units, _): &(usize, Best)| {
            let best = self.best(units);
            let error = best.worst_error?;
            Some(CurvePoint { units, error, floor: best.floor().unwrap_or(0.0).min(error) })
        };
        self.results.iter().filter_map(point).collect()
    }
}

/// The number of units after which the bounds show that none pays, as far as the points go. They
/// must start with no unit.
pub fn knee(points: &[CurvePoint]) -> Option<usize> {
    let least_fall = points.first()?.error * PAYING_SHARE;
    let may_pay = |pair: &[CurvePoint]| pair[0].error - pair[1].floor >= least_fall;
    let last_paying = points.windows(2).rposition(may_pay)? + 1;
    (last_paying + 2 < points.len()).then(|| points[last_paying].units)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn curve(results: &[(usize, f64, f64)]) -> Vec<CurvePoint> {
        let mut curve = Curve::default();
        for &(units, error, floor) in results {
            let (worst_error, bound) = (Some(error), Some(floor.powi(-2)));
            curve.add(units, Best { worst_error, bound, ..Best::PENDING });
        }
        curve.points()
    }

    #[test]
    fn a_better_result_lowers_its_own_point_and_every_later_one() {
        let points = curve(&[(4, 16.0, 2.0), (10, 13.0, 1.0), (12, 12.0, 4.0), (10, 8.0, 0.5)]);
        let figures: Vec<_> = points.iter().map(|point| (point.error, point.floor)).collect();
        assert_eq!(figures, [(16.0, 4.0), (8.0, 4.0), (8.0, 4.0)]);
    }

    #[test]
    fn a_flat_run_of_unproven_points_is_no_knee() {
        let flat = |floor: fn(f64) -> f64| {
            let errors = [100.0, 40.0, 13.5, 13.2, 13.0].into_iter().enumerate();
            knee(&curve(&errors.map(|(at, error)| (at, error, floor(error))).collect::<Vec<_>>()))
        };
        assert_eq!(flat(|error| error), Some(2));
        assert_eq!(flat(|error| error / 2.0), None);
    }
}
