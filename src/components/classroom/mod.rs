//! A challenge, from the student's brief to the teacher's table.

mod marking;
mod student;

pub(super) use marking::marking;
pub(super) use student::{brief, hand_in, withheld};
