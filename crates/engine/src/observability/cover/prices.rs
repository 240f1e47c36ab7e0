//! Prices of the rows, from the dual of the linear relaxation.
//!
//! Any prices give a true bound, which the elimination works out for itself. So nothing rests on
//! the solver's tolerances, and if it fails the bound is only weaker.

use std::time::Duration;

use microlp::{ComparisonOp, OptimizationDirection, Problem};

use super::table::{PRICE_SCALE, Table, counts};
use crate::clock::Clock;

/// How long the solver runs between looks at the clock.
const SLICE: Duration = Duration::from_millis(30);

/// `None` if the solver fails or the clock stops it.
pub fn optimal(needs: &[u8], tables: &[Table], clock: Clock) -> Option<Vec<i128>> {
    let costs = |table: &Table| {
        let costs = || table.entries.iter().map(|entry| entry.cost);
        (costs().min().unwrap_or(0), costs().max().unwrap_or(0))
    };
    let spreads = || tables.iter().map(costs).map(|(least, most)| (most - least) as f64);
    let unit = spreads().fold(1.0, f64::max);
    // Without a highest price, the dual of a relaxation with no solution would be unbounded.
    let highest = 1.0 + spreads().sum::<f64>() / unit;

    let mut dual = Problem::new(OptimizationDirection::Maximize);
    let prices: Vec<_> =
        needs.iter().map(|&need| dual.add_var(f64::from(need), (0.0, highest))).collect();
    for table in tables {
        // The most that any entry of the table earns beyond its cost.
        let (profit, least) = (dual.add_var(-1.0, (0.0, f64::INFINITY)), costs(table).0);
        for (index, entry) in table.entries.iter().enumerate() {
            let covered = counts(table.covered(index));
            let earned = covered.map(|(slot, times)| (prices[table.rows[slot]], f64::from(times)));
            let cost = (entry.cost - least) as f64 / unit;
            dual.add_constraint(earned.chain([(profit, -1.0)]), ComparisonOp::Le, cost);
        }
    }
    dual.set_time_limit(SLICE);
    let mut outcome = dual.solve().ok()?;
    while !outcome.is_optimal() {
        if clock.is_up() {
            return None;
        }
        outcome = outcome.resume().ok()?;
    }
    let solution = outcome.solution()?;
    let whole = |price: f64| (price.clamp(0.0, highest) * unit * PRICE_SCALE as f64) as i128;
    Some(prices.into_iter().map(|price| whole(solution.var_value(price))).collect())
}
