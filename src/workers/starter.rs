//! The part of the solver that a first visit needs. It is in the page's own module, with which it
//! has much code in common, and its one feeder is too small for speed to matter.

use pmuplan_engine::builtin;

use super::solving;
use crate::protocol::FIRST_FEEDER;

const TOO_MUCH: &str = "That needs the solver, and this worker is only the starter.";

pub fn run() {
    solving::run(
        |json| match json.trim_matches('"') {
            FIRST_FEEDER => Ok(builtin::ieee33()),
            _ => Err(TOO_MUCH.into()),
        },
        |_, _| Err(TOO_MUCH.into()),
    );
}
