//! The solver built for size. It answers a first visit, whose feeder is too small for speed to
//! matter.

fn main() {
    pmuplan_page::workers::solving::run();
}
