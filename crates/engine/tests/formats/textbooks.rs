//! Tables as textbooks and papers print them.

use pmuplan_engine::formats::Topic;

use crate::samples::{each_row, table};
use crate::{Dropped, NUMBERS, dropped, plain};

const HEADINGS: &str = "From,To,R (ohm),X (ohm),P (kW),Q (kvar)";
const ROWS: &str = "1,2,2,1,800,600\n2,3,4,2,400,300";

fn titled(titles: &str) -> Dropped {
    dropped("a.csv", format!("{titles}\n{HEADINGS}\n{ROWS}"))
}

#[test]
fn without_headings_everything_is_asked_at_once_and_the_usual_layout_is_proposed() {
    let numbered = dropped("a.txt", "1 1 2 2 1 800 600\n2 2 3 4 2 400 300");
    let query = numbered.query();
    let all = [&query].into_iter().chain(&query.further);
    let asked: Vec<_> = all.map(|one| one.topic.name()).collect();
    let wanted =
        "from-column to-column r-column x-column impedance-unit kv p-column q-column power-unit";
    assert_eq!(asked.join(" "), wanted);
    // The proposal for one question takes no choice away from the next.
    assert!(query.further[0].choices.contains(query.proposal.as_ref().unwrap()));
    for table in [
        numbered,
        dropped("a.csv", ROWS),
        dropped("a.csv", "1,1,2,2,1,2,800,600\n2,2,3,4,2,3,400,300"),
        dropped("a.csv", "1,2,2,1\n2,3,4,2\n\n2,800,600\n3,400,300"),
        dropped("a.csv", "1,2,2,1\n2,3,4,2").and("b.csv", "2,800,600\n3,400,300"),
    ] {
        table.with_proposals().assert_solves_as(&plain(NUMBERS));
    }
}

#[test]
fn a_number_names_a_column_whatever_its_heading() {
    let columns = [
        (Topic::FromColumn, "2"),
        (Topic::ToColumn, "1"),
        (Topic::RColumn, "4"),
        (Topic::XColumn, "3"),
    ];
    let swapped =
        dropped("a.csv", format!("Base: 10 kV\n{HEADINGS}\n2,1,1,2,800,600\n3,2,2,4,400,300"));
    swapped.clone().given(&columns).assert_solves_as(&plain(NUMBERS));
    plain(NUMBERS).given(&[(Topic::XColumn, "3")]).assert_warns("two different things");
    assert!(swapped.given(&[(Topic::RColumn, "7")]).query().prompt.starts_with("'7' is none"));
}

#[test]
fn headings_in_any_language_serve_once_the_columns_are_named() {
    for text in [
        format!("起点,终点,电阻,电抗,P (kW),Q (kvar)\n{ROWS}"),
        format!("Начало,Конец,Сопр.,Реакт.,Акт.,Реакт. мощн.\n,,Ω,Ω,kW,kvar\n{ROWS}"),
        "起点,终点,电阻,电抗\n1,2,2,1\n2,3,4,2\n\nBus,kW,kvar\n2,800,600\n3,400,300".into(),
        "起点,终点,电阻,电抗\n1,2,2,1\n2,3,4,2\n\n节点,有功,无功\n2,800,600\n3,400,300".into(),
        "From,To,R,X\n1,2,2,1\n2,3,4,2\n\n节点,有功,无功\n2,800,600\n3,400,300".into(),
    ] {
        dropped("a.csv", text).with_proposals().assert_solves_as(&plain(NUMBERS));
    }
    let rows = "1,2,4,2,500,800,600,1\n2,3,4,2,1000,400,300,1\n1,3,1,1,1,,,0";
    dropped(
        "a.csv",
        format!("Départ,Arrivée,R (ohm/km),X (ohm/km),Longueur (m),kW,kvar,État\n{rows}"),
    )
    .given(&[(Topic::LengthColumn, "longueur (m)"), (Topic::StatusColumn, "État")])
    .with_proposals()
    .assert_solves_as(&plain(NUMBERS));
}

#[test]
fn a_repeated_group_of_headings_continues_the_table() {
    let rows = each_row(|row| row.map(|figure| figure.to_string()).join(","));
    let rows: Vec<_> = rows.lines().collect();
    for (parts, gap) in [(2, ","), (2, ",,"), (3, ",")] {
        let height = rows.len().div_ceil(parts);
        let row = |at| rows.iter().skip(at).step_by(height).copied().collect::<Vec<_>>().join(gap);
        let body = (0..height).map(row).collect::<Vec<_>>().join("\n");
        let text = format!("Base: 12.66 kV\n{}\n{body}", vec![HEADINGS; parts].join(gap));
        dropped("a.csv", &text).assert_solves_as(&dropped("a.csv", table()));
        let tied = dropped("a.csv", format!("{text}\nTie lines\n8,21,2,2,,{gap}9,15,2,2"));
        assert_eq!(tied.solved().0.open_ties.len(), 2);
        tied.assert_solves_as(&dropped("a.csv", table()));
    }
    let header = format!("{HEADINGS},{HEADINGS}");
    let pages = format!(
        "Base: 10 kV\n{header}\n1,2,2,1,800,600,2,3,4,2,400,300\n{header}\nTie lines,,,,,,1,3,1,1"
    );
    dropped("a.csv", pages).assert_solves_as(&plain(NUMBERS));
    let lines = "Base: 10 kV\nFrom,To,R (ohm),X (ohm)\n1,2,2,1\n2,3,4,2\n";
    let loads = |rows| dropped("a.csv", format!("{lines}Bus,kW,kvar,Bus,kW,kvar\n{rows}"));
    loads("2,800,600,3,400,300").assert_solves_as(&plain(NUMBERS));
    // The same buses twice are two seasons, and must not be added up.
    assert_eq!(loads("2,800,600,2,80,60\n3,400,300,3,40,30").query().topic, Topic::BusColumn);
}

#[test]
fn the_source_holds_the_voltage_that_is_stated() {
    let source_pu = |table: Dropped| table.solved().1.nodes["1"][0];
    for title in [
        "Source voltage (pu),1.04",
        "Slack bus voltage = 1.04 p.u.",
        "Substation voltage (kV),10.4",
        "Voltage at the source,104 %",
        "Vs: 1.04pu",
    ] {
        let table = titled(&format!("Nominal voltage (kV),10\n{title}"));
        assert_eq!(table.solved().0.warnings, [""; 0], "{title}");
        assert!((source_pu(table) - 1.04).abs() < 1e-12, "{title}");
    }
    titled("Source voltage (kV),10").assert_solves_as(&plain(NUMBERS));
    titled("Nominal voltage (V),10000").assert_solves_as(&plain(NUMBERS));
    assert_eq!(source_pu(plain(NUMBERS).given(&[(Topic::SourceVoltage, "1.02")])), 1.02);
    titled("Base: 10 kV\nSubstation voltage (kV),33").assert_warns("33' does not fit");
    let twice = titled("Base: 10 kV\nSource voltage (pu),1.04\nSlack voltage (pu),1.05");
    assert_eq!(twice.query().topic, Topic::SourceVoltage);
}

#[test]
fn a_figure_or_an_answer_that_is_not_used_gets_a_warning() {
    titled("Base: 10 kV\nLoad factor,0.8").assert_warns("not read: 'Load factor 0.8'");
    titled("Base: 10 kV\n电源电压：,1.04").assert_warns("1.04");
    let below = format!("Base: 10 kV\n{HEADINGS}\n{ROWS}\nGrowth = 1.2");
    dropped("a.csv", below).assert_warns("Growth = 1.2");
    let block = format!("Base: 10 kV\n{HEADINGS}\n{ROWS}\n\n节点,电容,台数\n3,150,1");
    dropped("a.csv", block).assert_warns("from line 7 are not read");
    plain(NUMBERS)
        .given(&[(Topic::ImpedanceUnit, "pu")])
        .assert_warns("changed by --impedance-unit");
    crate::matpower::case("").given(&[(Topic::Kv, "10")]).assert_warns("changed by --kv");
}
