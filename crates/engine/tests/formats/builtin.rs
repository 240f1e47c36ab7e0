use pmuplan_engine::{Study, builtin};

use crate::solved;

#[test]
fn every_entry_can_be_studied() {
    for entry in builtin::ENTRIES.iter().chain(builtin::TRANSMISSION) {
        let scenario = builtin::scenario(entry.name).unwrap();
        let study = Study::new(&scenario.load_feeder().unwrap(), &scenario.conditions).unwrap();
        assert!(!study.overview().credit.is_empty(), "{}", entry.name);
    }
    for name in ["ieee34", "synthetic-1", "synthetic-100001", "synthetic-9-x"] {
        assert!(builtin::scenario(name).is_none() && builtin::feeder(name).is_err());
    }
}

#[test]
fn the_published_feeders_have_the_lowest_voltages_that_matpower_finds() {
    for (name, bus, lowest_pu) in [("Case33bw", "18", 0.913_090_48), ("ieee69", "65", 0.909_187_71)]
    {
        let (overview, _) = solved(&builtin::scenario(name).unwrap());
        assert_eq!(overview.lowest_voltage_node, bus);
        assert!((overview.lowest_voltage_pu - lowest_pu).abs() < 1e-7, "{name}");
    }
}

#[test]
fn the_transmission_systems_have_their_published_loads_and_a_place_for_each_bus() {
    let published = [(14, 259.0), (30, 283.4), (57, 1250.8), (118, 4242.0)];
    for (entry, (buses, load_mw)) in builtin::TRANSMISSION.iter().zip(published) {
        let feeder = builtin::feeder(entry.name).unwrap();
        let loads = feeder.connections.iter().filter(|connection| connection.holds.is_none());
        assert!((loads.map(|load| load.demand_mva.re).sum::<f64>() - load_mw).abs() < 1e-9);
        let mut places: Vec<_> = feeder.buses.iter().map(|bus| bus.position.unwrap()).collect();
        places.sort_by(|a, b| a.partial_cmp(b).unwrap());
        places.dedup();
        assert_eq!(places.len(), buses);
    }
}

#[test]
fn synthetic_feeders_are_radial_and_realistically_loaded_at_any_size() {
    for (size, seed) in [2, 3, 10, 33, 120, 446, 2502, 6000].into_iter().zip(1..) {
        let (overview, _) =
            solved(&builtin::scenario(&format!("synthetic-{size}-{seed}")).unwrap());
        assert_eq!((overview.buses.len(), overview.loops), (size, 0));
        assert!((0.93..0.96).contains(&overview.lowest_voltage_pu), "{size}");
        let unloaded = overview.buses.iter().filter(|bus| bus.zero_injection).count();
        assert!(size < 100 || (size / 10..size / 2).contains(&unloaded), "{size}");
    }
}

/// Links name these feeders, so a change to one would change what people have shared.
#[test]
fn built_in_feeders_never_change() {
    let checksum = |name| {
        // The figures of open ties matter only to a link that closes one.
        let mut feeder = (*builtin::feeder(name).unwrap()).clone();
        feeder.ties.clear();
        rawzip::crc32(&serde_json::to_vec(&feeder).unwrap())
    };
    let of_ties =
        |name| rawzip::crc32(&serde_json::to_vec(&builtin::feeder(name).unwrap().ties).unwrap());
    assert_eq!(["ieee33", "ieee123"].map(of_ties), [2535079959, 440223667]);
    assert_eq!(
        ["ieee14", "ieee30", "ieee57", "ieee118"].map(checksum),
        [2563471122, 1806661080, 3257279328, 2226515681]
    );
    let names = ["ieee33", "ieee69", "ieee123-balanced", "synthetic-446", "synthetic-6000-7"];
    assert_eq!(["ieee13", "ieee123"].map(checksum), [1186493140, 3329634081]);
    assert_eq!(names.map(checksum), [3803816044, 1229130263, 632310906, 1651372519, 1015670454]);
}
