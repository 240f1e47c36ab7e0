//! Random covers, against enumeration.

use std::ops::ControlFlow;

use itertools::Itertools;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::{Column, Cover, Effort, Ending};
use crate::clock::Clock;
use crate::money::Cost;

/// Columns are numbered in order.
fn cover(seed: u64) -> Cover {
    let mut random = Pcg64::seed_from_u64(seed);
    // Over 32 rows take a second word.
    let (rows, density) = if seed.is_multiple_of(4) { (40, 0.6) } else { (12, 0.3) };
    let (most_need, dearest) = (random.random_range(1..=2), [1, 3, 1000][seed as usize % 3]);
    let needs = (0..rows).map(|_| random.random_range(0..=5).min(most_need)).collect();
    let mut ids = 0..;
    let mut group = |_| {
        let columns = 0..random.random_range(1..=2);
        let column = |_| Column {
            id: ids.next(),
            cost: random.random_range(0..=8 * dearest as Cost).div_ceil(8),
            rows: (0..rows).filter(|_| random.random_bool(density)).collect(),
        };
        columns.map(column).collect()
    };
    Cover { needs, groups: (0..9).map(&mut group).collect() }
}

/// `None` unless they are a cover.
fn cost_of(cover: &Cover, columns: &[&Column]) -> Option<Cost> {
    let mut needs = cover.needs.clone();
    for &row in columns.iter().flat_map(|column| &column.rows) {
        needs[row] = needs[row].saturating_sub(1);
    }
    needs.iter().all(|&need| need == 0).then(|| columns.iter().map(|column| column.cost).sum())
}

#[test]
fn every_bound_holds_and_every_proof_is_the_optimum_however_narrow_the_tables() {
    let (mut proven, mut impossible, mut stopped) = (0, 0, 0);
    for seed in 0..240 {
        let whole = cover(seed);
        let options = whole.groups.iter().map(|group| group.iter().map(Some).chain([None]));
        let cost = |chosen: Vec<_>| cost_of(&whole, &chosen.into_iter().flatten().collect_vec());
        let least = options.multi_cartesian_product().filter_map(cost).min();
        for (rows, widths) in [(6, [64, 4096]), (0, [1, 4096]), (0, [1, 2]), (40, [2, 2])] {
            let (mut best, mut bound) = (None, 0);
            let clock = Clock::new(f64::INFINITY, None);
            let ending = cover(seed).solve(Effort { rows, widths }, clock, &mut |standing| {
                bound = standing.bound;
                assert!(least.is_none_or(|least| bound <= least), "seed {seed}, {widths:?}");
                best = standing.columns.map(|ids| {
                    let chosen = whole.groups.iter().filter_map(|group| {
                        let chosen = group.iter().filter(|it| ids.contains(&it.id.unwrap()));
                        chosen.at_most_one().ok().expect("one column from a group")
                    });
                    cost_of(&whole, &chosen.collect_vec()).expect("it is a cover")
                });
                ControlFlow::Continue(())
            });
            match ending {
                Ending::Finished => {
                    assert_eq!((best, Some(bound)), (least, least), "seed {seed}, {widths:?}");
                    proven += 1;
                }
                Ending::Impossible(rows) => {
                    assert!(least.is_none() && !rows.is_empty(), "seed {seed}, {widths:?}");
                    impossible += 1;
                }
                Ending::Stopped(_) => {
                    assert_eq!(widths[1], 2, "seed {seed}");
                    stopped += 1;
                }
            }
        }
    }
    assert!(proven > 200 && impossible > 50 && stopped > 50, "{proven} {impossible} {stopped}");
}

/// Each bus of a ring sees three, so the relaxation alone proves a third of them, rounded up.
#[test]
fn prices_prove_what_narrow_tables_cannot() {
    let around = |bus: usize| {
        vec![Column { id: Some(bus), cost: 1, rows: (0..3).map(|at| (bus + at) % 100).collect() }]
    };
    let (ring, mut bounds) =
        (Cover { needs: vec![1; 100], groups: (0..100).map(around).collect() }, Vec::new());
    ring.solve(Effort { rows: 0, widths: [1, 1] }, Clock::new(f64::INFINITY, None), &mut |it| {
        bounds.push(it.bound);
        ControlFlow::Continue(())
    });
    assert!(bounds[0] < 34 && bounds.last() == Some(&34), "{bounds:?}");
}
