//! A seeded fuzzer. `FUZZ_ROUNDS=1000000 cargo test --test formats mutations` runs it for longer.

use std::panic::{AssertUnwindSafe, catch_unwind};

use pmuplan_engine::formats::{Opened, TABLE_TEMPLATE, Topic};
use pmuplan_engine::scenario::Scenario;
use pmuplan_engine::survey;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use crate::folders::zip;
use crate::workbooks::xlsx;
use crate::{dropped, pandapower, samples, scenarios};

const PROGRAM: &str = "function mpc = c(k)\ndefine_constants; mpc = struct('baseMVA', 10);\n\
    mpc.bus = [(1:4)' [3; 2; 1; 1] ones(4, 2) / 9 zeros(4, 2) repmat([1 1 0 11], 4, 1)];\n\
    mpc.gen = [1 0 0 Inf -9 1 10 1; 2 1 0 1 -1 1 10 1]; mpc.branch = []; n = {'a', \"b\"; 'c' 'd'};\n\
    for k = 2:size(mpc.bus, 1), mpc.branch(end + 1, :) = [k - 1 k f(k) .1 0 0 0 0 0 0 1]; end\n\
    if any(mpc.bus(:, PD) > 0) && ~isempty(n), mpc.bus(mpc.bus(:, 1) == 4, PD:QD) = 2^-3; end\n\
    n{1} = ['x' num2str(max(sum([1 2; 3 4] * [1; 2], 2)))]; n(:, 2) = []; mpc.bus_name = [n; n(:)];\n\
    function r = f(k)\nr = find(ismember(1:9, k)) ./ 100; while r > 1, r = mod(r, 1); end\n";
const SHEET: &str = "<row r='1'><c t='s'><v>0</v></c><c t='s'><v>1</v></c>\
    <c r='C1' t='inlineStr'><is><t>R &#937;</t></is></c><c t='str'><f>a</f><v>X</v></c>\
    <c t='str'><v>kW</v></c></row><row><c><v>1</v></c><c><v>2</v></c><c><v>5E-1</v></c>\
    <c><f>1/2</f><v>0.5</v></c><c r='E2'><v>90</v></c></row>";
const SPLICES: &str = "0 -1 1e308 1e-320 99999999999999999999 NaN Inf null true [] {} : end ' \" \\ \
    ( ) [ ] { } , ; \n \t é − . ... % = zeros(0,3) 1:0 1,234 - Total From Bus kV < > & XFD9";

fn mutate(seed: &[u8], random: &mut Pcg64) -> Vec<u8> {
    let splices: Vec<_> = SPLICES.split(' ').collect();
    let mut bytes = seed.to_vec();
    for _ in 0..random.random_range(1..4) {
        let [mut at, from] = [0; 2].map(|_| random.random_range(0..=bytes.len()));
        let length = random.random_range(0..12);
        let mut end = (at + length).min(bytes.len());
        let replacement = match random.random_range(0..7) {
            0 => Vec::new(),
            1 => (at..end).map(|_| random.random()).collect(),
            2 => bytes[from..(from + 4 * length).min(bytes.len())].to_vec(),
            // A whole word or number, which leaves the syntax around it sound.
            _ => {
                let is_word = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'.';
                end = at + bytes[at..].iter().take_while(is_word).count();
                at -= bytes[..at].iter().rev().take_while(is_word).count();
                splices.choose(random).unwrap().as_bytes().to_vec()
            }
        };
        bytes.splice(at..end, replacement);
    }
    bytes
}

/// Opens, answers at random and solves. Returns whether that all worked.
fn exercise(name: &str, bytes: &[u8], random: &mut Pcg64) -> bool {
    let solves = |scenario: &Scenario| {
        scenario.load_feeder().is_ok_and(|feeder| survey(&feeder, &scenario.conditions).is_ok())
    };
    let mut files = match name {
        "link" => return Scenario::from_link(&scenarios::link_of(bytes)).is_ok_and(|s| solves(&s)),
        "sheet" => dropped(name, xlsx(&[("a", "", bytes)], "")),
        _ => dropped(name, bytes),
    };
    for _ in Topic::ALL {
        match files.open() {
            Ok(Opened::Feeder(feeder)) => return solves(&Scenario::new(*feeder)),
            Ok(Opened::Scenario(scenario)) => return solves(&scenario),
            Ok(Opened::Query(query)) => {
                files.options.answer(query.topic, query.choices.choose(random).map_or("1", |c| c));
            }
            Err(_) => break,
        }
    }
    false
}

#[test]
fn damaged_input_never_panics() {
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(200, |rounds| rounds.parse().unwrap());
    let two_tables = "Bus;Parent;R;X;Length;B\n;;ohm/km;ohm/km;m;uS/km\n1;-\n2;1;0,5;0,4;1.200;9\n\
                      Bus;Type;kVA;PF;Qc (kvar);kV\n1;slack\n2;PQ;90;0,9;10;11\n";
    let seeds: [(&str, Vec<u8>); 12] = [
        ("a.m", PROGRAM.into()),
        ("a.m", samples::matpower().into()),
        ("a.csv", TABLE_TEMPLATE.into()),
        ("a.csv", two_tables.into()),
        ("a.json", pandapower::NETWORKS[0].into()),
        ("a.json", pandapower::NETWORKS[2].into()),
        ("sheet", SHEET.into()),
        ("a.xlsx", include_bytes!("fixtures/workbook.xlsx").into()),
        ("a.xls", include_bytes!("fixtures/workbook.xls").into()),
        ("a.mat", include_bytes!("fixtures/case-6.mat").into()),
        ("a.zip", zip(&[("a/b.csv", TABLE_TEMPLATE.as_bytes())])),
        ("link", serde_json::to_vec(&scenarios::elaborate()).unwrap()),
    ];
    let mut random = Pcg64::seed_from_u64(rounds);
    for (name, seed) in &seeds {
        assert!(exercise(name, seed, &mut random), "{name} does not open as it is");
    }
    for (name, seed) in (0..rounds).flat_map(|_| &seeds) {
        let bytes = mutate(seed, &mut random);
        let outcome = catch_unwind(AssertUnwindSafe(|| exercise(name, &bytes, &mut random)));
        assert!(outcome.is_ok(), "{name}: {}", String::from_utf8_lossy(&bytes));
    }
}
