//! Budgets and targets with decimal prices, against enumeration in whole cents.

use rand::Rng;

use super::{EXACT, all_placements, check};
use crate::scenario::{Goal, Method, Question};
use crate::testing::{Case, Kind};

/// As a user would type it.
fn amount(cents: u64) -> f64 {
    format!("{}.{:02}", cents / 100, cents % 100).parse().unwrap()
}

#[test]
fn prices_across_twelve_orders_of_magnitude_are_met_to_the_cent() {
    for seed in 0..240 {
        let mut case =
            Case::new(Kind { buses: 9, ties: usize::from(seed % 7 == 0), ..Kind::RADIAL }, seed);
        let (study, label) = (case.study(), format!("seed {seed}"));
        let sites = study.buses_of(&study.allowed_meters(&Question::default()).unwrap());
        // Prices of one size, of every size, or of one size but for one that is prohibitive.
        let decades = if seed % 3 == 1 { 14.0 } else { 3.0 };
        let mut price = || 10f64.powf(decades * case.random.random::<f64>()) as u64;
        let (default, mut cents): (_, Vec<_>) = (price(), sites.iter().map(|_| price()).collect());
        cents[1..3].fill(default);
        if seed % 3 == 2 {
            cents[0] = 10u64.pow(14);
        }
        let listed = sites.iter().zip(&cents).filter(|site| *site.1 != default);
        let costs = listed.map(|(bus, &cents)| (bus.clone(), amount(cents))).collect();
        let mut question = Question { costs, default_cost: amount(default), ..Question::default() };

        let cost = |mask: usize| {
            (0..cents.len()).filter(|bit| mask >> bit & 1 == 1).map(|bit| cents[bit]).sum::<u64>()
        };
        let placements = all_placements(&study, &question, u32::MAX).into_iter().enumerate();
        let placements: Vec<_> =
            placements.map(|(mask, placement)| (cost(mask), placement.1)).collect();
        let best = |budget| {
            placements.iter().filter(|own| own.0 <= budget).map(|own| own.1).fold(0.0, f64::max)
        };
        let cheapest = |needed| {
            placements.iter().filter(|own| own.1 >= needed).map(|own| own.0).min().unwrap()
        };

        // A budget that a best placement meets exactly, that less a cent, and a target.
        let needed = 0.9999 * placements[case.random.random_range(1..placements.len())].1;
        let exact = cheapest(needed);
        let short = exact.saturating_sub(1);
        for (goal, budget) in [
            (Goal::Budget(amount(exact)), exact),
            (Goal::Budget(amount(short)), short),
            (Goal::Target(needed.sqrt().recip()), exact),
        ] {
            question.goal = goal;
            let baselines = [Method::BendersClassic, Method::CuttingPlane, Method::BranchAndBound];
            for method in EXACT.into_iter().chain(baselines.into_iter().filter(|_| seed % 8 == 0)) {
                let outcome = check(&study, &question, method, best(budget), &label);
                let chosen =
                    sites.iter().zip(&cents).filter(|site| outcome.placement.contains(site.0));
                let spent: u64 = chosen.map(|site| site.1).sum();
                assert!(spent <= budget && outcome.cost == amount(spent), "{label}: {outcome:?}");
                assert_eq!(study.cost(&outcome.placement, &question), Ok(outcome.cost));
            }
        }
    }
}
