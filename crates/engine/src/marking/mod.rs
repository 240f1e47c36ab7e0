//! A teacher's table of the links that students hand in. Every figure is computed afresh.

mod judge;
mod links;

use std::cmp::Reverse;

use judge::Judge;
use serde::{Deserialize, Serialize};

use crate::reports::text_cell;
use crate::scenario::Scenario;
use crate::{Error, Result, Watch};

/// One link, scored against the question that it holds.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Mark {
    pub student: String,
    /// As the link says. One that is no challenge always shows the optimum.
    pub optimum_shown: bool,
    /// 1 for the question that most links ask, 2 for the next, and so on. A student who has changed
    /// the feeder or a setting has a question of their own. `None` if the link cannot be read.
    pub question: Option<usize>,
    pub placement: Vec<String>,
    /// The error for a number of units or a budget, and otherwise the cost. `None` with a `fault`.
    pub score: Option<f64>,
    /// `p.u.`, `rad`, `share` or `cost`.
    pub unit: String,
    /// The score of the search's own placement.
    pub best: Option<f64>,
    pub is_proven: bool,
    /// Why there is no score.
    pub fault: Option<String>,
    /// What follows the `#`.
    pub link: String,
}

impl Mark {
    /// The score over the best, which is 1 for an optimal answer.
    pub fn ratio(&self) -> Option<f64> {
        let (score, best) = self.score.zip(self.best)?;
        Some(if score == best { 1.0 } else { score / best })
    }
}

/// Scores each link in `text`, in the order of the text. Each question gets one search of at most
/// `time_limit_s`. `progress` hears of the table as it fills.
pub fn mark(
    text: &str,
    time_limit_s: f64,
    watch: &mut Watch,
    progress: &mut dyn FnMut(&[Mark]),
) -> Result<Vec<Mark>> {
    let links = links::links_in(text);
    if links.is_empty() {
        return Err(Error::in_file("the text", "it holds no link of pmuplan"));
    }
    let mut marks: Vec<_> = links.iter().map(|(link, read)| unscored(link, read)).collect();
    let mut questions: Vec<Vec<(usize, &Scenario)>> = Vec::new();
    for (row, (_, read)) in links.iter().enumerate() {
        let Ok(scenario) = read else { continue };
        match questions.iter_mut().find(|answers| asks_the_same(answers[0].1, scenario)) {
            Some(answers) => answers.push((row, scenario)),
            None => questions.push(vec![(row, scenario)]),
        }
    }
    questions.sort_by_key(|answers| Reverse(answers.len()));

    for (answers, number) in questions.iter().zip(1..) {
        answers.iter().for_each(|&(row, _)| marks[row].question = Some(number));
        let judge = match Judge::new(answers[0].1) {
            Ok(judge) => judge,
            Err(error) => {
                answers.iter().for_each(|&(row, _)| marks[row].fault = Some(error.to_string()));
                continue;
            }
        };
        for &(row, scenario) in answers {
            let mark = &mut marks[row];
            mark.unit = judge.unit().into();
            match scenario.placement.as_deref().map(|units| judge.score(units)) {
                None => mark.fault = Some("it holds no placement of the student's".into()),
                Some(Err(error)) => mark.fault = Some(error.to_string()),
                Some(Ok(Err(rule))) => mark.fault = Some(rule),
                Some(Ok(Ok(score))) => mark.score = Some(score),
            }
        }
        progress(&marks);
        let found = judge.best(time_limit_s, watch);
        for &(row, _) in answers {
            let mark = &mut marks[row];
            match &found {
                Ok(best) => (mark.best, mark.is_proven) = *best,
                Err(error) => (mark.score, mark.fault) = (None, Some(error.to_string())),
            }
        }
    }
    Ok(marks)
}

fn unscored(link: &str, read: &Result<Scenario>) -> Mark {
    let blank = Mark { link: link.into(), ..Mark::default() };
    match read {
        Err(error) => {
            Mark { fault: Some(error.to_string().replace("the link: it ", "the link ")), ..blank }
        }
        Ok(Scenario { classroom, view, placement, .. }) => Mark {
            student: classroom.student.clone(),
            optimum_shown: classroom.optimum_shown || !view.challenge,
            placement: placement.clone().unwrap_or_default(),
            ..blank
        },
    }
}

fn asks_the_same(a: &Scenario, b: &Scenario) -> bool {
    (&a.question, &a.conditions, &a.feeder) == (&b.question, &b.conditions, &b.feeder)
}

/// A row for each mark. A byte-order mark comes first, without which Excel misreads names.
pub fn to_csv(marks: &[Mark]) -> String {
    let mut table = String::from(
        "\u{feff}student,optimum_shown,question,placement,score,best,unit,ratio,best_is_proven,fault\r\n",
    );
    let figure = |value: Option<f64>| value.map(|value| value.to_string()).unwrap_or_default();
    for mark in marks {
        let cells = [
            text_cell(&mark.student),
            mark.optimum_shown.to_string(),
            figure(mark.question.map(|number| number as f64)),
            text_cell(&mark.placement.join(" ")),
            figure(mark.score),
            figure(mark.best),
            mark.unit.clone(),
            figure(mark.ratio()),
            mark.is_proven.to_string(),
            text_cell(mark.fault.as_deref().unwrap_or_default()),
        ];
        table += &(cells.join(",") + "\r\n");
    }
    table
}
