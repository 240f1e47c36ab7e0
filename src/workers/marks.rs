//! The teacher's table, as its cells.

use pmuplan_engine::Watch;
use pmuplan_engine::marking::{Mark, mark, to_csv};
use pmuplan_page::drawing::numbers::{degrees, money, percent};
use pmuplan_page::protocol::Marks;
use pmuplan_page::workers::{Answer, encode, report};

/// For the search that each question's answers are set beside.
const TIME_LIMIT_S: f64 = 30.0;

pub fn answer(text: &str) -> Answer {
    let progress = &mut |so_far: &[Mark]| report(&table(so_far));
    Ok(encode(&table(&mark(text, TIME_LIMIT_S, &mut Watch::default(), progress)?)))
}

fn table(marks: &[Mark]) -> Marks {
    (marks.iter().map(cells).collect(), to_csv(marks))
}

fn cells(mark: &Mark) -> Vec<String> {
    let show = |score: f64| match mark.unit.as_str() {
        "cost" => format!("cost {}", money(score)),
        "rad" => degrees(score.to_degrees()),
        _ => percent(score),
    };
    let best = if mark.is_proven { "the optimum" } else { "the best found" };
    let mut result = match (&mark.fault, mark.ratio().zip(mark.best)) {
        (Some(fault), _) => format!("Not scored: {fault}."),
        (None, Some((..1.000_001, _))) if mark.is_proven => "Optimal.".into(),
        (None, Some((ratio, least))) => format!("{ratio:.3} times {best}, {}.", show(least)),
        (None, None) => String::new(),
    };
    if let Some(number @ 2..) = mark.question {
        result = format!("Another question than the first (no. {number}). {result}");
    }
    let is_read = mark.question.is_some() || mark.fault.is_none();
    vec![
        if mark.student.is_empty() { "No name".into() } else { mark.student.clone() },
        mark.placement.join(", "),
        mark.score.map(show).unwrap_or_default(),
        result,
        if !is_read {
            ""
        } else if mark.optimum_shown {
            "Yes"
        } else {
            "No"
        }
        .into(),
        if is_read { mark.link.clone() } else { String::new() },
    ]
}
