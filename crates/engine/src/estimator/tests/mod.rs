mod checks;
mod dense;
mod files;
mod places;

use std::sync::atomic::AtomicBool;

use num_complex::Complex64;
use pmuplan_grid::powerflow::{Loading, Variations};

use crate::reports::Simulation;
use crate::scenario::Conditions;
use crate::testing::{Case, Kind};
use crate::{Study, Watch, builtin};

fn paper_study(change: impl FnOnce(&mut Conditions)) -> Study {
    let mut scenario = builtin::scenario("paper-33").unwrap();
    change(&mut scenario.conditions);
    Study::new(&scenario.load_feeder().unwrap(), &scenario.conditions).unwrap()
}

fn optimum() -> Vec<String> {
    ["3", "6", "8", "13", "30"].map(String::from).to_vec()
}

fn assert_as_predicted(simulation: &Simulation, tolerance: f64) {
    assert!(!simulation.predicted.is_empty());
    for (node, predicted) in &simulation.predicted {
        for (predicted, observed) in predicted.iter().zip(simulation.observed[node]) {
            let is_close = (observed - predicted).abs() <= tolerance * predicted + 1e-9;
            assert!(is_close, "{node}: {observed} against {predicted}");
        }
    }
}

#[test]
fn the_errors_on_the_33_bus_study_are_within_a_tenth_of_those_predicted() {
    let study = paper_study(|_| {});
    let simulation = study.simulate(&optimum(), 4000, 1, &Watch::default()).unwrap();
    assert_eq!((simulation.trials, simulation.unsolved, simulation.observed.len()), (4000, 0, 32));
    assert_eq!(simulation.predicted, study.evaluate(&optimum()).unwrap().errors);
    assert_as_predicted(&simulation, 0.1);
}

#[test]
fn so_are_those_of_three_phases_meshes_and_an_uncertain_source() {
    for (seed, kind) in
        (0..).zip([Kind::THREE_PHASE, Kind::MESHED, Kind::MESHED, Kind::THREE_PHASE])
    {
        let mut case = Case::new(kind, seed);
        // Small enough for every magnitude to stay linear.
        case.conditions.load_sigma = 0.05;
        case.conditions.source_sigma = if seed < 2 { 0.0 } else { 0.002 };
        let placement = ["3", "7"].map(String::from);
        let simulation = case.study().simulate(&placement, 1500, seed, &Watch::default()).unwrap();
        assert_as_predicted(&simulation, 0.1);
    }
}

#[test]
fn the_seed_decides_the_output() {
    let study = paper_study(|_| {});
    let run = |seed| study.simulate(&optimum(), 20, seed, &Watch::default()).unwrap();
    assert_eq!(run(7), run(7));
    assert_ne!(run(7).observed, run(8).observed);
}

#[test]
fn a_stop_keeps_the_trials_so_far() {
    let stop = AtomicBool::new(true);
    let simulation =
        paper_study(|_| {}).simulate(&[], usize::MAX, 1, &Watch::default().stop_when(&stop));
    assert_eq!(simulation.unwrap().trials, 1);
}

#[test]
fn draws_with_no_power_flow_are_counted() {
    let simulate =
        |sigma| paper_study(|c| c.load_sigma = sigma).simulate(&[], 60, 1, &Watch::default());
    let simulation = simulate(12.0).unwrap();
    assert!(simulation.unsolved > 0 && simulation.trials + simulation.unsolved == 60);
    assert!(simulate(1000.0).unwrap_err().to_string().contains("none of 60 draws"));
}

/// At 3.68 times its load the feeder is about to collapse, and the sweeps no longer converge.
#[test]
fn the_true_power_flow_agrees_with_a_fresh_one_up_to_the_limit() {
    let feeder = builtin::feeder("ieee33").unwrap();
    let solved = Study::new(&feeder, &Conditions::default()).unwrap().solved;
    let variations = Variations::new(&solved.network, &solved.flow, true).unwrap();
    let shift = Complex64::new(0.01, 0.0);
    for scale in [0.3, 1.5, 3.68] {
        let mut heavier = (*feeder).clone();
        heavier.connections.iter_mut().for_each(|connection| connection.demand_mva *= scale);
        heavier.sources[0].voltage_pu[0] += shift;
        let fresh = Study::new(&heavier, &Conditions::default()).unwrap().solved.flow;
        let loading =
            Loading { demands_pu: fresh.demands_pu.clone(), shifts_pu: vec![(0.into(), shift)] };
        let varied = variations.solve(&loading).unwrap();
        for node in solved.network.nodes.indices() {
            assert!((varied.voltage_pu(node) - fresh.voltage_pu(node)).norm() < 1e-8, "at {scale}");
        }
    }
}
