//! The part of the solver that a first visit needs, built for size. Its one feeder is too small
//! for speed to matter.

use pmuplan_engine::builtin;
use pmuplan_page::protocol::FIRST_FEEDER;
use pmuplan_page::workers::solving::run;

const TOO_MUCH: &str = "That needs the solver, and this worker is only the starter.";

fn main() {
    run(
        |json| match json.trim_matches('"') {
            FIRST_FEEDER => Ok(builtin::ieee33()),
            _ => Err(TOO_MUCH.into()),
        },
        |_, _| Err(TOO_MUCH.into()),
    );
}
