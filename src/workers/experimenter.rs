//! The solver with what few visits need: the paper's experiments, and the cone relaxation.

use pmuplan_engine::Watch;
use pmuplan_page::protocol::Request;
use pmuplan_page::workers::solving::{self, Case};
use pmuplan_page::workers::{Answer, encode, explaining, load_feeder, report};

fn main() {
    solving::run(load_feeder, answer);
}

fn answer(case: &Case, request: Request) -> Answer {
    let Request::Experiment(experiment, effort) = request else {
        return explaining::answer(case, request);
    };
    let (feeder, watch) = (&case.feeder, &mut Watch::default());
    Ok(encode(
        &experiment.run(feeder, &case.conditions, effort, watch, &mut |so_far| report(so_far))?,
    ))
}
