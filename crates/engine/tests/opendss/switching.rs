//! Ratings, and ties that a study closes.

use pmuplan_engine::scenario::Conditions;

use super::{SMALL, feeder_of, in_memory, solve, solve_under};

const LOOP: &str = "New Line.side bus1=sub bus2=farm length=3
New Load.farm bus1=farm kv=11 kw=100
New Line.tie bus1=farm bus2=end length=40 c1=300 c0=300
";

#[test]
fn a_closed_tie_solves_as_if_the_script_had_never_opened_it() {
    let meshed = solve(&format!("{SMALL}{LOOP}")).unwrap().nodes;
    for opening in ["Disable Line.tie", "Open Line.tie 1", "Open Line.tie 1\nOpen Line.tie 2"] {
        let script = format!("{SMALL}{LOOP}{opening}");
        let mut conditions = Conditions::default();
        conditions.close = vec!["END/farm".into()];
        let closed = solve_under(&in_memory(&[("m.dss", &script)]), "m.dss", &conditions).unwrap();
        let apart = |nodes: &pmuplan_engine::reports::ByNode| {
            meshed.iter().map(|(node, own)| (own[0] - nodes[node][0]).abs()).fold(0.0, f64::max)
        };
        assert!(apart(&closed.nodes) < 1e-10, "{opening}");
        assert!(apart(&solve(&script).unwrap().nodes) > 1e-6, "{opening}");
    }
}

#[test]
fn a_rating_is_the_one_that_was_written_last() {
    let script = format!(
        "{SMALL}New Linecode.thin normamps=90
New Line.coded bus1=end bus2=a normamps=250 linecode=thin
New Line.own bus1=end bus2=b linecode=thin normamps=250
New Line.switch bus1=end bus2=c switch=yes
New Transformer.t buses=[end d] kvs=[11 0.4] kvas=[500 500]"
    );
    let feeder = feeder_of(&in_memory(&[("m.dss", script)]), "m.dss").unwrap();
    let amperes = |mva: f64| (1e3 * mva / 3f64.sqrt() / 11.0).round();
    let rated = feeder.branches.iter().map(|branch| branch.terminals[0].rating);
    let found: Vec<_> = rated.map(|rating| Some(amperes(rating?.current_pu()))).collect();
    assert_eq!(found, [Some(400.0), Some(90.0), Some(250.0), None, Some(amperes(0.55))]);
}
