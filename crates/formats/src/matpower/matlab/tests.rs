use super::run;

/// The rows of `x` after the statements.
fn x(source: &str) -> Vec<Vec<f64>> {
    let workspace = run(source, &|_| None).unwrap_or_else(|fault| panic!("{source}: {fault:?}"));
    assert!(workspace.first_fault.is_none(), "{source}: {:?}", workspace.first_fault);
    let variables = workspace.variables;
    let x = variables["x"].numbers().unwrap();
    (0..x.rows).map(|row| (0..x.columns).map(|column| x.at(row, column)).collect()).collect()
}

#[test]
fn operators_and_spaces_mean_what_they_do_in_matlab() {
    let cases: [(&str, &[f64]); 12] = [
        ("[1 -2 - 3, 4 + 5 +6]", &[1.0, -5.0, 9.0, 6.0]),
        ("[-2^2 2^-1 2^3^2 -[1 2]]", &[-4.0, 0.5, 64.0, -1.0, -2.0]),
        ("[8/4*2 8-4-2 1+2*3 (1 -2)]", &[4.0, 2.0, 7.0, -1.0]),
        ("[1./[2 4] 1.e1 1d2 .5]", &[0.5, 0.25, 10.0, 100.0, 0.5]),
        ("[pi (2)] > 3", &[1.0, 0.0]),
        ("1:2+1", &[1.0, 2.0, 3.0]),
        ("5:-2:1", &[5.0, 3.0, 1.0]),
        ("[[1;2]' [3;4]']", &[1.0, 2.0, 3.0, 4.0]),
        ("[1 2] * [3 4; 5 6]", &[13.0, 16.0]),
        ("[1 ... one\n % a comment\n 2]", &[1.0, 2.0]),
        ("[~0 == 1, 0 && unknown, 1 | 0 & 0]", &[1.0, 0.0, 1.0]),
        ("[sum([1 2; 3 4]) max([1 5 2]) size(ones(2, 3)) mod(-1, 3)]", &[4., 6., 5., 2., 3., 2.]),
    ];
    for (expression, expected) in cases {
        assert_eq!(x(&format!("x = {expression};")), [expected], "{expression}");
    }
}

#[test]
fn statements_edit_tables() {
    let cases: [(&str, &[[f64; 2]]); 10] = [
        ("x(2, :) = []", &[[1.0, 2.0], [5.0, 6.0]]),
        ("x(x(:, 1) > 1, :) = []", &[[1.0, 2.0]]),
        ("x = x(end, end:-1:1)", &[[6.0, 5.0]]),
        ("x(end + 1, :) = [7 8]; x = x(3:end, :)", &[[5.0, 6.0], [7.0, 8.0]]),
        ("x(ismember(x(:, 1), [1 5]), 2) = 0", &[[1.0, 0.0], [3.0, 4.0], [5.0, 0.0]]),
        ("x(find(x == 4)) = 9; x = x(2, :) ./ [3 9]", &[[1.0, 1.0]]),
        ("x(:, 1) = [7 8 9]; x *= 2", &[[14.0, 4.0], [16.0, 8.0], [18.0, 12.0]]),
        ("s.a.b = x; s.a.b(1) = 0; x = [s.a.b(1), x(1)]", &[[0.0, 1.0]]),
        ("define_constants; [~, ~, c] = idx_gen; x = [ANGMIN c]", &[[12.0, 3.0]]),
        (
            "for k = 1:3\n if k == 1, continue, elseif k == 3, break, else x(k, 1) = 0; end\n end",
            &[[1.0, 2.0], [0.0, 4.0], [5.0, 6.0]],
        ),
    ];
    for (statements, expected) in cases {
        assert_eq!(x(&format!("x = [1 2; 3 4; 5 6];\n{statements}")), expected, "{statements}");
    }
}

#[test]
fn functions_have_their_own_variables() {
    let source = "function x = main(scale)\nif nargin < 1, scale = 3; end\nk = 1;\n\
                  x = [twice(scale) k];\nreturn\nx = 0;\nend\nfunction k = twice(a)\nk = 2 * a;\nend";
    assert_eq!(x(source), [[6.0, 1.0]]);
}

#[test]
fn what_cannot_be_evaluated_is_a_fault_with_its_line() {
    let deep = format!("x = {}1{}", "(".repeat(5000), ")".repeat(5000));
    let cases = [
        ("x = winter(3)", "winter"),
        ("x = [1 2 3; 4 5]", "2 cells"),
        ("x = [1.2.3]", "1.2.3"),
        ("x = 3 + 4j", "4j"),
        ("x = abs(sqrt(-1))", "not a real number"),
        ("x = [1 2\ny = 3", "lacks its ]"),
        ("x = [1 2]; x(3)", "index 3"),
        ("x = [1 2]; x(0) = 1", "no index"),
        ("x = ones(2); x(:, 1) = [1 2 3]", "do not fit"),
        ("x = 1 / [1 2]", "./"),
        ("load data.mat", "load"),
        ("x = zeros(1e9, 1e9)", "cells"),
        ("x = 1:inf", "cells"),
        ("while 1, end", "too long"),
        ("x = zeros(4e6, 1); while 1, x(:, []) = 1; end", "too long"),
        ("x = 1; while 1, x = {x}; end", "nested"),
        ("x = f(1), function y = f(a), y = f(a);", "nested"),
        (&deep, "nested"),
    ];
    for (source, cause) in cases {
        let ran = run(&format!("% title\n{source}"), &|_| None);
        let fault = ran.map_or_else(Some, |workspace| workspace.first_fault).unwrap();
        assert!(fault.cause.contains(cause) && fault.line == Some(2), "{source:.60}: {fault:?}");
    }
}
