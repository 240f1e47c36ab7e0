//! Random questions on random networks, against enumeration with the numerical rank as the judge.

use itertools::Itertools;
use nalgebra::DMatrix;
use num_complex::Complex64;
use pmuplan_grid::feeder::{BranchModel, Feeder};
use pmuplan_grid::testing::{Kind, feeder};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::dense::{Dense, Unit};
use crate::Watch;
use crate::observability::Observer;
use crate::observability::cover::Effort;
use crate::reports::{self, Seen, Status};
use crate::scenario::{Conditions, Goal, Observability, Question};

/// Below one decade there is no switch, which a dense rank could not see past.
const BALANCED: Kind = Kind { buses: 9, ties: 2, decades: 0.9, three_phase: false };
const THREE_PHASE: Kind = Kind { buses: 7, ties: 1, three_phase: true, ..BALANCED };

struct Case {
    observer: Observer,
    question: Question,
    dense: Dense,
    installed: Vec<Unit>,
    watched: Vec<usize>,
    /// For each bus, its price and the units that it may take.
    sites: Vec<(u32, Vec<Unit>)>,
    random: Pcg64,
}

impl Case {
    fn new(kind: Kind, is_coupled: bool, seed: u64) -> Self {
        let mut random = Pcg64::seed_from_u64(seed);
        let kind = Kind { ties: random.random_range(0..=2 * kind.ties), ..kind };
        let mut feeder = feeder(kind, &mut random);
        feeder.connections.retain(|_| random.random_bool(0.6));
        if !is_coupled {
            uncouple(&mut feeder, &mut random);
        }
        let circuits = [None, None, Some(1), Some(2)][random.random_range(0..4)];
        let rules = Observability { zero_injection: random.random_bool(0.75), circuits };
        let dense = Dense::new(&feeder, rules.zero_injection);
        let (survive_loss, is_priced) = (random.random_bool(0.35), random.random_bool(0.5));
        let watched_share = if random.random_bool(0.25) { 0.6 } else { 1.0 };
        let mut question =
            Question { goal: Goal::Observable(rules), survive_loss, ..<_>::default() };
        let (mut conditions, mut installed) = (Conditions::default(), Vec::new());
        let (mut sites, mut watched) = (Vec::new(), Vec::new());
        for bus in 0..kind.buses {
            let price = if is_priced { random.random_range(0..30) } else { 10 };
            question.costs.insert(bus.to_string(), f64::from(price) / 10.0);
            watched.extend((bus == 2 || random.random_bool(watched_share)).then_some(bus));
            let far = dense.neighbours(bus);
            let inputs = circuits.unwrap_or(usize::MAX).min(far.len());
            let mut units =
                far.iter().copied().combinations(inputs).map(|it| (bus, it)).collect_vec();
            if random.random_bool(0.08) {
                conditions.installed.push(bus.to_string());
                installed.push((bus, far));
                units.clear();
            } else if random.random_bool(0.1) {
                question.forbid.push(bus.to_string());
                units.clear();
            }
            sites.push((price, units));
        }
        conditions.watch = watched.iter().map(usize::to_string).collect();
        let observer = Observer::new(&feeder, &conditions).unwrap();
        Self { observer, question, dense, installed, watched, sites, random }
    }

    /// The watched nodes that are, with the installed units and these, but for the lost one.
    fn unseen(&self, new: &[&Unit], lost: Option<usize>) -> Vec<(usize, u8)> {
        let all = self.installed.iter().chain(new.iter().copied());
        let mut unseen = self.dense.unseen(&all.filter(|it| Some(it.0) != lost).collect_vec());
        unseen.retain(|node| self.watched.contains(&node.0));
        unseen
    }

    fn is_met_by(&self, new: &[&Unit]) -> bool {
        let all = self.installed.iter().chain(new.iter().copied());
        let losses = all.map(|unit| Some(unit.0)).filter(|_| self.question.survive_loss);
        [None].into_iter().chain(losses).all(|lost| self.unseen(new, lost).is_empty())
    }

    /// Whether a placement that costs less than `limit` meets the question. More units never see
    /// less, so only those with no room for another are tried.
    fn can_beat(&self, limit: u32) -> bool {
        let options = self.sites.iter().map(|site| site.1.iter().map(Some).chain([None]));
        options.multi_cartesian_product().any(|chosen| {
            let units = chosen.iter().flatten().copied().collect_vec();
            let cost: u32 = units.iter().map(|unit| self.sites[unit.0].0).sum();
            let mut free = self.sites.iter().zip(&chosen).filter(|it| it.1.is_none());
            cost < limit
                && !free.any(|((price, units), _)| !units.is_empty() && cost + price < limit)
                && self.is_met_by(&units)
        })
    }
}

/// Takes the coupling out of the lines, and makes some of them delta-wye transformers.
fn uncouple(feeder: &mut Feeder, random: &mut Pcg64) {
    for branch in &mut feeder.branches {
        let BranchModel::Pi { impedance_pu, charging_pu } = &mut branch.model else { continue };
        let phases = impedance_pu.len().isqrt();
        for matrix in [&mut *impedance_pu, charging_pu] {
            let mutual = matrix.iter_mut().enumerate().filter(|it| it.0 % (phases + 1) != 0);
            mutual.for_each(|it| *it.1 = Complex64::ZERO);
        }
        if phases == 3 && random.random_bool(0.2) {
            let windings = DMatrix::from_fn(3, 6, |winding, node| match node {
                _ if node == winding => 3f64.sqrt().recip(),
                _ if node == (winding + 1) % 3 => -3f64.sqrt().recip(),
                _ => -f64::from(node == winding + 3),
            });
            let primitive = windings.transpose() * windings;
            let matrix = primitive.iter().map(|entry| entry / impedance_pu[0]).collect();
            branch.model = BranchModel::AdmittancePu(matrix);
        }
    }
}

fn parsed(unit: &reports::Unit) -> Unit {
    (unit.bus.parse().unwrap(), unit.circuits.iter().filter_map(|far| far.parse().ok()).collect())
}

fn matches_enumeration(kind: Kind, seeds: u64) {
    let (mut proven, mut infeasible) = (0, 0);
    for seed in 0..seeds {
        let case = Case::new(kind, false, seed);
        // The second leaves everything to the relaxation and to passes that start with one entry.
        let efforts = [Effort::default(), Effort { rows: 0, widths: [1, 1 << 16] }];
        let [found, narrow] = efforts.map(|effort| {
            case.observer.place_with(&case.question, 600.0, effort, &mut Watch::default()).unwrap()
        });
        assert_eq!((found.status, found.bound), (narrow.status, narrow.bound), "seed {seed}");
        if found.status == Status::Infeasible {
            assert!(!case.can_beat(u32::MAX) && !found.unseeable.is_empty(), "seed {seed}");
            infeasible += 1;
            continue;
        }
        for found in [&found, &narrow] {
            let units = found.coverage.units.iter().map(parsed).collect_vec();
            assert!(units.iter().all(|unit| case.sites[unit.0].1.contains(unit)), "seed {seed}");
            assert!(case.is_met_by(&units.iter().collect_vec()), "seed {seed}");
            let cost = f64::from(units.iter().map(|it| case.sites[it.0].0).sum::<u32>()) / 10.0;
            assert_eq!((found.status, found.bound), (Status::Optimal, Some(cost)), "seed {seed}");
            assert!(found.coverage.cost == cost && found.coverage.observable, "seed {seed}");
            assert_eq!(found.coverage.warnings, [""; 0], "seed {seed}");
        }
        assert!(!case.can_beat((found.coverage.cost * 10.0).round() as u32), "seed {seed}");
        proven += 1;
    }
    assert!(proven > seeds / 2 && infeasible > seeds / 20, "{proven} and {infeasible}");
}

#[test]
fn the_optimum_is_that_of_enumeration_in_one_phase() {
    matches_enumeration(BALANCED, 150);
}

#[test]
fn the_optimum_is_that_of_enumeration_in_three_phases() {
    matches_enumeration(THREE_PHASE, 120);
}

/// The coupling is not counted on, so the rank may allow a cheaper placement. It never refuses ours.
#[test]
fn a_placement_has_full_rank_on_coupled_lines() {
    let mut judged = 0;
    for seed in 0..100 {
        let case = Case::new(Kind { buses: 12, ..THREE_PHASE }, true, seed);
        let found = case.observer.place(&case.question, &<_>::default(), &mut <_>::default());
        let found = found.unwrap();
        if found.status != Status::Infeasible {
            let units = found.coverage.units.iter().map(parsed).collect_vec();
            assert!(found.status == Status::Optimal, "seed {seed}");
            assert!(case.is_met_by(&units.iter().collect_vec()), "seed {seed}");
            judged += 1;
        }
    }
    assert!(judged > 50, "{judged}");
}

#[test]
fn unseen_nodes_and_indispensable_units_are_those_of_the_rank() {
    for (kind, seed) in [BALANCED, THREE_PHASE].into_iter().cartesian_product(0..150) {
        let mut case = Case::new(kind, false, seed);
        let drawn = case.sites.iter().filter_map(|site| {
            let unit = site.1.get(case.random.random_range(0..site.1.len().max(1)))?;
            (!unit.1.is_empty() && case.random.random_bool(0.35)).then_some(unit)
        });
        let units = drawn.collect_vec();
        let written = units.iter().map(|unit| format!("{}/{}", unit.0, unit.1.iter().join("+")));
        let coverage = case.observer.check(&case.question, &written.collect_vec()).unwrap();

        let unseen = case.unseen(&units, None);
        let buses = unseen.iter().map(|node| node.0.to_string()).dedup().collect_vec();
        assert_eq!((&coverage.unseen, coverage.observable), (&buses, buses.is_empty()), "{seed}");
        let all = case.installed.iter().chain(units.iter().copied()).sorted().collect_vec();
        for &bus in &case.watched {
            let (sight, nodes) = (&coverage.buses[bus], unseen.iter().filter(|it| it.0 == bus));
            let nodes = nodes.map(|node| node.1).collect_vec();
            assert_eq!(sight.seen == Seen::Unseen, !nodes.is_empty(), "seed {seed}");
            assert_eq!(sight.seen == Seen::Unit, all.iter().any(|it| it.0 == bus), "seed {seed}");
            assert!(!kind.three_phase || sight.unseen_nodes == nodes, "seed {seed}");
        }
        let needed =
            all.iter().map(|it| it.0).filter(|&it| case.unseen(&units, Some(it)) != unseen);
        let listed = coverage.indispensable.iter().map(|unit| parsed(unit).0);
        assert_eq!(listed.collect_vec(), needed.collect_vec(), "seed {seed}");
    }
}
