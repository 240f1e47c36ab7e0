use pmuplan_engine::formats::{TABLE_TEMPLATE, Topic};

use crate::samples::{each_row, table};
use crate::{Dropped, dropped};

const BASE_OHM: f64 = 12.66 * 12.66;

fn clean() -> Dropped {
    dropped("a.csv", table())
}

fn lines() -> String {
    let rows = each_row(|[from, to, r, x, ..]| format!("{from},{to},{r},{x}"));
    format!("Base voltage: 12.66 kV\nFrom,To,R (ohm),X (ohm)\n{rows}")
}

fn loads() -> String {
    let rows = each_row(|[_, to, _, _, p, q]| format!("{to},{},{}", p / 1e3, q / 1e3));
    format!("Bus,P (MW),Q (Mvar)\n{rows}")
}

fn small(headings: &str, rows: &str) -> Dropped {
    dropped("a.csv", format!("Nominal voltage 10 kV\n{headings}\n{rows}"))
}

#[test]
fn the_template_opens_without_a_question() {
    let (overview, _) = dropped("template.csv", TABLE_TEMPLATE).solved();
    assert_eq!((overview.buses.len(), overview.open_ties.len()), (7, 1));
    assert!((overview.load_mva[0] - 1.34).abs() < 1e-12 && overview.warnings.is_empty());
}

#[test]
fn loads_can_be_in_another_file_or_below_or_beside_the_lines() {
    dropped("lines.csv", lines()).and("loads.csv", loads()).assert_solves_as(&clean());
    dropped("pasted", format!("{}\nLoads\n{}", lines(), loads())).assert_solves_as(&clean());
    let (lines, loads) = (lines(), loads());
    let (title, rest) = lines.split_once('\n').unwrap();
    let mut shuffled: Vec<_> = loads.lines().collect();
    shuffled[1..].reverse();
    let beside: Vec<_> = rest.lines().zip(shuffled).map(|(a, b)| format!("{a},,{b}")).collect();
    dropped("pasted", format!("{title}\n{}", beside.join("\n"))).assert_solves_as(&clean());

    let winter = loads.replace("0.1,", "0.2,");
    let both = dropped("lines.csv", &lines).and("summer.csv", &loads).and("winter.csv", winter);
    assert_eq!(both.query().choices, ["summer.csv", "winter.csv"]);
    both.answer(Topic::Loads, "summer.csv").assert_solves_as(&clean());
    dropped("lines.csv", lines).assert_refused("no loads");
    dropped("loads.csv", loads).assert_refused("no lines");
}

#[test]
fn a_workbook_with_a_cover_and_a_hidden_sheet_gives_the_templates_feeder() {
    let workbook = dropped("a.xlsx", include_bytes!("fixtures/workbook.xlsx"));
    workbook.assert_solves_as(&dropped("template.csv", TABLE_TEMPLATE));
}

#[test]
fn what_the_table_does_not_say_is_asked() {
    let rows = each_row(|[from, to, r, x, p, q]| {
        format!("{to};{from};{};{};{p};{q}", r / BASE_OHM * 100.0, x / BASE_OHM * 100.0)
    });
    dropped("pasted", &rows)
        .answer(Topic::FromColumn, "column 1")
        .answer(Topic::ToColumn, "column 2")
        .answer(Topic::RColumn, "column 3")
        .answer(Topic::XColumn, "column 4")
        .answer(Topic::ImpedanceUnit, "volts")
        .answer(Topic::ImpedanceUnit, "pu")
        .answer(Topic::BaseMva, "-1")
        .answer(Topic::BaseMva, "100")
        .answer(Topic::PColumn, "column 5")
        .answer(Topic::QColumn, "column 6")
        .answer(Topic::PowerUnit, "kW")
        .answer(Topic::Source, "99")
        .answer(Topic::Source, "1")
        .scenario();
    let rows = each_row(|[from, to, r, x, p, q]| format!("{from},{to},9,{r},{x},{p},{q}"));
    dropped("pasted", format!("33/11 kV substation\nFrom,To,R (pu),R (ohm),X (ohm),P,Q\n{rows}"))
        .answer(Topic::RColumn, "R (ohm)")
        .answer(Topic::Kv, "12,66")
        .answer(Topic::PowerUnit, "kW")
        .assert_solves_as(&clean());
}

#[test]
fn units_are_converted() {
    let plain = small("From,To,R (ohm),X (ohm),P (kW),Q (kvar)", "a,b,2,1,800,600");
    let cases = [
        ("From,To,R (ohm/km),X (ohm/km),Length (m),P (MW),Q (var)", "a,b,4,2,500,0.8,600000"),
        ("From,To,R (ohm/mi),X (ohm/kft),Length (ft),kVA,PF", "a,b,10.56,1,1000,1000,0.8"),
        ("Bus,Parent,R (mohm),X,Load (kW),Power factor (%)", "a,-,,,,\nb,A,2000,1000,800,80"),
        ("From,To,R (ohm),X (ohm),P (kW),Q (kvar),Pg (kW)", "a,b,2,1,\"1,000.0\",600,200"),
    ];
    for (headings, rows) in cases {
        small(headings, rows).assert_solves_as(&plain);
    }
    let per_unit = small("From,To,R (pu),X (%),P (pu),Q (pu)", "a,b,0.2,10,0.08,0.06");
    per_unit.answer(Topic::BaseMva, "10").assert_solves_as(&plain);

    // Half of 2,000 µS at 10 kV is 100 kvar at the far end.
    let headings = |extra| format!("From,To,R (ohm),X (ohm),P (kW),Q (kvar),{extra}");
    let capacitor = small(&headings("Capacitor (kvar)"), "a,b,2,1,800,600,100");
    small(&headings("B (µS)"), "a,b,2,1,800,600,2000").assert_solves_as(&capacitor);
    let microfarads = 2000.0 / (100.0 * std::f64::consts::PI);
    let cable = small(&headings("C (uF)"), &format!("a,b,2,1,800,600,{microfarads}"));
    cable.answer(Topic::Hz, "50").assert_solves_as(&capacitor);
}

#[test]
fn a_mark_that_may_group_thousands_is_settled_by_the_other_cells_or_asked() {
    let headings = "From;To;R (ohm);X (ohm);P (kW);Q (kvar)";
    let load_mw = |table: Dropped| table.solved().0.load_mva[0];
    assert_eq!(load_mw(small(headings, "1;2;0,5;1;1.250;0")), 1.25);
    assert_eq!(load_mw(small(headings, "1;2;0.5;1;1.250;0")), 0.00125);
    assert_eq!(load_mw(small(headings, "1;2;0.5;1;1,250;0")), 1.25);
    assert_eq!(load_mw(small(headings, "1;2;0,5;1;1\u{a0}250;0")), 1.25);
    assert_eq!(load_mw(small(headings, "1;2;1;1;1,250;0").answer(Topic::Decimal, "point")), 1.25);
}

#[test]
fn ties_under_a_caption_stay_open_and_unread_columns_are_reported() {
    let text = table().replace("(kvar)", "(kvar),Tap") + "Tie lines\n8,21,2,2,,,1\n";
    let (overview, _) = dropped("a.csv", text).solved();
    assert_eq!((overview.loops, overview.open_ties.len()), (0, 1));
    assert!(overview.warnings[0].contains("tie lines") && overview.warnings[1].contains("Tap"));
}

#[test]
fn a_lost_column_and_loops_that_may_be_ties_get_warnings() {
    let ring = small("From,To,R (ohm),X (ohm),kW,kvar", "1,2,1,1,5\n2,3,1,1,5\n1,3,1,1");
    let warnings = ring.solved().0.warnings;
    assert!(warnings[0].contains("loops") && warnings[1].contains("'kvar' is blank"));
}

#[test]
fn faults_are_refused_with_their_line() {
    let cases = [
        ("2,3,n/a,1,5,5", "line 4: 'n/a' under 'R (ohm)'"),
        ("2,3,,1,5,5", "line 4: 'R (ohm)' is blank"),
        ("2,,1,1,5,5", "line 4: 'To' is blank"),
        ("2,3,0,5,0,4,5,5", "line 4: 8 cells under 7 headings"),
        ("2,2,1,1,5,5", "line 4: the line starts and ends"),
        ("2,3,1,1,inf,5", "line 4: 'inf'"),
        ("2,3,1,1,5,5,ajar", "line 4: the status"),
    ];
    for (row, cause) in cases {
        let headings = "From,To,R (ohm),X (ohm),P (kW),Q (kvar),Status";
        small(headings, &format!("1,2,1,1,5,5\n{row}")).assert_refused(cause);
    }
    let stray = dropped("lines.csv", lines()).and("loads.csv", loads() + "77,1,1");
    stray.assert_refused("loads.csv, line 34: no line ends at bus '77'");
    let worded = dropped("lines.csv", lines()).and("loads.csv", loads() + "Mill,1 MW,1 Mvar");
    worded.assert_refused("line 34: '1 MW'");
    let levels = small("From,To,R (ohm),X (ohm),kW,kvar,kV", "1,2,1,1,5,5,11\n2,3,1,1,5,5,0.4");
    levels.assert_refused("line 4: the nominal voltage");
}

const PLAIN: &str = "From,To,R (ohm),X (ohm),P (kW),Q (kvar)";
const ROWS: &str = "1,2,2,1,800,600\n2,3,4,2,400,300";

#[test]
fn headings_are_understood_by_their_neighbours() {
    for headings in [
        "Node A,Node B,R ohm,X ohm,kW,kVAr",
        "Source bus,Target bus,R (ohm/phase),jX (ohm),Pj (kW),Qj (kvar)",
        "bus0,bus1,BR_R (ohm),BR_X (ohm),Max demand (kW),Max demand (kvar)",
        "FromNodeID,ToNodeID,R1 (ohms),X1 (ohms),Spot load kW,Q 3ph (kvar)",
        "Sending,Receiving,Resistance,Reactance,Real,Reactive\nbus,bus,R,X,load,load\n,,ohm,ohm,kW,kvar",
    ] {
        small(headings, ROWS).assert_solves_as(&small(PLAIN, ROWS));
    }
}

#[test]
fn lines_can_be_given_in_other_ways() {
    let by_conductor = "From,To,Length (m),Conductor,kW,kvar";
    let (lines, conductors) = (
        "1,2,500,Dog,800,600\n2,3,500,mink,400,300",
        "Type,R (ohm/km),X (ohm/km)\nMink,8,4\nDog,4,2",
    );
    let more = |heading| format!("{PLAIN},{heading}");
    for table in [
        small("Section,R (ohm),X (ohm),kW,kvar", "1-2,2,1,800,600\n2 – 3,4,2,400,300"),
        small("From,To,Z (ohm),kW,kvar", "1,2,2+j1,800,600\n2,3,4 + 2i,400,300"),
        small(by_conductor, &format!("{lines}\n\n{conductors}")),
        small(by_conductor, lines).and("conductors.csv", conductors),
        small(&more("Parallel"), "1,2,6,3,800,600,3\n2,3,4,2,400,300,"),
        small(&more("Normally open"), "1,2,2,1,800,600,no\n2,3,4,2,400,300,0\n1,3,1,1,,,yes"),
        small(&more("Normal state"), "1,2,2,1,800,600,N/C\n2,3,4,2,400,300,C\n1,3,1,1,,,N.O."),
        small(&more("Type"), "1,2,2,1,800,600,cable\n2,3,4,2,400,300,\n1,3,1,1,,,Tie"),
        small(&more("Switch"), "1,2,2,1,800,600,yes\n2,3,4,2,400,300,no"),
        small(PLAIN, &format!("{ROWS}\nGrand total,,,,1200,900\nSource: a survey, 1989")),
        dropped("a.csv", format!("{PLAIN}\n{ROWS}\nBase voltage (kV),10")),
        dropped(
            "a.csv",
            "Base: 10 kV and 100 MVA\nFrom,To,R (pu),X (ohm),kW,kvar\n".to_owned() + ROWS,
        ),
    ] {
        table.assert_solves_as(&small(PLAIN, ROWS));
    }
    small(by_conductor, &format!("{lines}\n3,4,1,Cat,1,1\n{conductors}"))
        .assert_refused("line 5: the table of conductors lacks 'Cat'");
}

#[test]
fn loads_can_be_given_in_other_ways() {
    let with =
        |loads: &str| small("From,To,R (ohm),X (ohm)", &format!("1,2,2,1\n2,3,4,2\n{loads}"));
    let gross = "Bus,kW,kvar\n2,900,650\n3,400,300";
    for table in [
        with("Load,Bus,P (kW),Q (kvar)\nMill,2,800,600\nSchool,3,400,300"),
        with("Bus,kW,p.f.\n2,800,80%\n3,400,0.8 lag"),
        with(
            "Bus,Pa (kW),Qa (kvar),Pb (kW),Qb (kvar),Pc (kW),Qc (kvar)\n2,100,100,300,200,400,300\n3,,,400,300,,",
        ),
        with("Node,Ph-1 kW,Ph-2 kW,Ph-3 kW,kvar\n2,100,300,400,600\n3,0,0,400,300"),
        with("Bus,kW,kvar,In service\n2,800,600,TRUE\n3,400,300,TRUE\n3,70,0,FALSE"),
        with(&format!("Loads\n{gross}\nGenerators\nBus,kW,kvar\n2,100,50")),
        with(gross).and("generators.csv", "Bus,kW,kvar\n2,100,50"),
    ] {
        table.assert_solves_as(&small(PLAIN, ROWS));
    }
    let beside = small(&format!("{PLAIN},Qc (kvar)"), &format!("{ROWS},150"));
    small(PLAIN, &format!("{ROWS}\nCapacitor banks\nBus,kvar\n3,150")).assert_solves_as(&beside);
}

#[test]
fn rows_that_may_be_generators_get_a_warning() {
    let text = lines() + &loads() + "Generation planned for winter\n5,0.1,0\n";
    assert!(dropped("a.csv", text).solved().0.warnings[0].contains("are read as loads"));
}
