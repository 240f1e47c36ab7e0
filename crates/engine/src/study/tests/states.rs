//! Operating states, against feeders that are edited directly and judged by the dense formula.

use num_complex::Complex64;
use pmuplan_grid::feeder::{Branch, BranchModel};

use super::dense::{dense_objective, dense_root};
use crate::reports::{Status, written};
use crate::scenario::{Conditions, OperatingState, Question, Scenario};
use crate::testing::{Case, Kind};
use crate::{Feeder, Study, Watch, builtin};

fn edited(case: &Case, state: &OperatingState) -> Feeder {
    let name =
        |branch: &Branch| format!("{}/{}", branch.terminals[0].bus.0, branch.terminals[1].bus.0);
    let mut feeder = case.feeder.clone();
    feeder
        .branches
        .retain(|own| !state.open.iter().chain(&case.conditions.open).any(|n| *n == name(own)));
    let closed = case.feeder.ties.iter().filter(|tie| state.close.contains(&name(&tie.branch)));
    feeder.branches.extend(closed.map(|tie| tie.branch.clone()));
    for connection in &mut feeder.connections {
        let generates = connection.demand_mva.re < 0.0;
        connection.demand_mva *= if generates { state.generation } else { state.load };
    }
    feeder
}

fn with_states(states: &[&str]) -> Conditions {
    let states = states.iter().map(|text| text.parse().unwrap()).collect();
    Conditions { states, ..Conditions::default() }
}

fn ieee33(conditions: &Conditions) -> crate::Result<Study> {
    Study::new(&builtin::ieee33(), conditions)
}

#[test]
fn each_state_has_the_objective_of_its_own_feeder() {
    let mut compared = 0;
    for (kind, seed) in
        (0..40).map(|seed| ([Kind::RADIAL, Kind::THREE_PHASE][seed as usize % 2], seed))
    {
        let mut case = Case::new(kind, seed / 2);
        super::without_switches(&mut case.feeder, 1e-4);
        case.conditions.zib.clear();
        case.add_states();
        let mut placement = case.some_buses(0.3);
        placement.retain(|name| !["0", "1"].contains(&&**name));
        let evaluation = case.study().evaluate(&placement).unwrap();
        let plain = Conditions { states: Vec::new(), open: Vec::new(), ..case.conditions.clone() };
        for found in &evaluation.states {
            let state = case.conditions.states.iter().find(|state| state.name == found.name);
            let feeder = edited(&case, state.unwrap_or(&OperatingState::default()));
            let alone = Study::new(&feeder, &plain).unwrap();
            let dense = dense_objective(&alone, &dense_root(&alone, &placement));
            assert!(
                (found.objective / dense - 1.0).abs() < 1e-6,
                "seed {seed}: {found:?}, {dense}"
            );
            assert!(found.objective >= evaluation.objective * (1.0 - 1e-8), "seed {seed}");
            assert!(!found.is_worst || found.objective == evaluation.objective, "seed {seed}");
            compared += 1;
        }
    }
    assert!(compared > 100, "{compared}");
}

/// The figures are those of a dense evaluation of every placement, outside this engine.
#[test]
fn a_placement_for_two_branch_exchanges_reads_their_ties() {
    let study =
        ieee33(&with_states(&["a:open=6/7,close=21/8", "b:open=28/29,close=25/29"])).unwrap();
    let best =
        study.place(&Question::units(3), &Default::default(), &mut Watch::default()).unwrap();
    assert_eq!(
        (best.status, written(&best.units)),
        (Status::Optimal, ["3", "8", "29"].map(String::from).into())
    );
    assert!((best.objective / 26_379.182_8 - 1.0).abs() < 1e-6);
    assert_eq!(best.units[1].circuits, ["7", "9", "21", "load"]);
}

#[test]
fn buses_that_a_state_cuts_off_are_not_judged_in_it() {
    let study = ieee33(&with_states(&["cut:open=16/17"])).unwrap();
    assert!(study.warnings()[0].starts_with("In state 'cut': No source supplies these buses"));
    let errors = |state| study.evaluate_in(&["18".into()], Some(state)).unwrap().errors.len();
    assert_eq!(["normal", "cut"].map(errors), [32, 30]);
    assert_eq!(study.overview_in("cut").unwrap().unsupplied, ["17", "18"]);

    let watching = Conditions { watch: vec!["18".into()], ..with_states(&["cut:open=16/17"]) };
    assert!(ieee33(&watching).unwrap().warnings()[0].starts_with("State 'cut' is left out"));
}

#[test]
fn a_switch_of_no_impedance_can_be_opened() {
    let mut feeder = (*builtin::ieee33()).clone();
    feeder.branches[5].model =
        BranchModel::Pi { impedance_pu: vec![Complex64::ZERO], charging_pu: Vec::new() };
    let study = Study::new(&feeder, &with_states(&["a:open=6/7,close=21/8"])).unwrap();
    let whole = ieee33(&with_states(&["a:open=6/7,close=21/8"])).unwrap();
    let [own, usual] = [study, whole].map(|study| study.evaluate(&[]).unwrap().states[1].objective);
    assert!((own / usual - 1.0).abs() < 1e-9);
}

#[test]
fn an_edited_load_is_what_the_bus_draws_in_every_state() {
    let mut conditions = with_states(&["peak:load=1.5"]);
    conditions.loads = [("18".into(), [0.2, 0.1])].into();
    let study = ieee33(&conditions).unwrap();
    for (state, mw) in [("normal", 0.2), ("peak", 0.3)] {
        let [found, mvar] = study.overview_in(state).unwrap().buses[17].demand_mva;
        assert!((found - mw).abs() + (mvar - mw / 2.0).abs() < 1e-9, "{state}");
    }
}

#[test]
fn each_tie_gets_a_radial_state_that_supplies_every_bus() {
    for (name, ties) in [("ieee33", 5), ("ieee123", 2)] {
        let feeder = builtin::feeder(name).unwrap();
        let states = Study::new(&feeder, &Conditions::default()).unwrap().after_faults().states;
        assert_eq!(states.len(), ties, "{name}");
        let conditions = Conditions { states: states.clone(), ..Conditions::default() };
        let study = Study::new(&feeder, &conditions).unwrap();
        for state in states {
            let overview = study.overview_in(&state.name).unwrap();
            assert!(overview.unsupplied.is_empty() && overview.loops == 0, "{state}");
            assert_eq!(state.to_string().parse(), Ok(state));
        }
    }
}

#[test]
fn a_faulty_state_is_named_with_its_cause() {
    for (text, cause) in [
        ("a:open=6/9", "state: 'a': open branches: no branch joins bus 6 and bus 9"),
        ("a:close=6/99", "no bus named '99'"),
        ("a:open=6", "name a branch by its two buses"),
        ("a:open=6/7,close=7/6", "among the open ones too"),
        ("a:load=30", "state: 'a': ieee33: the power flow has no solution"),
        ("a:load=-1", "from 0 to 1000"),
        ("a:load=1,load=2", "given twice"),
        ("a:sun=1", "load, generation, hour, open and close"),
        ("load=2", "give it a name first"),
        ("Normal:", "other than 'normal'"),
    ] {
        let states = text.parse().map(|state| vec![state]);
        let study = states.and_then(|states| ieee33(&Conditions { states, ..Default::default() }));
        let message = study.unwrap_err().to_string();
        assert!(message.contains(cause), "{text}: {message}");
    }
}

#[test]
fn a_changed_feeder_keeps_the_settings_that_still_fit() {
    let mut scenario = Scenario::new("ieee33");
    scenario.conditions = with_states(&["a:open=6/7,close=21/8", "b:close=18/33"]);
    scenario.conditions.scada = vec!["5".into(), "33".into()];
    scenario.conditions.meters = vec!["8/21@pmu-1".into(), "32/33@pmu-1".into()];
    scenario.placement = Some(vec!["33".into(), "6".into()]);
    let mut feeder = (*builtin::ieee33()).clone();
    feeder.buses[32].name = "end".into();
    let dropped = scenario.move_to(feeder.into()).unwrap();
    assert_eq!(dropped, ["the SCADA meter at 33", "state b", "unit 33", "meter 32/33@pmu-1"]);
    let study = Study::new(&scenario.load_feeder().unwrap(), &scenario.conditions).unwrap();
    let kept = study.evaluate(&scenario.placement.unwrap()).unwrap();
    assert_eq!((kept.placement, kept.states.len(), study.meters.len()), (vec!["6".into()], 2, 2));
}
