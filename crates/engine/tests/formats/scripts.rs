//! MATLAB's files other than a plain case: saved cases, scripts that go on, and bare matrices.

use pmuplan_engine::formats::Topic;

use crate::matpower::case;
use crate::{NUMBERS, dropped, plain};

const VERSION_6: &[u8] = include_bytes!("fixtures/case-6.mat");
const VERSION_7: &[u8] = include_bytes!("fixtures/case-7.mat");

#[test]
fn a_case_saved_as_mat_opens_with_its_labels() {
    for bytes in [VERSION_6, VERSION_7] {
        let saved = dropped("a.mat", bytes).and("notes.txt", "Saved on Monday.");
        saved.assert_solves_as(&case(""));
        assert_eq!(saved.solved().0.buses[1].label, "Mühle");
        dropped("a.mat", &bytes[..bytes.len() - 20]).assert_refused("cut short");
        let peak = dropped("a.mat", bytes).and("peak.m", "mpc = loadcase('a'); mpc.bus(2, 3) = 3;");
        peak.given(&[(Topic::File, "peak.m")]).assert_solves_as(&case("mpc.bus(2, 3) = 3;"));
    }
}

#[test]
fn a_mat_file_past_the_limits_is_refused() {
    let words =
        |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
    let array = |class: u32, rows: u32, data: &[u8]| {
        let name = u32::from_le_bytes(*b"x\0\0\0");
        let length = 40 + data.len() as u32;
        [&words(&[14, length, 6, 8, class, 0, 5, 8, rows, 1, 0x10001, name]), data].concat()
    };
    let file = |body: Vec<u8>| dropped("a.mat", [&VERSION_6[..128], &body].concat());
    file((0..40).fold(words(&[14, 0]), |inner, _| array(1, 1, &inner))).assert_refused("32 deep");
    file(array(1, 2_000_000, &words(&[14, 0]).repeat(2_000_000))).assert_refused("20000000 values");
}

#[test]
fn statements_that_cannot_change_the_tables_are_passed_over() {
    for tail in [
        "opt = mpoption('verbose', 0);\nr = runpf(mpc, opt);\nfigure; plot(r.bus(:, 8)); hold on",
        "z = mpc.branch(:, 3) + 1j * mpc.branch(:, 4); f = @(x) x.^2; s(2).a = 1;",
        "mpc.gencost = costs(3); mpc.extra.a = {mpc.gencost};",
        "[r, ok] = runpf(mpc);\nif ~ok, error('no'); end\nr",
        "try\n r = runpf(mpc);\ncatch err\n disp(err);\nend\nswitch r.success, case 1, x = 2; end",
        "for k = 1:3, c = mpc; c.bus(k, 3) = 0; v(k) = lowest(c); end; save results v",
    ] {
        case(tail).assert_solves_as(&case(""));
        case(tail).assert_warns("passed over, at line 9");
    }
    case("plot(1:3); mpc.bus(2, 3) = 3;").assert_solves_as(&case("mpc.bus(2, 3) = 3;"));
}

#[test]
fn statements_that_could_change_the_tables_are_refused() {
    for (tail, cause) in [
        (
            "k = growth(2030);\nmpc.bus(:, 3) = k * mpc.bus(:, 3);",
            "line 9: cannot evaluate 'growth'",
        ),
        ("if is_winter(), mpc.baseMVA = 1; end", "is_winter"),
        ("if is_summer(1), return, end\nmpc.bus(2, 3) = 3;", "is_summer"),
        ("switch 1, case 1, mpc.bus(2, 3) = 3; end", "switch"),
        ("for k = 1:2, mpc.bus(2, 3) = k; plot(k); end", "plot"),
        ("[mpc.bus, x] = renumber(mpc.bus);", "line 9"),
        ("mpc.('bus')(2, 3) = 3;", "line 9"),
        ("mpc.bus(2, 3)++;", "line 9"),
        ("apply_winter", "apply_winter"),
        ("apply_winter();", "apply_winter"),
        ("eval('mpc.baseMVA = 1');", "eval"),
        ("load winter", "winter.mat"),
        ("error('not ready');", "not ready"),
    ] {
        case(tail).assert_refused(cause);
    }
}

#[test]
fn matrices_that_make_no_case_are_tables() {
    let (lines, loads) = ("1 1 2 2 1\n2 2 3 4 2\n", "1 0 0\n2 800 600\n3 400 300\n");
    let script = format!("clc; baseMVA = 100;\nbus = [{loads}];\nlinedata = [\n{lines}];\n");
    let in_per_unit = script.clone() + "linedata(:, 4:5) = linedata(:, 4:5) / 9; z = 1j;";
    let loading =
        dropped("a.m", "l = load('b.in'); p = load('c.in');").and("b.in", lines).and("c.in", loads);
    for files in [
        dropped("lines.m", lines).and("loads.m", loads),
        dropped("lines.m", format!("% no from to R X\n{lines}")).and("loads.m", loads),
        dropped("pasted", &script),
        dropped("a.m", &in_per_unit),
        dropped("a.m", "f = [1 2]'; data = [f, f + 1, 2 * f, f, [800 600; 400 300]];"),
        dropped("a.m", "ties = [1 3 1; 2 3 1]; data = [1 2 2 1 800 600; 2 3 4 2 400 300];")
            .given(&[(Topic::Loads, "data")]),
        dropped("a.mat", include_bytes!("fixtures/matrices.mat")),
        loading,
    ] {
        files.with_proposals().assert_solves_as(&plain(NUMBERS));
    }
    dropped("a.m", in_per_unit)
        .with_proposals()
        .assert_warns("'linedata' is read as it is written");
    dropped("a.m", "1 2 2 1\n2 3 4").assert_refused("line 2: this row has 3 cells");
    dropped("a.m", "x = solve(3)").assert_refused("line 1: cannot evaluate 'solve'");
}
