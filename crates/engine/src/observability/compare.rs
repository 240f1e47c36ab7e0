//! The two questions side by side: what an observable placement leaves, and what accuracy costs.

use super::{limited, rules};
use crate::reports::Comparison;
use crate::scenario::{Goal, Question, Scenario};
use crate::{Result, Study, Watch};

/// The error that a placement leaves under the scenario's conditions, and the cheapest placement
/// that reaches `target`, or else the conditions' limits, or else that error. Its units read no
/// more circuits than the goal allows.
///
/// It builds a [`Study`], so it needs a power flow.
pub fn compare(
    scenario: &Scenario,
    placement: &[String],
    target: Option<f64>,
    watch: &mut Watch,
) -> Result<Comparison> {
    let Scenario { conditions, question, search, .. } = scenario;
    let (rules, feeder) = (rules(question)?, scenario.load_feeder()?);
    let mut study = Study::new(&feeder, conditions)?;
    let losses = if question.survive_loss { study.losses(placement)? } else { Vec::new() };
    let worst_error = match losses.first() {
        Some(worst) => worst.worst_error,
        None => study.evaluate(placement)?.worst_error,
    };
    let target = target.unwrap_or(if conditions.within.is_empty() { worst_error } else { 1.0 });
    study.solved.offered.iter_mut().for_each(|device| *device = limited(device, rules));
    let question = Question { goal: Goal::Target(target), ..question.clone() };
    Ok(Comparison { worst_error, target, accurate: study.place(&question, search, watch)? })
}
