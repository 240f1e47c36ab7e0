//! Files as people save them and lay them out.

use pmuplan_engine::formats::{OpenOptions, Opened, open};
use pmuplan_engine::scenario::Conditions;
use pmuplan_engine::survey;

use crate::{SMALL, feeder_of, in_memory, solve, solve_under};

#[test]
fn the_way_of_saving_changes_nothing() {
    let script = SMALL.replace("end", "mühle");
    let clean = solve(&script).unwrap();
    assert!(clean.nodes.contains_key("mühle.3"));
    let utf16 = format!("\u{feff}{script}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let code_page = script.chars().map(|c| c as u8).collect();
    let texts = [
        format!("\u{feff}{script}"),
        script.replace('\n', "\r\n"),
        script.replace('\n', "  \n\n,,,\n\t"),
        script.replace(' ', "\u{a0}\t").replace('=', " = "),
        script.to_uppercase(),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16, code_page]) {
        let files = in_memory(&[("master.dss", bytes)]);
        assert_eq!(solve_under(&files, "master.dss", &Conditions::default()).unwrap(), clean);
    }
}

#[test]
fn includes_are_found_as_on_windows() {
    let clean = solve(SMALL).unwrap().nodes;
    for name in [r"..\COMMON\small.DSS", "\"./../common/Small\"", r"(C:\My Work\Common\Small.dss)"]
    {
        let folder = if name.contains(':') { "" } else { "run/" };
        let master = format!("{folder}master.dss");
        let files = [(&*master, &*format!("Redirect {name}")), ("Common/Small.dss", SMALL)];
        let flow = solve_under(&in_memory(&files), &master, &Conditions::default()).unwrap();
        assert_eq!(flow.nodes, clean, "{name}");
    }
}

#[test]
fn matrices_may_leave_out_their_bars() {
    let with = |matrix: &str| solve(&format!("{SMALL}Line.main.rmatrix={matrix}")).unwrap();
    let barred = with("[4 | 1 5 | 2 3 6]");
    assert_ne!(barred, solve(SMALL).unwrap());
    assert_eq!(with("[4 1 5 2 3 6]"), barred);
    assert_eq!(with("(4,1,2, 1,5,3, 2,3,6)"), barred);
}

#[test]
fn curves_may_be_lists_of_points() {
    let with = |curve: &str| {
        let solar = "New PVSystem.p bus1=end kv=11 irradiance=0.5 effcurve=e";
        solve(&format!("{SMALL}New XYCurve.e npts=2 {curve}\n{solar}")).unwrap()
    };
    assert_eq!(with("points=[0.1,0.7 1,0.9]"), with("xarray=[0.1 1] yarray=[0.7 0.9]"));
}

#[test]
fn coordinates_and_open_ties_are_drawn() {
    for (command, rows) in [
        ("BusCoords", "Bus,X,Y\nEND, 1.5, 2\n"),
        ("BusCoords", "end;1,5;2\n"),
        ("LatLongCoords", "end 2 1.5\n"),
    ] {
        let tie = "New Line.on end far\nNew Line.tie sub far\nOpen Line.tie 2";
        let script = format!("{SMALL}{tie}\n{command} xy.csv\nSetBusXY sub y=4 x=3");
        let files = in_memory(&[("master.dss", &*script), ("xy.csv", rows)]);
        let overview =
            survey(&feeder_of(&files, "master.dss").unwrap(), &Conditions::default()).unwrap().0;
        let positions: Vec<_> = overview.buses.iter().map(|bus| bus.position).collect();
        assert_eq!(positions, [Some([3.0, 4.0]), Some([1.5, 2.0]), None]);
        assert_eq!((overview.open_ties, overview.loops), (vec![[0, 2]], 0));
    }
}

#[test]
fn the_master_file_is_found_or_asked_for() {
    let opened =
        |files: &[(&str, &str)]| open(&in_memory(files), "", &OpenOptions::default()).unwrap();
    let model = [
        ("feeder.dss", "Clear\nRedirect substation.dss\nRedirect loads.dss"),
        ("substation.dss", SMALL),
        ("loads.dss", "New Load.more bus1=end kv=11"),
        ("run.dss", "Compile (feeder.dss)\nSolve\nShow Voltages"),
    ];
    let Opened::Feeder(feeder) = opened(&model) else { panic!("it asked") };
    assert_eq!(feeder.name(), "feeder.dss");

    let with_variant =
        [&model[..], &[("winter.dss", "Compile feeder.dss\nLoad.more.kw=90")]].concat();
    let Opened::Query(query) = opened(&with_variant) else { panic!("it did not ask") };
    assert_eq!(query.choices, ["feeder.dss", "winter.dss"]);
}

#[test]
fn what_opendss_gets_past_opens_as_its_author_meant() {
    let nodes = |script: String| solve(&script).unwrap().nodes;
    for idle in [
        "Solve\nClear",
        "Clear\nNew LineCode.spare\nClearAll",
        "New Reactor.r bus1=end kv=11 kvar=0",
        "Load.mill.model=0",
        "New PVSystem.p bus1=end kv=11 kva=0 pmpp=0",
        "New Storage.s bus1=end kv=11 kwrated=0 kwhrated=0 kw=0",
        "New Transformer.t buses=[end out] kva=0 enabled=no",
    ] {
        assert_eq!(nodes(format!("{SMALL}{idle}")), nodes(SMALL.into()), "{idle}");
    }
    let at_50_hz = nodes(format!("Set DefaultBaseFrequency=50\n{SMALL}"));
    assert_ne!(at_50_hz, nodes(SMALL.into()));
    for late in ["Set DefaultBaseFrequency=50", "Set Frequency=50", "Vsource.source.frequency=50"] {
        assert_eq!(nodes(format!("{SMALL}{late}")), at_50_hz, "{late}");
    }
}

#[test]
fn scripts_may_end_in_txt() {
    let (circuit, rest) = SMALL.split_once('\n').unwrap();
    let master = format!("{circuit}\nRedirect Rest.txt");
    let files = [("Master.txt", &*master), ("Rest.txt", rest), ("Notes.txt", "New in 2020")];
    let flow = solve_under(&in_memory(&files), "", &Conditions::default()).unwrap();
    assert_eq!(flow.nodes, solve(SMALL).unwrap().nodes);
}
