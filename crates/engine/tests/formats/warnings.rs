//! What opens and solves, but is unlikely to be what was meant.

use pmuplan_engine::formats::Topic;
use pmuplan_engine::scenario::{Conditions, Question, SearchSettings};
use pmuplan_engine::{Study, Watch};

use crate::matpower::case;
use crate::{NUMBERS, plain};

fn study(statements: &str, set: impl Fn(&mut Conditions)) -> Study {
    let mut scenario = case(statements).scenario();
    set(&mut scenario.conditions);
    Study::new(&scenario.load_feeder().unwrap(), &scenario.conditions).unwrap()
}

#[test]
fn voltages_far_from_nominal_get_their_likely_cause() {
    case("mpc.branch(2, TAP) = 0.5;")
        .assert_warns("bus 3 is far from its nominal voltage. It jumps between 2 and 3");
    case("mpc.gen(1, VG) = 11;").assert_warns("the source's voltage");
    case("mpc.bus(:, PD) = 7 * mpc.bus(:, PD);").assert_warns("the units");
    plain(NUMBERS).given(&[(Topic::Kv, "13800")]).assert_warns("it should be 13.8");
    plain(NUMBERS).given(&[(Topic::Kv, "400")]).assert_warns("it should be 0.4");
}

#[test]
fn settings_that_change_nothing_get_a_warning() {
    let unloaded =
        study("mpc.bus(2, PD:QD) = 0;", |all| all.load_sigma_at = [("2".into(), 5.0)].into());
    assert!(unloaded.warnings()[0].ends_with("without a load: 2."));
    assert!(study("", |all| all.scada_sigma = 0.1).warnings()[0].contains("no SCADA meter"));
    let mut question = Question::units(1);
    question.forbid = vec!["1".into()];
    assert!(study("", |_| {}).warnings_on(&question, &[])[0].ends_with("no unit can go: 1."));
}

#[test]
fn a_unit_or_a_ban_at_a_bus_that_is_switched_off_changes_nothing() {
    let outage = "mpc.branch(2, BR_STATUS) = 0;";
    let installed = study(outage, |all| all.installed = vec!["3".into()]);
    assert!(installed.warnings()[1].ends_with("no source supplies: 3."));
    let mut question = Question::units(1);
    (question.forbid, question.costs) = (vec!["3".into()], [("3".into(), 2.0)].into());
    assert!(installed.warnings_on(&question, &[])[0].contains("no source supplies: 3"));
    let best =
        installed.place(&question, &SearchSettings::default(), &mut Watch::default()).unwrap();
    let expected = study(outage, |_| {}).evaluate(&["2".into()]).unwrap().objective;
    assert!((best.objective / expected - 1.0).abs() < 1e-9);
}
