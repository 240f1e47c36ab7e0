//! The user's answers, as one reading of a table uses them.

use std::cell::RefCell;
use std::collections::BTreeSet;

use crate::query::{Halt, OpenOptions, Query, Reading, Topic};

pub(super) struct Answers<'a> {
    options: &'a OpenOptions,
    used: RefCell<BTreeSet<Topic>>,
}

impl<'a> Answers<'a> {
    pub fn new(options: &'a OpenOptions) -> Self {
        Self { options, used: RefCell::default() }
    }

    pub fn has(&self, topic: Topic) -> bool {
        self.options.get(topic).is_some()
    }

    pub fn get(&self, topic: Topic) -> Option<&'a str> {
        self.used.borrow_mut().insert(topic);
        self.options.get(topic)
    }

    /// The position of the chosen one among `choices`.
    pub fn choose(
        &self,
        topic: Topic,
        prompt: &str,
        choices: &[impl AsRef<str>],
    ) -> Reading<usize> {
        self.used.borrow_mut().insert(topic);
        self.options.choose(topic, prompt, choices)
    }

    /// A warning, if some answers have changed nothing.
    pub fn idle(&self) -> Option<String> {
        let flags = self.options.table_flags(|topic| !self.used.borrow().contains(&topic))?;
        Some(format!(
            "Nothing is changed by {flags}: the table says otherwise, or has no use for it."
        ))
    }
}

/// Reads, and adds to a query all that would be asked after it if the proposals were taken.
pub(super) fn asking_all<T>(
    options: &OpenOptions,
    read: impl Fn(&Answers) -> Reading<T>,
) -> Reading<T> {
    let mut query = match read(&Answers::new(options)) {
        Err(Halt::Ask(query)) => query,
        done => return done,
    };
    let (mut supposed, mut asked) = (options.clone(), vec![query.topic]);
    supposed.answer(query.topic, stand_in(&query));
    while !leaves_table_open(query.further.last().unwrap_or(&query))
        && let Err(Halt::Ask(next)) = read(&Answers::new(&supposed))
        && !asked.contains(&next.topic)
    {
        asked.push(next.topic);
        supposed.answer(next.topic, stand_in(&next));
        query.further.push(next);
    }
    Err(Halt::Ask(query))
}

/// Questions about columns would be about a table that the user may not choose.
fn leaves_table_open(query: &Query) -> bool {
    matches!(query.topic, Topic::Lines | Topic::Loads) && query.proposal.is_none()
}

/// Any answer serves to find the next question.
fn stand_in(query: &Query) -> &str {
    query.proposal.as_ref().or(query.choices.first()).map_or("1", String::as_str)
}
