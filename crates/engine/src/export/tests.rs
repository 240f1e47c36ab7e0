use std::collections::HashMap;

use nalgebra::DMatrix;

use crate::scenario::{Goal, Question};
use crate::testing::{Case, Kind};
use crate::{Study, builtin};

/// A file, read back by the format's own rules.
struct Program {
    buses: Vec<String>,
    /// The lines after each keyword, word by word.
    items: HashMap<String, Vec<Vec<String>>>,
}

impl Program {
    fn new(text: &str) -> Self {
        assert!(text.is_ascii() && text.lines().all(|line| line.len() < 510));
        let (comments, body) = text.split_once("\n\n").unwrap();
        let buses = comments.lines().filter_map(|line| Some(line.split_once(" at bus ")?.1.into()));
        let item = |block: &str| {
            let (keyword, lines) = block.split_once('\n').unwrap();
            (
                keyword.into(),
                lines.lines().map(|line| line.split(' ').map(String::from).collect()).collect(),
            )
        };
        Self { buses: buses.collect(), items: body.split("\n\n").map(item).collect() }
    }

    fn entries(&self, keyword: &str) -> Vec<Vec<f64>> {
        let numbers = |line: &Vec<String>| line.iter().map(|word| word.parse().unwrap()).collect();
        let mut lines: Vec<Vec<f64>> = self.items[keyword].iter().map(numbers).collect();
        assert_eq!(lines.remove(0), [lines.len() as f64]);
        lines
    }

    fn point(&self, first: f64, placement: &[String]) -> Vec<f64> {
        let sites = self.buses.iter().map(|bus| f64::from(placement.contains(bus)));
        std::iter::once(first).chain(sites).collect()
    }

    fn is_definite(&self, point: &[f64]) -> bool {
        let size = self.entries("PSDCON")[0][0] as usize;
        let mut matrix = DMatrix::<f64>::zeros(size, size);
        let constant = self.entries("DCOORD").into_iter().map(|e| (e[1], e[2], e[3]));
        let scaled =
            self.entries("HCOORD").into_iter().map(|e| (e[2], e[3], e[4] * point[e[1] as usize]));
        for (row, column, value) in constant.chain(scaled) {
            assert!(row >= column);
            matrix[(row as usize, column as usize)] += value;
        }
        matrix.cholesky().is_some()
    }

    fn meets_rows(&self, point: &[f64]) -> bool {
        let mut rows = vec![0.0; point.len()];
        self.entries("ACOORD")
            .iter()
            .for_each(|e| rows[e[0] as usize] += e[2] * point[e[1] as usize]);
        self.entries("BCOORD").iter().for_each(|e| rows[e[0] as usize] += e[1]);
        rows.iter().all(|&row| row >= 0.0)
    }
}

fn built_in(name: &str) -> Study {
    let scenario = builtin::scenario(name).unwrap();
    Study::new(&scenario.load_feeder().unwrap(), &scenario.conditions).unwrap()
}

fn names(list: &str) -> Vec<String> {
    list.split(' ').map(String::from).collect()
}

#[test]
fn a_placements_objective_is_where_the_matrix_stops_being_semidefinite() {
    let mut studies = vec![built_in("paper-33")];
    for (seed, kind) in (0..).zip([Kind::RADIAL, Kind::MESHED, Kind::THREE_PHASE, Kind::MESHED]) {
        let mut case = Case::new(kind, seed);
        (case.conditions.installed, case.conditions.source_sigma) =
            (names("4"), 0.002 * seed as f64);
        studies.push(case.study());
    }
    for study in studies {
        let program = Program::new(&study.export(&Question::units(3)).unwrap());
        let scale = program.entries("OBJACOORD")[0][1];
        for placement in [Vec::new(), names("6"), names("3 5 7")] {
            let objective = study.evaluate(&placement).unwrap().objective;
            let at = |share: f64| program.point(share * objective / scale, &placement);
            assert!(program.is_definite(&at(0.99999)) && program.meets_rows(&at(1.0)));
            assert!(!program.is_definite(&at(1.00001)));
        }
        assert!(!program.meets_rows(&program.point(0.0, &names("2 3 5 7"))));
    }
}

#[test]
fn costs_forbidden_sites_and_targets_carry_over() {
    let study = built_in("paper-33");
    let costs = [("3".to_owned(), 2.5)].into();
    let mut question =
        Question { goal: Goal::Budget(3.6), forbid: names("8"), costs, ..Question::default() };
    let program = Program::new(&study.export(&question).unwrap());
    assert_eq!((program.buses.len(), program.entries("INT").len()), (31, 31));
    assert!(!program.buses.contains(&"8".into()));
    assert!(program.meets_rows(&program.point(1.0, &names("3 6"))));
    assert!(!program.meets_rows(&program.point(1.0, &names("3 6 10"))));

    question.goal = Goal::Target(0.003);
    let program = Program::new(&study.export(&question).unwrap());
    assert_eq!(program.items["OBJSENSE"], [["MIN"]]);
    assert_eq!(program.entries("OBJACOORD")[1], [2.0, 2.5]);
    assert!(!program.meets_rows(&program.point(0.99, &[])));
    assert!(program.is_definite(&program.point(1.0, &names("3 6 10"))));
    assert!(!program.is_definite(&program.point(1.0, &names("3 6"))));
}

#[test]
fn a_problem_that_is_too_large_is_refused_with_its_size() {
    let message = built_in("synthetic-2000").export(&Question::units(5)).unwrap_err().to_string();
    assert!(message.contains("rows") && message.contains("million entries"), "{message}");
}
