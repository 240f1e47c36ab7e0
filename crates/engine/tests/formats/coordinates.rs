//! Coordinates from a file beside the feeder, and the maps that are made of them.

use pmuplan_engine::Study;
use pmuplan_engine::formats::Topic;
use pmuplan_engine::scenario::{Question, Scenario};
use serde_json::{Value, json};

use crate::{Dropped, dropped, plain, samples};

const IN_FEET: &str = "1 800000 260000\n2, 800400, 260000\n3\t800400\t260300";

fn script() -> Dropped {
    dropped("net/master.dss", samples::opendss())
}

fn positions(files: &Dropped) -> Vec<Option<[f64; 2]>> {
    files.solved().0.buses.iter().take(3).map(|bus| bus.position).collect()
}

fn with_table(rows: &str) -> Dropped {
    plain(["a", "b", "<c>"]).and("xy.txt", rows).given(&[(Topic::Coordinates, "xy.txt")])
}

fn map(scenario: &Scenario, unit: &str) -> (Value, Vec<String>) {
    let study = Study::new(&scenario.load_feeder().unwrap(), &scenario.conditions).unwrap();
    let map = study.geojson(&[unit.into()], &Question::default()).unwrap();
    (serde_json::from_str(&map.text).unwrap(), map.notes)
}

#[test]
fn a_file_beside_the_master_is_offered_but_never_taken_unasked() {
    let files = script().and("net/nodes.dat", IN_FEET).and("net/shape.csv", "1,0.5\n2,0.7\n3,0.9");
    files.assert_warns("nodes.dat holds coordinates for 3 of the 33 buses");
    assert_eq!(positions(&files), [None; 3]);

    let asking = files.given(&[(Topic::Coordinates, "")]);
    assert_eq!(asking.query().choices, ["nodes.dat", "none"]);
    let declined = asking.clone().answer(Topic::Coordinates, "none");
    assert!(!declined.solved().0.warnings.concat().contains("nodes.dat"));
    let taken = asking.answer(Topic::Coordinates, "nodes.dat");
    assert_eq!(positions(&taken)[2], Some([800_400.0, 260_300.0]));
}

#[test]
fn a_table_of_loads_beside_a_case_is_not_offered() {
    let case = dropped("case.m", samples::matpower()).given(&[(Topic::Coordinates, "")]);
    assert_eq!(positions(&case.clone().and("loads.csv", IN_FEET)), [None; 3]);
    assert_eq!(case.and("BusXY.csv", IN_FEET).query().topic, Topic::Coordinates);
}

#[test]
fn a_named_file_must_exist_and_place_a_bus() {
    with_table("x 1 2").assert_refused("xy.txt: no line of it holds a bus of this feeder");
    script()
        .given(&[(Topic::Coordinates, "xy.txt")])
        .assert_refused("xy.txt: there is no such file");
}

#[test]
fn a_table_is_read_as_people_and_programs_write_it() {
    for rows in [
        "Survey of 2024\n\nBus,Northing (m),Easting (m)\na,7000,1000\nb,7000,1500.5",
        ",bus,x,y,z\n0,a,1000,7000,3\n1,b,1500.5,7000,4",
        "a\t1000\t7000\nb\t1500,5\t7000\n<c>\t\t",
        "a,\"1,000\",\"7,000\"\nb,\"1,500.5\",\"7,000\"",
        "// bus y x\n\"A\" 7000 1000 ! the source\nb 7000 1500.5\n!<c> 1 2",
    ] {
        let expected = [Some([1000.0, 7000.0]), Some([1500.5, 7000.0]), None];
        assert_eq!(positions(&with_table(rows)), expected, "{rows}");
    }
}

#[test]
fn a_doubtful_line_is_refused() {
    with_table("a,1,2\nb,3,n/a").assert_refused("line 2: 'n/a' is not a coordinate");
    with_table("a,1,2\nb,3,").assert_refused("line 2: a coordinate is missing");
    with_table("a,1,2,3\nb,3,4,5").assert_refused("line 1: it has more than a bus");
    with_table("a;1;2\nb;3,000;4").assert_refused("line 2: '3,000' can be read two ways");
}

#[test]
fn a_far_origin_stands_for_no_place() {
    assert_eq!(positions(&with_table("a 0 0\nb 80000 26000\n<c> 80040 26000"))[0], None);
    assert_eq!(positions(&with_table("a 0 0\nb 100 0\n<c> 200 0"))[0], Some([0.0; 2]));
}

#[test]
fn degrees_are_told_from_a_drawings_small_numbers() {
    for (rows, is_geographic) in [
        ("a 7.81 48.4\nb 7.812 48.4\n<c> 7.812 48.403", true),
        ("bus,lat,lon\na,48,7\nb,49,8\n<c>,50,9", true),
        ("a 7 48\nb 8 49\n<c> 9 50", false),
        ("a 0.1 0.1\nb 0.12 0.1\n<c> 0.12 0.13", false),
        ("a 40.01 -105.2\nb 40.02 -105.2\n<c> 40.02 -105.21", false),
    ] {
        assert_eq!(with_table(rows).solved().0.is_geographic, is_geographic, "{rows}");
    }
}

#[test]
fn a_map_holds_the_files_own_degrees_even_after_a_link() {
    let rows = "bus;Latitude;Longitude\na;48,4;7,81234567\nb;48,4;7,82\n<c>;48,41;7,82";
    let linked = Scenario::from_link(&with_table(rows).scenario().to_link()).unwrap();
    let (map, notes) = map(&linked, "<c>");
    assert!(notes.is_empty() && map.get("crs").is_none());
    let features = map["features"].as_array().unwrap();
    let kinds: Vec<_> = features.iter().map(|feature| &feature["properties"]["kind"]).collect();
    assert_eq!(kinds, ["line", "line", "source", "new unit"]);
    let line = json!({"type": "LineString", "coordinates": [[7.81234567, 48.4], [7.82, 48.4]]});
    assert_eq!(features[0]["geometry"], line);
    assert_eq!(features[3]["geometry"], json!({"type": "Point", "coordinates": [7.82, 48.41]}));
    assert_eq!(features[3]["properties"]["bus"], "<c>");
}

#[test]
fn a_map_says_what_it_lacks() {
    let (map, notes) = map(&with_table("a 1000 2000\nb 1400 2000").scenario(), "<c>");
    assert_eq!(
        (map.get("crs"), &map["description"]),
        (Some(&Value::Null), &json!(notes.join(" ")))
    );
    let said = ["not longitude and latitude", "coordinates: 1.", "no point: <c>."];
    assert!(notes.len() == 3 && notes.iter().zip(said).all(|(note, words)| note.contains(words)));
    assert!(map["features"][2]["geometry"].is_null());
}
