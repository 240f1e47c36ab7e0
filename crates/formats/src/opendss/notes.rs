//! Warnings, gathered so that a thousand alike make one sentence.

use indexmap::IndexMap;

const MOST_SENTENCES: usize = 100;

#[derive(Default)]
pub struct Notes {
    /// For each remark: its first subject, its latest, and how many others there were.
    remarks: IndexMap<String, (String, String, usize)>,
    overflowed: bool,
}

impl Notes {
    pub fn add(&mut self, subject: &str, remark: &str) {
        if let Some((_, latest, others)) = self.remarks.get_mut(remark) {
            *others += usize::from(latest != subject);
            subject.clone_into(latest);
        } else if self.remarks.len() < MOST_SENTENCES {
            self.remarks.insert(remark.into(), (subject.into(), subject.into(), 0));
        } else {
            self.overflowed = true;
        }
    }

    pub fn sentences(self) -> Vec<String> {
        let remarks = self.remarks.into_iter().map(|(remark, (first, _, others))| match others {
            0 => format!("{first}: {remark}."),
            _ => format!("{first} and {others} more: {remark}."),
        });
        remarks.chain(self.overflowed.then(|| "Further warnings are left out.".into())).collect()
    }
}
