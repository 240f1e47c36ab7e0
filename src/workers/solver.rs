//! The worker that answers questions about a study, built for speed.

use pmuplan_page::workers::{explaining, load_feeder, solving};

fn main() {
    solving::run(load_feeder, explaining::answer);
}
