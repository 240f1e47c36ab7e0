//! Each fixture is a made-up network with every kind of element, as that version of pandapower
//! wrote it, less its empty tables. Under `expected` are the voltages from its `runpp`.

use pmuplan_engine::reports::ByNode;
use serde_json::Value;

use crate::samples::pandapower;
use crate::{assert_voltages, dropped};

pub const NETWORKS: [&str; 3] = [
    include_str!("fixtures/pandapower-2.json"),
    include_str!("fixtures/pandapower-3.json"),
    include_str!("fixtures/pandapower-3-options.json"),
];

#[test]
fn every_element_gives_the_voltages_of_runpp() {
    for text in NETWORKS {
        let expected = serde_json::from_str::<Value>(text).unwrap()["expected"].take();
        let expected: ByNode = serde_json::from_value(expected).unwrap();
        let (overview, mut flow) = dropped("net.json", text).solved();
        flow.nodes.retain(|name, _| !name.starts_with("xward"));
        assert_voltages(&flow.nodes, &expected, 1e-8);
        assert_eq!(
            (overview.buses[2].label.as_str(), overview.buses[2].position),
            ("b5", Some([5.0; 2]))
        );
    }
}

#[test]
fn pythons_nan_is_accepted() {
    let text = pandapower().replacen("\"bus\":", "\"NaN\": [NaN, -Infinity], \"bus\":", 1);
    dropped("net.json", text).assert_solves_as(&dropped("net.json", pandapower()));
}

#[test]
fn faults_name_the_element() {
    let svc = r#""svc": {"columns": ["in_service"], "index": [4], "data": [[true]]}, "bus":"#;
    let cases = [
        ("\"bus\":", svc, "svc 4: this device is not modelled"),
        ("[1.0,2.0,1,", "[1.0,77,1,", "line 1: its to_bus 77 is not in the bus table"),
        ("[1.0,2.0,1,", "[1.0,2.0,null,", "line 1: length_km is missing"),
        ("[1.0,2.0,1,", "[1.0,2.0,", "the table 'line'"),
        ("\"ext_grid\"", "\"other\"", "no external grid"),
    ];
    for (old, new, cause) in cases {
        dropped("net.json", pandapower().replacen(old, new, 1)).assert_refused(cause);
    }
}

#[test]
fn a_workbook_is_a_network_with_its_transformer_and_switches() {
    let from_runpp = [
        [1.02, 0.0],
        [1.002_295_11, -1.322_56],
        [0.975_415_14, -1.387_026],
        [0.963_595_13, -1.416_363],
        [0.968_696_45, -1.403_702],
    ];
    let expected = (0..).map(|bus: u8| bus.to_string()).zip(from_runpp).collect();
    let flow = dropped("net.xlsx", include_bytes!("fixtures/pandapower.xlsx")).solved().1;
    assert_voltages(&flow.nodes, &expected, 1e-7);
}

#[test]
fn a_newer_format_and_a_tap_that_runpp_ignores_get_warnings() {
    let newer = pandapower().replacen("\"bus\":", "\"format_version\": \"7.0.0\", \"bus\":", 1);
    dropped("net.json", newer).assert_warns("7.0.0");
    let without_type = NETWORKS[1].replace("Ratio", "");
    dropped("net.json", without_type).assert_warns("for want of a valid tap_changer_type");
}
