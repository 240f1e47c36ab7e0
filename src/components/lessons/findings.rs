//! What each step of a lesson reads from the answers on screen.

use leptos::prelude::*;
use pmuplan_engine::reports::Outcome;
use pmuplan_engine::scenario::{Method, Question};
use pmuplan_page::drawing::numbers::{count, percent, significant, units};
use pmuplan_page::observability::buses_seen;
use pmuplan_page::protocol::{Appraisal, Request};
use pmuplan_page::verdict::Standing;

use crate::components::stage::paint::gain;
use crate::components::widgets::{bar, live, table};
use crate::engine::{Lane, Task};
use crate::state::App;

/// Errors within this share of each other count as level.
const LEVEL: f64 = 5e-4;
const MOST_GREEDY_UNITS: usize = 8;

/// The largest error of magnitude among a bus's nodes.
fn magnitude(nodes: &[(u8, [f64; 2])]) -> f64 {
    nodes.iter().map(|node| node.1[0]).fold(0.0, f64::max)
}

pub(super) fn worst_bus(app: App) -> Option<String> {
    let (grid, shown) = (app.answers.grid.get()?, app.answers.settled()?);
    let errors = shown.errors.iter().map(|nodes| magnitude(nodes));
    let (bus, error) = grid.buses().iter().zip(errors).max_by(|a, b| a.1.total_cmp(&b.1))?;
    Some(format!(
        "The voltage at bus {} is the least certain, by {}. The worst-case error, {}, is larger because it adds up \
         the errors of all buses, as a root sum of squares.",
        bus.title(),
        percent(error),
        percent(shown.worst_error)
    ))
}

pub(super) fn against_better_guesses(app: App) -> Option<String> {
    let (grid, shown) = (app.answers.grid.get()?, app.answers.settled()?);
    let ratio = grid.survey.baseline.worst_error / shown.worst_error;
    Some(format!(
        "To match {}, every guess would have to be {} times better.",
        units(shown.placement.len()),
        significant(ratio, 2)
    ))
}

pub(super) fn reach(app: App) -> Option<String> {
    let (grid, shown) = (app.answers.grid.get()?, app.answers.settled()?);
    if shown.placement.is_empty() {
        return Some("No unit yet.".into());
    }
    let pairs = shown.errors.iter().zip(&grid.survey.baseline.errors);
    let halved = pairs.filter(|(now, before)| magnitude(now) < magnitude(before) / 2.0).count();
    Some(format!(
        "From bus {}, the error is at least halved at {halved} of {} buses.",
        app.bus_titles(&shown.placement).join(" and "),
        grid.buses().len()
    ))
}

pub(super) fn best_and_worst_site(app: App) -> Option<String> {
    if app.answers.additions.running() {
        return Some("Trying the sites…".into());
    }
    let (sites, error) = (app.answers.additions.current()?, app.answers.settled()?.worst_error);
    let [best, worst] = [sites.first()?, sites.last()?]
        .map(|site| format!("{} at bus {}", percent(gain(site, error)), app.bus_title(&site.bus)));
    Some(format!("A unit removes {best}, but only {worst}."))
}

pub(super) fn chief_cause(app: App) -> Option<String> {
    let (pattern, shown) = (app.answers.pattern.current()?, app.answers.settled()?);
    let cause = pattern.causes.first()?;
    Some(format!(
        "With a unit at bus {}, the guess at bus {} has the largest share in the pattern: {}.",
        app.bus_titles(&shown.placement).join(" and "),
        app.bus_title(&cause.bus),
        percent(cause.share)
    ))
}

pub(super) fn placement(app: App) -> Option<String> {
    let shown = app.answers.settled()?;
    Some(format!(
        "Buses {} give {}.",
        app.bus_titles(&shown.placement).join(", "),
        percent(shown.worst_error)
    ))
}

pub(super) fn against_greedy(app: App) -> Option<String> {
    let (greedy, shown) = (app.answers.compared.current()?, app.answers.settled()?);
    let ratio = shown.worst_error / greedy.worst_error;
    Some(match ratio {
        _ if shown.placement.len() != greedy.placement.len() => {
            format!("B has {}, and A has {}.", units(shown.placement.len()), greedy.placement.len())
        }
        _ if ratio < 1.0 - LEVEL => {
            format!("B beats greedy: its error is {} lower.", percent(1.0 - ratio))
        }
        _ if ratio < 1.0 + LEVEL => "B is level with greedy.".into(),
        _ => format!("Greedy leads: B's error is {} higher.", percent(ratio - 1.0)),
    })
}

/// How B stands, and whether there is anything to beat greedy with.
pub(super) fn prospects(app: App) -> Option<String> {
    let (greedy, best) = (app.answers.compared.current()?.worst_error, app.answers.best.get()?);
    let is_ahead = app.answers.settled()?.worst_error < greedy * (1.0 - LEVEL);
    let outlook = match best.standing {
        _ if is_ahead => "",
        _ if best.worst_error? < greedy * (1.0 - LEVEL) => {
            " A better placement exists. Can you find one?"
        }
        Standing::Proven => " Here greedy happens to be optimal, so no move will beat it.",
        _ => " The search has found nothing better so far.",
    };
    Some(against_greedy(app)? + outlook)
}

pub(super) fn greedy_by_units(app: App) -> AnyView {
    let greedy = Task::<Vec<Outcome>>::new(Lane::Background, move || {
        let mut settings = app.store.search.get();
        settings.method = Method::Greedy;
        Some(app.store.job(Request::Sweep(
            Question::default(),
            settings,
            (2..=MOST_GREEDY_UNITS).collect(),
        )))
    });
    live(move || {
        let curve = app.answers.sweep.curve().points();
        let row = |greedy: &Outcome| {
            let best = curve.iter().find(|point| Some(point.units) == greedy.pmus)?;
            let behind = match greedy.worst_error / best.error - 1.0 {
                excess if excess >= LEVEL => percent(excess),
                _ => "nothing".into(),
            };
            let cells =
                [best.units.to_string(), percent(greedy.worst_error), percent(best.error), behind];
            Some(cells.map(IntoAny::into_any).into())
        };
        let rows = greedy.current()?.iter().filter_map(row).collect();
        Some(table(
            "Greedy beside the search",
            &["Units", "Greedy", "The search", "Behind by"],
            rows,
        ))
    })
}

pub(super) fn placements_to_try(app: App) -> Option<String> {
    let (sites, chosen) = (
        app.answers.grid.get()?.candidates(&Question::default()),
        app.answers.settled()?.placement.len(),
    );
    let ways = |sites: usize, chosen: usize| {
        let ways = (0..chosen)
            .map(|index| sites.saturating_sub(index) as f64 / (index + 1) as f64)
            .product();
        significant(ways, 2)
    };
    Some(format!(
        "{} fit on {sites} sites in {} ways. For 30 units on 500 sites it is {}.",
        units(chosen),
        ways(sites, chosen),
        ways(500, 30)
    ))
}

pub(super) fn bounds_so_far(app: App) -> Option<String> {
    let replay = app.answers.replay;
    let [first, now] = [replay.rounds().first()?.bounds, replay.frame.get()?.round.bounds]
        .map(|bounds| bounds.map(percent));
    let course = |side: usize, verb| match first[side] == now[side] {
        true => format!("stands at {}", now[side]),
        false => format!("has {verb} from {} to {}", first[side], now[side]),
    };
    Some(format!("The bound {}, and the best error {}.", course(0, "risen"), course(1, "fallen")))
}

pub(super) fn between(app: App) -> Option<String> {
    let last = app.answers.replay.rounds().last()?.clone();
    let (cuts, [floor, error]) = (count(last.cuts, "cut", "cuts"), last.bounds.map(percent));
    let state = if last.standing == Standing::Searching { "is still going" } else { "ended" };
    Some(format!(
        "It {state} after {cuts}. The least possible error lies between {floor} and {error}."
    ))
}

pub(super) fn scada_meters(app: App) -> Option<String> {
    let meters = count(app.store.conditions.read().scada.len(), "SCADA meter", "SCADA meters");
    let shown = app.answers.settled()?;
    Some(format!(
        "{meters} and {}: {}.",
        count(shown.placement.len(), "micro-PMU", "micro-PMUs"),
        percent(shown.worst_error)
    ))
}

/// The units on screen, with the SCADA meters and without them.
pub(super) fn scada_worth(app: App) -> AnyView {
    let without = Task::<Appraisal>::new(Lane::Background, move || {
        let mut job = app.store.job(Request::Appraise(
            app.answers.placement.get()?,
            Question::default(),
            None,
        ));
        job.conditions.scada.clear();
        Some(job)
    });
    live(move || {
        let (with, without) = (app.answers.drawn()?.worst_error, without.latest()?.worst_error);
        let rows = [("Without SCADA", without), ("With your meters", with)]
            .map(|(name, error)| vec![name.into_any(), bar(percent(error), error / without)]);
        Some(table("What SCADA is worth", &["The same units", "Worst-case error"], rows.into()))
    })
}

pub(super) fn seen(app: App) -> Option<String> {
    let coverage = app.answers.coverage.current()?;
    Some(format!("With {}, {} buses are seen.", units(coverage.units.len()), buses_seen(&coverage)))
}

pub(super) fn against_observable(app: App) -> Option<String> {
    let [observable, accurate] = [app.answers.compared.current()?, app.answers.settled()?]
        .map(|own| format!("{} with {}", percent(own.worst_error), units(own.placement.len())));
    Some(format!("A leaves {observable}, and B {accurate}."))
}
