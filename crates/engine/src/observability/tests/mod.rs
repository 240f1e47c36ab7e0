mod dense;
mod enumeration;

use std::sync::atomic::{AtomicBool, Ordering};

use num_complex::Complex64;
use pmuplan_grid::feeder::{Branch, Bus, BusRef, LoadConnection, Source};

use super::{Observer, compare};
use crate::reports::{ObservablePlacement, Seen, Status, StoppedBy, written};
use crate::scenario::{Conditions, Goal, Observability, Question, Scenario, SearchSettings};
use crate::{Feeder, Study, Watch, builtin};

fn question(zero_injection: bool, circuits: Option<usize>) -> Question {
    let goal = Goal::Observable(Observability { zero_injection, circuits });
    Question { goal, ..Question::default() }
}

fn observer(name: &str) -> Observer {
    Observer::new(&builtin::feeder(name).unwrap(), &Conditions::default()).unwrap()
}

fn place(observer: &Observer, question: &Question) -> ObservablePlacement {
    observer.place(question, &SearchSettings::default(), &mut Watch::default()).unwrap()
}

fn names(list: &str) -> Vec<String> {
    list.split_whitespace().map(str::to_owned).collect()
}

/// Bus 0 is the source. Each branch has its reactance.
fn network(buses: usize, branches: &[([usize; 2], f64)], loaded: &[usize]) -> Feeder {
    let branch = |&(ends, x): &([usize; 2], f64)| {
        Branch::balanced(ends.map(BusRef), Complex64::new(0.0, x), Complex64::ZERO)
    };
    let load = |&bus: &usize| LoadConnection::balanced(BusRef(bus), Complex64::ONE);
    Feeder {
        buses: (0..buses).map(|bus| Bus { name: bus.to_string(), ..Bus::default() }).collect(),
        sources: vec![Source::balanced(BusRef(0), Complex64::ONE)],
        branches: branches.iter().map(branch).collect(),
        connections: loaded.iter().map(load).collect(),
        ..Feeder::default()
    }
}

/// A mesh that is far too wide for a quick proof.
fn lattice(side: usize) -> Observer {
    let buses: Vec<_> = (0..side * side).collect();
    let across = buses.iter().filter(|&bus| bus % side > 0).map(|&bus| ([bus - 1, bus], 0.1));
    let down = buses[side..].iter().map(|&bus| ([bus - side, bus], 0.1));
    let feeder = network(buses.len(), &across.chain(down).collect::<Vec<_>>(), &buses);
    Observer::new(&feeder, &Conditions::default()).unwrap()
}

/// Plain, with zero injection, and after a loss, as an integer program on HiGHS gives them.
#[test]
fn the_transmission_systems_need_the_known_counts() {
    let known = [
        ("ieee14", [4, 3, 9]),
        ("ieee30", [10, 7, 21]),
        ("ieee57", [17, 11, 33]),
        ("ieee118", [32, 28, 68]),
    ];
    for (name, counts) in known {
        let loss = Question { survive_loss: true, ..question(false, None) };
        let found = [question(false, None), question(true, None), loss]
            .map(|question| place(&observer(name), &question));
        assert!(found.iter().all(|found| found.status == Status::Optimal), "{name}");
        assert_eq!(found.map(|found| found.coverage.units.len()), counts, "{name}");
    }
}

#[test]
fn each_bus_says_how_it_is_seen() {
    let (observer, question) = (observer("ieee14"), question(true, None));
    let coverage = observer.check(&question, &names("2 6 9")).unwrap();
    let sight = |bus: usize| (coverage.buses[bus - 1].seen, coverage.buses[bus - 1].by.join(" "));
    let expected = [(Seen::Unit, "2"), (Seen::Neighbour, "2 9"), (Seen::Equation, "")];
    assert_eq!([2, 4, 8].map(sight), expected.map(|(seen, by)| (seen, by.to_owned())));
    assert!(coverage.observable && coverage.indispensable == coverage.units);
    assert!(coverage.buses.iter().all(|bus| bus.zero_injection == (bus.bus == "7")));
    assert_eq!(observer.check(&question, &names("2 9")).unwrap().unseen, names("6 11 12 13"));
}

#[test]
fn impedances_that_fool_the_count_give_a_warning() {
    for (last, is_fooled) in [(0.6, true), (0.6001, false)] {
        // Buses 1 and 2 each give an equation in 3 and 4, and the same one if the ratios agree.
        let bridge = [([1, 3], 0.1), ([1, 4], 0.2), ([2, 3], 0.3), ([2, 4], last)];
        let feeder = network(5, &[&[([0, 1], 0.5), ([0, 2], 0.7)], &bridge[..]].concat(), &[3, 4]);
        let observer = Observer::new(&feeder, &Conditions::default()).unwrap();
        let coverage = observer.check(&question(true, None), &names("0")).unwrap();
        assert!(coverage.observable);
        assert_eq!(coverage.warnings.len(), usize::from(is_fooled));
        assert!(coverage.warnings.iter().all(|it| it.ends_with("rank leaves buses unseen: 3, 4.")));
    }
}

#[test]
fn a_closed_switch_does_not_pass_for_a_loss_of_rank() {
    let chain = [([0, 1], 0.1), ([1, 2], 0.2), ([2, 3], 1e-13), ([3, 4], 0.3), ([4, 5], 0.1)];
    let observer = Observer::new(&network(6, &chain, &[1, 4]), &Conditions::default()).unwrap();
    let coverage = observer.check(&question(true, None), &names("0 5")).unwrap();
    assert!(coverage.observable && coverage.warnings.is_empty(), "{:?}", coverage.warnings);
}

#[test]
fn a_delta_winding_hides_its_voltages_to_ground_from_the_other_side() {
    let observer = observer("ieee13");
    let coverage = observer.check(&question(true, None), &names("650")).unwrap();
    assert_eq!(coverage.buses[0].unseen_nodes, [1, 2, 3]);
    let found = place(&observer, &Question { survive_loss: true, ..question(false, None) });
    assert_eq!((found.status, found.bound), (Status::Infeasible, None));
    assert_eq!(found.unseeable, ["sourcebus"]);
    assert!(found.coverage.warnings[0].contains("delta"), "{:?}", found.coverage.warnings);
}

/// The least dominating set of a 20 × 20 grid has ⌊22²/5⌋ − 4 = 92 members (Gonçalves, Pinlou,
/// Rao and Thomassé, 2011).
#[test]
fn a_stop_or_the_time_limit_leaves_an_observable_placement_and_a_true_bound() {
    let (observer, question, stop) = (lattice(20), question(false, None), AtomicBool::new(false));
    let mut heard = Vec::new();
    let mut watch = Watch::default().stop_when(&stop).on_observable(|found| {
        heard.push(found.clone());
        stop.store(true, Ordering::Relaxed);
    });
    let stopped = observer.place(&question, &SearchSettings::default(), &mut watch).unwrap();
    drop(watch);
    let settings = SearchSettings { time_limit_s: 0.0, ..SearchSettings::default() };
    let late = observer.place(&question, &settings, &mut Watch::default()).unwrap();
    assert_eq!([stopped.stopped_by, late.stopped_by], [StoppedBy::User, StoppedBy::Time].map(Some));
    assert!(heard.len() == 1 && heard[0].coverage == stopped.coverage);
    for found in [stopped, late] {
        assert!(found.status == Status::TimeLimit && found.coverage.observable);
        assert!(found.bound.unwrap() <= 92.0 && found.coverage.cost >= 92.0);
    }
}

#[test]
fn accuracy_reaches_the_error_of_an_observable_placement_with_fewer_units() {
    let mut scenario = Scenario::new("ieee33");
    scenario.question = question(false, Some(2));
    let placement = written(&place(&observer("ieee33"), &scenario.question).coverage.units);
    let study = Study::new(&builtin::ieee33(), &scenario.conditions).unwrap();
    let comparison = compare(&scenario, &placement, None, &mut Watch::default()).unwrap();
    let units = &comparison.accurate.units;
    assert_eq!(comparison.worst_error, study.evaluate(&placement).unwrap().worst_error);
    assert!(study.evaluate(&written(units)).unwrap().worst_error <= comparison.worst_error);
    assert!(units.len() < placement.len() && units.iter().all(|unit| unit.circuits.len() <= 2));
}

#[test]
fn a_link_carries_the_question_and_a_study_refuses_it() {
    let mut scenario = Scenario::new("ieee14");
    scenario.question = question(true, Some(2));
    assert_eq!(Scenario::from_link(&scenario.to_link()).unwrap(), scenario);
    let found = place(&observer("ieee14"), &scenario.question);
    let json = serde_json::to_string(&found).unwrap();
    assert_eq!(serde_json::from_str::<ObservablePlacement>(&json).unwrap(), found);
    let study = Study::new(&scenario.load_feeder().unwrap(), &scenario.conditions).unwrap();
    let refusal = study.place(&scenario.question, &scenario.search, &mut Watch::default());
    assert!(refusal.unwrap_err().to_string().contains("`observe`"));
}
