//! Smart inverters, where OpenDSS has no answer to compare with, or another one.

use pmuplan_engine::scenario::{Conditions, Regulators};
use pmuplan_engine::survey;

use crate::{SMALL, assert_names, feeder_of, in_memory, solve, solve_under};

const SOLAR: &str = "New PVSystem.p bus1=end kv=11 kva=9000 pmpp=6000
New XYCurve.droop npts=4 xarray=[0.5 0.98 1 1.5] yarray=[0 0 -0.5 -0.5]
New XYCurve.flat npts=2 xarray=[0 2] yarray=[1 1]
";
const VOLT_VAR: &str = "New InvControl.i mode=voltvar vvc_curve1=droop";

#[test]
fn a_curve_too_steep_for_plain_steps_is_reached_by_damped_ones() {
    // Full steps jump from one end of this curve to the other for ever.
    let steep = "Edit XYCurve.droop xarray=[0.5 0.9995 1.0005 1.5] yarray=[1 1 -1 -1]";
    let script =
        format!("{SMALL}{SOLAR}{steep}\n{VOLT_VAR} refreactivepower=varmax deltaq_factor=1");
    let flow = solve(&script).unwrap();
    assert_names(&flow.warnings.join("\n"), &["InvControl.i", "damped steps"]);
    let kvar = 9000.0 * (1.0 - flow.nodes["end.1"][0]) / 0.0005;
    let fixed = solve(&format!("{SMALL}{SOLAR}PVSystem.p.kvar={kvar}")).unwrap();
    assert!(kvar.abs() > 100.0 && (fixed.nodes["end.1"][0] - flow.nodes["end.1"][0]).abs() < 1e-7);
}

#[test]
fn controls_that_are_fixed_off_or_disabled_leave_the_inverter_alone() {
    let (alone, script) =
        (solve(&format!("{SMALL}{SOLAR}")).unwrap(), format!("{SMALL}{SOLAR}{VOLT_VAR}"));
    assert_ne!(solve(&script).unwrap().nodes, alone.nodes);
    for off in [" enabled=no", "\nSet ControlMode=off"] {
        assert_eq!(solve(&format!("{script}{off}")).unwrap(), alone);
    }
    let mut conditions = Conditions::default();
    conditions.regulators = Regulators::Fixed;
    let files = in_memory(&[("master.dss", script)]);
    assert_eq!(solve_under(&files, "master.dss", &conditions).unwrap(), alone);
}

#[test]
fn controls_that_are_set_off_after_a_solution_have_acted() {
    let script = format!("{SMALL}{SOLAR}{VOLT_VAR}\nSolve");
    let frozen = solve(&format!("{script}\nSet ControlMode=off")).unwrap();
    assert_eq!(frozen.nodes, solve(&script).unwrap().nodes);
}

#[test]
fn an_emptied_bus_loses_its_inverter() {
    let mut conditions = Conditions::default();
    conditions.zib = vec!["end".into()];
    let [with, without] = [format!("{SMALL}{SOLAR}{VOLT_VAR}"), SMALL.into()].map(|script| {
        solve_under(&in_memory(&[("master.dss", script)]), "master.dss", &conditions).unwrap().nodes
    });
    assert_eq!(with, without);
}

#[test]
fn what_may_surprise_gets_a_warning() {
    for (more, parts) in [
        (" vvc_curve1=absent", ["InvControl.i", "XYCurve.absent is not defined"]),
        (" colour=blue", ["InvControl.i", "no property 'colour'"]),
        (" mode=voltwatt", ["needs a voltwatt_curve", "left out"]),
        (" mode=voltwatt voltwatt_curve=droop", ["from 0 to 1", "left out"]),
        (" mode=avr", ["InvControl.i", "not modelled"]),
        (" monbus=[end.1]", ["MonBusesVbase", "left out"]),
        (" monbus=[end.7] monbusesvbase=[6350]", ["no such node", "left out"]),
        (" rateofchangemode=lpf", ["InvControl.i", "rate of change"]),
        (" derlist=[PVSystem.absent]", ["pvsystem.absent", "not defined"]),
        ("\nNew PVSystem.late bus1=end kv=11", ["InvControl.i", "defined after it"]),
        ("\nNew ExpControl.e", ["PVSystem.p", "several controls"]),
        (" mode=voltwatt voltwatt_curve=flat\nPVSystem.p.%pmpp=50", ["InvControl.i", "exactly at"]),
        ("\nPVSystem.p.kva=6000", ["InvControl.i", "no kvar available"]),
        ("\nEdit PVSystem.p phases=1 bus1=end.1.2", ["PVSystem.p", "voltage to ground"]),
        ("\nSolve\nLoad.mill.kw=5", ["InvControl.i", "earlier solution"]),
        ("\nSolve\nDisable InvControl.i", ["InvControl.i", "disabled"]),
    ] {
        let flow = solve(&format!("{SMALL}{SOLAR}{VOLT_VAR}{more}")).expect(more);
        assert_names(&flow.warnings.join("\n"), &parts);
    }
}

#[test]
fn a_stored_control_that_points_nowhere_is_refused() {
    let files = in_memory(&[("master.dss", format!("{SMALL}{SOLAR}{VOLT_VAR}"))]);
    let stored = serde_json::to_value(&*feeder_of(&files, "master.dss").unwrap()).unwrap();
    for place in [
        "/controls/0/inverter/inverter",
        "/controls/0/inverter/voltmeters/0/bus",
        "/inverters/0/connections/0",
    ] {
        let mut figures = stored.clone();
        *figures.pointer_mut(place).unwrap() = 99.into();
        let error = survey(&serde_json::from_value(figures).unwrap(), &Conditions::default());
        assert_names(&error.unwrap_err().to_string(), &["a control refers to"]);
    }
}
