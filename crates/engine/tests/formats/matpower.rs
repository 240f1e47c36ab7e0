use crate::samples::matpower;
use crate::{Dropped, dropped};

/// Three buses in a row, and then the statements.
pub fn case(statements: &str) -> Dropped {
    let tables = "function mpc = three\nmpc.baseMVA = 10; define_constants\n\
                  mpc.bus = [1 3 0 0 0 0 1 1 0 11\n2 1 1 0.5 0 0 1 1 0 11\n3 1 2 1 0 0 1 1 0 11];\n\
                  mpc.gen = [1 0 0 9 -9 1 10 1];\n\
                  mpc.branch = [1 2 0.05 0.04 0 0 0 0 0 0 1\n2 3 0.05 0.04 0 0 0 0 0 0 1];\n";
    dropped("three.m", format!("{tables}{statements}"))
}

#[test]
fn a_case_can_build_on_the_files_beside_it() {
    let doubled = dropped("a.m", matpower() + "mpc.bus(2, PD) = 0.2;");
    let mut peak = dropped("feeder.m", matpower())
        .and("grow.m", "function c = grow(c, by)\nc.bus(2, 3) = by * c.bus(2, 3);")
        .and("peak.m", "function mpc = peak\nmpc = grow(loadcase('feeder'), 2);");
    assert_eq!(peak.query().choices, ["feeder.m", "peak.m"]);
    peak = peak.answer(pmuplan_engine::formats::Topic::File, "peak.m");
    peak.assert_solves_as(&doubled);
    peak.and("grow.m", "function c = grow(c, by)\n\nc = other(c);")
        .assert_refused("grow.m, line 3");
}

#[test]
fn version_1_returns_the_tables_in_turn() {
    let header = "function [baseMVA, bus, gen, branch] = feeder";
    let old = matpower().replace("function mpc = feeder", header).replace("mpc.", "");
    dropped("a.m", old).assert_solves_as(&dropped("a.m", matpower()));
}

#[test]
fn a_bus_holds_its_voltage_only_while_a_generator_runs_there() {
    let generator =
        |status| format!("mpc.bus(3, 2) = PV; mpc.gen(2, :) = [3 1 0 9 -9 1.01 10 {status}];");
    case(&generator(0)).assert_solves_as(&case(""));
    assert!((case(&generator(1)).solved().1.nodes["3"][0] - 1.01).abs() < 1e-10);
    let (overview, flow) = case(&(generator(1) + "mpc.gen(1, GEN_STATUS) = 0;")).solved();
    assert!(overview.buses[2].source && !overview.buses[0].source && flow.warnings.len() == 2);
}

#[test]
fn generators_at_one_bus_end_at_the_same_point_of_their_ranges() {
    let two = case("mpc.bus(3, 2) = PV; mpc.gen(2:3, :) = [3 1 0 1 0 1 10 1; 3 1 0 4 -5 1 10 1];");
    let feeder = serde_json::to_value(two.scenario().load_feeder().unwrap()).unwrap();
    let output = |connection: usize, total: f64| {
        let connection = &feeder["legs"][connection];
        connection["holds"]["share"].as_f64().unwrap() * total
            - connection["demand_mva"][1].as_f64().unwrap()
    };
    assert!((output(2, 5.0) - 1.0).abs() < 1e-12 && (output(3, 5.0) - 4.0).abs() < 1e-12);
    assert!(output(2, -5.0).abs() < 1e-12 && (output(3, -5.0) + 5.0).abs() < 1e-12);
}

#[test]
fn what_is_left_out_is_reported() {
    assert_eq!(case("mpc.bus(3, BUS_TYPE) = NONE;").solved().0.unsupplied, ["3"]);
    assert!(case("mpc.dcline = [2 3 1 1 1];").solved().1.warnings[0].contains("dcline"));
}

#[test]
fn faulty_tables_are_refused_with_their_line() {
    let cases = [
        ("mpc.branch(2, T_BUS) = 31;", "line 8: row 2 of the branch table: bus 31"),
        ("mpc.bus(3, BUS_I) = 2;", "line 5: row 3 of the bus table: bus 2 is listed twice"),
        ("mpc.bus(2, PD) = NaN;", "line 4: row 2 of the bus table: NaN in column 3"),
        ("mpc.bus(1, BUS_TYPE) = PQ;", "no bus is a reference bus"),
        ("mpc.branch(:, end) = [];", "10 columns"),
        ("mpc.baseMVA = 0;", "baseMVA"),
        ("mpc = scale_load(2, mpc);", "line 9: cannot evaluate 'scale_load'"),
    ];
    for (statements, cause) in cases {
        case(statements).assert_refused(cause);
    }
}
