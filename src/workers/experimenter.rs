//! The worker that runs the paper's experiments. It is apart from the solver so that a first
//! visit does not download them.

use std::sync::Arc;

use pmuplan_engine::{Feeder, Watch};
use pmuplan_page::protocol::{Order, Request};
use pmuplan_page::workers::{encode, load_feeder, report, serve};

fn main() {
    let mut held: Option<Arc<Feeder>> = None;
    serve(move |(conditions, request): Order, attachment| {
        let Request::Experiment(experiment, effort) = request else {
            return Err("This worker runs only experiments.".into());
        };
        if let Some(json) = attachment.as_string() {
            held = None;
            held = Some(load_feeder(&json)?);
        }
        let feeder = held.as_ref().ok_or("The feeder cannot be read.")?;
        let watch = &mut Watch::default();
        Ok(encode(
            &experiment.run(feeder, &conditions, effort, watch, &mut |so_far| report(so_far))?,
        ))
    });
}
