//! The lifted sweeps on their own, since a whole search could hide a false proof behind luck.

use rand::Rng;

use super::pass::{Halt, Pass};
use super::thin::Thinning;
use crate::scenario::Question;
use crate::search::tests::{all_placements, best_within};
use crate::search::{Problem, Watch};
use crate::testing::{Case, Kind};

#[test]
fn lifted_sweeps_never_rule_out_the_optimum_and_real_ones_reach_their_target() {
    let kinds =
        [(Kind::RADIAL, 40), (Kind::EXTREME, 40), (Kind::MESHED, 8), (Kind::THREE_PHASE, 6)];
    for (kind, seed) in
        kinds.into_iter().flat_map(|(kind, seeds)| (100..100 + seeds).map(move |seed| (kind, seed)))
    {
        let mut case = Case::new(kind, seed);
        let (study, units) = (case.study(), case.random.random_range(1..=4));
        let question = Question { survive_loss: seed % 3 == 0, ..Question::units(units) };
        let optimum = best_within(&all_placements(&study, &question, units as u32), units as f64);
        let problem = Problem::new(&study, &question).unwrap();
        let pass = |target, slack, width, lift| Pass {
            model: problem.model,
            plan: problem.plan().unwrap(),
            clock: Watch::default().clock(f64::INFINITY),
            target,
            budget: problem.budget,
            thinning: Thinning { slack, width, lift },
        };
        let reached = optimum / (1.0 + problem.model.rounding);
        let generous = pass(reached, 1.0, 1, true).generous_outside().unwrap();
        let mut outside = generous.clone();
        for (slack, width) in [
            (1e3, 1),
            (10.0, 1),
            (1.0, 2),
            (0.3, 100),
            (0.03, 1),
            (1e-3, 100),
            (1e-6, 1000),
            (1e-11, 1000),
        ] {
            let label = format!("{kind:?}, seed {seed}, slack {slack}");
            let lifted = pass(reached, slack, width, true);
            assert!(lifted.inside(&generous).is_ok(), "{label}");
            outside = lifted.outside(&lifted.inside(&outside).expect(&label)).expect(&label);

            let real = pass(0.9 * optimum, slack, width, false);
            if let Ok(inside) = real.inside(&real.generous_outside().unwrap()) {
                let placement = real.placement(&inside);
                assert!(
                    placement.len() <= units
                        && study.elimination(&placement).reaches_at(0.9 * reached),
                    "{label}"
                );
            }
        }
        assert_eq!(
            pass(optimum * 1.0001, 1e-8, 1000, true).inside(&outside).err(),
            Some(Halt::Empty),
            "{kind:?}, seed {seed}"
        );
    }
}
