//! Random mixes of a planner's settings, against a plain walk over every device and circuit.

use rand::Rng;

use super::{EXACT, best_within, check};
use crate::model::CandidateId;
use crate::reports::written;
use crate::scenario::{Goal, Method, Question, SearchSettings};
use crate::testing::{Case, Kind};
use crate::{Study, Watch};

/// The cost and the objective of each placement of at most this many units.
pub(in crate::search) fn walk(
    study: &Study,
    question: &Question,
    most_units: usize,
) -> Vec<(f64, f64)> {
    let (units, _) = study.offer(question).unwrap();
    let mut placements: Vec<Vec<CandidateId>> = vec![Vec::new()];
    for (id, meter) in units.meters.iter_enumerated() {
        let has_room = |others: &&Vec<CandidateId>| {
            others.len() < most_units
                && others.iter().all(|&other| units.meters[other].bus != meter.bus)
        };
        let more: Vec<_> =
            placements.iter().filter(has_room).map(|others| [others, &[id][..]].concat()).collect();
        placements.extend(more);
    }
    let mut evaluator = study.evaluator(&units);
    let mut objective_of = std::collections::HashMap::new();
    let judged = |placement: Vec<CandidateId>| {
        let whole = evaluator.assess(&placement, 0.0).objective;
        objective_of.insert(placement.clone(), whole);
        let without = |lost| {
            objective_of[&placement.iter().filter(|&id| id != lost).copied().collect::<Vec<_>>()]
        };
        let price = |&id: &CandidateId| match question.goal {
            Goal::Units(_) => 1.0,
            _ => units.meters[id].instrument.device.cost,
        };
        let losses = placement.iter().filter(|_| question.survive_loss).map(without);
        (placement.iter().map(price).sum(), losses.fold(whole, f64::min))
    };
    placements.into_iter().map(judged).collect()
}

fn agree(kind: Kind, seeds: u64, ties: usize) {
    for seed in 0..seeds {
        let mut case = Case::planners(kind, seed);
        if ties > 0 {
            case.add_states(ties);
        }
        let (study, label) = (case.study(), format!("{kind:?}, seed {seed}"));
        let (goal, mut budget) =
            [(Goal::Units(3), 3.0), (Goal::Budget(3.4), 3.4), (Goal::Target(1.0), 0.0)]
                [seed as usize % 3];
        let mut question = Question { goal, survive_loss: seed % 4 == 1, ..Question::default() };
        // Few enough sites to walk, and on some of the branches none.
        let sites = if let Goal::Units(_) = goal { 6 } else { 4 };
        question.only =
            (0..sites).map(|_| case.random.random_range(2..kind.buses).to_string()).collect();
        let placements = walk(&study, &question, if sites == 6 { 3 } else { sites });
        let mut is_met = None;
        if let Goal::Target(error) = &mut question.goal {
            let (least, most) = (placements[0].1, best_within(&placements, f64::INFINITY));
            let needed = 0.95 * least * (1.2 * most / least).powf(case.random.random());
            let meeting = placements.iter().filter(|placement| placement.1 >= needed);
            (*error, budget) =
                (needed.sqrt().recip(), meeting.map(|met| met.0).fold(f64::INFINITY, f64::min));
            is_met = Some(budget.is_finite());
        }
        let optimum = best_within(&placements, budget);
        for method in EXACT.into_iter().chain((seed % 5 == 0).then_some(Method::BendersClassic)) {
            let outcome = check(&study, &question, method, optimum, &label);
            assert_eq!(outcome.target_met, is_met, "{label}");
            assert!(sites == 6 || outcome.cost <= budget + 1e-9, "{label}: {outcome:?}");
            let again = study.evaluate(&written(&outcome.units)).unwrap().objective;
            assert!(
                question.survive_loss || (again / outcome.objective - 1.0).abs() < 1e-7,
                "{label}"
            );
        }
    }
}

#[test]
fn planners_questions_agree_on_radial_networks() {
    agree(Kind::RADIAL, 120, 0);
}

#[test]
fn planners_questions_agree_on_meshed_networks() {
    agree(Kind { ties: 1, ..Kind::MESHED }, 48, 0);
}

#[test]
fn planners_questions_agree_in_three_phases() {
    agree(Kind::THREE_PHASE, 24, 0);
}

#[test]
fn planners_questions_agree_over_operating_states() {
    agree(Kind::RADIAL, 36, 2);
    agree(Kind::THREE_PHASE, 4, 1);
}

#[test]
fn planners_questions_agree_over_states_with_too_many_loops_for_one_tree() {
    agree(Kind { buses: 9, ..Kind::RADIAL }, 24, 8);
}

#[test]
fn greedy_and_the_additions_take_the_best_unit_of_any_device() {
    for seed in 0..30 {
        let (study, question) = (Case::planners(Kind::MESHED, seed).study(), Question::units(1));
        let (best, watch) = (best_within(&walk(&study, &question, 1), 1.0), &mut Watch::default());
        let settings = SearchSettings { method: Method::Greedy, ..SearchSettings::default() };
        let greedy = study.place(&question, &settings, watch).unwrap().objective;
        let added = study.additions(&[], &question, watch).unwrap()[0].worst_error.powi(-2);
        assert!(
            [greedy, added].iter().all(|found| (found / best - 1.0).abs() < 1e-6),
            "seed {seed}"
        );
    }
}

#[test]
#[cfg(feature = "cone")]
fn the_cone_relaxation_bounds_the_optimum_and_meets_it_where_no_share_is_split() {
    for seed in 0..8 {
        let mut case = Case::planners(Kind::RADIAL, seed);
        case.conditions.criterion =
            [crate::scenario::Criterion::Worst, crate::scenario::Criterion::Average]
                [seed as usize % 2];
        let bound = |study: &Study, question: &Question| {
            let settings =
                SearchSettings { method: Method::Relaxation, ..SearchSettings::default() };
            study.place(question, &settings, &mut Watch::default()).unwrap().bound.unwrap()
        };
        let (study, question) = (case.study(), Question::units(2));
        let optimum = best_within(&walk(&study, &question, 2), 2.0);
        assert!(bound(&study, &question) >= optimum, "seed {seed}");

        case.conditions.devices = vec!["paper".into()];
        let (study, question) =
            (case.study(), Question { only: vec!["5".into(), "9".into()], ..question });
        let ratio = bound(&study, &question) / best_within(&walk(&study, &question, 2), 2.0);
        assert!((1.0..1.01).contains(&ratio), "seed {seed}: {ratio}");
    }
}
