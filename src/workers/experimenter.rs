//! The solver with what few visits need: the paper's experiments, the cone relaxation,
//! observability, the teacher's table and the manual.

mod manual;
mod marks;

use pmuplan_engine::Watch;
use pmuplan_engine::observability::{Observer, compare};
use pmuplan_engine::reports::{ObservablePlacement, written};
use pmuplan_engine::scenario::{FeederChoice, Scenario};
use pmuplan_page::protocol::Request;
use pmuplan_page::verdict::{Best, Standing};
use pmuplan_page::workers::solving::{self, Case};
use pmuplan_page::workers::{Answer, encode, explaining, load_feeder, report};

fn main() {
    solving::run(load_feeder, answer);
}

fn answer(case: &Case, request: Request) -> Answer {
    let (Case { feeder, conditions, .. }, watch) = (case, &mut Watch::default());
    Ok(match request {
        Request::Experiment(experiment, effort) => {
            encode(
                &experiment.run(feeder, conditions, effort, watch, &mut |so_far| report(so_far))?,
            )
        }
        Request::Observe(question, settings) => {
            let mut watch = Watch::default().on_observable(|so_far| report(&best(so_far, false)));
            let found =
                Observer::new(feeder, conditions)?.place(&question, &settings, &mut watch)?;
            encode(&best(&found, true))
        }
        Request::Check(placement, question) => {
            encode(&Observer::new(feeder, conditions)?.check(&question, &placement)?)
        }
        Request::Compare(placement, question, settings) => {
            let mut scenario = Scenario::new(FeederChoice::Own(feeder.clone()));
            (scenario.conditions, scenario.question, scenario.search) =
                (conditions.clone(), question, settings);
            encode(&compare(&scenario, &placement, None, watch)?)
        }
        Request::Mark(text) => marks::answer(&text)?,
        Request::Manual(name) => manual::html(&name).ok_or("The manual has no such page.")?.into(),
        other => return explaining::answer(case, other),
    })
}

fn best(found: &ObservablePlacement, finished: bool) -> Best {
    Best {
        standing: Standing::of(found.status, found.stopped_by, finished),
        placement: written(&found.coverage.units),
        worst_error: None,
        bound: found.bound,
        seconds: Some(found.seconds),
        cost: Some(found.coverage.cost),
        unseeable: found.unseeable.clone(),
    }
}
