//! The readers, links and built-in feeders, through the public interface.

mod builtin;
mod code_pages;
mod coordinates;
mod folders;
mod labels;
mod matpower;
mod mutations;
mod pandapower;
mod samples;
mod saved;
mod scenarios;
mod scripts;
mod tables;
mod textbooks;
mod warnings;
mod workbooks;

use pmuplan_engine::formats::{MemoryFiles, OpenOptions, Opened, Query, Topic, open};
use pmuplan_engine::reports::{ByNode, Flow, Overview};
use pmuplan_engine::scenario::Scenario;
use pmuplan_engine::{Result, survey};

/// Files as they are dropped on the page, with the answers given so far.
#[derive(Clone, Default)]
struct Dropped {
    files: MemoryFiles,
    options: OpenOptions,
}

fn dropped(name: &str, bytes: impl AsRef<[u8]>) -> Dropped {
    Dropped::default().and(name, bytes)
}

/// Two lines in a row at 10 kV, which the tests write in many other ways.
fn plain([a, b, c]: [&str; 3]) -> Dropped {
    let headings = "Nominal voltage (kV),10\nFrom,To,R (ohm),X (ohm),P (kW),Q (kvar)";
    dropped("a.csv", format!("{headings}\n{a},{b},2,1,800,600\n{b},{c},4,2,400,300"))
}

const NUMBERS: [&str; 3] = ["1", "2", "3"];

impl Dropped {
    fn and(mut self, name: &str, bytes: impl AsRef<[u8]>) -> Self {
        self.files.insert(name, bytes.as_ref());
        self
    }

    /// Checks that this is what is asked next, and answers it.
    #[track_caller]
    fn answer(mut self, topic: Topic, answer: &str) -> Self {
        assert_eq!(self.query().topic, topic);
        self.options.answer(topic, answer);
        self
    }

    /// Gives answers before they are asked for, as flags do.
    fn given(mut self, answers: &[(Topic, &str)]) -> Self {
        answers.iter().for_each(|&(topic, answer)| self.options.answer(topic, answer));
        self
    }

    /// Takes every proposal, and gives 10 kV if that is asked.
    #[track_caller]
    fn with_proposals(mut self) -> Self {
        let query = self.query();
        for one in [&query].into_iter().chain(&query.further) {
            let answer = if one.topic == Topic::Kv { Some("10") } else { one.proposal.as_deref() };
            self.options
                .answer(one.topic, answer.unwrap_or_else(|| panic!("no proposal: {one:?}")));
        }
        self
    }

    fn open(&self) -> Result<Opened> {
        open(&self.files, "", &self.options)
    }

    #[track_caller]
    fn query(&self) -> Query {
        match self.open() {
            Ok(Opened::Query(query)) => query,
            other => panic!("no query: {:?}", other.map(drop)),
        }
    }

    #[track_caller]
    fn scenario(&self) -> Scenario {
        match self.open() {
            Ok(Opened::Feeder(feeder)) => Scenario::new(*feeder),
            Ok(Opened::Scenario(scenario)) => *scenario,
            other => panic!("not opened: {other:?}"),
        }
    }

    #[track_caller]
    fn solved(&self) -> (Overview, Flow) {
        solved(&self.scenario())
    }

    #[track_caller]
    fn assert_refused(&self, cause: &str) {
        let message = self.open().expect_err(cause).to_string();
        assert!(message.contains(cause), "'{cause}' is not in: {message}");
    }

    #[track_caller]
    fn assert_warns(&self, words: &str) {
        let warnings = self.solved().0.warnings.join("\n");
        assert!(warnings.contains(words), "'{words}' is not in: {warnings}");
    }

    #[track_caller]
    fn assert_solves_as(&self, other: &Self) {
        assert_voltages(&self.solved().1.nodes, &other.solved().1.nodes, 1e-10);
    }
}

#[track_caller]
fn solved(scenario: &Scenario) -> (Overview, Flow) {
    survey(&scenario.load_feeder().unwrap(), &scenario.conditions).unwrap()
}

#[track_caller]
fn assert_voltages(nodes: &ByNode, expected: &ByNode, tolerance_pu: f64) {
    let phasor =
        |[pu, degrees]: [f64; 2]| num_complex::Complex64::from_polar(pu, degrees.to_radians());
    assert_eq!(nodes.len(), expected.len());
    for (name, &voltage) in expected {
        let error = (phasor(nodes[name]) - phasor(voltage)).norm();
        assert!(error < tolerance_pu, "node {name} is off by {error} p.u.");
    }
}
