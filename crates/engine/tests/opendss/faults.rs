//! What is wrong, or is not modelled, must be named.

use pmuplan_engine::scenario::Conditions;

use crate::{SMALL, assert_names, in_memory, solve, solve_under};

const REGULATOR: &str = "New Transformer.t buses=[end out] kvs=[11 11]
New RegControl.r transformer=t winding=2 ptratio=53";

#[test]
fn a_refusal_names_the_file_the_line_and_the_cause() {
    for (line, cause) in [
        ("Frobnicate", "'Frobnicate' is not a command"),
        ("New Pylon.p", "'Pylon' is not a class"),
        ("New", "incomplete"),
        ("New Load.", "no name"),
        ("New Circuit.again", "without Clear"),
        ("~ kww=3", "Load.mill: there is no property 'kww'"),
        ("~ kw=8OO", "kw: '8OO' is not a number"),
        ("~ kw=(1 +)", "not a number"),
        ("~ kw=(1 0 /)", "not a number"),
        ("~ kw=nan", "not a number"),
        ("~ pf=1.2", "power factor"),
        ("~ conn=star", "'star'"),
        ("~ bus1=end.a", "node numbers"),
        ("~ phases=1000000", "from 1 to 32"),
        ("~ like=mill extra", "after the last property"),
        ("New Load.b bus1=end model=8", "needs ZIPV"),
        ("New Load.b bus1=end pf=0", "power factor"),
        ("New Line.b linecode=absent", "LineCode.absent is not defined"),
        ("New Line.b phases=1 rmatrix=[1 2]", "matrix of order 1"),
        ("New Line.b rmatrix=[1] xmatrix=[1]", "no inverse"),
        ("New Line.b wires=[a]", "spacing"),
        ("New Transformer.t wdg=3", "from 1 to 2"),
        ("New Transformer.t buses=[end out] kva=0", "kVA is zero"),
        ("New PVSystem.p model=3", "model 3"),
        ("New UPFC.t", "UPFC is not modelled"),
        ("New Generator.g bus1=end model=6", "model 6"),
        ("New RegControl.r", "no transformer"),
        ("New Vsource.v frequency=50", "DefaultBaseFrequency"),
        ("Open Line.main 3", "from 0 to 2"),
        ("Open Line.absent 1", "Line.absent is not defined"),
        ("BatchEdit Load.( kw=1", "regular expression"),
        ("Redirect absent.dss", "'absent.dss' is missing"),
        ("Redirect MASTER.DSS", "in a loop"),
    ] {
        let error = solve(&format!("{SMALL}{line}")).expect_err(line);
        assert_names(&error.to_string(), &["master.dss, line 4: ", cause]);
    }
    assert_names(&solve("New Line.a").unwrap_err().to_string(), &["master file"]);
    assert_names(&solve("New LineCode.a").unwrap_err().to_string(), &["master file"]);
}

#[test]
fn what_would_change_the_answer_gets_a_warning() {
    for (lines, parts) in [
        ("New WindGen.a\nNew WindGen.b", ["WindGen.a and 1 more", "not modelled"]),
        ("New Isource.i bus1=end", ["Isource.i", "left out"]),
        ("AllocateLoads", ["allocateloads", "not carried out"]),
        ("Solve mode=yearly", ["mode=yearly", "snapshot"]),
        ("Set colour=blue", ["colour", "unknown"]),
        ("New Load.mill kw=5", ["Load.mill", "defined twice"]),
        ("Edit Load.absent kw=5", ["Load.absent", "not defined"]),
        ("Line.main.units=furlong", ["Line.main", "'furlong'"]),
        ("~ yearly=\"\" kw=5", ["Load.mill", "empty value"]),
        ("~ bus1=end.1.2.3.4", ["Load.mill", "floats"]),
        ("New PVSystem.p bus1=end kv=11 balanced=yes", ["PVSystem.p", "balanced"]),
        ("Set VoltageBases=[0.4]", ["Bus sub and 1 more", "rated voltage"]),
        ("~ model=9", ["Load.mill", "'9' is not one of its models"]),
        ("New PVSystem.p bus1=end kv=11 mode=7", ["PVSystem.p", "'7' is not one of its models"]),
        ("New PVSystem.p bus1=end kva=0", ["PVSystem.p", "no size"]),
        ("ClearAll", ["last Clear", "passed over"]),
        ("Set DefaultBaseFrequency=50", ["50 Hz", "before New Circuit"]),
        ("New Fuse.f Line.main 1 ratedcurrent=20", ["Fuse.f", "OpenDSS would open it"]),
        ("New Relay.r Line.main 1 phasecurve=ext_inv phasetrip=40", ["Relay.r", "would open"]),
        ("New Relay.r Line.main 1 type=voltage", ["Relay.r", "not checked"]),
        ("New SwtControl.s Line.main action=open\nSet ControlMode=off", ["SwtControl.s", "off"]),
        ("BusCoords absent.csv", ["absent.csv", "missing"]),
        (
            &format!("{REGULATOR} vreg=124 delay=1\nNew RegControl.s like=r vreg=116"),
            ["RegControl.", "does not settle"],
        ),
        (
            &format!("{REGULATOR}{}", "\nSolve\nLoad.mill.kw=9".repeat(9)),
            ["Regulators", "earlier solutions"],
        ),
    ] {
        assert_names(&solve(&format!("{SMALL}{lines}")).unwrap().warnings.join("\n"), &parts);
    }
}

#[test]
fn what_cannot_affect_a_snapshot_is_passed_over() {
    let idle = "New Monitor.m Line.main 1 mode=1
        New LoadShape.s npts=9 mult=(file=absent.csv)
        Load.mill.yearly=s
        New Fuse.f Line.main 1 fusecurve=klink ratedcurrent=100
        New UPFC.spare enabled=no
        Set MarkTransformers=yes MaxIterations=50
        Solve
        Show Voltages LN Nodes
        Plot Circuit Power max=2000
        DOScmd anything";
    assert_eq!(solve(&format!("{SMALL}{idle}")).unwrap(), solve(SMALL).unwrap());
}

#[test]
fn scripts_that_multiply_themselves_meet_a_limit() {
    let chain = |count: usize, times: usize| {
        let link =
            |at: usize| (format!("{at}.dss"), format!("Redirect {}.dss\n", at + 1).repeat(times));
        let files: Vec<_> =
            (0..count).map(link).chain([(format!("{count}.dss"), "!".into())]).collect();
        solve_under(&in_memory(&files), "0.dss", &Conditions::default()).unwrap_err().to_string()
    };
    assert_names(&chain(40, 1), &["nested more than 32 deep"]);
    assert_names(&chain(30, 2), &["more than 20000 files"]);
    let doubling = format!("{SMALL}var @a=1\n{}", "var @a=[@a @a]\n".repeat(60));
    assert_names(&solve(&doubling).unwrap_err().to_string(), &["too large"]);
    let long_line = format!("{SMALL}Plot{}", " a".repeat(20_000));
    assert_names(&solve(&long_line).unwrap_err().to_string(), &["more than 10000 values"]);
}

#[test]
fn a_control_that_points_nowhere_is_refused() {
    let files = in_memory(&[("master.dss", format!("{SMALL}{REGULATOR}"))]);
    let mut figures =
        serde_json::to_value(&*crate::feeder_of(&files, "master.dss").unwrap()).unwrap();
    figures["controls"][0]["regulator"]["tapped"] = 7.into();
    let feeder = serde_json::from_value(figures).unwrap();
    let error = pmuplan_engine::survey(&feeder, &Conditions::default()).unwrap_err();
    assert_names(&error.to_string(), &["a control refers to"]);
}
