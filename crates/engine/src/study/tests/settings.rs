//! How units are written, what the preset does, and what a wrong setting is told.

use crate::reports::written;
use crate::scenario::{
    Conditions, Device, KvRange, Method, Preset, Question, Scenario, SearchSettings,
};
use crate::{Study, Watch, builtin};

fn texts(list: &str) -> Vec<String> {
    list.split_whitespace().map(str::to_owned).collect()
}

fn planners(feeder: &str) -> (Scenario, Study) {
    let mut scenario = Scenario::new(feeder);
    scenario.apply(Preset::Planner).unwrap();
    let study = Study::new(&scenario.load_feeder().unwrap(), &scenario.conditions).unwrap();
    (scenario, study)
}

#[test]
fn a_wrong_unit_is_told_its_choices() {
    let (_, study) = planners("ieee33");
    for (placement, message) in [
        ("6", "'pmu-0.5' reads 1 of the circuits at bus 6; choose from 5, 7, 26, load"),
        ("6/5+7", "choose from 5, 7, 26, load"),
        ("6/8", "bus 6 has no circuit '8'; choose from 5, 7, 26, load"),
        ("6/5@pmu", "there is no 'pmu'; choose from pmu-0.2, pmu-0.5"),
        ("66/5@pmu-1", "no bus named '66'"),
        ("6/5@voltmeter-0.5", "reads no current"),
        ("6/5 6/7", "a bus takes one new unit"),
    ] {
        let error = study.evaluate(&texts(placement)).unwrap_err().to_string();
        assert!(error.contains(message), "{placement}: {error}");
    }
}

#[test]
fn names_that_hold_the_signs_or_the_words_of_a_unit_are_read_and_written() {
    let mut feeder = (*builtin::feeder("ieee33").unwrap()).clone();
    for (bus, name) in [(1, "a/b"), (2, "c+d@e"), (3, "load"), (18, "a")] {
        feeder.buses[bus].name = name.into();
    }
    let conditions = Conditions { devices: texts("pmu2-0.5"), ..Conditions::default() };
    let study = Study::new(&feeder, &conditions).unwrap();
    let placement = texts("a/b/c+d@e+a c+d@e/load+own-load@pmu2-0.2 a@voltmeter-0.5");
    let units = study.evaluate(&placement).unwrap().units;
    let found: Vec<_> =
        units.iter().map(|unit| (&*unit.bus, unit.circuits.join(" "), &*unit.device)).collect();
    let expected = [
        ("a/b", "c+d@e a", "pmu2-0.5"),
        ("c+d@e", "load own-load", "pmu2-0.2"),
        ("a", "", "voltmeter-0.5"),
    ];
    assert_eq!(found, expected.map(|(bus, circuits, device)| (bus, circuits.to_owned(), device)));
    assert_eq!(study.evaluate(&written(&units)).unwrap().units, units);
}

#[test]
fn a_question_with_no_site_or_nothing_to_watch_names_the_setting() {
    let (scenario, study) = planners("ieee13");
    let refusal = |question: Question| {
        study.place(&question, &scenario.search, &mut Watch::default()).unwrap_err().to_string()
    };
    let (question, range) = (&scenario.question, "20..30".parse().ok());
    assert!(refusal(Question { site_kv: range, ..question.clone() }).starts_with(
        "levels of sites: 20..30 kV leaves no site; the buses are at 0.48, 4.16, 115 kV"
    ));
    assert!(
        refusal(Question { only: texts("611"), ..question.clone() }).starts_with("phases of sites")
    );
    assert!(
        refusal(Question { only: texts("632"), forbid: texts("632"), ..question.clone() })
            .starts_with("forbidden sites")
    );
    let conditions = Conditions { watch_kv: range, ..scenario.conditions.clone() };
    let error = Study::new(&scenario.load_feeder().unwrap(), &conditions).unwrap_err();
    assert!(error.to_string().starts_with("watched levels: 20..30 kV leaves nothing to watch"));
}

#[test]
fn the_preset_meters_the_head_and_can_be_undone() {
    for (feeder, head) in [
        ("ieee33", "1@feeder-head"),
        ("ieee13", "650/sourcebus@feeder-head"),
        ("ieee123", "150/150r@feeder-head"),
    ] {
        let (mut scenario, study) = planners(feeder);
        assert_eq!(written(&study.overview().meters), [head]);
        assert_eq!(Scenario::from_link(&scenario.to_link()).unwrap(), scenario);
        scenario.apply(Preset::Paper).unwrap();
        assert_eq!(scenario, Scenario::new(feeder));
    }
}

#[test]
fn the_presets_units_are_on_the_three_phase_primary_and_make_a_work_order() {
    let (mut scenario, study) = planners("ieee13");
    scenario.question =
        Question { default_cost: 0.1, goal: Question::units(3).goal, ..scenario.question };
    let best = study.place(&scenario.question, &scenario.search, &mut Watch::default()).unwrap();
    let order = study.work_order(&written(&best.units), &scenario.question).unwrap();
    assert!(order.lines.iter().all(|line| line.site.kv == 4.16 && line.site.nodes.len() == 3));
    assert_eq!((order.lines.len(), order.total, &order.assumptions), (3, 0.3, &best.assumptions));
    assert_eq!(order.to_csv().lines().count(), 4);
    let lateral = study.work_order(&texts("632/645"), &scenario.question).unwrap();
    assert_eq!(lateral.lines[0].phases, "BC");
}

#[test]
fn the_estimator_makes_the_errors_that_the_preset_predicts() {
    let (_, study) = planners("ieee13");
    let placement = texts("671/670 675/692@power-1 645@voltmeter-0.5");
    let simulation = study.simulate(&placement, 2000, 1, &Watch::default()).unwrap();
    for (node, predicted) in &simulation.predicted {
        let ratio = simulation.observed[node][0] / predicted[0];
        assert!((0.9..1.1).contains(&ratio), "{node}: {ratio}");
    }
}

#[test]
fn what_cannot_take_a_question_says_so() {
    let (scenario, study) = planners("ieee33");
    for method in [Method::CuttingPlane, Method::BranchAndBound] {
        let settings = SearchSettings { method, ..scenario.search };
        let error = study.place(&scenario.question, &settings, &mut Watch::default()).unwrap_err();
        assert!(error.to_string().contains("only the criterion eigenvalue"), "{error}");
    }
    assert!(study.export(&scenario.question).is_err());
}

#[test]
fn devices_and_ranges_read_back_and_wrong_ones_list_what_is_right() {
    for device in Conditions::default().catalogue() {
        assert_eq!(device.to_string().parse(), Ok(device));
    }
    let priced: Device = "pmu-1:cost=3".parse().unwrap();
    assert_eq!((priced.cost, priced.circuits), (3.0, Some(1)));
    for (text, message) in [
        ("x", "write a name"),
        ("x:reads=watts", "phasor, magnitude or power"),
        ("x:circuit=1", "reads, circuits, voltage, current and cost"),
        ("x:circuits=-1", "a whole number or all"),
        ("x:voltage=nan", "a deviation must be"),
        ("x:cost=1,cost=2", "twice"),
        ("x@y:cost=1", "one word"),
    ] {
        assert!(text.parse::<Device>().unwrap_err().to_string().contains(message), "{text}");
    }
    for text in ["1..50", "..1", "50..", "12.47"] {
        let range: KvRange = text.parse().unwrap();
        assert_eq!(range.to_string().parse(), Ok(range));
    }
    for text in ["50..1", "1-50", "", "nan", "-1..2", "inf"] {
        assert!(text.parse::<KvRange>().is_err(), "{text}");
    }
}
