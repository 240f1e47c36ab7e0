//! What a diagram shows on its buses and lines.

use std::collections::HashMap;

use super::legend::Legend;
use super::marks::{Mark, Marks};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Paint {
    /// For each bus, the level on the legend of each of its nodes that has a value.
    pub levels: Vec<Vec<f64>>,
    pub marks: Vec<Marks>,
    /// The circuits that new units read: a bus, and its neighbour or `None` for its own load.
    pub clamps: Vec<(usize, Option<usize>)>,
    /// Buses that a list beside the diagram refers to, each with its number there.
    pub badges: Vec<(usize, String)>,
    pub lines: HashMap<[usize; 2], Line>,
    /// Lines have colours of their own, not those of their buses.
    pub is_by_line: bool,
    /// The colours are not of magnitudes or angles, so there is no choice between those.
    pub is_fixed: bool,
    pub legend: Legend,
}

/// What sets a line apart from the bus that it feeds, or from the file.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Line {
    pub level: Option<f64>,
    pub is_outside: bool,
    /// [`Mark::Opened`] or [`Mark::Closed`].
    pub switched: Option<Mark>,
}

/// The key of a line: its buses, the lower first.
pub fn line_between([from, to]: [usize; 2]) -> [usize; 2] {
    [from.min(to), from.max(to)]
}

impl Paint {
    pub fn marks_in_use(&self) -> impl Iterator<Item = Mark> {
        Mark::ALL.into_iter().filter(|&mark| match mark {
            Mark::Clamp => !self.clamps.is_empty(),
            Mark::Outside if self.lines.values().any(|line| line.is_outside) => true,
            Mark::Opened | Mark::Closed => {
                self.lines.values().any(|line| line.switched == Some(mark))
            }
            _ => self.marks.iter().any(|marks| marks.has(mark)),
        })
    }

    pub(super) fn line(&self, ends: [usize; 2]) -> Line {
        self.lines.get(&line_between(ends)).copied().unwrap_or_default()
    }

    /// Gives each host the worst colour of what is folded into it, and its load.
    pub fn fold(&mut self, hosts: &[usize]) {
        for (bus, &host) in hosts.iter().enumerate().filter(|(bus, host)| bus != *host) {
            if !self.marks[bus].has(Mark::ZeroInjection) {
                self.marks[host].remove(Mark::ZeroInjection);
            }
            self.marks[bus].remove(Mark::ZeroInjection);
            let worst = |levels: &[f64]| levels.iter().copied().reduce(f64::max);
            if let Some(level) =
                worst(&self.levels[bus]).filter(|&level| Some(level) > worst(&self.levels[host]))
            {
                self.levels[host] = vec![level];
            }
        }
    }
}
