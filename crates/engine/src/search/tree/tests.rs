//! The lifted sweeps on their own, since a whole search could hide a false proof behind luck.

use std::collections::HashSet;

use itertools::Itertools;
use rand::Rng;

use super::front::{Fronts, bytes};
use super::inequalities::Inequalities;
use super::pairing::Aim;
use super::pass::{Halt, Pass};
use super::scope::Scope;
use super::thin::Thinning;
use super::{Search, listing};
use crate::scenario::{Criterion, Question};
use crate::search::tests::best_within;
use crate::search::tests::planner::walk;
use crate::search::{Incumbent, SearchState};
use crate::testing::{Case, Kind};
use crate::{Study, Watch, builtin};

#[test]
fn lifted_sweeps_never_rule_out_the_optimum_and_real_ones_reach_their_target() {
    let kinds =
        [(Kind::RADIAL, 40), (Kind::EXTREME, 40), (Kind::MESHED, 8), (Kind::THREE_PHASE, 6)];
    for (kind, seed) in
        kinds.into_iter().flat_map(|(kind, seeds)| (100..100 + seeds).map(move |seed| (kind, seed)))
    {
        let is_planners = seed % 2 == 0 && kind.decades == 1.0 && kind.ties == 0;
        let mut case = if is_planners { Case::planners(kind, seed) } else { Case::new(kind, seed) };
        if is_planners || seed % 4 == 1 {
            case.conditions.criterion = Criterion::Worst;
        }
        let has_states = seed % 5 == 0 && kind.ties == 0 && !kind.three_phase;
        if has_states {
            case.add_states(2);
        }
        let (study, units) = (
            case.study(),
            case.random.random_range(1..=if is_planners || has_states { 2 } else { 4 }),
        );
        let question = Question { survive_loss: seed % 3 == 0, ..Question::units(units) };
        let optimum = best_within(&walk(&study, &question, units), units as f64);
        let (offered, prices) = study.offer(&question).unwrap();
        let problem = study.problem(&offered, &prices, &question).unwrap();
        let mut inequalities = Inequalities::new(&problem, problem.plan().unwrap());
        let mut evaluator = problem.evaluator();
        let outputs = |state| evaluator.lmi(state).variances().iter().map(|own| own.0).collect();
        inequalities.activate((0..problem.states.len()).map(outputs).collect());
        let reached = optimum / (1.0 + problem.model.rounding);
        inequalities.refer_to(reached, 1.0);
        let plan = problem.plan().unwrap();
        let sweep = |outside: &Fronts, target, thinning: Thinning, goes_down: bool| {
            let scope = &Scope::new(&problem, plan, outside, |_| true);
            let clock = Watch::default().clock(f64::INFINITY);
            let aim = Aim { clock, target, budget: problem.budget, thinning };
            let (problem, inequalities, room_bytes) = (&problem, &inequalities, usize::MAX);
            let pass = Pass { problem, plan, inequalities, aim, outside, scope, room_bytes };
            let inside = pass.inside()?;
            let placement = pass.placement(&inside);
            Ok::<_, Halt>((placement, if goes_down { pass.next_outside(inside)? } else { inside }))
        };
        let generous = inequalities.generous_outside(reached).unwrap();
        let lower = inequalities.generous_outside(0.9 * optimum).unwrap();
        let mut outside = generous.clone();
        for (tolerance, width) in [
            (1e3, 1),
            (10.0, 1),
            (1.0, 2),
            (0.3, 100),
            (0.03, 1),
            (1e-3, 100),
            (1e-6, 1000),
            (1e-11, 1000),
        ] {
            let label = format!("{kind:?}, seed {seed}, tolerance {tolerance}");
            let lifted = Thinning { tolerance, width, lift: true };
            assert!(sweep(&generous, reached, lifted, false).is_ok(), "{label}");
            outside = sweep(&outside, reached, lifted, true).expect(&label).1;

            let real = Thinning { lift: false, ..lifted };
            if let Ok((placement, _)) = sweep(&lower, 0.9 * optimum, real, false) {
                assert!(
                    placement.len() <= units
                        && problem.evaluator().assess(&placement, 0.0).objective > 0.9 * reached,
                    "{label}"
                );
            }
        }
        let finest = Thinning { tolerance: 1e-8, width: 1000, lift: true };
        let above = sweep(&outside, optimum * 1.0001, finest, false);
        assert_eq!(above.err(), Some(Halt::Empty), "{kind:?}, seed {seed}");
    }
}

#[test]
fn a_sweep_with_no_room_for_its_forms_still_finds_and_proves() {
    let study =
        Study::new(&builtin::feeder("synthetic-150").unwrap(), &Default::default()).unwrap();
    let question = Question::units(6);
    let optimum = study.place(&question, &Default::default(), &mut Watch::default()).unwrap();
    let (offered, prices) = study.offer(&question).unwrap();
    let problem = study.problem(&offered, &prices, &question).unwrap();
    for (share, verdict) in [(0.9, Ok(())), (1.5, Err(Halt::Empty))] {
        let (clock, mut listener) = (Watch::default().clock(f64::INFINITY), |_: &Incumbent| {});
        let goal = share * optimum.objective;
        let mut state = SearchState::new(&problem, &[], 1e-4, clock, &mut listener).deciding(goal);
        let mut search = Search::new(&mut state, problem.plan().unwrap(), usize::MAX);
        search.thinning = Thinning { tolerance: 0.01, width: 100, lift: true };
        search.inequalities.activate_state(0);
        let lower = 0.9 * optimum.objective;
        search.inequalities.refer_to(lower, 1.0);
        search.set_outside(search.inequalities.generous_outside(lower).unwrap());
        search.states_outside = 1;
        let inside = search.proving(lower).inside().unwrap();
        search.max_bytes = bytes(&search.outside) + bytes(&inside) * 2 / 3;

        assert_eq!(search.proving(goal).inside().err(), Some(Halt::OutOfMemory));
        assert_eq!(search.prune(false), verdict);
        assert_eq!(state.placement().is_empty(), verdict.is_err());
    }
}

#[test]
fn a_listing_holds_every_placement_that_reaches_its_target() {
    for seed in 0..24 {
        let mut case = Case::planners(Kind { buses: 8, ..Kind::RADIAL }, seed);
        case.conditions.devices.truncate(1);
        case.conditions.criterion = [Criterion::Worst, Criterion::Eigenvalue][seed as usize % 2];
        case.add_states(1);
        let question = Question { survive_loss: seed % 3 == 0, ..Question::units(2) };
        let study = case.study();
        let (offered, prices) = study.offer(&question).unwrap();
        let problem = study.problem(&offered, &prices, &question).unwrap();
        let mut evaluator = problem.evaluator();
        let pairs = offered.ids().into_iter().combinations(2).filter(|pair| problem.allows(pair));
        let mut pairs: Vec<_> =
            pairs.map(|pair| (evaluator.assess(&pair, 0.0).objective, pair)).collect();
        pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
        pairs.truncate(pairs.len().div_ceil(4));

        let (target, mut listed) = (0.999 * pairs[pairs.len() - 1].0, HashSet::new());
        let mut note =
            |placement: &[_]| _ = listed.insert(placement.iter().copied().sorted().collect_vec());
        listing::list(&problem, target, Watch::default().clock(f64::INFINITY), &mut note).unwrap();
        assert!(pairs.iter().all(|pair| listed.contains(&pair.1)), "seed {seed}");
    }
}
