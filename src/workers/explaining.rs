//! The requests that a first visit does not make: explanations, work orders and readings.

use pmuplan_engine::reports::{SiteEffect, Status};
use pmuplan_engine::scenario::{Goal, Question, SearchSettings};
use pmuplan_engine::{Result, Study, Watch};

use super::solving::Case;
use super::{Answer, decomposing, encode, estimating, report};
use crate::assumptions::has_prices;
use crate::protocol::{FIRST_FEEDER, Pattern, Purchase, Request};

const MOST_SITES_AT_ONCE: usize = 160;
const MOST_BATCHES: usize = 20;

pub fn answer(case: &Case, request: Request) -> Answer {
    let (study, watch) = (&case.study, &mut Watch::default());
    Ok(match request {
        Request::Losses(placement) => encode(&study.losses(&placement)?),
        Request::Additions(placement, question) => {
            site_by_site(study, &question, &mut |part| study.additions(&placement, part, watch))?
        }
        Request::Alternatives(placement, unit, question) => {
            site_by_site(study, &question, &mut |part| {
                study.alternatives(&placement, &unit, part, watch)
            })?
        }
        Request::Pattern(placement) => {
            let pattern = study.worst_pattern(&placement)?;
            encode(&Pattern {
                errors: case.by_bus(&pattern.errors),
                causes: pattern.causes,
                common_share: pattern.common_share,
            })
        }
        Request::Rollout(placement, question, settings) => {
            encode(&rollout(case, &placement, question, settings)?)
        }
        Request::Rounds(question, settings) => {
            encode(&decomposing::rounds(case, &question, &settings)?)
        }
        Request::WorkOrder(placement, question) => {
            encode(&study.work_order(&placement, &question)?)
        }
        Request::WorkOrderCsv(placement, question) => {
            study.work_order(&placement, &question)?.to_csv().into()
        }
        Request::GeoJson(placement, question) => study.geojson(&placement, &question)?.text.into(),
        Request::Readings(placement, order) => estimating::answer(case, &placement, &order)?,
        Request::AfterFaults => encode(&study.after_faults()),
        Request::Move(mut scenario) => {
            let dropped = scenario.move_to(case.feeder.clone())?;
            // The page has the feeder already.
            scenario.feeder = FIRST_FEEDER.into();
            encode(&(serde_json::to_string(&scenario)?, dropped))
        }
        _ => return Err("That needs the experimenter, and this worker is only the solver.".into()),
    })
}

/// Where prices differ, each stage is set beside the best for its money, not of as many units.
fn rollout(
    Case { study, conditions, .. }: &Case,
    placement: &[String],
    mut question: Question,
    settings: SearchSettings,
) -> Result<Vec<Purchase>> {
    let (is_priced, watch) = (has_prices(conditions, &question), &mut Watch::default());
    let mut by_count = settings;
    if is_priced {
        by_count.time_limit_s = 0.0;
    }
    let (mut bought, mut purchases) = (Vec::new(), Vec::new());
    for stage in study.rollout(placement, &question, &by_count, watch)? {
        bought.push(stage.unit.written.clone());
        let spent = study.cost(&bought, &question)?;
        question.goal = Goal::Budget(spent);
        let best =
            if is_priced { study.place(&question, &settings, watch)? } else { stage.optimum };
        purchases.push(Purchase {
            unit: stage.unit,
            error: stage.worst_error,
            spent,
            least_error: best.worst_error,
            is_proven: best.status == Status::Optimal,
        });
    }
    Ok(purchases)
}

/// Ranks the sites of a large feeder a few at a time, and reports the ranking so far.
fn site_by_site(
    study: &Study,
    question: &Question,
    rank: &mut dyn FnMut(&Question) -> Result<Vec<SiteEffect>>,
) -> Answer {
    let sites = study.sites(question)?;
    if sites.len() <= MOST_SITES_AT_ONCE {
        return Ok(encode(&rank(question)?));
    }
    let (mut ranked, mut part) = (Vec::new(), question.clone());
    let batches = sites.len().div_ceil(MOST_SITES_AT_ONCE / 4).min(MOST_BATCHES);
    for batch in 0..batches {
        // Each batch samples the whole feeder, so the first already shows where to look.
        part.only = sites.iter().skip(batch).step_by(batches).cloned().collect();
        ranked.extend(rank(&part)?);
        ranked.sort_by(|a, b| a.worst_error.total_cmp(&b.worst_error));
        report(&ranked);
    }
    Ok(encode(&ranked))
}
