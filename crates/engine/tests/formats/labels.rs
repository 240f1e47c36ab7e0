use pmuplan_engine::Study;
use pmuplan_engine::formats::Topic;
use pmuplan_engine::scenario::{Conditions, Question};

use crate::matpower::case;
use crate::plain;

fn study(labels: &str, conditions: &Conditions) -> Study {
    let scenario = case(&format!("mpc.bus_name = {{{labels}}};")).scenario();
    Study::new(&scenario.load_feeder().unwrap(), conditions).unwrap()
}

fn at(study: &Study, name: &str) -> Result<Vec<String>, String> {
    study.evaluate(&[name.into()]).map(|found| found.placement).map_err(|error| error.to_string())
}

#[test]
fn a_label_that_one_bus_has_names_it() {
    let labels = "'Sub'; 'Mill, North'; 'Old Farm'";
    let plain = study(labels, &Conditions::default());
    assert_eq!(at(&plain, "old farm").unwrap(), ["3"]);
    assert_eq!(at(&plain, "Mill, North").unwrap(), ["2"]);
    assert!(at(&plain, "Mill").unwrap_err().contains("\"Mill, North\""));
    assert_eq!(plain.overview().buses[2].title(), "Old Farm");

    let objective = |name: &str| {
        let mut conditions = Conditions::default();
        conditions.scada = vec![name.into()];
        conditions.load_sigma_at = [(name.into(), 0.1)].into();
        study(labels, &conditions).evaluate(&[]).unwrap().objective
    };
    assert_eq!(objective("Old Farm"), objective("3"));
}

#[test]
fn a_name_wins_over_a_label_with_a_warning_and_a_shared_label_names_nothing() {
    let shifted = study("'Sub'; '3'; '4'", &Conditions::default());
    assert_eq!(at(&shifted, "3").unwrap(), ["3"]);
    assert!(shifted.warnings_on(&Question::units(1), &["3".into()])[0].contains("not as bus 2"));
    assert_eq!(shifted.overview().buses[1].title(), "3 (2)");

    let shared = study("'Sub'; 'Pole'; 'pole'", &Conditions::default());
    assert!(at(&shared, "Pole").unwrap_err().contains("name one of 2, 3"));
    assert_eq!(shared.overview().buses[1].title(), "Pole (2)");
}

#[test]
fn a_source_may_have_a_comma_in_its_name() {
    let table = plain(["\"Sub, East\"", "Mill", "Old Farm"]);
    for sources in ["Sub, East, Old Farm", "\"Sub, East\",old farm"] {
        let buses = table.clone().given(&[(Topic::Source, sources)]).solved().0.buses;
        assert_eq!(buses.iter().map(|bus| bus.source).collect::<Vec<_>>(), [true, false, true]);
    }
}
