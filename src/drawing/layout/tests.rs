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
        // Each hundred buses end in a fan of twenty.
        if bus % 100 > 80 {
            return bus - bus % 100 + 80;
        }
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

#[test]
fn many_services_of_one_transformer_are_not_stacked_in_a_column() {
    let layout = Layout::new(&radial(303, |bus| (bus - 1).min(2)), false, 1.6);
    let [across, down] = layout.extent;
    assert!(across < 45.0 && down < 45.0, "{:?}", layout.extent);
}

/// A trunk of 20 buses at 11 kV, each with a chain of five more at `kv`.
fn trunk_with_chains(kv: f64, is_placed: impl Fn(usize) -> bool) -> Overview {
    let mut overview = radial(120, |bus| if bus < 20 { bus - 1 } else { bus - 20 });
    for (index, bus) in overview.buses.iter_mut().enumerate() {
        bus.kv = if index < 20 { 11.0 } else { kv };
        bus.position = (index < 20 && is_placed(index)).then_some([index as f64 * 100.0, 0.0]);
    }
    overview
}

#[test]
fn a_map_needs_coordinates_along_the_primary_only() {
    assert!(has_coordinates(&trunk_with_chains(0.4, |_| true)));
    assert!(!has_coordinates(&trunk_with_chains(11.0, |_| true)));
    assert!(!has_coordinates(&trunk_with_chains(0.4, |bus| bus < 5)));
    assert!(!has_coordinates(&trunk_with_chains(0.4, |bus| [0, 9, 19].contains(&bus))));

    let layout = Layout::new(&trunk_with_chains(0.4, |bus| bus % 3 == 1), false, 1.6);
    assert!(layout.is_map);
    assert!((distance(layout.points[4], layout.points[5]) - 1.0).abs() < 1e-9);
    // The source has no coordinates, so it stands with bus 1.
    let place = |bus: usize| layout.points[(bus % 20).max(1)];
    assert!((20..120).all(|bus| distance(layout.points[bus], place(bus)) < 1.0));
}

#[test]
fn longitude_is_drawn_as_short_as_it_is() {
    let mut overview = radial(3, |bus| bus - 1);
    overview.is_geographic = true;
    for (bus, at) in overview.buses.iter_mut().zip([[10.0, 60.0], [10.02, 60.0], [10.02, 60.01]]) {
        bus.position = Some(at);
    }
    let [across, down] = Layout::new(&overview, false, 1.6).extent;
    assert!((across / down - 1.0).abs() < 1e-6);
}
