//! How large a model may be. Each limit is far above any real feeder.

use super::Outcome;

/// Scripts open within one another.
pub const NESTING: usize = 32;
/// Files opened, counting each time.
pub const FILES: usize = 20_000;
/// Bytes in those files together.
pub const BYTES: usize = 256 << 20;
pub const OBJECTS: usize = 500_000;
/// On one line; an array counts as one.
pub const PARAMETERS: usize = 10_000;
/// Of one terminal, and in one line geometry.
pub const CONDUCTORS: usize = 32;
pub const WINDINGS: usize = 12;
pub const CAPACITOR_STEPS: usize = 100;
/// In all the shapes that elements follow. With more, the model opens but has no hours.
pub const SHAPE_POINTS: usize = 1_000_000;
/// Characters in a name, a path or a pattern.
pub const NAME: usize = 1_000;
/// Values read and matrix entries made, in all.
const WORK: usize = 30_000_000;

/// Bounds time and memory, which a short script could otherwise multiply without end.
#[derive(Default)]
pub struct Budget {
    spent: std::cell::Cell<usize>,
}

impl Budget {
    pub fn spend(&self, work: usize) -> Outcome {
        self.spent.set(self.spent.get().saturating_add(work));
        if self.spent.get() > WORK {
            return Err(format!("the model is too large: it takes more than {WORK} values"));
        }
        Ok(())
    }
}

pub fn short(name: &str) -> Outcome<&str> {
    if name.len() > NAME {
        return Err(format!("a name has more than {NAME} characters"));
    }
    Ok(name)
}
