//! Mutated scripts may be refused, but never panic. `FUZZ_ROUNDS` makes the run longer.

use pmuplan_engine::scenario::Conditions;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;

use crate::{cases, contents, in_memory, solve_under};

const ODD_VALUES: &str = "0 -1 1 2 4 12 32 33 1e308 -1e308 1e-308 nan \"\" [] [|] [0] ( ] | @length \
    é \u{1F50C} . a.0.0 s.1.1.1 s.4 yes delta open * like (file=shape.csv)";

fn mutate(lines: &mut Vec<String>, vocabulary: &[&str], rng: &mut Pcg32) {
    let odd: Vec<_> = ODD_VALUES.split(' ').collect();
    let (word, value) = (vocabulary.choose(rng).unwrap(), odd.choose(rng).unwrap());
    let [at, other] = [(); 2].map(|()| rng.random_range(0..lines.len()));
    let mut words: Vec<_> = lines[at].split(' ').map(String::from).collect();
    let place = rng.random_range(0..words.len());
    let given = |word: &str| format!("{}={value}", word.split('=').next().unwrap());
    match rng.random_range(0..9) {
        0 => words[place] = given(&words[place]),
        1 => words.push(given(word)),
        2 => words.push(given(&words[place])),
        3 => words.push((*word).into()),
        4 => words[place] = (*word).into(),
        5 => drop(words.remove(place)),
        6 => words[place] = words[place].chars().take(rng.random_range(0..9)).collect(),
        7 => {
            return lines.push(format!(
                "Open {} {value} {}",
                words[words.len().min(2) - 1],
                place % 5
            ));
        }
        _ => return lines.insert(other, lines[at].clone()),
    }
    lines[at] = words.join(" ");
}

#[test]
fn mutated_scripts_never_panic() {
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(300, |rounds| rounds.parse().unwrap());
    let corpus: Vec<_> = cases().iter().map(|case| contents(case)).collect();
    let master = |files: &[(String, Vec<u8>)]| {
        let (_, bytes) = files.iter().find(|(name, _)| name == "master.dss").unwrap();
        String::from_utf8(bytes.clone()).unwrap()
    };
    let mut solved = 0;
    for seed in 0..rounds {
        let rng = &mut Pcg32::seed_from_u64(seed);
        let files = corpus.choose(rng).unwrap();
        let original = master(files);
        let both = original.clone() + &master(corpus.choose(rng).unwrap());
        let words = if rng.random_bool(0.8) { &original } else { &both };
        let vocabulary: Vec<_> = words.split_whitespace().collect();
        let mut lines: Vec<_> = original.lines().map(String::from).collect();
        (0..rng.random_range(1..4)).for_each(|_| mutate(&mut lines, &vocabulary, rng));
        let (mut files, script) = (in_memory(files), lines.join("\n"));
        files.insert("master.dss", script.clone());
        let mut conditions = Conditions::default();
        conditions.hour = rng.random_bool(0.5).then(|| rng.random_range(0.0..48.0));
        let outcome = std::panic::catch_unwind(|| solve_under(&files, "master.dss", &conditions));
        if let Ok(flow) = outcome.unwrap_or_else(|_| panic!("seed {seed} panics:\n{script}")) {
            assert!(flow.nodes.values().flatten().all(|figure| figure.is_finite()), "{script}");
            solved += 1;
        }
    }
    assert!(solved > rounds / 10, "only {solved} scripts got as far as a solution");
}
