use std::collections::HashSet;

use pmuplan_engine::reports::BusOverview;

use super::*;

/// Bus 0 is the source, and `parent` gives each other bus an earlier one.
fn radial(count: usize, mut parent: impl FnMut(usize) -> usize) -> Overview {
    let mut overview = Overview::default();
    overview.buses = vec![BusOverview::default(); count];
    overview.buses[0].source = true;
    overview.branches = (1..count).map(|bus| [parent(bus), bus]).collect();
    overview
}

fn random_feeder(mut seed: u64, count: usize) -> Overview {
    radial(count, |bus| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        let draw = (seed >> 33) as usize;
        if draw.is_multiple_of(4) { bus - 1 - (draw / 4) % bus.min(30) } else { bus - 1 }
    })
}

#[test]
fn no_line_of_a_schematic_runs_through_a_stranger() {
    for seed in 0..30 {
        let aspect = [0.9, 1.7, 4.0][seed as usize % 3];
        let layout = Layout::new(&random_feeder(seed, 20 + 15 * seed as usize), false, aspect);
        for (bus, parent) in layout.parent.iter().enumerate() {
            let Some(parent) = *parent else { continue };
            let mut route = vec![layout.points[parent]];
            route.extend(layout.corners[bus].iter().chain([&layout.points[bus]]));
            for leg in route.windows(2) {
                assert!(leg[0][0] == leg[1][0] || leg[0][1] == leg[1][1], "seed {seed}: aslant");
                let (low, high) = bounds(leg.iter());
                for (other, at) in layout.points.iter().enumerate() {
                    let on_line = (0..2).all(|i| (low[i]..=high[i]).contains(&at[i]));
                    assert!(
                        !on_line || other == bus || other == parent,
                        "seed {seed}: bus {other}"
                    );
                }
            }
        }
    }
}

#[test]
fn a_long_chain_is_folded_to_fill_the_view() {
    let layout = Layout::new(&radial(10_000, |bus| bus - 1), false, 1.6);
    let places: HashSet<_> = layout.points.iter().map(|at| at.map(f64::to_bits)).collect();
    assert_eq!(places.len(), 10_000);
    assert!((1.2..2.0).contains(&(layout.extent[0] / layout.extent[1])), "{:?}", layout.extent);
}

#[test]
fn a_map_separates_buses_that_share_or_lack_coordinates() {
    let mut overview = radial(9, |bus| bus - 1);
    for (index, bus) in overview.buses.iter_mut().enumerate().skip(1) {
        bus.position = Some([index.min(7) as f64 * 100.0, 5e6]);
    }
    let points = Layout::new(&overview, false, 1.6).points;
    assert_eq!(distance(points[2], points[5]), 3.0);
    assert!((0.3..1.0).contains(&distance(points[0], points[1])));
    assert!((0.3..1.0).contains(&distance(points[7], points[8])));
}

#[test]
fn a_secondary_folds_into_its_transformer_unless_it_leads_to_a_primary() {
    let mut overview = radial(7, |bus| [0, 0, 1, 2, 1, 4, 5][bus]);
    for (bus, kv) in overview.buses.iter_mut().zip([11.0, 11.0, 0.4, 0.4, 0.4, 11.0, 0.4]) {
        bus.kv = kv;
    }
    let hosts = hosts(&overview, &Tree::new(&overview));
    assert_eq!(hosts, [0, 1, 1, 1, 4, 5, 5]);
    let layout = Layout::folded(&overview, &hosts, false, 1.6);
    assert_eq!(layout.parent, [None, Some(0), None, None, Some(1), Some(4), None]);
    assert_eq!(layout.nearest(layout.points[3], 0.1), Some(1));
}
