//! The worker that answers questions about a study, built for speed.

fn main() {
    pmuplan_page::workers::solving::run();
}
