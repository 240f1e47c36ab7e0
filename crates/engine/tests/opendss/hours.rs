//! Studies at an hour of the shapes. The cases `daily_shapes` and `yearly_shapes` check the rest.

use pmuplan_engine::reports::Flow;
use pmuplan_engine::scenario::{Conditions, FeederChoice, Scenario};
use pmuplan_engine::{Result, survey};

use crate::{SMALL, assert_names, feeder_of, in_memory, solve, solve_under};

const DAY: &str = "New LoadShape.s npts=4 interval=6 mult=[0.25 0.5 2 1.5]\nLoad.mill.daily=s\n";

fn at_hour(hour: f64) -> Conditions {
    let mut conditions = Conditions::default();
    conditions.hour = Some(hour);
    conditions
}

fn solve_at(hour: f64, more: &str) -> Result<Flow> {
    let files = in_memory(&[("master.dss", format!("{SMALL}{more}"))]);
    solve_under(&files, "master.dss", &at_hour(hour))
}

fn assert_load(flow: &Flow, kw: f64) {
    let expected = solve(&format!("{SMALL}Load.mill.kw={kw}")).unwrap();
    let error_pu = flow.nodes["end.1"][0] - expected.nodes["end.1"][0];
    assert!(error_pu.abs() < 1e-12, "off by {error_pu} p.u. from a load of {kw} kW");
}

#[test]
fn an_hour_takes_the_nearest_point_of_a_shape_that_repeats() {
    for (hour, kw) in [(0.0, 1200.0), (6.0, 200.0), (16.0, 1600.0), (24.0, 1200.0), (36.0, 400.0)] {
        assert_load(&solve_at(hour, DAY).unwrap(), kw);
    }
    assert_load(&solve(&format!("{SMALL}{DAY}")).unwrap(), 800.0);
}

#[test]
fn the_scripts_mode_chooses_among_a_loads_shapes() {
    let both = format!("{DAY}New LoadShape.y npts=1 mult=[3]\nLoad.mill.yearly=y\n");
    for (mode, kw) in [("daily", 200.0), ("yearly", 2400.0), ("dutycycle", 200.0)] {
        assert_load(&solve_at(6.0, &format!("{both}Set Mode={mode}")).unwrap(), kw);
    }
    let flow = solve_at(6.0, &both).unwrap();
    assert_load(&flow, 2400.0);
    assert_names(&flow.warnings.join("\n"), &["Load.mill", "yearly shape"]);
}

#[test]
fn a_faulty_shape_is_refused_only_when_an_hour_needs_it() {
    for (shape, cause) in [
        ("npts=9 csvfile=absent.csv", "line 4: LoadShape.s: the file 'absent.csv' is missing"),
        ("npts=2 mult=[1 x]", "line 4: LoadShape.s: 'x' is not a number"),
        ("npts=2 interval=0 hour=[5 1] mult=[1 2]", "rising hour"),
        ("npts=2", "no points"),
        ("npts=2000000 csvfile=absent.csv", "more than 1000000 points"),
        ("npts=1 mult=[1]\nLoad.mill.yearly=other", "LoadShape.other is not defined"),
    ] {
        let more = format!("New LoadShape.s {shape}\nLoad.mill.daily=s");
        assert_eq!(solve(&format!("{SMALL}{more}")).unwrap(), solve(SMALL).unwrap());
        assert_names(&solve_at(1.0, &more).unwrap_err().to_string(), &["hour: ", cause]);
    }
}

#[test]
fn an_hour_that_means_nothing_is_named() {
    assert_names(&solve_at(3.0, "").unwrap().warnings[0], &["hour changes nothing"]);
    for hour in [-1.0, f64::NAN, 1e9] {
        assert_names(&solve_at(hour, DAY).unwrap_err().to_string(), &["hour: it must be from 0"]);
    }
}

#[test]
fn a_link_holds_shapes_only_with_an_hour() {
    let scenario = |more: &str| {
        let solar = "New PVSystem.p bus1=end kv=11 kva=100 pmpp=0\n";
        let files = in_memory(&[("master.dss", format!("{SMALL}{solar}{more}"))]);
        Scenario::new(FeederChoice::Own(feeder_of(&files, "master.dss").unwrap()))
    };
    let mut shaped = scenario(&format!("{DAY}PVSystem.p.daily=s"));
    assert_eq!(shaped.to_link(), scenario("").to_link());
    assert!(!scenario("").to_json().contains("hour"));

    shaped.conditions = at_hour(18.0);
    let opened = Scenario::from_link(&shaped.to_link()).unwrap();
    let FeederChoice::Own(feeder) = &opened.feeder else { panic!("the feeder is lost") };
    assert_load(&survey(feeder, &opened.conditions).unwrap().1, 1600.0);
}

#[test]
fn a_stored_schedule_that_points_nowhere_is_refused() {
    let files = in_memory(&[("master.dss", format!("{SMALL}{DAY}"))]);
    let stored = serde_json::to_value(&*feeder_of(&files, "master.dss").unwrap()).unwrap();
    for (place, value) in [
        ("/schedule/followers/0/demand/shape", 9.into()),
        ("/schedule/followers/0/demand/connections/0", 9.into()),
        ("/schedule/shapes/0/values", serde_json::json!([])),
        ("/schedule/shapes/0/times", serde_json::json!({"hours": []})),
    ] {
        let mut figures = stored.clone();
        *figures.pointer_mut(place).unwrap() = value;
        let error = survey(&serde_json::from_value(figures).unwrap(), &at_hour(1.0));
        assert_names(&error.unwrap_err().to_string(), &["its schedule"]);
    }
}

#[test]
fn a_shape_may_be_saved_by_a_spreadsheet() {
    let script = format!("{SMALL}{DAY}Edit LoadShape.s npts=2 interval=0 csvfile=day.csv");
    for rows in ["0,0.5\n24,1\n", "0;0,5\r\n;\r\n24;1", "\"0\",\"0.5\"\n,\n\"24\",\"1\""] {
        let files = in_memory(&[("master.dss", &*script), ("day.csv", rows)]);
        assert_load(&solve_under(&files, "master.dss", &at_hour(12.0)).unwrap(), 600.0);
    }
}
