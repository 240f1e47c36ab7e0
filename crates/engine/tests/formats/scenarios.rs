use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use pmuplan_engine::scenario::{Goal, Method, Noise, Regulators, Scenario, ZibMethod};
use pmuplan_engine::{Study, builtin};

use crate::{dropped, pandapower};

/// No setting of the engine's is at its default.
pub fn elaborate() -> Scenario {
    let names = |list: &[&str]| list.iter().map(|&name| name.to_owned()).collect();
    let mut scenario = dropped("\"{odd}, [name]\": é.json", pandapower::NETWORKS[1]).scenario();
    let conditions = &mut scenario.conditions;
    (conditions.noise, conditions.zib_method) = (Noise::Absolute, ZibMethod::Substitute);
    (conditions.load_sigma, conditions.source_sigma) = (0.1 + 0.2, 0.001);
    (conditions.scada_sigma, conditions.pmu_sigma) = (0.04, 0.002);
    (conditions.scada, conditions.installed) = (names(&["5", "9"]), names(&["8"]));
    (conditions.zib, conditions.regulators) = (names(&["11"]), Regulators::Fixed);
    conditions.load_sigma_at.insert("20".into(), 0.25);
    let question = &mut scenario.question;
    (question.goal, question.forbid, question.survive_loss) =
        (Goal::Budget(4.0), names(&["31"]), true);
    question.costs.insert("9".into(), 2.5);
    let search = &mut scenario.search;
    (search.method, search.gap, search.time_limit_s) = (Method::Benders, 0.001, 5.0);
    scenario.placement = Some(names(&["20", "32"]));
    scenario
}

pub fn link_of(json: &[u8]) -> String {
    format!("v1.{}", URL_SAFE_NO_PAD.encode(miniz_oxide::deflate::compress_to_vec_zlib(json, 1)))
}

#[test]
fn links_and_files_give_back_exactly_what_was_saved() {
    let mut empty_placement = Scenario::new("synthetic-50-2");
    empty_placement.placement = Some(Vec::new());
    for scenario in [elaborate(), builtin::scenario("paper-33").unwrap(), empty_placement] {
        let link = scenario.to_link();
        assert_eq!(Scenario::from_link(&link).unwrap(), scenario);
        let mailed = format!(" https://example.org/plan/#{}\r\n{}\n", &link[..20], &link[20..]);
        assert_eq!(Scenario::from_link(&mailed).unwrap(), scenario);
        assert_eq!(dropped("saved", scenario.to_json()).scenario(), scenario);
    }
    assert!(Scenario::new("ieee33").to_link().len() < 45);
}

#[test]
fn a_shortened_or_altered_link_never_opens_as_something_else() {
    let scenario = builtin::scenario("paper-123").unwrap();
    let link = scenario.to_link();
    for at in 0..link.len() {
        assert!(Scenario::from_link(&link[..at]).is_err(), "cut at {at}");
        for character in ('-'..='z').filter(char::is_ascii_graphic) {
            let altered = format!("{}{character}{}", &link[..at], &link[at + 1..]);
            assert!(Scenario::from_link(&altered).ok().is_none_or(|other| other == scenario));
        }
    }
}

#[test]
fn refusals_name_their_cause() {
    let cases = [
        ("v2.anything".to_owned(), "newer pmuplan"),
        (link_of(&vec![b' '; 33 << 20]), "32 MB"),
        (link_of(br#"{"feeder": "ieee999"}"#), "ieee999"),
        (link_of(br#"{"feeder": "ieee33", "conditions": {"scadas": []}}"#), "scadas"),
    ];
    for (link, cause) in cases {
        assert!(Scenario::from_link(&link).unwrap_err().to_string().contains(cause), "{cause}");
    }
    let file = Scenario::new("ieee33").to_json();
    dropped("a.json", file.replace("\"version\": 1", "\"version\": 2, \"new\": 1"))
        .assert_refused("newer");
    dropped("a.json", file.replace("relative", "loud")).assert_refused("line 6: unknown variant");
}

/// People keep links and files, so these must open, and mean the same, in every later version.
#[test]
fn links_and_files_of_every_version_keep_their_meaning() {
    let saved = [
        ("version-1/built-in", 424_867.29),
        ("version-1/three-phase", 6_645_635.46),
        ("version-1/every-setting", 169_225.65),
    ];
    for (name, objective) in saved {
        let read = |extension| {
            let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/formats/fixtures");
            std::fs::read_to_string(format!("{folder}/{name}.{extension}")).unwrap()
        };
        let scenario = Scenario::from_link(&read("link")).unwrap();
        assert_eq!(dropped(name, read("json")).scenario(), scenario);
        let study = Study::new(&scenario.load_feeder().unwrap(), &scenario.conditions).unwrap();
        let evaluation = study.evaluate(&scenario.placement.unwrap()).unwrap();
        assert!((evaluation.objective / objective - 1.0).abs() < 1e-6, "{name}");
    }
}
