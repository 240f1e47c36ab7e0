//! The tests of the fit, and the naming of faults.

use num_complex::Complex64;

use crate::formats::Readings;
use crate::reports::{Detection, Estimate};
use crate::scenario::{Conditions, Fault, Preset, Treatment};
use crate::testing::{Case, Kind};
use crate::{Study, Watch, builtin};

fn planners(feeder: &str) -> Conditions {
    let mut scenario = builtin::scenario(feeder).unwrap();
    scenario.apply(Preset::Planner).unwrap();
    scenario.conditions
}

fn study(feeder: &str) -> Study {
    Study::new(&builtin::feeder(feeder).unwrap(), &planners(feeder)).unwrap()
}

fn units(list: &str) -> Vec<String> {
    list.split(',').map(String::from).collect()
}

/// The simulated readings of a three-phase feeder, to be spoilt by hand.
struct Site {
    study: Study,
    placement: Vec<String>,
    table: Readings,
}

impl Site {
    fn new() -> Self {
        let (study, placement) = (study("ieee13"), units("632/633,671/692,675/load@power-0.5"));
        Self { table: study.simulated_table(&placement, 2, None).unwrap(), study, placement }
    }

    /// Changes the rows whose "bus quantity node" starts so, and gives their lines.
    fn spoil(
        &mut self,
        start: &str,
        change: impl Fn(&mut pmuplan_formats::readings::Record),
    ) -> Vec<usize> {
        let mut lines = Vec::new();
        for row in &mut self.table.0.records {
            if format!("{} {} {}", row.bus, row.measured.name(), row.node.unwrap())
                .starts_with(start)
            {
                change(row);
                lines.push(row.line);
            }
        }
        lines
    }

    fn scale(&mut self, start: &str, factor: f64) -> Vec<usize> {
        self.spoil(start, |row| row.magnitude = row.magnitude.map(|value| value * factor))
    }

    fn turn(&mut self, start: &str, degrees: f64) -> Vec<usize> {
        self.spoil(start, |row| row.angle_degrees = row.angle_degrees.map(|angle| angle + degrees))
    }

    fn estimate(&self, treatment: Treatment) -> Estimate {
        self.study.estimate_from(&self.table, &self.placement, treatment).unwrap()
    }

    fn suspects(&self) -> Vec<(Fault, Vec<usize>)> {
        let suspects = self.estimate(Treatment::Keep).suspects.into_iter();
        let mut suspects: Vec<_> = suspects.map(|own| (own.fault, own.lines)).collect();
        suspects.sort_by_key(|own| own.1[0]);
        suspects
    }
}

fn distance(a: &Estimate, b: &Estimate) -> f64 {
    let phasor = |&[pu, degrees]: &[f64; 2]| Complex64::from_polar(pu, degrees.to_radians());
    let pairs = a.nodes.values().zip(b.nodes.values());
    pairs.map(|(a, b)| (phasor(a) - phasor(b)).norm()).fold(0.0, f64::max)
}

#[test]
fn few_sound_sets_raise_an_alarm_and_most_faults_are_named() {
    for (feeder, placement, trials, kinds) in
        [("ieee33", "3/23,6/7,13/14,30/31", 200, 5), ("ieee13", "632/633,671/692", 50, 6)]
    {
        let all = study(feeder).detection(&units(placement), trials, 1, &Watch::default()).unwrap();
        assert_eq!(all.len(), 1 + kinds);
        for Detection { fault, alarms, named, .. } in all {
            match fault {
                None => assert!(50 * alarms <= trials, "{feeder}: {alarms} false alarms"),
                Some(fault) => assert!(10 * named >= 9 * trials, "{feeder}: {named} of {fault:?}"),
            }
        }
    }
}

#[test]
fn random_feeders_and_devices_seldom_raise_a_false_alarm() {
    let (mut sets, mut alarms) = (0, 0);
    for (seed, kind) in
        (0..30).zip([Kind::RADIAL, Kind::MESHED, Kind::THREE_PHASE].into_iter().cycle())
    {
        let mut case = Case::planners(kind, seed);
        let (placement, study) = (case.some_units(0.6), case.study());
        for draw in 0..10 {
            let table = study.simulated_table(&placement, 100 * seed + draw, None).unwrap();
            let estimate = study.estimate_from(&table, &placement, Treatment::Keep).unwrap();
            (sets, alarms) = (sets + 1, alarms + usize::from(estimate.test.alarm));
        }
    }
    assert!(50 * alarms <= sets, "{alarms} of {sets}");
}

/// Many of these read only noise, which any smaller scale would seem to fit better.
#[test]
fn nor_do_units_at_every_bus() {
    let mut conditions = Conditions { source_sigma: 0.01, ..Conditions::default() };
    conditions.zib = (40..=46).map(|bus| bus.to_string()).collect();
    let study = Study::new(&builtin::feeder("ieee69").unwrap(), &conditions).unwrap();
    let placement: Vec<_> = (2..=69).map(|bus| bus.to_string()).collect();
    let raises_alarm = |&seed: &u64| {
        let table = study.simulated_table(&placement, seed, None).unwrap();
        study.estimate_from(&table, &placement, Treatment::Keep).unwrap().test.alarm
    };
    assert!((0..50).filter(raises_alarm).count() <= 1);
}

#[test]
fn a_suspect_counts_until_it_is_dropped_or_corrected() {
    let mut site = Site::new();
    let sound = site.estimate(Treatment::Correct);
    assert!(!sound.test.alarm && sound.warnings.is_empty(), "{:?}", sound.warnings);
    let lines = site.turn("671 current 1", 180.0);
    assert_eq!(site.suspects(), [(Fault::ReversedPolarity, lines)]);
    let [kept, dropped, corrected] =
        [Treatment::Keep, Treatment::Drop, Treatment::Correct].map(|own| site.estimate(own));
    assert_eq!([kept.readings, dropped.readings + 1], [sound.readings; 2]);
    assert!(distance(&kept, &sound) > 5.0 * distance(&dropped, &sound));
    assert!(distance(&corrected, &sound) < 1e-9);
    site.spoil("671 current 1", |row| row.magnitude = None);
    assert!(distance(&dropped, &site.estimate(Treatment::Keep)) < 1e-12);
}

#[test]
fn several_faults_are_named_together_on_any_reference() {
    for reference in [0.0, 100.0, -179.5] {
        let mut site = Site::new();
        site.turn("", reference);
        let scaled = site.scale("632 current", 1e3);
        let mut exchanged = site
            .spoil("671 voltage", |row| row.node = row.node.map(|n| [0, 2, 1, 3][usize::from(n)]));
        exchanged.pop();
        let mut loads = [site.scale("675 p", -1.0), site.scale("675 q", -1.0)].concat();
        loads.sort_unstable();
        let mut expected = vec![
            (Fault::WrongScale, scaled),
            (Fault::ExchangedPhases, exchanged),
            (Fault::ReversedPolarity, loads),
        ];
        expected.sort_by_key(|own| own.1[0]);
        assert_eq!(site.suspects(), expected, "at {reference}");
        let corrected = site.estimate(Treatment::Correct);
        assert!((corrected.reference_degrees.unwrap_or(0.0) - reference).abs() < 0.5);
        assert!(distance(&corrected, &Site::new().estimate(Treatment::Keep)) < 2e-3);
    }
}

#[test]
fn volts_between_lines_a_blown_fuse_and_a_wrong_ratio_are_told_apart() {
    for (start, factor, fault) in [
        ("671 voltage", 3f64.sqrt(), Fault::WrongScale),
        ("671 voltage", 1e-3, Fault::WrongScale),
        ("671 voltage 2", 0.0, Fault::DeadMeter),
        ("632", 1e-7, Fault::DeadMeter),
        ("671 voltage 2", 0.9, Fault::BadReading),
        ("671 voltage 2", 300.0, Fault::BadReading),
    ] {
        let mut site = Site::new();
        let lines = site.scale(start, factor);
        assert_eq!(site.suspects(), [(fault, lines)], "{start} times {factor}");
    }
}

#[test]
fn a_tap_that_has_moved_is_found_and_its_readings_are_kept() {
    let (mut feeder, placement) =
        ((*builtin::feeder("ieee33").unwrap()).clone(), units("3/23,7/8,13/14,16/17,30/31"));
    let regulator = feeder.branches.iter().position(|own| own.terminals[1].bus.0 == 6).unwrap();
    let [in_file, in_truth] = [1.0125, 1.05].map(|tap| {
        feeder.branches[regulator].terminals[1].tap = tap.into();
        Study::new(&feeder, &planners("ieee33")).unwrap()
    });
    let table = in_truth.simulated_table(&placement, 1, None).unwrap();
    let [kept, corrected] = [Treatment::Keep, Treatment::Correct]
        .map(|own| in_file.estimate_from(&table, &placement, own).unwrap());
    let [suspect] = &kept.suspects[..] else { panic!("{:?}", kept.suspects) };
    assert_eq!((suspect.fault, &suspect.buses), (Fault::TapOrSource, &units("7,13,16")));
    assert!(suspect.message.starts_with("From bus 7 on, the voltage is 3."), "{}", suspect.message);
    assert!(distance(&kept, &corrected) < 1e-12);
}
