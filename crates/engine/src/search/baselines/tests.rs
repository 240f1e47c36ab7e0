use rand::Rng;

use crate::reports::{Outcome, Status};
use crate::scenario::{Goal, Method, Question, SearchSettings};
use crate::testing::{Case, Kind};
use crate::{Study, Watch, builtin};

const EXACT: [Method; 3] = [Method::BendersClassic, Method::CuttingPlane, Method::BranchAndBound];

fn place(study: &Study, question: &Question, method: Method) -> Outcome {
    let settings = SearchSettings { method, ..SearchSettings::default() };
    study.place(question, &settings, &mut Watch::default()).unwrap()
}

fn built_in(name: &str) -> Study {
    let scenario = builtin::scenario(name).unwrap();
    Study::new(&scenario.load_feeder().unwrap(), &scenario.conditions).unwrap()
}

/// Numbers of units, budgets and targets in turn, some of them against a loss.
fn each_question(check: impl Fn(&Study, &Question, &Outcome)) {
    let kinds = [Kind::RADIAL, Kind::MESHED, Kind::EXTREME, Kind::THREE_PHASE];
    for (kind, seed) in kinds.into_iter().flat_map(|kind| (0..12).map(move |seed| (kind, seed))) {
        let mut case = Case::new(kind, seed);
        case.conditions.installed = case.some_buses(0.05);
        let study = case.study();
        let mut question = Question::units(case.random.random_range(1..5));
        (question.forbid, question.survive_loss) = (case.some_buses(0.1), seed % 4 == 3);
        if seed % 3 > 0 {
            let error = place(&study, &question, Method::Enumerate).worst_error;
            for bus in case.some_buses(0.5) {
                question.costs.insert(bus, f64::from(case.random.random_range(0..9)) * 0.3);
            }
            question.goal =
                if seed % 3 == 1 { Goal::Budget(2.8) } else { Goal::Target(1.02 * error) };
        }
        check(&study, &question, &place(&study, &question, Method::Enumerate));
    }
}

fn assert_bounds_hold(outcome: &Outcome, optimum: &Outcome) {
    for bound in outcome.history.iter().filter_map(|milestone| milestone.bound) {
        assert!(bound >= optimum.objective * (1.0 - 1e-9), "{outcome:?} against {optimum:?}");
    }
}

#[test]
fn the_exact_rivals_agree_with_enumeration_and_never_bound_below_it() {
    each_question(|study, question, optimum| {
        for outcome in EXACT.map(|method| place(study, question, method)) {
            assert_eq!(outcome.status, Status::Optimal, "{outcome:?}");
            assert!(
                (outcome.objective / optimum.objective - 1.0).abs() <= 1.01e-4,
                "{outcome:?} against {optimum:?}"
            );
            assert_bounds_hold(&outcome, optimum);
            if let Goal::Target(_) = question.goal {
                assert!((outcome.cost - optimum.cost).abs() < 1e-9);
            }
        }
    });
}

#[test]
fn the_relaxation_bounds_the_optimum_or_refuses() {
    each_question(|study, question, optimum| {
        let settings = SearchSettings { method: Method::Relaxation, ..SearchSettings::default() };
        match study.place(question, &settings, &mut Watch::default()) {
            Err(error) => assert!(question.survive_loss, "{error}"),
            Ok(outcome) if outcome.target_met.is_some() => {
                assert!(
                    outcome.target_met == optimum.target_met && outcome.cost >= optimum.cost - 1e-9
                );
            }
            Ok(outcome) => {
                assert!(outcome.bound.is_some() && outcome.objective <= optimum.objective * 1.0001);
                assert_bounds_hold(&outcome, optimum);
            }
        }
    });
}

/// The values come from an independent implementation, in Python.
#[test]
fn the_relaxation_reaches_the_known_values() {
    let study = built_in("paper-33");
    for (units, value) in [(1, 427_356.616), (2, 826_465.053), (4, 1_610_961.85), (8, 3_150_364.96)]
    {
        let outcome = place(&study, &Question::units(units), Method::Relaxation);
        assert!((outcome.bound.unwrap() / value - 1.0).abs() < 2e-4, "{outcome:?}");
        assert_eq!((outcome.placement.len(), outcome.status), (units, Status::Heuristic));
    }
}

#[test]
fn the_relaxation_closes_its_gap_on_the_123_bus_study() {
    let study = built_in("paper-123");
    let (units, prices) = study.offer(&Question::units(10)).unwrap();
    let (problem, sites) =
        (study.problem(&units, &prices, &Question::units(10)).unwrap(), units.ids());
    let (mut lmi, clock) = (problem.lmi(), Watch::default().clock(f64::INFINITY));
    let mut barrier = super::barrier::Barrier::new(&problem, &mut lmi, &sites, 10, 1e-4);
    while barrier.advance(clock) {}
    assert!(
        (1.0..=1.0001).contains(&(barrier.bound / barrier.value())),
        "{}",
        barrier.bound / barrier.value()
    );
}

#[test]
fn out_of_time_each_gives_a_placement_and_a_valid_bound() {
    let (study, question) = (built_in("paper-123"), Question::units(10));
    let optimum = place(&study, &question, Method::Auto);
    for method in EXACT.into_iter().chain([Method::Relaxation]) {
        for time_limit_s in [0.0, 0.05] {
            let settings = SearchSettings { method, time_limit_s, ..SearchSettings::default() };
            let outcome = study.place(&question, &settings, &mut Watch::default()).unwrap();
            assert!(outcome.status != Status::Optimal && outcome.bound.is_some());
            assert_eq!(outcome.placement.len(), 10);
            assert_bounds_hold(&outcome, &optimum);
        }
    }
}
