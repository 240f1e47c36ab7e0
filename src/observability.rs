//! Says in words whether a placement sees every bus, and whether a cheaper one could.

use pmuplan_engine::reports::{Coverage, Seen};
use pmuplan_engine::scenario::{Goal, Observability, Question};

use crate::drawing::numbers::{count, duration, money};
use crate::verdict::{Best, Standing, Tone, Verdict, outlay};

const MOST_NAMED: usize = 8;

/// Those of its goal, if that is observability.
pub fn rules(question: &Question) -> Option<Observability> {
    if let Goal::Observable(rules) = question.goal { Some(rules) } else { None }
}

/// "12 of 14".
pub fn buses_seen(coverage: &Coverage) -> String {
    let seen = coverage.buses.iter().filter(|bus| bus.seen != Seen::Unseen).count();
    format!("{seen} of {}", coverage.buses.len())
}

pub fn assumptions(rules: Observability) -> String {
    let circuits = match rules.circuits {
        None => String::new(),
        Some(most) => format!(", at most {most}"),
    };
    let equations = if rules.zero_injection { "gives an equation" } else { "counts as any other" };
    format!(
        "A unit sees its own bus and those across the circuits that it reads{circuits}. A bus with no \
         load {equations}."
    )
}

/// Of the search's own placement.
pub fn of_search(question: &Question, coverage: &Coverage, best: &Best) -> Verdict {
    let (tone, label) = best.standing.badge();
    let goal = if question.survive_loss { "every bus after any one loss" } else { "every bus" };
    let spent = outlay(&coverage.placement, Some(coverage.cost));
    let sentence = match best.standing {
        _ if !best.unseeable.is_empty() => {
            let sentence = format!(
                "No placement sees {goal}, for want of {}. Allow more sites or circuits, or watch \
                 fewer buses.",
                named(&best.unseeable)
            );
            return Verdict { tone: Tone::Caution, label: "Not observable", sentence };
        }
        Standing::Proven if coverage.placement.is_empty() => {
            format!("The units in place see {goal}.")
        }
        Standing::Proven => {
            let is_counted =
                coverage.cost == coverage.placement.len() as f64 && question.costs.is_empty();
            let less = if is_counted { "fewer cannot" } else { "nothing cheaper does" };
            let time = best.seconds.map(|seconds| format!(" Proved in {}.", duration(seconds)));
            format!("It takes {spent} to see {goal}; {less}.{}", time.unwrap_or_default())
        }
        _ if coverage.placement.is_empty() => "No placement has been found yet.".into(),
        _ => {
            let floor =
                best.bound.map(|bound| format!(" None can cost less than {}.", money(bound)));
            format!("Best so far with {spent}.{}", floor.unwrap_or_default())
        }
    };
    Verdict { tone, label, sentence }
}

/// Of the user's placement. Without `best`, nothing is given away.
pub fn of_own(question: &Question, coverage: &Coverage, best: Option<&Best>) -> Verdict {
    let spent = outlay(&coverage.placement, Some(coverage.cost));
    let needed: Vec<_> = coverage.indispensable.iter().map(|unit| unit.bus.clone()).collect();
    let mut sentence = match &coverage.unseen[..] {
        [_, ..] if coverage.placement.is_empty() => {
            "Click buses to place units, until every bus is seen.".into()
        }
        [] if question.survive_loss && !needed.is_empty() => {
            format!("Yours sees every bus, but not without the unit at {}.", named(&needed))
        }
        [] => format!("Yours sees every bus with {spent}."),
        unseen => format!("With {spent}, yours leaves {} unseen.", named(unseen)),
    };
    if let Some(best) =
        best.filter(|best| best.standing == Standing::Proven && best.unseeable.is_empty())
    {
        sentence += &format!(" The best possible takes {}.", outlay(&best.placement, best.cost));
    }
    Verdict { tone: Tone::Own, label: "Your placement", sentence }
}

/// "bus 8", "buses 7, 8", "12 buses".
fn named(buses: &[String]) -> String {
    match buses.len() {
        1 => format!("bus {}", buses[0]),
        ..=MOST_NAMED => format!("buses {}", buses.join(", ")),
        many => count(many, "bus", "buses"),
    }
}
