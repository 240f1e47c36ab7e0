//! What makes one placement better than another. To add a criterion, implement [`Objective`]
//! and add an arm to [`Evaluator::new`].

mod average;
mod eigenvalue;
mod evaluator;
mod objective;
mod worst;

pub(crate) use evaluator::{Assessment, Evaluator};
use objective::Objective;
