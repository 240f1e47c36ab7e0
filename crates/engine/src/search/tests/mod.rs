//! Every exact search against a plain walk over all subsets of the sites.

pub(super) mod planner;
mod prices;

use std::sync::atomic::{AtomicBool, Ordering};

use rand::Rng;

use super::benders::Bounding;
use super::{Incumbent, SearchState};
use crate::model::CandidateId;
use crate::reports::{Outcome, Status, StoppedBy};
use crate::scenario::{Conditions, Goal, Method, Noise, Question, SearchSettings};
use crate::testing::{Case, Kind};
use crate::{Study, Watch, builtin};

const EXACT: [Method; 4] = [Method::Auto, Method::Tree, Method::Benders, Method::Enumerate];

/// The cost and the objective of each subset, found with none of the searches' shortcuts.
pub(super) fn all_placements(
    study: &Study,
    question: &Question,
    most_units: u32,
) -> Vec<(f64, f64)> {
    let sites = study.buses_of(&study.allowed_meters(question).unwrap());
    let members =
        |mask: usize| sites.iter().enumerate().filter(move |site| mask >> site.0 & 1 == 1);
    let (units, _) = study.offer(question).unwrap();
    let mut evaluator = study.evaluator(&units);
    let objective = |mask: usize| {
        (mask.count_ones() <= most_units).then(|| {
            let placement: Vec<_> = members(mask).map(|site| CandidateId::new(site.0)).collect();
            evaluator.assess(&placement, 0.0).objective
        })
    };
    let objectives: Vec<_> = (0..1 << sites.len()).map(objective).collect();
    let price = |bus: &String| match question.goal {
        Goal::Units(_) => 1.0,
        _ => question.costs.get(bus).copied().unwrap_or(question.default_cost),
    };
    let judged = objectives.iter().enumerate().filter_map(|(mask, whole)| {
        let losses = members(mask)
            .filter(|_| question.survive_loss)
            .filter_map(|site| objectives[mask & !(1 << site.0)]);
        Some((members(mask).map(|site| price(site.1)).sum(), losses.fold((*whole)?, f64::min)))
    });
    judged.collect()
}

pub(super) fn best_within(placements: &[(f64, f64)], budget: f64) -> f64 {
    placements
        .iter()
        .filter(|placement| placement.0 <= budget + 1e-9)
        .map(|placement| placement.1)
        .fold(0.0, f64::max)
}

/// Checks the outcome, and every report on the way, against the optimum.
fn check(study: &Study, question: &Question, method: Method, optimum: f64, label: &str) -> Outcome {
    let settings = SearchSettings { method, ..SearchSettings::default() };
    let is_target = matches!(question.goal, Goal::Target(_));
    let mut watch = Watch::default().on_progress(|progress| {
        let is_valid = is_target || progress.bound.unwrap() >= optimum * (1.0 - 1e-9);
        assert!(is_valid, "{label}: {method:?} reported {progress:?}, below the optimum {optimum}");
    });
    let outcome = study.place(question, &settings, &mut watch).unwrap();
    let is_right = outcome.status == Status::Optimal
        && outcome.objective >= optimum / 1.0001 * (1.0 - 1e-9)
        && outcome.objective <= optimum * (1.0 + 1e-7)
        && outcome.bound.unwrap() >= optimum * (1.0 - 1e-9);
    assert!(is_right, "{label}: {outcome:?}, but the optimum is {optimum}");
    if method == Method::Benders && !is_target {
        check_bounding(study, question, optimum, label);
    }
    outcome
}

/// On its own, since only a long search comes to it.
fn check_bounding(study: &Study, question: &Question, optimum: f64, label: &str) {
    let (units, prices) = study.offer(question).unwrap();
    let problem = study.problem(&units, &prices, question).unwrap();
    let mut listener = |best: &Incumbent| {
        assert!(
            best.bound >= optimum * (1.0 - 1e-9),
            "{label}: {best:?}, but {optimum} is reached"
        );
    };
    let clock = Watch::default().clock(f64::INFINITY);
    let mut state = SearchState::new(&problem, &[], 1e-4, clock, &mut listener);
    state.rule_out(problem.ceiling());
    Bounding::new(&state).advance(&mut state, f64::INFINITY);
    assert!(state.objective() >= optimum / 1.0001 * (1.0 - 1e-9), "{label}: bounding");
}

fn agree_on_units(kind: Kind, seeds: u64) {
    for seed in 0..seeds {
        let mut case = Case::new(kind, seed);
        let (study, units) = (case.study(), case.random.random_range(1..=4));
        let question = Question::units(units);
        let optimum = best_within(&all_placements(&study, &question, units as u32), units as f64);
        for method in EXACT {
            let outcome = check(&study, &question, method, optimum, &format!("seed {seed}"));
            assert_eq!(outcome.placement.len(), units);
        }
    }
}

#[test]
fn searches_agree_on_radial_networks() {
    agree_on_units(Kind::RADIAL, 60);
}

#[test]
fn searches_agree_on_meshed_networks() {
    agree_on_units(Kind::MESHED, 30);
}

#[test]
fn searches_agree_in_three_phases() {
    agree_on_units(Kind::THREE_PHASE, 12);
    agree_on_units(Kind { ties: 1, ..Kind::THREE_PHASE }, 4);
}

#[test]
fn searches_agree_across_eight_orders_of_magnitude() {
    agree_on_units(Kind::EXTREME, 60);
    agree_on_units(Kind { ties: 2, ..Kind::EXTREME }, 15);
}

/// Each bit of the seed turns on one feature, so every combination occurs with each goal.
#[test]
fn planning_questions_agree_alone_and_combined() {
    for seed in 0..192 {
        let has = |bit: u32| seed >> bit & 1 == 1;
        let mut case = Case::new(
            Kind { buses: 9, ties: usize::from(seed % 5 == 0), ..Kind::RADIAL },
            seed / 2 + 1000 * (seed % 2),
        );
        let mut question = Question { survive_loss: has(0), ..Question::default() };
        if has(1) {
            case.conditions.installed = case.some_buses(0.2);
        }
        if has(2) {
            question.forbid = case.some_buses(0.25);
        }
        if has(3) {
            question.costs = case
                .some_buses(0.6)
                .into_iter()
                .map(|bus| (bus, f64::from(case.random.random_range(0..30)) / 10.0))
                .collect();
        }
        if has(4) {
            case.conditions.load_sigma_at = case
                .some_buses(0.5)
                .into_iter()
                .map(|bus| (bus, case.random.random_range(0.05..1.0)))
                .collect();
        }
        if has(5) {
            case.conditions.source_sigma = 0.01;
        }
        let (study, label) = (case.study(), format!("seed {seed}"));
        question.goal = [Goal::Units(3), Goal::Budget(3.3), Goal::Target(1.0)][seed as usize / 64];
        let placements = all_placements(&study, &question, u32::MAX);
        let mut budget = if question.goal == Goal::Units(3) { 3.0 } else { 3.3 };
        let mut is_met = None;
        if let Goal::Target(error) = &mut question.goal {
            let (least, most) = (placements[0].1, best_within(&placements, f64::INFINITY));
            let needed = 0.9 * least * (1.3 * most / least).powf(case.random.random());
            *error = needed.sqrt().recip();
            budget = placements
                .iter()
                .filter(|placement| placement.1 >= needed)
                .map(|placement| placement.0)
                .fold(f64::INFINITY, f64::min);
            is_met = Some(budget.is_finite());
        }
        for method in EXACT {
            let outcome =
                check(&study, &question, method, best_within(&placements, budget), &label);
            assert_eq!(outcome.target_met, is_met, "{label}");
            let spent = if question.goal == Goal::Units(3) {
                outcome.placement.len() as f64
            } else {
                outcome.cost
            };
            assert!(spent <= budget + 1e-9, "{label}: {outcome:?} exceeds {budget}");
            let is_barred =
                |bus| question.forbid.contains(bus) || case.conditions.installed.contains(bus);
            assert!(!outcome.placement.iter().any(is_barred), "{label}: {outcome:?}");
        }
    }
}

#[test]
fn a_sweep_gives_the_optimum_for_each_number_in_any_order() {
    let study = Case::new(Kind::RADIAL, 3).study();
    let placements = all_placements(&study, &Question::default(), 5);
    let units = [0, 1, 2, 5, 3, 4];
    let outcomes = study
        .sweep(
            &Question::default(),
            &units,
            &SearchSettings::default(),
            &mut Watch::default(),
            &mut |_| {},
        )
        .unwrap();
    assert_eq!(outcomes.len(), units.len());
    for (outcome, units) in outcomes.iter().zip(units) {
        assert_eq!((outcome.pmus, outcome.status), (Some(units), Status::Optimal));
        assert!((outcome.objective / best_within(&placements, units as f64) - 1.0).abs() <= 1e-4);
    }
}

#[test]
fn a_search_stopped_at_any_report_keeps_a_placement_and_a_valid_bound() {
    let study = Case::new(Kind { buses: 14, ..Kind::RADIAL }, 8).study();
    let question = Question::units(4);
    let optimum = best_within(&all_placements(&study, &question, 4), 4.0);
    for (method, reports) in
        EXACT.into_iter().flat_map(|method| (1..6).map(move |reports| (method, reports)))
    {
        let (stop, mut seen) = (AtomicBool::new(false), 0);
        let mut watch = Watch::default().stop_when(&stop).on_progress(|_| {
            seen += 1;
            stop.store(seen >= reports, Ordering::Relaxed);
        });
        let outcome = study
            .place(&question, &SearchSettings { method, ..SearchSettings::default() }, &mut watch)
            .unwrap();
        assert_eq!(
            outcome.stopped_by,
            (outcome.status == Status::TimeLimit).then_some(StoppedBy::User)
        );
        assert!(!outcome.placement.is_empty() && outcome.bound.unwrap() >= optimum, "{outcome:?}");
        assert!(
            outcome.status == Status::TimeLimit
                || (reports > 1 && outcome.objective * 1.0001 >= optimum),
            "{outcome:?}"
        );
        assert!(
            (study.evaluate(&outcome.placement).unwrap().objective / outcome.objective - 1.0).abs()
                < 1e-8
        );
    }
}

#[test]
fn a_search_without_a_proof_says_whether_time_or_rounding_ended_it() {
    let feeder = builtin::feeder("ieee33").unwrap();
    let cause = |pmu_sigma, time_limit_s| {
        let conditions = Conditions { noise: Noise::Absolute, pmu_sigma, ..Conditions::default() };
        let settings = SearchSettings { time_limit_s, ..SearchSettings::default() };
        let study = Study::new(&feeder, &conditions).unwrap();
        study.place(&Question::units(3), &settings, &mut Watch::default()).unwrap().stopped_by
    };
    assert_eq!(cause(0.01, 60.0), None);
    assert_eq!(cause(0.01, 0.0), Some(StoppedBy::Time));
    assert_eq!(cause(1e-6, 60.0), Some(StoppedBy::Precision));
}

#[test]
fn greedy_takes_the_best_site_each_time() {
    let study = Case::new(Kind::MESHED, 5).study();
    let settings = SearchSettings { method: Method::Greedy, ..SearchSettings::default() };
    let mut placement: Vec<String> = Vec::new();
    for units in 1..=4 {
        let with = |bus: usize| {
            study.evaluate(&[&placement[..], &[bus.to_string()]].concat()).unwrap().objective
        };
        let best = (2..Kind::MESHED.buses).map(with).fold(0.0, f64::max);
        let outcome =
            study.place(&Question::units(units), &settings, &mut Watch::default()).unwrap();
        assert!(
            outcome.objective >= best * (1.0 - 1e-8)
                && placement.iter().all(|bus| outcome.placement.contains(bus))
        );
        assert_eq!(
            (outcome.bound, outcome.status, outcome.placement.len()),
            (None, Status::Heuristic, units)
        );
        placement = outcome.placement;
    }
}

#[test]
fn explanations_are_evaluations_of_neighbouring_placements() {
    let study = Case::new(Kind::RADIAL, 4).study();
    let names = |buses: &[&str]| buses.iter().map(|&bus| bus.to_owned()).collect::<Vec<_>>();
    let agrees = |error: f64, buses: &[&str]| {
        (study.evaluate(&names(buses)).unwrap().worst_error / error - 1.0).abs() < 1e-6
    };
    let (placement, watch) = (names(&["3", "7"]), &mut Watch::default());
    let question = Question { forbid: names(&["5"]), ..Question::default() };

    let losses = study.losses(&placement).unwrap();
    assert!(
        agrees(losses[0].worst_error, &[&losses[1].bus])
            && agrees(losses[1].worst_error, &[&losses[0].bus])
    );
    let additions = study.additions(&placement, &question, watch).unwrap();
    assert!(additions.len() >= 7 && additions.is_sorted_by_key(|effect| effect.worst_error));
    assert!(additions.iter().all(|effect| effect.bus != "5" && agrees(effect.worst_error, &["3", "7", &effect.bus])));
    let alternatives = study.alternatives(&placement, "7", &question, watch).unwrap();
    assert_eq!(alternatives.len(), additions.len());
    assert!(alternatives.iter().all(|effect| agrees(effect.worst_error, &["3", &effect.bus])));

    let stages = study.rollout(&placement, &question, &SearchSettings::default(), watch).unwrap();
    assert_eq!(stages[0].bus, losses[0].bus);
    assert!(
        agrees(stages[0].worst_error, &[&stages[0].bus])
            && agrees(stages[1].worst_error, &["3", "7"])
    );
    assert!(stages.iter().all(|stage| stage.optimum.worst_error <= stage.worst_error * 1.0001));
}
