//! Tells taps, drags and pinches apart.

use pmuplan_page::drawing::{Point, distance};

/// A press that strays no further than this is still a tap.
const TAP_SLACK_PX: f64 = 6.0;

pub(super) enum Gesture {
    Hover(Point),
    Tap(Point),
    /// What was at `from` is now at `to`, and `factor` times as large.
    Carry {
        from: Point,
        to: Point,
        factor: f64,
    },
}

/// The pointers that are down, by their ids.
#[derive(Default)]
pub(super) struct Pointers {
    down: Vec<(i32, Point)>,
    moved: bool,
}

impl Pointers {
    pub fn press(&mut self, id: i32, at: Point) {
        self.down.retain(|pointer| pointer.0 != id);
        self.moved = !self.down.is_empty();
        self.down.push((id, at));
    }

    pub fn drag(&mut self, id: i32, to: Point) -> Option<Gesture> {
        let Some(index) = self.down.iter().position(|pointer| pointer.0 == id) else {
            return Some(Gesture::Hover(to));
        };
        let from = self.down[index].1;
        if !self.moved && distance(from, to) <= TAP_SLACK_PX {
            return None;
        }
        (self.moved, self.down[index].1) = (true, to);
        Some(match self.down.iter().find(|pointer| pointer.0 != id) {
            Some(&(_, other)) => {
                let between = |at: Point| [0, 1].map(|i| (at[i] + other[i]) / 2.0);
                let factor = distance(to, other).max(1.0) / distance(from, other).max(1.0);
                Gesture::Carry { from: between(from), to: between(to), factor }
            }
            None => Gesture::Carry { from, to, factor: 1.0 },
        })
    }

    pub fn release(&mut self, id: i32) -> Option<Gesture> {
        let (_, at) = self.down.remove(self.down.iter().position(|pointer| pointer.0 == id)?);
        (!self.moved).then_some(Gesture::Tap(at))
    }
}
