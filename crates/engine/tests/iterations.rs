//! The rounds that a decomposition reports are true, however many it takes.

use itertools::Itertools;
use pmuplan_engine::reports::{Iteration, Outcome, written};
use pmuplan_engine::scenario::{Conditions, Method, Question, SearchSettings};
use pmuplan_engine::{Study, Watch, builtin};

const UNITS: usize = 2;

fn followed(study: &Study, method: Method) -> (Vec<Iteration>, Outcome) {
    let (mut rounds, mut settings) = (Vec::new(), SearchSettings::default());
    settings.method = method;
    let mut watch = Watch::default().on_iteration(|round| rounds.push(round.clone()));
    let outcome = study.place(&Question::units(UNITS), &settings, &mut watch).unwrap();
    drop(watch);
    (rounds, outcome)
}

#[test]
fn each_cut_removes_its_placement_and_keeps_every_one_that_reaches_the_target() {
    let study = Study::new(&builtin::ieee33(), &Conditions::default()).unwrap();
    let sites = study.sites(&Question::default()).unwrap().into_iter();
    let judged = |buses: Vec<String>| study.evaluate(&buses).unwrap();
    let all: Vec<_> = sites.combinations(UNITS).map(judged).collect();
    for method in [Method::Benders, Method::BendersClassic] {
        let (rounds, outcome) = followed(&study, method);
        assert!(!rounds.is_empty(), "{method:?}");
        for round in &rounds {
            let weight = |buses: &[String]| buses.iter().map(|bus| round.weights[bus]).sum::<f64>();
            let own = judged(written(&round.units));
            assert!((own.worst_error / round.worst_error - 1.0).abs() < 1e-8);
            assert!(weight(&own.placement) < 1.0);
            for other in all.iter().filter(|other| other.objective >= round.target) {
                assert!(weight(&other.placement) >= 1.0 - 1e-9);
            }
            let pattern = study.worst_pattern(&own.placement).unwrap();
            for (node, error) in &pattern.errors {
                assert!((error[0] - round.pattern.errors[node][0]).abs() < 1e-6);
            }
            assert!(round.objective <= outcome.objective && outcome.objective <= round.bound);
        }
        for (earlier, later) in rounds.iter().tuple_windows() {
            assert!(earlier.cuts <= later.cuts && earlier.seconds <= later.seconds + 1e-9);
            assert!(earlier.objective <= later.objective && earlier.bound >= later.bound);
        }
    }
}

#[test]
fn the_tree_search_has_no_rounds() {
    let study = Study::new(&builtin::ieee33(), &Conditions::default()).unwrap();
    assert_eq!(followed(&study, Method::Tree).0, []);
}
